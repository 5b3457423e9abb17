"""Runs a folder of MiniZinc problems with rr2sat and with a peer, through `minizinc`.

Each problem is a folder with one .mzn file and any number of .dzn files. Times include flattening.
Each of our solutions is given back to MiniZinc as data, with Gecode as the judge, and the two
solvers must agree on every verdict and optimum.
"""

import argparse
import os
import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from runner import RR2SAT, build, charged, print_table, run, score, shown

AS_DATA = ["--output-mode", "dzn", "--output-objective"]
OBJECTIVE = re.compile(r"^_objective = (-?\d+);\n", re.MULTILINE)


@dataclass
class Result:
    verdict: str
    solution: str
    objective: int | None
    seconds: float
    megabytes: float

    @property
    def finished(self) -> bool:
        return self.verdict in ("satisfiable", "optimal", "unsatisfiable")


def solve(files: list[Path], solver: list[str], limit: float) -> Result:
    # Improving solutions are asked for, as some solvers print nothing at the time limit otherwise.
    options = ["-i", "-f", "--time-limit", str(round(1000 * limit)), *AS_DATA]
    process = run(["minizinc", "--solver", *solver, *options, *files], kill_after=limit + 15)
    *solutions, last = process.output.split("----------\n")
    solution = solutions[-1] if solutions else ""
    found = OBJECTIVE.search(solution)
    if "=====UNSATISFIABLE=====" in last:
        verdict = "unsatisfiable"
    elif "=====ERROR=====" in last or process.code not in (0, None):
        verdict = "too large" if "--max-" in process.errors else "error"
    elif found:
        verdict = "optimal" if "==========" in last else "unproved"
    else:
        verdict = "satisfiable" if solutions else "unknown"
    return Result(verdict, solution, int(found[1]) if found else None, process.seconds, process.megabytes)


def verify(files: list[Path], result: Result) -> str:
    if not result.solution:
        return ""
    with tempfile.NamedTemporaryFile("w", suffix=".dzn") as data:
        data.write(OBJECTIVE.sub("", result.solution))
        data.flush()
        judged = solve([*files, Path(data.name)], ["gecode", "-G", "std", "--allow-multiple-assignments"], 30)
    if judged.verdict == "unsatisfiable" or (
        result.verdict == "optimal" == judged.verdict and judged.objective != result.objective
    ):
        return "WRONG"
    return "yes" if judged.solution else "not judged"


def disagree(model: Path, a: Result, b: Result) -> bool:
    if "unsatisfiable" in (a.verdict, b.verdict):
        return bool(a.solution or b.solution)
    if a.objective is None or b.objective is None:
        return False
    sign = -1 if re.search(r"^[^%\n]*\bmaximize\b", model.read_text(errors="replace"), re.MULTILINE) else 1
    return any(
        p.finished and sign * (own - other) > 0
        for p, own, other in ((a, a.objective, b.objective), (b, b.objective, a.objective))
    )


def cell(result: Result, limit: float) -> str:
    time = shown(charged(result.seconds, result.finished, limit), limit)
    return " | ".join([result.verdict, "" if result.objective is None else str(result.objective), time])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--peer", default="chuffed", help="a solver that `minizinc --solvers` lists")
    parser.add_argument("--limit", type=float, default=20)
    args = parser.parse_args()
    build()
    pairs: list[tuple[Result, Result]] = []
    checks: list[str] = []

    def rows() -> Iterator[list[str]]:
        for model in sorted(args.folder.glob("*/*.mzn")):
            for data in [[path] for path in sorted(model.parent.glob("*.dzn"))] or [[]]:
                files = [model, *data]
                ours, theirs = solve(files, ["rr2sat"], args.limit), solve(files, [args.peer], args.limit)
                pairs.append((ours, theirs))
                checks.append("WRONG" if disagree(model, ours, theirs) else verify(files, ours))
                name = f"{model.parent.name} {files[-1].stem[:24]}"
                yield [name, cell(ours, args.limit), cell(theirs, args.limit), f"{ours.megabytes:.0f}", checks[-1]]

    with tempfile.TemporaryDirectory() as solvers:
        run([RR2SAT, "minizinc", "install", "--dir", solvers])
        os.environ["MZN_SOLVER_PATH"] = os.pathsep.join([solvers, os.environ.get("MZN_SOLVER_PATH", "")])
        sides = [heading for solver in ("rr2sat", args.peer) for heading in (solver, "objective", "seconds")]
        print_table(["problem", *sides, "our MB", "verified"], rows())
    done = [sum(pair[side].finished for pair in pairs) for side in (0, 1)]
    times = [(charged(a.seconds, a.finished, args.limit), charged(b.seconds, b.finished, args.limit)) for a, b in pairs]
    print(f"\nOf {len(pairs)}, rr2sat finished {done[0]} and {args.peer} {done[1]}; score {score(times):.2f}")
    if "WRONG" in checks or any(ours.verdict == "error" for ours, _ in pairs):
        raise SystemExit("there was a wrong answer or an error")


if __name__ == "__main__":
    main()
