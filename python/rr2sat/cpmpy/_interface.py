"""The solver interface."""

import time
from collections.abc import Iterable, Iterator
from typing import Any

import cpmpy as cp
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.core import Expression
from cpmpy.expressions.utils import flatlist
from cpmpy.expressions.variables import _NumVarImpl
from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface, SolverStatus
from cpmpy.transformations.decompose_global import decompose_in_tree, decompose_objective
from cpmpy.transformations.get_variables import get_variables
from cpmpy.transformations.normalize import toplevel_list
from cpmpy.transformations.safening import no_partial_functions, safen_objective

from .. import Limits, Result, Solver, __version__
from .._inputs import DEEPEST_NESTING, whole
from ._expressions import FUNCTIONS, OPERATORS, NeedsDecomposing, Writer
from ._globals import GLOBALS
from ._variables import Variables

NAME = "rr2sat"
#: The model is in memory already, so its size is no surprise to guard against.
LIMITS = Limits(bytes=2**40, nesting=DEEPEST_NESTING, cells=10**9)

#: A decomposition may put one under an `or`, where being undefined would no longer make the whole false.
PARTIAL_FUNCTIONS = frozenset({"div", "mod", "element", "nd_element"})

EXIT_STATUSES = {
    "SATISFIABLE": ExitStatus.FEASIBLE,
    "OPTIMAL": ExitStatus.OPTIMAL,
    "UNSATISFIABLE": ExitStatus.UNSATISFIABLE,
    "UNKNOWN": ExitStatus.UNKNOWN,
}


class CPM_rr2sat(SolverInterface):  # type: ignore[misc]
    """Passes a CPMpy model to rr2sat as it is written, with no flattening, and solves it incrementally."""

    supported_global_constraints = frozenset(FUNCTIONS | GLOBALS)
    supported_reified_global_constraints = supported_global_constraints

    @staticmethod
    def supported() -> bool:
        return True

    @staticmethod
    def version() -> str:
        return __version__

    def __init__(self, cpm_model: Any = None, subsolver: None = None, limits: Limits = LIMITS) -> None:
        if subsolver is not None:
            raise NotSupportedError(f"rr2sat has no subsolver `{subsolver}`")
        self._solver = Solver(limits=limits)
        self._variables = Variables()
        self._writer = Writer(self._variables.names, OPERATORS | FUNCTIONS | GLOBALS)
        # What the solver has yet to hear of. One large addition is quicker than many small ones.
        self._constraints: list[str] = []
        self._other_keys: dict[str, Any] = {}
        self._objective: str | None = None
        self._core: list[Any] | None = None
        super().__init__(name=NAME, cpm_model=cpm_model)

    @property
    def native_model(self) -> Solver:
        """The `rr2sat.Solver`, in which `solver_var` gives a variable's name."""
        addition = {"ints": self._variables.take_declarations(), "constraints": self._constraints, **self._other_keys}
        self._constraints, self._other_keys = [], {}
        if any(addition.values()):
            self._solver.extend(addition)
        return self._solver

    def solver_var(self, cpm_var: Any) -> Any:
        if not isinstance(cpm_var, _NumVarImpl):
            return cpm_var
        self._variables.meet(get_variables(cpm_var))
        return self._varmap.setdefault(cpm_var.name, self._writer.text(cpm_var))

    def transform(self, cpm_expr: Any) -> list[Any]:
        """Decomposes the globals that we lack. `add` does that only to constraints that have one."""
        ours = self.supported_global_constraints
        safe = no_partial_functions(toplevel_list(cpm_expr), safen_toplevel=PARTIAL_FUNCTIONS)
        return list(decompose_in_tree(safe, supported=ours, supported_reified=ours, csemap=self._csemap))

    def add(self, cpm_expr: Any) -> "CPM_rr2sat":
        self._meet_user_variables(cpm_expr)
        for constraint in toplevel_list(cpm_expr):
            try:
                self._constraints.append(self._writer.text(constraint))
            except NeedsDecomposing:
                self._add_decomposed(constraint)
        return self

    __add__ = add

    def objective(self, expr: Any, minimize: bool) -> None:
        if getattr(expr, "name", None) == "floatsum":
            raise NotSupportedError("rr2sat has only integers, and cannot take a FloatSum")
        self._meet_user_variables(expr)
        try:
            self._objective = self._writer.text(expr)
        except NeedsDecomposing:
            ours = self.supported_global_constraints
            expr, safety = safen_objective(expr)
            expr, definitions = decompose_objective(expr, supported=ours, supported_reified=ours, csemap=self._csemap)
            self._add_decomposed([safety, definitions])
            self._variables.meet(get_variables(expr))
            self._objective = self._writer.text(expr)
        self._other_keys.pop("maximize" if minimize else "minimize", None)
        self._other_keys["minimize" if minimize else "maximize"] = self._objective

    def has_objective(self) -> bool:
        return self._objective is not None

    def solution_hint(self, cpm_vars: Any, vals: Any) -> None:
        """Values for the next search to try first."""
        variables, values = flatlist([cpm_vars]), flatlist([vals])
        if len(variables) != len(values):
            raise ValueError(f"there are {len(variables)} variables to hint at, but {len(values)} values")
        hints = {}
        for variable, value in zip(variables, values, strict=True):
            (plain,) = get_variables(variable)
            hints[self.solver_var(plain)] = int(value) if plain is variable else int(not value)
        self._other_keys["hint"] = hints

    def solve(
        self,
        time_limit: float | None = None,
        assumptions: Iterable[Any] | None = None,
        display: Any = None,
        threads: int | None = None,
        seed: int = 0,
    ) -> bool:
        """`display` is shown for each better solution, as in `solveAll`."""
        clock = _Clock(time_limit)
        assumed = flatlist([] if assumptions is None else list(assumptions))
        self._meet_user_variables(assumed)
        by_text = {self._writer.text(assumption): assumption for assumption in assumed}
        result = self.native_model.solve(
            by_text.keys(),
            time_limit=clock.left(),
            threads=threads,
            seed=seed,
            on_solution=None if display is None else lambda better: self._show(better, display),
        )
        self._take(result)
        self._conclude(EXIT_STATUSES[result.status], clock)
        if result.status == "UNSATISFIABLE":
            self._core = [by_text[text] for text in result.core]
        return bool(result)

    def get_core(self) -> list[Any]:
        """Assumptions of the last search that cannot hold together. The set need not be minimal."""
        if self._core is None:
            raise AssertionError("get_core(): the last search must have ended UNSATISFIABLE")
        return list(self._core)

    def solveAll(
        self,
        display: Any = None,
        time_limit: float | None = None,
        solution_limit: int | None = None,
        call_from_model: bool = False,
        threads: int | None = None,
        seed: int = 0,
    ) -> int:
        """Counts the solutions, or the optimal ones. The solver can be used as before afterwards."""
        clock = _Clock(time_limit)
        most = None if solution_limit is None else whole("solution_limit", solution_limit, 1, 2**63)
        has_own_variables = len(self._variables.names) > len(self.user_vars)
        listing = (self._solutions_by_blocking if has_own_variables else self._solutions)(clock, threads, seed)
        count, last, is_complete = 0, Result("UNKNOWN"), False
        for result in listing:
            if not result:
                is_complete = result.status == "UNSATISFIABLE"
                break
            count, last = count + 1, result
            if display is not None:
                self._show(result, display)
            if count == most:
                break
        self._take(last)
        if count:
            self._conclude(ExitStatus.OPTIMAL if is_complete else ExitStatus.FEASIBLE, clock)
        else:
            self._conclude(ExitStatus.UNSATISFIABLE if is_complete else ExitStatus.UNKNOWN, clock)
        return count

    def _solutions(self, clock: "_Clock", threads: int | None, seed: int) -> Iterator[Result]:
        """The last has no solution, and says whether there is no other."""
        solutions = self.native_model.solutions(time_limit=clock.left(), threads=threads, seed=seed)
        yield from solutions
        yield Result("UNSATISFIABLE" if solutions.complete else "UNKNOWN")

    def _solutions_by_blocking(self, clock: "_Clock", threads: int | None, seed: int) -> Iterator[Result]:
        """The same, where a decomposition's variables could make one solution count twice."""
        # The clauses that rule out solutions hold only while this is assumed.
        is_listing = self.solver_var(cp.boolvar())
        assumptions: list[str] = []
        while True:
            result = self.native_model.solve(assumptions, time_limit=clock.left(), threads=threads, seed=seed)
            yield result
            if self._objective is not None and result.status != "OPTIMAL":
                yield Result("UNKNOWN")
            if not assumptions and self._objective is not None:
                self._constraints.append(f"{is_listing} -> {self._objective} = {result.objective}")
            self._take(result)
            differences = [f"{self._writer.text(it)} != {int(it.value())}" for it in self.user_vars]
            self._constraints.append(f"{is_listing} -> any([{','.join(differences)}])")
            assumptions = [is_listing]

    def _meet_user_variables(self, expression: Any) -> None:
        variables = get_variables(expression)
        self.user_vars.update(variables)
        self._variables.meet(variables)

    def _add_decomposed(self, constraint: Any) -> None:
        parts: list[Expression] = self.transform(constraint)
        self._variables.meet(get_variables(parts))
        self._constraints += self._writer.texts(parts)

    def _show(self, result: Result, display: Any) -> None:
        self._take(result)
        self.print_display(display)

    def _take(self, result: Result) -> None:
        self._variables.set_values(result.values)
        self.objective_value_ = result.objective

    def _conclude(self, exit_status: Any, clock: "_Clock") -> None:
        self._core = None
        self.cpm_status = SolverStatus(self.name)
        self.cpm_status.exitstatus = exit_status
        self.cpm_status.runtime = self.cpm_status.solve_time = clock.spent()


class _Clock:
    def __init__(self, time_limit: float | None) -> None:
        if time_limit is not None and time_limit <= 0:
            raise ValueError("Time limit must be positive")
        self._limit, self._start = time_limit, time.monotonic()

    def spent(self) -> float:
        return time.monotonic() - self._start

    def left(self) -> float | None:
        return None if self._limit is None else max(0.0, self._limit - self.spent())
