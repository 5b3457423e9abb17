"""Solving a roster again after a wish, beside solving it afresh; and the time to pass a large model from Python.

It needs the package installed.
"""

import argparse
import fnmatch
import itertools
import json
import random
import statistics
import time
from collections.abc import Callable, Iterator
from typing import Any

import rr2sat

import language
import tight
from runner import MODELS, ROOT, Json, print_table

LARGE = 100_000


def rosters(seed: int) -> Iterator[tuple[str, Json]]:
    """Each has an array `shift`, by nurse and day."""
    for path in (ROOT / "examples" / "month.json", MODELS / "roster-12.json", MODELS / "roster-24.json"):
        yield path.stem, json.loads(path.read_text(encoding="utf-8"))
    yield "roster-40x56", language.roster(40, 56)[0]
    for kind in (tight.workload, tight.skills, tight.hours, tight.fairness):
        yield f"{kind.__name__}-large", kind(random.Random(seed), tight.SIZES["large"], "slack").model


def unmet_wish(rng: random.Random, model: Json, shifts: list[list[Any]]) -> Json:
    """Somebody asks for another shift than they have. If the model optimises the wish is soft, and otherwise hard."""
    nurse, day = rng.randrange(len(shifts)), rng.randrange(len(shifts[0]))
    wanted = rng.choice(sorted({shift for row in shifts for shift in row} - {shifts[nurse][day]}))
    rows = model["ints"]["shift"]["size"][0]
    label = f"`{model['enums'][rows][nurse]}`" if rows in model.get("enums", {}) else nurse + 1
    wish: Json = {"require": f"shift[{label},{day + 1}] = {wanted}"}
    is_soft = "minimize" in model or any("weight" in constraint for constraint in model["constraints"])
    return wish | {"weight": rng.randint(1, 4)} if is_soft else wish


def timed(call: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    start = time.perf_counter()
    return call(*arguments, **options), time.perf_counter() - start


def wishes_in_turn(model: Json, count: int, seed: int, limit: float) -> Iterator[tuple[float, float]]:
    """The seconds again and afresh, for each wish. One that cannot be granted is withdrawn and not counted."""
    rng, options = random.Random(seed), {"threads": 2, "time_limit": limit}
    solver = rr2sat.Solver(model)
    result = solver.solve(**options)
    while count:
        wish = unmet_wish(rng, model, result["shift"])
        grown = model | {"constraints": [*model["constraints"], wish]}
        fresh, afresh = timed(rr2sat.solve, grown, **options)
        if fresh.status == "UNSATISFIABLE":
            continue
        _, adding = timed(solver.add, wish)
        result, solving = timed(solver.solve, **options)
        if (result.status, result.objective, result.objectives) != (fresh.status, fresh.objective, fresh.objectives):
            raise RuntimeError(
                f"again gives {result.status} {result.objective}, afresh {fresh.status} {fresh.objective}"
            )
        model, count = grown, count - 1
        yield adding + solving, afresh


def again_table(args: argparse.Namespace) -> Iterator[list[object]]:
    firsts, all_gains = [], []
    for name, model in rosters(args.seed):
        if any(fnmatch.fnmatch(name, pattern) for pattern in args.models):
            seeds = range(args.seed, args.seed + args.runs)
            runs = [list(wishes_in_turn(model, args.wishes, seed, args.limit)) for seed in seeds]
            again, afresh = map(statistics.geometric_mean, zip(*itertools.chain(*runs), strict=True))
            firsts.append(statistics.geometric_mean(run[0][1] / run[0][0] for run in runs))
            all_gains.append(afresh / again)
            yield [name, f"{1000 * afresh:.0f}", f"{1000 * again:.1f}", f"{firsts[-1]:.1f}", f"{all_gains[-1]:.1f}"]
    yield ["all", "", "", *(f"{statistics.geometric_mean(gains):.1f}" for gains in (firsts, all_gains))]


def passing_table() -> Iterator[list[object]]:
    """The time until the solver holds the model, which it has then read and checked."""
    ints = {"x": {"size": LARGE + 2, "domain": "0..9"}}
    forms: dict[str, Callable[[int], Any]] = {
        "expressions": lambda i: f"x[{i}] = 3 -> x[{i + 1}] + x[{i + 2}] <= 7",
        "typed constraints": lambda i: {"type": "all_different", "x": [f"x[{i + k}]" for k in range(3)]},
    }
    for name, form in forms.items():
        model = {"ints": ints, "constraints": [form(i) for i in range(1, LARGE + 1)]}
        yield [name, f"{statistics.median(timed(rr2sat.Solver, model)[1] for _ in range(5)):.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", nargs="+", default=["*"], metavar="PATTERN")
    parser.add_argument("--runs", type=int, default=4, help="how often each roster is begun")
    parser.add_argument("--wishes", type=int, default=5, help="how many are added in each run, one after another")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--limit", type=float, default=20)
    args = parser.parse_args()
    print_table(["roster", "afresh ms", "again ms", "gain on the first wish", "gain on all"], again_table(args))
    print()
    print_table([f"{LARGE:,} constraints as", "seconds"], passing_table())


if __name__ == "__main__":
    main()
