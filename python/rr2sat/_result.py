"""What a search finds."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from . import _native, _tables
from ._errors import Error
from ._tables import Dimensions

Status: TypeAlias = Literal["SATISFIABLE", "UNSATISFIABLE", "OPTIMAL", "UNKNOWN"]


@dataclass(frozen=True)
class Result:
    """How a search ended, or a solution on its way. It is true if it has a solution, and `result["x"]` is a value."""

    status: Status
    #: By variable: a number or the name of a member, a list of those for a set, or nested lists for an array.
    values: dict[str, Any] | None = None
    objective: int | None = None
    #: No solution has a better objective.
    bound: int | None = None
    #: All of ranked objectives.
    objectives: list[int] | None = None
    #: The soft constraints that fail, each with its `constraint`, `type`, `name`, `cost` and any `binding`.
    violated: list[dict[str, Any]] = field(default_factory=list)
    #: If assumptions have no solution: some that suffice for that. It is empty if the model itself has none.
    core: list[Any] = field(default_factory=list)
    _dimensions: Dimensions = field(default_factory=dict, repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.values is not None

    def __getitem__(self, name: str) -> Any:
        if self.values is None:
            raise Error(f"there is no solution to take `{name}` from: the status is {self.status}")
        return self.values[name]

    def _repr_html_(self) -> str:
        facts = {"status": self.status, "objective": self.objectives or self.objective, "bound": self.bound}
        parts = [_tables.pairs({name: fact for name, fact in facts.items() if fact is not None})]
        parts += _tables.values(self.values or {}, self._dimensions)
        parts.append(_tables.constraints("violated", self.violated))
        parts.append(_tables.constraints("core", [{"assumption": assumption} for assumption in self.core]))
        return "".join(parts)


def read_result(line: str, dimensions: Dimensions, core: list[Any] | None = None) -> Result:
    """From a line of `solve --json`. A solution on the way has no status there."""
    found = json.loads(line)
    status = found.get("status", "SATISFIABLE")
    return Result(
        status=status,
        values=found.get("values"),
        objective=found.get("objective"),
        bound=found.get("objective" if status == "OPTIMAL" else "bound"),
        objectives=found.get("objectives"),
        violated=found.get("violated", []),
        core=core or [],
        _dimensions=dimensions,
    )


class Solutions(Iterator[Result]):
    """Solutions, which are sought as they are asked for. Dropping it ends the search."""

    def __init__(self, listing: _native.Listing | None, dimensions: Dimensions, keep_alive: object = None) -> None:
        self._listing = listing
        self._kept_alive = keep_alive
        self._dimensions = dimensions
        #: The verdict, once the iteration has ended.
        self.status: Status = "UNKNOWN"
        #: Whether it has ended because there are no more, rather than at a limit.
        self.complete = False

    def __next__(self) -> Result:
        if self._listing is None:
            raise StopIteration
        try:
            line, is_last = self._listing.next()
        except BaseException:
            self.close()
            raise
        if not is_last:
            return read_result(line, self._dimensions)
        self.close()
        ending = json.loads(line)
        self.status, self.complete = ending["status"], ending.get("complete", False)
        raise StopIteration

    def close(self) -> None:
        """Ends the search."""
        self._listing = self._kept_alive = None
