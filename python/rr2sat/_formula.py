"""A model as clauses."""

from collections.abc import Iterable
from functools import cached_property

from . import _native
from ._errors import InputError
from ._result import Result, read_result
from ._tables import Dimensions


class Formula:
    """Clauses as PySAT takes them: lists of literals, which are numbers as in DIMACS."""

    def __init__(self, formula: _native.Formula, dimensions: Dimensions) -> None:
        self._formula = formula
        self._dimensions = dimensions
        #: The clauses use the variables from 1 to this.
        self.variables = formula.variables()
        #: Whether it is MaxSAT: the best solution is one whose false `soft` clauses weigh least.
        self.optimises = formula.optimises()
        self.soft = [[literal] for _, literal in formula.soft_literals()]
        self.weights = [weight for weight, _ in formula.soft_literals()]

    @cached_property
    def clauses(self) -> list[list[int]]:
        """Those that must hold."""
        return self._formula.clauses()

    def dimacs(self) -> str:
        """What `rr2sat MODEL` writes."""
        return self._formula.dimacs()

    def decode(self, literals: Iterable[int]) -> Result:
        """Reads a solution from a solver's true literals, and checks it. A variable that is left out is false."""
        if literals is None:
            raise InputError("there are no literals to decode, as when the solver has found no solution")
        return read_result(self._formula.decode(list(literals)), self._dimensions)
