"""What `explain`, `least_to_drop` and `check` find. A constraint is a dict as in the programs' JSON."""

import json
from dataclasses import dataclass, field
from typing import Any

from ._result import Status


@dataclass(frozen=True)
class Conflict:
    """Why a model has no solution. It prints as `rr2sat explain` does."""

    #: Only a model that is `UNSATISFIABLE` has a conflict.
    status: Status
    #: The positions in `constraints` of the entries that conflict.
    conflict: list[int]
    #: Each with its `constraint`, `type`, `name`, `line` and any `binding`.
    constraints: list[dict[str, Any]]
    #: Whether each of them is needed. It may not be if the search was stopped.
    minimal: bool
    #: The cause in words, and as a `need` and an `allow`, if it is a matter of counting.
    reason: str | None
    sum: dict[str, Any] | None
    text: str = field(repr=False)

    def __str__(self) -> str:
        return self.text.rstrip()


@dataclass(frozen=True)
class Correction:
    """The fewest hard constraints to drop, so that the rest have a solution."""

    #: `OPTIMAL` if no fewer will do, and `UNSATISFIABLE` if a domain is empty, so that none will.
    status: Status
    dropped: list[dict[str, Any]]
    #: A solution of the rest.
    values: dict[str, Any] | None


@dataclass(frozen=True)
class Check:
    """Whether some values are a solution. It is true if they are, and prints as `rr2sat check` does."""

    valid: bool
    #: A sentence for each value that is outside its domain.
    outside_domain: list[str]
    violated_hard: list[dict[str, Any]]
    text: str = field(repr=False)
    #: These are as in a `Result`, for a solution.
    objective: int | None = None
    objectives: list[int] | None = None
    violated: list[dict[str, Any]] = field(default_factory=list)

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        return self.text.rstrip()


def read_conflict(text: str) -> Conflict:
    report = json.loads(text)
    absent = {"conflict": [], "constraints": [], "minimal": False, "reason": None, "sum": None}
    return Conflict(**(absent | report))


def read_correction(report: str, values: str | None) -> Correction:
    return Correction(**json.loads(report), values=None if values is None else json.loads(values))
