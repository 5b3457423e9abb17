"""Reruns the experiments of section 7 of the paper, prints their tables and draws their plots."""

import argparse
import json
import random
import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import families
import plots
from runner import ROOT, Json, build, print_table
from versus_cpsat import Result, ours

# By number of salesladies: the paper's instances, and those solved by its best model and by Ilog's own constraints.
SHOPPER = {10: (10, 10, 9), 15: (52, 52, 29), 20: (35, 35, 25), 25: (20, 20, 16), 30: (10, 10, 6), 35: (56, 51, 31)}
LIMIT = 300


def solve(model: Json, *flags: str) -> Result:
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        json.dump(model, file)
        file.flush()
        return ours(Path(file.name), LIMIT, 0, *flags)


def roots_rows(figures: Json) -> Iterator[list[str]]:
    for name, key, paper in (
        ("narrowed", "roots", "3 of 32 | 0.003%"),
        ("free", "roots_with_free_t", "14 of 32 | 0.039%"),
    ):
        missing = [entry for entry in figures[key] if entry["missed"]]
        share = sum(entry["missed"] for entry in missing) / max(1, sum(entry["inconsistent"] for entry in missing))
        yield [name, f"{len(missing)} of {len(figures[key])}", f"{100 * share:.4f}%", paper]


def uses_rows(figures: Json) -> Iterator[list[str]]:
    for name, paper in (("A", "56% | 28.8%"), ("B", "10.2% | 4.4%")):
        entry = next(entry for entry in figures[name] if entry["assigned"] == 7)
        yield [name, f"{100 * entry['range']:.1f}%", f"{100 * entry['elementary']:.1f}%", paper]


def solving_rows(figures: Json) -> Iterator[list[object]]:
    for name in "CD":
        counts = [sum(entry[key] for entry in figures[name]) for key in ("instances", "satisfiable")]
        yield [name, *counts, *(f"{max(entry[key] for entry in figures[name]):.3f}" for key in ("range", "elementary"))]


def curves(figures: Json, classes: str, x: str, scale: float) -> dict[str, plots.Curves]:
    return {
        f"class {name}": {
            key: ([entry[x] for entry in figures[name]], [scale * entry[key] for entry in figures[name]])
            for key in ("range", "elementary")
        }
        for name in classes
    }


def courses_rows(seed: int) -> Iterator[list[str]]:
    for k, paper in enumerate(["milliseconds"] * 3 + ["5.83 s", "open after 24 hours"], 1):
        model = families.courses(random.Random(seed), k)
        tuned, plain = solve(model), solve(model, "--encoding", "paper")
        yield [str(k), tuned.status, f"{tuned.seconds:.2f}", f"{plain.seconds:.2f}", paper]


def partitions(total: int, least: int, most: int) -> Iterator[tuple[int, ...]]:
    if total == 0:
        yield ()
    for first in range(least, min(total, most) + 1):
        yield from ((first, *rest) for rest in partitions(total - first, first, most))


def shopper_rows(rng: random.Random) -> Iterator[list[object]]:
    """The paper does not give its bounds on the outlets. Each here has as many salesladies as the
    shoppers can serve at most, and the lower bound is the highest that leaves enough partitions."""
    for ladies, (count, best, ilog) in SHOPPER.items():
        most = families.shopper_count(ladies) // 4
        options = (list(partitions(ladies, least, most)) for least in range(most, 0, -1))
        outlets = rng.sample(next(found for found in options if len(found) >= count), count)
        results = [solve(families.shopper(sizes)) for sizes in outlets]
        seconds = [result.seconds for result in results]
        decided = sum(result.finished for result in results)
        yield [ladies, count, decided, f"{statistics.fmean(seconds):.3f}", f"{max(seconds):.3f}", best, ilog]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--plots", type=Path, default=ROOT / "target")
    args = parser.parse_args()
    build()
    command = ["cargo", "bench", "--quiet", "--bench", "pruning", "--", str(args.seed)]
    figures = json.loads(subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout)
    plots.panels(
        args.plots / "uses-pruning.svg",
        curves(figures, "AB", "assigned", 100),
        "variables assigned",
        "% of values pruned",
    )
    plots.panels(
        args.plots / "uses-solving.svg", curves(figures, "CD", "t", 1), "forbidden pairs", "mean seconds", log=True
    )

    for heading, rows in (
        (["T", "classes that miss any", "missed in those", "paper: classes", "paper: missed"], roots_rows(figures)),
        (["class", "Range", "elementary", "paper: Range", "paper: elementary"], uses_rows(figures)),
        (["class", "decided", "satisfiable", "Range, worst mean s", "elementary, worst mean s"], solving_rows(figures)),
        (["k", "verdict", "tuned s", "paper encoding s", "paper, with Range"], courses_rows(args.seed)),
        (
            ["salesladies", "instances", "decided", "mean s", "longest s", "paper: best model", "paper: Ilog's own"],
            shopper_rows(random.Random(args.seed)),
        ),
    ):
        print_table(heading, rows)
        print()


if __name__ == "__main__":
    main()
