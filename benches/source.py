"""Reads a JSON model for the scripts that translate one. It trusts the model to be well formed."""

import itertools
import re
from collections.abc import Sequence
from typing import Any

from runner import Json

INTERVAL = re.compile(r"(-?\d+)\.\.(-?\d+)")
COUNT_OPS = {"at_most": "<=", "at_least": ">="}
IntArg = int | str
SetArg = str | frozenset[int]


def values(spec: Any) -> list[int]:
    if isinstance(spec, int):
        return [spec]
    if isinstance(spec, str):
        low, high = spec.split("..")
        return list(range(int(low), int(high) + 1))
    return [value for part in spec for value in values(part)]


def distinct_values(spec: Any) -> Sequence[int]:
    """In order. One interval stays a range, as it may be too wide to list."""
    if isinstance(spec, str):
        low, high = spec.split("..")
        return range(int(low), int(high) + 1)
    return sorted(set(values(spec)))


class Source:
    """A model with its arrays expanded into cells."""

    def __init__(self, raw: Json) -> None:
        self.raw = raw
        self.shapes: dict[str, list[int]] = {}
        self.ints: dict[str, Sequence[int]] = {}
        self.sets: dict[str, tuple[frozenset[int], frozenset[int]]] = {}
        for name, spec in raw.get("ints", {}).items():
            domain = distinct_values(spec["domain"] if isinstance(spec, dict) else spec)
            self.ints.update(dict.fromkeys(self.declare(name, spec), domain))
        for name, spec in raw.get("sets", {}).items():
            bounds = frozenset(values(spec.get("lb", []))), frozenset(values(spec["ub"]))
            self.sets.update(dict.fromkeys(self.declare(name, spec), bounds))

    def declare(self, name: str, spec: Any) -> list[Any]:
        if isinstance(spec, dict) and "size" in spec:
            self.shapes[name] = values(spec["size"])
        return self.items(name)

    def items(self, spec: Any) -> list[Any]:
        """A list argument, flattened. An interval stays whole, as a set."""
        if isinstance(spec, list):
            return [item for part in spec for item in self.items(part)]
        if isinstance(spec, int):
            return [spec]
        if INTERVAL.fullmatch(spec):
            return [frozenset(values(spec))]
        name, _, rest = spec.partition("[")
        if name not in self.shapes:
            return [spec]
        parts = rest[:-1].split(",") if rest else ["*"] * len(self.shapes[name])
        axes = [
            range(1, size + 1) if part == "*" else values(part if ".." in part else int(part))
            for part, size in zip(parts, self.shapes[name], strict=True)
        ]
        return [f"{name}[{','.join(map(str, at))}]" for at in itertools.product(*axes)]

    def resolved(self, raw: Json) -> Json:
        c = dict(raw)
        for key in c.keys() & {"x", "y", "counts"}:
            c[key] = self.items(c[key])
        for key in c.keys() & {"s", "t"}:
            if not (isinstance(c[key], str) and c[key] in self.sets):
                c[key] = frozenset(values(c[key]))
        return c

    def nested(self, name: str, cells: dict[str, Any]) -> Any:
        flat = [cells[cell] for cell in self.items(name)]
        for size in reversed(self.shapes.get(name, [])):
            flat = [flat[start : start + size] for start in range(0, len(flat), size)]
        return flat[0]

    def domain(self, x: IntArg) -> Sequence[int]:
        return [x] if isinstance(x, int) else self.ints[x]

    def possible_members(self, s: SetArg) -> list[int]:
        if isinstance(s, frozenset):
            return sorted(s)
        _, ub = self.sets[s]
        return sorted(ub)

    def takers(self, xs: list[IntArg]) -> dict[int, list[IntArg]]:
        """For each value, the entries of `xs` that can take it."""
        found: dict[int, list[IntArg]] = {}
        for x in xs:
            for value in self.domain(x):
                found.setdefault(value, []).append(x)
        return dict(sorted(found.items()))

    def goal(self) -> list[tuple[int, IntArg]]:
        """The coefficients and variables of what is minimised or maximised, without the soft constraints."""
        goal: Any = self.raw.get("maximize", self.raw.get("minimize", {"x": []}))
        if not isinstance(goal, dict):
            return [(1, goal)]
        return terms(goal | {"x": self.items(goal["x"])})


def relation(c: Json) -> str:
    """The constraint's `op`, written or implied."""
    if c["type"] in COUNT_OPS:
        return COUNT_OPS[c["type"]]
    return str(c.get("op", "=")).replace("==", "=")


def terms(linear: Json) -> list[tuple[int, IntArg]]:
    """The coefficients and variables of a sum whose `x` is resolved."""
    coeffs = values(linear.get("coeffs", [1] * len(linear["x"])))
    return list(zip(coeffs, linear["x"], strict=True))


def bins_and_colours(source: Source, c: Json) -> dict[int, dict[int, list[IntArg]]]:
    """For an `assign_and_nvalues` with constant `y`, the items of each colour that can go in each bin."""
    bins: dict[int, dict[int, list[IntArg]]] = {}
    for item, colour in zip(c["x"], c["y"], strict=True):
        if not isinstance(colour, int):
            raise ValueError(f"not covered: {c}")
        for place in source.domain(item):
            bins.setdefault(place, {}).setdefault(colour, []).append(item)
    return bins
