"""MiniZinc Challenge problems, with rr2sat, CP-SAT and Chuffed.

The folder is a checkout of the Challenge's problems, with a subfolder for each year. Each problem
gives one instance. Times include flattening, and the limit is on both together. All solvers must
agree on every verdict and optimum, and MiniZinc judges each of our solutions.
"""

import argparse
import fnmatch
import json
import os
import re
import sys
import tempfile
from collections import Counter
from dataclasses import asdict, dataclass
from pathlib import Path

from runner import RR2SAT, Run, build, print_table, run

PEERS = ["cpsat", "chuffed"]
AS_DATA = ["--output-mode", "dzn", "--output-objective"]
OBJECTIVE = re.compile(r"^_objective = (-?\d+);\n", re.MULTILINE)
SEPARATOR = "----------\n"
CPSAT = [sys.executable, str(Path(__file__).with_name("fzn_cpsat.py"))]
CPSAT_WORKERS = 8
# Python's translation of FlatZinc is not counted as CP-SAT's time, but it must end some time.
TRANSLATION_SECONDS = 60


@dataclass
class Problem:
    name: str
    files: list[Path]
    half: str


@dataclass
class Result:
    verdict: str = "unknown"
    # The objective, negated if it is maximised.
    cost: int | None = None
    flattening: float = 0
    seconds: float = 0
    megabytes: float = 0
    verified: str = ""

    @property
    def finished(self) -> bool:
        return self.verdict in ("satisfiable", "optimal", "unsatisfiable")

    @property
    def has_run(self) -> bool:
        return self.seconds > self.flattening

    @property
    def answered(self) -> bool:
        return self.finished or self.verdict == "unproved"


def problems(challenge: Path, years: list[str]) -> list[Problem]:
    """Each problem from its latest year, with the data of median size. They go to the halves in turn."""
    chosen: dict[str, list[Path]] = {}
    for folder in sorted(path for year in years for path in (challenge / year).iterdir() if path.is_dir()):
        models = sorted(folder.glob("*.mzn"))
        data = sorted([*folder.rglob("*.dzn"), *folder.rglob("*.json")], key=lambda path: (path.stat().st_size, path))
        if len(models) == 1 and data:
            chosen[folder.name.lower()] = [models[0], data[len(data) // 2]]
    return [Problem(name, chosen[name], ("tuned", "unseen")[nth % 2]) for nth, name in enumerate(sorted(chosen))]


def install_solvers(folder: Path) -> None:
    """Lets MiniZinc flatten for rr2sat and for CP-SAT."""
    run([RR2SAT, "minizinc", "install", "--dir", folder])
    run([*CPSAT, "--install", folder])
    os.environ["MZN_SOLVER_PATH"] = os.pathsep.join([str(folder), os.environ.get("MZN_SOLVER_PATH", "")])


def solve(problem: Problem, solver: str, limit: float, scratch: Path) -> Result:
    flat = scratch / f"{problem.name}.{solver}.fzn"
    library = "cpsat-peer" if solver == "cpsat" else solver
    outputs: list[str | Path] = ["--fzn", flat, "--ozn", flat.with_suffix(".ozn")]
    flattening = run(["minizinc", "-c", "--solver", library, *AS_DATA, *outputs, *problem.files], kill_after=limit)
    result = Result(flattening=flattening.seconds, seconds=flattening.seconds)
    if flattening.code != 0:
        result.verdict = "unknown" if flattening.code is None else "error"
        return result
    goal = flat.read_text().rsplit("\nsolve", 1)[1]
    sign = -1 if re.search(r"\bmaximize\b", goal) else 1
    left = limit - flattening.seconds
    if solver == "cpsat":
        read_cpsat(run([*CPSAT, flat, str(left), str(CPSAT_WORKERS)], left + TRANSLATION_SECONDS), result)
    else:
        # Chuffed prints nothing at the time limit unless it is asked for each improving solution.
        each = [] if goal.rstrip().endswith("satisfy;") else ["-a"]
        program = [RR2SAT, "minizinc", "run", "-p", "2"] if solver == "rr2sat" else ["fzn-chuffed"]
        process = run([*program, "-f", *each, "-t", str(round(1000 * left)), flat], left + 5)
        solution = read_flatzinc_output(process, flat.with_suffix(".ozn"), result)
        if solver == "rr2sat" and solution:
            flat.with_suffix(".dzn").write_text(OBJECTIVE.sub("", solution))
    if result.cost is not None:
        result.cost *= sign
    return result


def read_cpsat(process: Run, result: Result) -> None:
    result.megabytes = process.megabytes
    if process.code != 0:
        result.verdict = "unknown" if process.code is None else "error"
        return
    answer = process.last_json()
    result.seconds += answer["seconds"]
    result.cost = answer.get("objective")
    is_unproved = answer["status"] == "SATISFIABLE" and result.cost is not None
    result.verdict = "unproved" if is_unproved else answer["status"].lower()


def read_flatzinc_output(process: Run, output_model: Path, result: Result) -> str:
    """Returns the last solution, as data."""
    result.seconds += process.seconds
    result.megabytes = process.megabytes
    *solutions, last = process.output.split(SEPARATOR)
    if "=====UNSATISFIABLE=====" in last:
        result.verdict = "unsatisfiable"
    elif not solutions:
        result.verdict = "unknown" if process.code in (0, None) else "error"
    else:
        solution = run(["minizinc", "--ozn-file", output_model], given=solutions[-1] + SEPARATOR).output
        result.verdict = "satisfiable"
        if found := OBJECTIVE.search(solution):
            result.cost = int(found[1])
            result.verdict = "optimal" if "==========" in last else "unproved"
        return solution.split(SEPARATOR)[0]
    return ""


def verify(problem: Problem, solution: Path) -> str:
    """MiniZinc's standard decompositions judge the solution, with Chuffed for whatever it leaves open."""
    judge = ["minizinc", "--solver", "chuffed", "-G", "std", "--allow-multiple-assignments"]
    output = run([*judge, "--time-limit", "5000", *problem.files, solution], kill_after=10).output
    if "=====UNSATISFIABLE=====" in output:
        return "WRONG"
    return "yes" if SEPARATOR in output else "not judged"


def contradicts(proved: Result, other: Result) -> bool:
    if proved.verdict == "unsatisfiable":
        return other.answered and other.verdict != "unsatisfiable"
    return proved.finished and proved.cost is not None and other.cost is not None and other.cost < proved.cost


def points(ours: Result, theirs: Result) -> float:
    """1 for the better answer. Two finished runs share the point by time, and other equals by half."""
    if ours.finished and theirs.finished:
        return theirs.seconds / (ours.seconds + theirs.seconds)
    a, b = ((result.finished, result.answered, -(result.cost or 0)) for result in (ours, theirs))
    return 0.5 if a == b else float(a > b)


def cell(result: Result) -> str:
    cost = "" if result.cost is None else f" {result.cost}"
    time = f", {result.seconds:.1f} s" if result.finished else ""
    return f"{result.verdict}{cost}{time}, {result.megabytes:.0f} MB"


def report(chosen: list[Problem], results: dict[str, dict[str, Result]]) -> None:
    solvers = ["rr2sat", *PEERS]
    rows = [[p.name, p.half, *(cell(results[s][p.name]) for s in solvers)] for p in chosen]
    print_table(["problem", "half", *solvers], rows)
    print()
    totals = []
    for half in sorted({problem.half for problem in chosen}):
        names = [problem.name for problem in chosen if problem.half == half]
        for solver in solvers:
            own = [results[solver][name] for name in names]
            share = sum(points(results["rr2sat"][name], results[solver][name]) for name in names) / len(names)
            counts = [len(own), sum(r.finished for r in own), sum(r.answered for r in own)]
            sizes = [f"{max(r.megabytes for r in own):.0f}", f"{sum(r.flattening for r in own):.1f}"]
            totals.append([half, solver, *counts, *sizes, "" if solver == "rr2sat" else f"{share:.2f}"])
    heading = ["half", "solver", "problems", "finished", "answered", "peak MB", "flattening s", "our points"]
    print_table(heading, totals)

    ours = results["rr2sat"]
    missed = [name for name in ours if not ours[name].answered and any(results[p][name].answered for p in PEERS)]
    heavy = [name for name in ours if ours[name].megabytes > max(300, 2 * results["cpsat"][name].megabytes)]
    print(f"\nAnswered only by a peer: {', '.join(missed) or 'none'}")
    print(f"Over 300 MB and twice CP-SAT's memory: {', '.join(heavy) or 'none'}")
    print(f"Our solutions, as judged: {dict(Counter(r.verified for r in ours.values() if r.verified))}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("challenge", type=Path)
    parser.add_argument("--years", nargs="+", default=["2021", "2022", "2023"])
    parser.add_argument("--half", choices=["tuned", "unseen"])
    parser.add_argument("--models", nargs="+", default=["*"], metavar="PATTERN")
    parser.add_argument("--limit", type=float, default=20)
    parser.add_argument("--run", nargs="*", default=["rr2sat", *PEERS], help="the others' last results are used")
    parser.add_argument("--scratch", type=Path, default=Path("../target/challenge"), help="for FlatZinc and results")
    parser.add_argument("--unverified", action="store_true", help="do not have MiniZinc judge our solutions")
    args = parser.parse_args()
    build()
    args.scratch.mkdir(parents=True, exist_ok=True)
    chosen = [
        problem
        for problem in problems(args.challenge, args.years)
        if args.half in (None, problem.half) and any(fnmatch.fnmatch(problem.name, text) for text in args.models)
    ]

    def saved(problem: Problem, solver: str) -> Path:
        path: Path = args.scratch / f"{problem.name}.{solver}.json"
        return path

    def load(problem: Problem, solver: str) -> Result:
        return Result(**json.loads(saved(problem, solver).read_text()))

    def measure(problem: Problem, solver: str) -> None:
        solution = saved(problem, solver).with_suffix(".dzn")
        solution.unlink(missing_ok=True)
        result = solve(problem, solver, args.limit, args.scratch)
        if solution.exists() and not args.unverified:
            result.verified = verify(problem, solution)
        saved(problem, solver).write_text(json.dumps(asdict(result)))
        print(problem.name, solver, cell(result), result.verified, file=sys.stderr)

    with tempfile.TemporaryDirectory() as solvers:
        install_solvers(Path(solvers))
        for problem in list(chosen):
            for peer in PEERS:
                if peer in args.run:
                    measure(problem, peer)
            if not any(load(problem, peer).has_run for peer in PEERS):
                print(f"{problem.name} is left out: MiniZinc does not flatten it in time for either peer")
                chosen.remove(problem)
            elif "rr2sat" in args.run:
                measure(problem, "rr2sat")

    results = {solver: {problem.name: load(problem, solver) for problem in chosen} for solver in ["rr2sat", *PEERS]}
    report(chosen, results)
    for name, ours in results["rr2sat"].items():
        theirs = [results[peer][name] for peer in PEERS]
        is_disputed = any(contradicts(ours, other) or contradicts(other, ours) for other in theirs)
        if is_disputed or ours.verified == "WRONG" or ours.verdict == "error":
            raise SystemExit(f"{name}: a wrong answer, a disagreement or an error")


if __name__ == "__main__":
    main()
