"""CPMpy models through rr2sat, CP-SAT and PySAT.

The folder has XCSP3 instances (`*.xml`, `*.xml.lzma`) and CPMpy scripts (`*.py`). Of a script, the first model that
it solves is taken. It needs the package installed.
"""

import argparse
import contextlib
import fnmatch
import io
import lzma
import multiprocessing
import runpy
import statistics
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any
from unittest import mock

import cpmpy as cp
from cpmpy.expressions.core import Expression
from cpmpy.expressions.utils import argval, flatlist
from cpmpy.tools.io.xcsp3 import load_xcsp3
from rr2sat.cpmpy import register

from runner import charged, print_table, score

SOLVERS = ["rr2sat", "CP-SAT", "PySAT"]
COUNTING = ("alldifferent", "among", "count", "gcc", "inverse", "nvalue")
# For a solver that overruns its limit, as PySAT does while it encodes.
GRACE = 1.0


class Captured(BaseException):
    """Carries a script's model out of it."""


@dataclass
class Outcome:
    """`status` is CPMpy's, or `ERROR` if the solver cannot take the model."""

    status: str
    objective: int | None = None
    seconds: float = 0.0

    @property
    def is_finished(self) -> bool:
        return self.status in ("OPTIMAL", "UNSATISFIABLE") or (self.status == "FEASIBLE" and self.objective is None)


def load(path: Path) -> Any:
    """`None` if CPMpy cannot read it, or the script solves no model."""

    def capture(model: Any, *_: Any, **__: Any) -> None:
        raise Captured(model)

    with (
        contextlib.redirect_stdout(io.StringIO()),
        mock.patch.multiple(cp.Model, solve=capture, solveAll=capture),
        mock.patch.object(sys, "argv", [str(path)]),
    ):
        try:
            if path.suffix != ".py":
                return load_xcsp3(path, open=open_instance)
            runpy.run_path(str(path), run_name="__main__")
        except Captured as captured:
            return captured.args[0]
        except (Exception, SystemExit) as error:
            print(f"{path.name} is left out: {error!r}"[:200], file=sys.stderr)
    return None


def open_instance(path: Path, *_: Any, **__: Any) -> io.StringIO:
    content = Path(path).read_bytes()
    return io.StringIO((lzma.decompress(content) if str(path).endswith(".lzma") else content).decode())


def is_counting(expression: Any) -> bool:
    """Whether it has a counting global, or a sum of three or more truths."""
    if not isinstance(expression, Expression) or not hasattr(expression, "_args"):
        return False
    parts = [] if "table" in expression.name else flatlist(expression.args)
    truths = sum(isinstance(part, Expression) and part.is_bool() for part in parts)
    counts_truths = expression.name == "sum" and truths >= 3
    return counts_truths or expression.name.startswith(COUNTING) or any(map(is_counting, parts))


def solve_and_report(model: Any, solver: str, limit: float, pipe: Connection) -> None:
    name, options = {
        "rr2sat": ("rr2sat", {"threads": 2}),
        "CP-SAT": ("ortools", {"num_workers": 8}),
        # CPMpy optimises with PySAT through RC2.
        "PySAT": ("rc2" if model.has_objective() else "pysat", {}),
    }[solver]
    # The first call of each imports its package, which is not to be timed.
    flag = cp.boolvar()
    cp.Model(flag, minimize=flag if model.has_objective() else None).solve(solver=name)
    pipe.send("started")
    start = time.perf_counter()
    try:
        has_solution = model.solve(solver=name, **options, **({} if name == "rc2" else {"time_limit": limit}))
    except Exception as error:
        print(f"{solver}: {error!r}"[:200], file=sys.stderr)
        pipe.send(Outcome("ERROR"))
        return
    outcome = Outcome(model.status().exitstatus.name, None, time.perf_counter() - start)
    if has_solution and model.has_objective():
        outcome.objective = int(model.objective_value())
    pipe.send(outcome)
    pipe.send(not has_solution or all(map(argval, flatlist(model.constraints))))


def solve(model: Any, solver: str, limit: float) -> Outcome:
    """In a process of its own, which can be killed. CPMpy evaluates the solution."""
    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.get_context("fork").Process(target=solve_and_report, args=(model, solver, limit, theirs))
    child.start()
    theirs.close()
    try:
        ours.recv()
        outcome: Outcome = ours.recv() if ours.poll(limit + GRACE) else Outcome("UNKNOWN")
        if outcome.status in ("FEASIBLE", "OPTIMAL") and not ours.recv():
            raise RuntimeError(f"the solution of {solver} does not hold")
    except EOFError:
        return Outcome("ERROR")
    finally:
        child.kill()
        child.join()
    return outcome if outcome.seconds <= limit or not outcome.is_finished else Outcome("UNKNOWN")


def check_agreement(name: str, model: Any, outcomes: list[Outcome]) -> None:
    sign = 1 if model.objective_is_min else -1
    costs = [sign * (it.objective or 0) for it in outcomes if it.status in ("FEASIBLE", "OPTIMAL")]
    for outcome in outcomes:
        is_refuted_wrongly = outcome.status == "UNSATISFIABLE" and costs
        if is_refuted_wrongly or (outcome.status == "OPTIMAL" and sign * (outcome.objective or 0) > min(costs)):
            raise RuntimeError(f"{name}: the answers disagree: {outcomes}")


def cell(outcome: Outcome) -> str:
    if outcome.is_finished:
        return f"{outcome.seconds:.3f}"
    return "error" if outcome.status == "ERROR" else "–" if outcome.objective is None else f"– ({outcome.objective})"


def summary(results: list[tuple[bool, list[Outcome]]], solvers: list[str], limit: float) -> Iterator[list[object]]:
    """A model that the peer cannot take is left out of its ratio."""
    for nth, peer in enumerate(solvers[1:], 1):
        for part in ("all", "counting"):
            chosen = [(it[0], it[nth]) for counts, it in results if counts or part == "all"]
            pairs = [pair for pair in chosen if pair[1].status != "ERROR"]
            times = [[charged(it.seconds, it.is_finished, limit) for it in pair] for pair in pairs]
            if times:
                finished = [sum(it.is_finished for it in side) for side in zip(*pairs, strict=True)]
                ratio = statistics.geometric_mean(ours / theirs for ours, theirs in times)
                yield [peer, part, len(pairs), *finished, f"{ratio:.2f}", f"{score((a, b) for a, b in times):.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--limit", type=float, default=5)
    parser.add_argument("--models", nargs="+", default=["*"], metavar="PATTERN")
    parser.add_argument("--solvers", nargs="+", default=SOLVERS, choices=SOLVERS)
    args = parser.parse_args()
    register()
    results: list[tuple[bool, list[Outcome]]] = []

    def rows() -> Iterator[list[object]]:
        for path in sorted(args.folder.iterdir()):
            name = path.name.split(".")[0]
            is_chosen = any(fnmatch.fnmatch(name, pattern) for pattern in args.models)
            if is_chosen and path.is_file() and (model := load(path)) is not None:
                outcomes = [solve(model, solver, args.limit) for solver in args.solvers]
                check_agreement(name, model, outcomes)
                counts = any(map(is_counting, flatlist([model.constraints, model.objective_])))
                results.append((counts, outcomes))
                yield [name, "yes" if counts else "", *map(cell, outcomes)]

    print_table(["model", "counting", *args.solvers], rows())
    print()
    heading = ["peer", "models", "number", "we finish", "it finishes", "our time over its", "score"]
    print_table(heading, summary(results, args.solvers, args.limit))


if __name__ == "__main__":
    main()
