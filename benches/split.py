"""Hard models split into parts, beside one thread on the whole.

The parts run on 2 workers, each with one thread, and are timed one by one. Times for more workers are simulated: each
part, in the order of the split, goes to the worker that is free first. Splitting and merging count in every figure.
"""

import argparse
import fnmatch
import heapq
import json
import random
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import families
import language
from runner import RR2SAT, Json, build, print_table, run

WORKERS = 2
SIMULATED = (64, 1024)


def independent_set(rng: random.Random, vertices: int) -> Json:
    """The most vertices of a random graph of which no two are joined. A tenth of the pairs are."""
    edges = [[a, b] for a in range(1, vertices + 1) for b in range(1, a) if rng.random() < 0.1]
    return {
        "data": {"edges": edges},
        "ints": {"x": {"size": vertices, "domain": "0..1"}},
        "constraints": [{"for": "e in edges", "require": "x[e[1]] + x[e[2]] <= 1"}],
        "maximize": "sum(x)",
    }


def costas(order: int) -> Json:
    """A permutation in which no two pairs are the same distance apart in both place and value, less mirror images."""
    return {
        "data": {"n": order},
        "ints": {"x": {"size": "n", "domain": "1..n"}},
        "constraints": [
            "all_different(x)",
            "x[1] < x[n]",
            "x[1] + x[n] <= n + 1",
            {"for": "d in 1..n-2", "require": "all_different(x[i+d] - x[i] for i in 1..n-d)"},
        ],
    }


def waerden(length: int, first: int, second: int) -> Json:
    """Two colours for 1..length, each with no arithmetic progression as long as its number."""

    def avoiding(colour: int, size: int) -> Json:
        return {
            "for": f"step in 1..{length}, start in 1..{length} - {size - 1} * step",
            "require": f"count([x[start + i * step] for i in 0..{size - 1}], {colour}) < {size}",
        }

    return {"ints": {"x": {"size": length, "domain": "0..1"}}, "constraints": [avoiding(0, first), avoiding(1, second)]}


def random_tables(rng: random.Random, variables: int, values: int) -> Json:
    """Random binary constraints, a little too tight to have a solution, on a quarter of the pairs."""
    pairs = [(a, b) for a in range(1, variables + 1) for b in range(1, a) if rng.random() < 0.25]
    rows = [[v, w] for v in range(1, values + 1) for w in range(1, values + 1)]
    # At this share of forbidden rows, one solution is expected.
    tightness = 1 - values ** (-variables / len(pairs))
    forbidden = round(1.02 * tightness * len(rows))
    tables = [
        {"type": "table", "x": [f"x[{a}]", f"x[{b}]"], "forbidden": rng.sample(rows, forbidden)} for a, b in pairs
    ]
    return {"ints": {"x": {"size": variables, "domain": f"1..{values}"}}, "constraints": tables}


#: By name: how to make it, and whether its solutions are counted.
INSTANCES: dict[str, tuple[Callable[[], Json], bool]] = {
    "colouring-84": (lambda: families.colouring(random.Random(1), 84, 0.5), False),
    "costas-12": (lambda: costas(12), True),
    "independent-140": (lambda: independent_set(random.Random(1), 140), False),
    "queens-14": (lambda: language.queens(14)[0], True),
    "tables-65": (lambda: random_tables(random.Random(1), 65, 15), False),
    "waerden-3-12": (lambda: waerden(135, 3, 12), False),
}


@dataclass
class Measure:
    whole: float
    #: Splitting and merging.
    serial: float
    parts: list[float]
    on_workers: float

    @property
    def work(self) -> float:
        return self.serial + sum(self.parts)

    def simulated(self, workers: int) -> float:
        ends = [0.0] * workers
        for seconds in self.parts:
            heapq.heapreplace(ends, ends[0] + seconds)
        return self.serial + max(ends)


def solve_part(part: Path) -> float:
    solved = run([RR2SAT, "solve", part, "--json", "--threads", "1"])
    part.with_suffix(".out").write_text(solved.output, encoding="utf-8")
    return solved.seconds


def answer(result: Json) -> list[object]:
    return [result.get(key) for key in ("status", "objective", "solutions", "complete")]


def measure(model: Path, counts: bool, args: argparse.Namespace) -> tuple[Json, Measure]:
    folder, listing = model.with_suffix(""), ["--all"] if counts else []
    whole = run([RR2SAT, "solve", model, "--json", "--threads", "1", *listing])
    start = time.perf_counter()
    options = ["-n", str(args.parts), "--search", str(args.search), "--threads", "1", *listing]
    split = run([RR2SAT, "split", model, "-o", folder, *options])
    with ThreadPoolExecutor(WORKERS) as pool:
        times = list(pool.map(solve_part, sorted(folder.glob("part-*.json"))))
    merged = run([RR2SAT, "merge", folder, "--json"])
    on_workers = time.perf_counter() - start
    if answer(merged.last_json()) != answer(whole.last_json()):
        raise RuntimeError(f"{model.stem}: {answer(merged.last_json())} is not {answer(whole.last_json())}")
    return whole.last_json(), Measure(whole.seconds, split.seconds + merged.seconds, times, on_workers)


def rows(args: argparse.Namespace, folder: Path) -> Iterator[list[object]]:
    measures = []
    for name, (make, counts) in INSTANCES.items():
        if any(fnmatch.fnmatch(name, pattern) for pattern in args.models):
            model = folder / f"{name}.json"
            model.write_text(json.dumps(make()), encoding="utf-8")
            result, it = measure(model, counts, args)
            measures.append(it)
            found = f"{result['solutions']} solutions" if counts else f"optimum {result.get('objective')}"
            times = [it.whole, it.serial, max(it.parts), it.work, it.on_workers, *map(it.simulated, SIMULATED)]
            shown = "refuted" if result["status"] == "UNSATISFIABLE" else found
            yield [name, shown, len(it.parts), *(f"{seconds:.1f}" for seconds in times)]

    def speed_up(seconds: Callable[[Measure], float]) -> float:
        return statistics.geometric_mean(it.whole / seconds(it) for it in measures)

    gains = [speed_up(lambda it: it.on_workers), *(speed_up(partial(Measure.simulated, workers=n)) for n in SIMULATED)]
    work = f"{1 / speed_up(lambda it: it.work):.2f} times as much"
    yield ["geometric mean", *[""] * 5, work, *(f"{gain:.1f} times as fast" for gain in gains)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", type=int, default=512)
    parser.add_argument("--search", type=float, default=1, help="seconds to find a solution for the parts to beat")
    parser.add_argument("--models", nargs="+", default=["*"], metavar="PATTERN")
    args = parser.parse_args()
    build()
    heading = [
        "model",
        "answer",
        "parts",
        "whole",
        "split and merge",
        "longest part",
        "total work",
        f"{WORKERS} workers",
    ]
    with tempfile.TemporaryDirectory() as folder:
        print_table([*heading, *(f"{count}, simulated" for count in SIMULATED)], rows(args, Path(folder)))


if __name__ == "__main__":
    main()
