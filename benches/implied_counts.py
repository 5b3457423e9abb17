"""MiniZinc models whose answer rests on a count that they only imply, beside CP-SAT.

Flattening is not timed. Ours is whole-process wall time on 2 threads, and theirs solver time with 8 workers.
Two columns leave out the levers that are meant for such models. The last is the time of stock `cadical` to refute the
emitted CNF, which for an objective asks for one better than the optimum.
"""

import argparse
import fnmatch
import tempfile
from collections.abc import Iterator
from pathlib import Path

from minizinc import Problem, Result, contradicts, install_solvers, solve
from runner import ROOT, RR2SAT, SHIFT, build, charged, print_table, run, score, shown

SOLVERS = ["rr2sat", "cpsat"]
LEVERS = ["derived-rows", "branching"]
CADICAL_LIMIT = 1


def answer(result: Result) -> str:
    return result.verdict if result.cost is None else f"{result.verdict} {result.cost}"


def seconds_without(lever: str, flat: Path, limit: float, expected: Result) -> float:
    process = run([RR2SAT, "solve", flat, "--json", "--threads", "2", "--time-limit", str(limit), "--without", lever])
    result = process.last_json()
    finished = result["status"] in ("OPTIMAL", "UNSATISFIABLE")
    # Only the expected cost is negated where it is maximised.
    if finished and expected.finished and result.get("objective") not in (expected.cost, -(expected.cost or 0)):
        raise SystemExit(f"{flat.name} without {lever}: {result['status']} against {expected}")
    return charged(process.seconds, finished, limit)


def seconds_of_cadical(flat: Path, expected: Result) -> float:
    options = []
    if expected.cost is not None:
        maximises = "maximize" in flat.read_text(encoding="utf-8").rsplit("solve", 1)[-1]
        options = [f"--bound={1 - expected.cost if maximises else expected.cost - 1}"]
    cnf = flat.with_suffix(".cnf")
    compiled = run([RR2SAT, flat, "-o", cnf, *options])
    if compiled.code != 0:
        raise SystemExit(f"{flat.name}: {compiled.errors.strip()}")
    process = run(["cadical", "-q", cnf], kill_after=CADICAL_LIMIT)
    if expected.verdict in ("optimal", "unsatisfiable") and "s SATISFIABLE" in process.output:
        raise SystemExit(f"{flat.name}: cadical does better than {expected}")
    return charged(process.seconds, "s UNSATISFIABLE" in process.output, CADICAL_LIMIT)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=ROOT / "benches" / "implied")
    parser.add_argument("--limit", type=float, default=5)
    parser.add_argument("--models", nargs="+", default=["*"], metavar="PATTERN")
    args = parser.parse_args()
    build()
    models = sorted(args.folder.glob("*.mzn"))
    chosen = [model for model in models if any(fnmatch.fnmatch(model.stem, pattern) for pattern in args.models)]
    times: list[tuple[float, float]] = []

    def rows(scratch: Path) -> Iterator[list[str]]:
        for model in chosen:
            both = [solve(Problem(model.stem, [model], "tuned"), solver, args.limit, scratch) for solver in SOLVERS]
            ours, theirs = both
            if contradicts(ours, theirs) or contradicts(theirs, ours) or ours.verdict == "error":
                raise SystemExit(f"{model.name}: {ours} against {theirs}")
            own, other = (charged(it.seconds - it.flattening, it.finished, args.limit) for it in both)
            times.append((own, other))
            best = theirs if theirs.finished else ours
            flat = scratch / f"{model.stem}.rr2sat.fzn"
            without = [seconds_without(it, flat, args.limit, best) for it in LEVERS]
            cells = [shown(seconds, args.limit) for seconds in (own, other, *without)]
            yield [model.stem, answer(best), *cells, shown(seconds_of_cadical(flat, best), CADICAL_LIMIT)]

    with tempfile.TemporaryDirectory() as scratch:
        install_solvers(Path(scratch))
        heading = ["model", "answer", "rr2sat seconds", "CP-SAT seconds", *(f"without `{it}`" for it in LEVERS)]
        print_table([*heading, "stock `cadical`"], rows(Path(scratch)))
    finished = [sum(pair[side] < 2 * args.limit for pair in times) for side in (0, 1)]
    level = sum(own < 2 * args.limit and own <= other + SHIFT for own, other in times)
    print(f"\nrr2sat finished {finished[0]} of {len(times)}, CP-SAT {finished[1]}; score {score(times):.2f}")
    print(f"Finished within CP-SAT's time plus {SHIFT} s: {level}")


if __name__ == "__main__":
    main()
