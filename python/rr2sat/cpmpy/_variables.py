"""CPMpy's variables as ours.

Their names may be any text, so ours are numbered. CPMpy keeps no record of arrays, but it names their cells `x[0,1]`.
A whole array is declared as one, since local search and neighbourhoods move by rows and columns.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

#: `shift[2,0]`, or a name that CPMpy made up, such as `IV17`.
NUMBERED = re.compile(r"(?P<array>.*)\[(?P<indices>\d+(?:,\d+)*)\]|(?P<prefix>[IB]V)(?P<number>\d+)", re.ASCII)

MOST_DIMENSIONS = 32

Indices = tuple[int, ...]


class Variables:
    def __init__(self) -> None:
        #: From CPMpy's name to ours.
        self.names: dict[str, str] = {}
        self._singles: list[tuple[str, Any]] = []
        #: With their cells row by row.
        self._arrays: list[tuple[str, list[Any]]] = []
        self._undeclared: dict[str, Any] = {}

    def meet(self, variables: Iterable[Any]) -> None:
        """Names those that are new."""
        families: dict[tuple[str, bool], dict[Indices, Any]] = defaultdict(dict)
        for variable in variables:
            if variable.name not in self.names:
                family, is_array, indices = _parsed(variable.name)
                families[family, is_array].setdefault(indices, []).append(variable)
        for (_, is_array), by_indices in families.items():
            members = [variable for indices in sorted(by_indices) for variable in by_indices[indices]]
            shape = _shape(list(by_indices)) if is_array and len(members) == len(by_indices) else None
            if shape and len({(member.lb, member.ub) for member in members}) == 1:
                self._add_array(shape, sorted(by_indices), members)
            else:
                for member in members:
                    self._add_single(member)

    def take_declarations(self) -> dict[str, Any]:
        """The `ints` of those met since the last call."""
        declarations, self._undeclared = self._undeclared, {}
        return declarations

    def set_values(self, values: Mapping[str, Any] | None) -> None:
        """Gives CPMpy's variables the values of a solution, or with `None` clears them."""
        for name, variable in self._singles:
            _set(variable, None if values is None else values[name])
        for name, cells in self._arrays:
            for cell, value in zip(cells, [None] * len(cells) if values is None else _flat(values[name]), strict=True):
                _set(cell, value)

    def _add_single(self, variable: Any) -> None:
        name = self.names[variable.name] = f"v{len(self._singles)}"
        self._singles.append((name, variable))
        self._undeclared[name] = _domain(variable)

    def _add_array(self, shape: Indices, all_indices: list[Indices], cells: list[Any]) -> None:
        name = f"a{len(self._arrays)}"
        for indices, cell in zip(all_indices, cells, strict=True):
            self.names[cell.name] = f"{name}[{','.join([str(index + 1) for index in indices])}]"
        self._arrays.append((name, cells))
        self._undeclared[name] = {"size": shape, "domain": _domain(cells[0])}


def _parsed(name: str) -> tuple[str, bool, Indices]:
    """Its family, whether that is an array, and its place there."""
    match = NUMBERED.fullmatch(name)
    if match is None:
        return name, False, ()
    if match["prefix"]:
        return match["prefix"], False, (int(match["number"]),)
    return match["array"], True, tuple(map(int, match["indices"].split(",")))


def _shape(cells: list[Indices]) -> Indices | None:
    """`None` unless they fill an array that a model can have."""
    if len({len(indices) for indices in cells}) > 1 or len(cells[0]) > MOST_DIMENSIONS:
        return None
    shape = tuple(max(column) + 1 for column in zip(*cells, strict=True))
    return shape if math.prod(shape) == len(cells) else None


def _domain(variable: Any) -> str:
    return f"{variable.lb}..{variable.ub}"


def _flat(array: list[Any]) -> list[int]:
    while isinstance(array[0], list):
        array = [item for row in array for item in row]
    return array


def _set(variable: Any, value: int | None) -> None:
    variable._value = bool(value) if value is not None and variable.is_bool() else value
