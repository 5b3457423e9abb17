"""A model that is solved again and again."""

import json
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from . import _native
from ._errors import Error, ModelWarning
from ._formula import Formula
from ._inputs import LARGEST_COUNT, Constraint, Data, Limits, Source, data_origins, options, origin, to_json, whole
from ._reports import Check, Conflict, Correction, read_conflict, read_correction
from ._result import Result, Solutions, read_result
from ._tables import Dimensions


class Solver:
    """Holds a model as it grows, and keeps what it has learnt from one search to the next.

    One call runs at a time. Only `stop` may be called meanwhile, from another thread or from `on_solution`.
    """

    def __init__(self, model: Source | None = None, data: Data = None, *, limits: Limits | None = None) -> None:
        source = origin({} if model is None else model)
        self._session = _native.Session(source, data_origins(data), limits or Limits())
        self._lock = threading.Lock()
        self._running: _native.Options | None = None
        self._dimensions: Dimensions = {}
        self._take_news()

    def extend(self, model: Source) -> None:
        """Adds all that another model says, which may use this one's names. After an error nothing is added."""
        with self._turn():
            self._session.extend(origin(model, "addition"))
            self._take_news()

    def add(self, *constraints: Constraint | Iterable[Constraint]) -> None:
        """Adds constraints, or lists of them, for good."""
        self.extend({"constraints": [each for given in constraints for each in _listed(given)]})

    def add_int(self, name: str, domain: Any, size: Any = None) -> None:
        """Declares an integer, or with `size` an array of them."""
        self.extend({"ints": {name: domain if size is None else {"size": size, "domain": domain}}})

    def add_set(self, name: str, ub: Any, lb: Any = (), size: Any = None) -> None:
        """Declares a set that holds all of `lb` and nothing outside `ub`, or with `size` an array of them."""
        self.extend({"sets": {name: {"lb": lb, "ub": ub} | ({} if size is None else {"size": size})}})

    def minimize(self, objective: Any) -> None:
        """Replaces the objective, by anything that a model's `minimize` takes."""
        self.extend({"minimize": objective})

    def maximize(self, objective: Any) -> None:
        """Replaces the objective, by anything that a model's `maximize` takes."""
        self.extend({"maximize": objective})

    def clear_objective(self) -> None:
        """Leaves only the soft constraints to optimise, if there are any."""
        with self._turn():
            self._session.clear_objective()

    def hint(self, values: Mapping[str, Any]) -> None:
        """Has the next search try these values of integers first. Later ones start from the last solution."""
        self.extend({"hint": values})

    def solve(
        self,
        assume: Constraint | Iterable[Constraint] = (),
        *,
        time_limit: float | None = None,
        threads: int | None = None,
        seed: int = 0,
        encoding: str = "tuned",
        on_solution: Callable[[Result], object] | None = None,
    ) -> Result:
        """Finds a solution, or the best one.

        The constraints of `assume` hold for this search alone. If they cannot, the result's `core` has some of them.
        `on_solution` gets each solution that is better than those before it.
        """
        assumptions = _listed(assume)
        improved = None if on_solution is None else lambda line: on_solution(read_result(line, self._dimensions))
        settings = options(time_limit, threads, seed, encoding)
        with self._turn(settings):
            line, core = self._session.solve(to_json(assumptions) if assumptions else None, settings, improved)
        return read_result(line, self._dimensions, [assumptions[at] for at in core])

    def stop(self) -> None:
        """Ends the running call as a time limit would. With none running, it does nothing."""
        if running := self._running:
            running.stop()

    def solutions(
        self, *, limit: int | None = None, time_limit: float | None = None, threads: int | None = None, seed: int = 0
    ) -> Solutions:
        """Up to `limit` different solutions of the model as it is now; only optimal ones if it optimises."""
        most = LARGEST_COUNT if limit is None else whole("limit", limit, 1, LARGEST_COUNT)
        with self._turn():
            return Solutions(self._session.solutions(options(time_limit, threads, seed), most), self._dimensions)

    def explain(self, *, time_limit: float | None = None, threads: int | None = None, seed: int = 0) -> Conflict:
        """Finds a minimal set of hard constraints that conflict."""
        settings = options(time_limit, threads, seed)
        with self._turn(settings):
            return read_conflict(self._session.explain(settings))

    def least_to_drop(
        self, *, time_limit: float | None = None, threads: int | None = None, seed: int = 0
    ) -> Correction:
        """Finds the fewest hard constraints to drop, so that the rest have a solution."""
        settings = options(time_limit, threads, seed)
        with self._turn(settings):
            return read_correction(*self._session.least_to_drop(settings))

    def check(self, values: Mapping[str, Any] | Result) -> Check:
        """Evaluates a value for each variable from the definitions of the constraints."""
        text = to_json(values.values if isinstance(values, Result) else values)
        with self._turn():
            return Check(**json.loads(self._session.check(text)))

    def propagate(
        self, engine: str = "cp", *, time_limit: float | None = None, encoding: str = "tuned"
    ) -> dict[str, Any]:
        """What `rr2sat propagate --json` prints: a `status`, and unless that is `FAILED` the `ints` and `sets`."""
        settings = options(time_limit, encoding=encoding)
        with self._turn(settings):
            domains: dict[str, Any] = json.loads(self._session.propagate(engine, settings))
        return domains

    def compile(
        self,
        *,
        bound: int | None = None,
        break_symmetry: bool = False,
        encoding: str = "tuned",
        time_limit: float | None = None,
    ) -> Formula:
        """Turns the model into clauses. With `bound` they ask for an objective at least that good, and none is soft."""
        settings = options(time_limit, encoding=encoding, bound=bound, break_symmetry=break_symmetry)
        with self._turn(settings):
            return Formula(self._session.compile(settings), self._dimensions)

    @contextmanager
    def _turn(self, stoppable: _native.Options | None = None) -> Iterator[None]:
        # To wait here would hang for ever if the call came from `on_solution`.
        if not self._lock.acquire(blocking=False):
            raise Error("this solver is in the middle of another call, and takes only `stop` meanwhile")
        try:
            self._running = stoppable
            yield
        finally:
            self._running = None
            self._lock.release()

    def _take_news(self) -> None:
        messages, dimensions = self._session.take_news()
        self._dimensions = json.loads(dimensions)
        for message in messages:
            warnings.warn(message, ModelWarning, stacklevel=3)


def _listed(constraints: Constraint | Iterable[Constraint]) -> list[Any]:
    """Anything that is no list counts as one constraint, and the reader says if it is none."""
    is_list = isinstance(constraints, Iterable) and not isinstance(constraints, str | Mapping)
    return list(constraints) if is_list else [constraints]
