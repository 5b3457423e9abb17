"""One call on one model. Each is the method of `Solver` with its name, and its time limit counts the reading too."""

import time
from collections.abc import Callable, Mapping
from typing import Any

from ._formula import Formula
from ._inputs import Data, Limits, Source, seconds
from ._reports import Check, Conflict, Correction
from ._result import Result, Solutions
from ._solver import Solver


def solve(
    model: Source,
    data: Data = None,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    encoding: str = "tuned",
    on_solution: Callable[[Result], object] | None = None,
    limits: Limits | None = None,
) -> Result:
    """Finds a solution, or the best one. At the time limit it returns what it knows."""
    solver, left = _read(model, data, limits, time_limit)
    return solver.solve(time_limit=left, threads=threads, seed=seed, encoding=encoding, on_solution=on_solution)


def solutions(
    model: Source,
    data: Data = None,
    *,
    limit: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    limits: Limits | None = None,
) -> Solutions:
    """Up to `limit` different solutions, as they are asked for; only optimal ones if the model optimises."""
    solver, left = _read(model, data, limits, time_limit)
    return solver.solutions(limit=limit, time_limit=left, threads=threads, seed=seed)


def explain(
    model: Source,
    data: Data = None,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    limits: Limits | None = None,
) -> Conflict:
    """Finds a minimal set of hard constraints that conflict."""
    solver, left = _read(model, data, limits, time_limit)
    return solver.explain(time_limit=left, threads=threads, seed=seed)


def least_to_drop(
    model: Source,
    data: Data = None,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    limits: Limits | None = None,
) -> Correction:
    """Finds the fewest hard constraints to drop, so that the rest have a solution."""
    solver, left = _read(model, data, limits, time_limit)
    return solver.least_to_drop(time_limit=left, threads=threads, seed=seed)


def check(
    model: Source, values: Mapping[str, Any] | Result, data: Data = None, *, limits: Limits | None = None
) -> Check:
    """Evaluates a value for each variable from the definitions of the constraints."""
    return Solver(model, data, limits=limits).check(values)


def propagate(
    model: Source,
    data: Data = None,
    *,
    engine: str = "cp",
    time_limit: float | None = None,
    encoding: str = "tuned",
    limits: Limits | None = None,
) -> dict[str, Any]:
    """What `rr2sat propagate --json` prints: a `status`, and unless that is `FAILED` the `ints` and `sets`."""
    solver, left = _read(model, data, limits, time_limit)
    return solver.propagate(engine, time_limit=left, encoding=encoding)


def compile(
    model: Source,
    data: Data = None,
    *,
    bound: int | None = None,
    break_symmetry: bool = False,
    encoding: str = "tuned",
    time_limit: float | None = None,
    limits: Limits | None = None,
) -> Formula:
    """Turns a model into clauses. With `bound` they ask for an objective at least that good, and none is soft."""
    solver, left = _read(model, data, limits, time_limit)
    return solver.compile(bound=bound, break_symmetry=break_symmetry, encoding=encoding, time_limit=left)


def _read(model: Source, data: Data, limits: Limits | None, time_limit: float | None) -> tuple[Solver, float | None]:
    """Also returns the time that is left."""
    allowed, start = seconds(time_limit), time.monotonic()
    solver = Solver(model, data, limits=limits)
    return solver, None if allowed is None else max(0.0, allowed - (time.monotonic() - start))
