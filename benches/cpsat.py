"""The peer: OR-Tools CP-SAT on a model, printed as `rr2sat solve --json` would.

It covers the constraint forms of the benchmarks. `seconds` is the solver's own time,
without the Python that builds the model.
"""

import functools
import json
import operator
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

from runner import Json
from source import IntArg, SetArg, Source, relation, terms, values

OPS: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
OPPOSITES = {"=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
# Comparing a wider integer with a constant is not worth a literal for each of its values.
MOST_VALUE_LITERALS = 1000


@dataclass
class Comparison:
    """Two linear expressions and how they relate."""

    left: Any
    op: str
    right: Any

    def holds(self) -> Any:
        return OPS[self.op](self.left, self.right)

    def fails(self) -> Any:
        return OPS[OPPOSITES[self.op]](self.left, self.right)


@dataclass
class Waiver:
    """A soft comparison, which need not hold if `paid` is true."""

    comparison: Comparison
    weight: int
    paid: Any

    def overpaid(self, solver: Any) -> int:
        """A solution short of the optimum may pay for a comparison that holds."""
        left, right = solver.value(self.comparison.left), solver.value(self.comparison.right)
        return self.weight if solver.value(self.paid) and OPS[self.comparison.op](left, right) else 0


class Translation:
    """Counting is on value literals, which suits CP-SAT far better than its integer constraints."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.m: Any = cp_model.CpModel()
        self.false = self.m.new_constant(0)
        self.coded: dict[str, dict[int, Any]] = {}
        self.numeric: dict[str, Any] = {}
        self.penalty: list[Any] = []
        self.members = functools.cache(self.new_members)
        self.image = functools.cache(lambda x: {v: self.any_of(lits) for v, lits in self.by_value(x).items()})
        self.inside = functools.cache(self.new_inside)
        self.waivers: list[Waiver] = []

    def is_flag(self, x: str) -> bool:
        domain = self.source.ints[x]
        return len(domain) == 2 and list(domain) == [0, 1]

    def eq(self, x: IntArg) -> dict[int, Any]:
        if isinstance(x, int):
            return {x: self.m.new_constant(1)}
        if x not in self.coded and self.is_flag(x):
            flag = self.m.new_bool_var("")
            self.coded[x] = {0: ~flag, 1: flag}
        elif x not in self.coded:
            self.coded[x] = {v: self.m.new_bool_var("") for v in self.source.ints[x]}
            self.m.add_exactly_one(self.coded[x].values())
        return self.coded[x]

    def num(self, x: IntArg) -> Any:
        if isinstance(x, int):
            return x
        if self.is_flag(x):
            return self.eq(x)[1]
        if x not in self.numeric:
            domain = self.source.ints[x]
            if isinstance(domain, range):
                self.numeric[x] = self.m.new_int_var(domain[0], domain[-1], "")
            else:
                self.numeric[x] = self.m.new_int_var_from_domain(cp_model.Domain.from_values(domain), "")
        return self.numeric[x]

    def new_inside(self, x: IntArg, t: frozenset[int]) -> Any:
        within = [lit for v, lit in self.eq(x).items() if v in t]
        outside = [lit for v, lit in self.eq(x).items() if v not in t]
        if not outside:
            return ~self.false
        return ~outside[0] if len(outside) == 1 and len(within) > 1 else self.any_of(within)

    def new_members(self, s: SetArg) -> dict[int, Any]:
        lb, ub = self.source.sets[s] if isinstance(s, str) else (s, s)
        return {v: self.m.new_constant(1) if v in lb else self.m.new_bool_var("") for v in sorted(ub)}

    def by_value(self, xs: Iterable[IntArg]) -> dict[int, list[Any]]:
        found: dict[int, list[Any]] = {}
        for x in xs:
            for v, lit in self.eq(x).items():
                found.setdefault(v, []).append(lit)
        return found

    def any_of(self, lits: list[Any]) -> Any:
        if len(lits) == 1:
            return lits[0]
        b = self.m.new_bool_var("")
        self.m.add_bool_or(lits).only_enforce_if(b)
        self.m.add_bool_and([~lit for lit in lits]).only_enforce_if(~b)
        return b

    def selected(self, c: Json) -> dict[int, list[Any]]:
        found: dict[int, list[Any]] = {}
        for i, chosen in self.members(c["s"]).items():
            for v, lit in self.eq(c["x"][i - 1]).items():
                found.setdefault(v, []).append(~self.any_of([~chosen, ~lit]))
        return found

    def literal(self, c: Json) -> Any | None:
        """The constraint as one literal, if it only asks about one variable's value or one member of a set."""
        match c:
            case {"type": "compare", "left": x, "right": int(v)} | {"type": "compare", "left": int(v), "right": x}:
                if relation(c) not in ("=", "!=") or len(self.source.domain(x)) > MOST_VALUE_LITERALS:
                    return None
                equal = self.eq(x).get(v, self.false)
                return equal if relation(c) == "=" else ~equal
            case {"type": "member", "value": x, "s": frozenset(s)}:
                return self.inside(x, s)
            case {"type": "member", "value": int(v), "s": s}:
                return self.members(s).get(v, self.false)
            case _:
                return None

    def comparison(self, c: Json) -> Comparison | None:
        """The constraint as one linear comparison, if it is one."""
        match c["type"]:
            case "compare":
                return Comparison(self.num(c["left"]), relation(c), self.num(c["right"]))
            case "linear":
                total = sum(coeff * self.num(x) for coeff, x in terms(c))
            case "count" | "at_most" | "at_least" if isinstance(c["value"], int):
                total = sum(self.eq(x).get(c["value"], 0) for x in c["x"])
            case "among" if isinstance(c["t"], frozenset):
                total = sum(self.inside(x, c["t"]) for x in c["x"])
            case "nvalue":
                total = sum(self.image(tuple(c["x"])).values())
            case "card":
                total = sum(self.members(c["s"]).values())
            case "set_weight":
                total = sum(c["weights"][i - 1] * b for i, b in self.members(c["s"]).items())
            case _:
                return None
        return Comparison(total, relation(c), self.num(c["n"]))

    def post(self, c: Json) -> None:
        modifiers = c.keys() & {"if", "iff", "weight"}
        if len(modifiers) > 1:
            raise ValueError(f"not covered: {c}")
        if (literal := self.literal(c)) is not None:
            self.post_literal(c, literal)
        elif c["type"] == "compare" and relation(c) == "!=" and not modifiers:
            left, right = self.eq(c["left"]), self.eq(c["right"])
            for v in left.keys() & right.keys():
                self.m.add_bool_or([~left[v], ~right[v]])
        elif (comparison := self.comparison(c)) is not None:
            self.post_comparison(c, comparison)
        elif modifiers:
            raise ValueError(f"not covered: {c}")
        else:
            self.post_global(c)

    def is_one(self, guard: IntArg) -> Any:
        return self.eq(guard).get(1, self.false)

    def post_literal(self, c: Json, literal: Any) -> None:
        if "weight" in c:
            self.penalty.append(c["weight"] * (1 - literal))
        elif "if" in c:
            self.m.add_implication(self.is_one(c["if"]), literal)
        elif "iff" in c:
            self.m.add(self.is_one(c["iff"]) == literal)
        else:
            self.m.add_bool_or([literal])

    def post_comparison(self, c: Json, comparison: Comparison) -> None:
        posted = self.m.add(comparison.holds())
        if "weight" in c:
            paid = self.m.new_bool_var("")
            posted.only_enforce_if(~paid)
            self.penalty.append(c["weight"] * paid)
            self.waivers.append(Waiver(comparison, c["weight"], paid))
        elif "if" in c:
            posted.only_enforce_if(self.is_one(c["if"]))
        elif "iff" in c:
            posted.only_enforce_if(self.is_one(c["iff"]))
            self.m.add(comparison.fails()).only_enforce_if(~self.is_one(c["iff"]))

    def post_global(self, c: Json) -> None:
        m, eq, num, false = self.m, self.eq, self.num, self.false
        x = c.get("x", [])
        match c["type"]:
            case "all_different" if "except" in c:
                excepted = values(c["except"])
                for v, lits in self.by_value(x).items():
                    if v not in excepted:
                        m.add_at_most_one(lits)
            case "all_different":
                taken = self.by_value(x)
                for lits in taken.values():
                    (m.add_exactly_one if len(taken) == len(x) else m.add_at_most_one)(lits)
            case "permutation":
                taken = self.by_value(x)
                for v in taken.keys() | c["t"]:
                    m.add(sum(taken.get(v, [false])) == int(v in c["t"]))
            case "symmetric_all_different":
                for i, a in enumerate(x, 1):
                    for j, lit in eq(a).items():
                        m.add(lit == eq(x[j - 1]).get(i, false))
            case "gcc" if not c.get("closed"):
                taken = self.by_value(x)
                for v, count in zip(values(c["values"]), c["counts"], strict=True):
                    total = sum(taken.get(v, [false]))
                    if isinstance(count, frozenset):
                        m.add_linear_constraint(total, min(count), max(count))
                    else:
                        m.add(total == num(count))
            case "uses":
                offered = self.image(tuple(x))
                for v, lits in self.by_value(c["y"]).items():
                    for lit in lits:
                        m.add_implication(lit, offered.get(v, false))
            case "assign_and_nvalues":
                bins: dict[int, dict[int, list[Any]]] = {}
                for a, colour in zip(x, c["y"], strict=True):
                    for j, lit in eq(a).items():
                        bins.setdefault(j, {}).setdefault(colour, []).append(lit)
                for colours in bins.values():
                    m.add(sum(map(self.any_of, colours.values())) <= c["n"])
            case "roots":
                for i, a in enumerate(x, 1):
                    m.add(self.members(c["s"])[i] == self.inside(a, c["t"]))
            case "range":
                taken = self.selected(c)
                for v, lit in self.members(c["t"]).items():
                    m.add(lit == self.any_of(taken.get(v, [false])))
            case "open_all_different":
                for lits in self.selected(c).values():
                    m.add_at_most_one(lits)
            case "element":
                m.add_element(num(c["index"]) - c.get("first", 1), [num(a) for a in x], num(c["value"]))
            case "maximum":
                m.add_max_equality(num(c["n"]), [num(a) for a in x])
            case "product":
                m.add_multiplication_equality(num(c["n"]), [num(c["left"]), num(c["right"])])
            case "table" if "forbidden" in c:
                for row in c["forbidden"]:
                    m.add_bool_or([~eq(a).get(v, false) for a, v in zip(x, row, strict=True)])
            case _:
                raise ValueError(f"not covered: {c}")

    def link_forms(self) -> None:
        for x in sorted(self.coded.keys() & self.numeric.keys()):
            for v, lit in self.coded[x].items():
                self.m.add(self.numeric[x] == v).only_enforce_if(lit)
                self.m.add(self.numeric[x] != v).only_enforce_if(~lit)

    def read(self, solver: Any) -> Json:
        cells: Json = {x: domain[0] for x, domain in self.source.ints.items()}
        cells |= {x: solver.value(number) for x, number in self.numeric.items()}
        cells |= {x: next(v for v, b in lits.items() if solver.value(b)) for x, lits in self.coded.items()}
        cells |= {s: [v for v, b in self.members(s).items() if solver.value(b)] for s in self.source.sets}
        names = [*self.source.raw.get("ints", {}), *self.source.raw.get("sets", {})]
        return {name: self.source.nested(name, cells) for name in names}


def solve(raw: Json, seconds: float, workers: int, seed: int) -> Json:
    source = Source(raw)
    translation = Translation(source)
    for constraint in raw.get("constraints", []):
        translation.post(source.resolved(constraint))
    sign = -1 if "maximize" in raw else 1
    optimises = "minimize" in raw or "maximize" in raw or bool(translation.penalty)
    if optimises:
        goal = sum(coeff * translation.num(x) for coeff, x in source.goal())
        translation.m.minimize(sign * goal + sum(translation.penalty))
    translation.link_forms()

    solver: Any = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    solver.parameters.random_seed = seed + 1
    status = solver.solve(translation.m)
    if status == cp_model.MODEL_INVALID:
        raise ValueError(translation.m.validate())
    result: Json = {"status": "UNSATISFIABLE" if status == cp_model.INFEASIBLE else "UNKNOWN"}
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        result["status"] = "OPTIMAL" if optimises and status == cp_model.OPTIMAL else "SATISFIABLE"
        result["values"] = translation.read(solver)
        if optimises:
            overpaid = sum(waiver.overpaid(solver) for waiver in translation.waivers)
            result["objective"] = sign * (round(solver.objective_value) - overpaid)
    return result | {"seconds": solver.wall_time}


if __name__ == "__main__":
    path, limit, worker_count, random_seed = sys.argv[1:]
    model = json.loads(Path(path).read_text(encoding="utf-8"))
    print(json.dumps(solve(model, float(limit), int(worker_count), int(random_seed))))
