"""The peer: OR-Tools CP-SAT on a model, printed as `rr2sat solve --json` would.

It covers the constraint forms of the benchmark families. `seconds` is the solver's own time,
without the Python that builds the model.
"""

import functools
import itertools
import json
import operator
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

from runner import Json
from source import IntArg, SetArg, Source, values

OPS: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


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
        self.inside = functools.cache(lambda x, t: self.any_of([b for v, b in self.eq(x).items() if v in t]))

    def eq(self, x: IntArg) -> dict[int, Any]:
        if isinstance(x, int):
            return {x: self.m.new_constant(1)}
        if x not in self.coded:
            self.coded[x] = {v: self.m.new_bool_var("") for v in self.source.ints[x]}
            self.m.add_exactly_one(self.coded[x].values())
        return self.coded[x]

    def num(self, x: IntArg) -> Any:
        if isinstance(x, int):
            return x
        if x not in self.numeric:
            self.numeric[x] = self.m.new_int_var_from_domain(cp_model.Domain.from_values(self.source.ints[x]), "")
        return self.numeric[x]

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

    def post(self, c: Json) -> None:
        m, eq, num, false = self.m, self.eq, self.num, self.false
        x, op = c.get("x", []), OPS[c.get("op", "=")]
        if "if" in c or "iff" in c or ("weight" in c and c["type"] != "compare"):
            raise ValueError(f"not covered: {c}")
        match c["type"]:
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
            case "gcc":
                taken = self.by_value(x)
                for v, count in zip(values(c["values"]), c["counts"], strict=True):
                    allowed = count if isinstance(count, frozenset) else [count]
                    m.add_linear_constraint(sum(taken.get(v, [false])), min(allowed), max(allowed))
            case "among":
                m.add(op(sum(self.inside(a, c["t"]) for a in x), num(c["n"])))
            case "at_most":
                m.add(sum(self.by_value(x)[c["value"]]) <= num(c["n"]))
            case "at_least":
                m.add(sum(self.by_value(x)[c["value"]]) >= num(c["n"]))
            case "nvalue":
                m.add(op(sum(self.image(tuple(x)).values()), num(c["n"])))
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
            case "card":
                m.add(op(sum(self.members(c["s"]).values()), num(c["n"])))
            case "set_weight":
                m.add(op(sum(c["weights"][i - 1] * b for i, b in self.members(c["s"]).items()), num(c["n"])))
            case "element":
                m.add_element(num(c["index"]) - c.get("first", 1), [num(a) for a in x], num(c["value"]))
            case "compare" if "weight" in c:
                self.penalty.append(c["weight"] * (1 - eq(c["left"])[c["right"]]))
            case "compare" if c.get("op") == "!=":
                for v in eq(c["left"]).keys() & eq(c["right"]).keys():
                    m.add_bool_or([~eq(c["left"])[v], ~eq(c["right"])[v]])
            case "compare":
                m.add(op(num(c["left"]), num(c["right"])))
            case "table":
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
    goal = raw.get("maximize", raw.get("minimize"))
    optimises = goal is not None or bool(translation.penalty)
    if optimises:
        goal = goal if isinstance(goal, dict) else {"x": [] if goal is None else [goal]}
        terms = zip(goal.get("coeffs", itertools.repeat(1)), source.items(goal["x"]), strict=False)
        translation.m.minimize(sign * sum(k * translation.num(x) for k, x in terms) + sum(translation.penalty))
    translation.link_forms()

    solver: Any = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    solver.parameters.random_seed = seed + 1
    status = solver.solve(translation.m)
    result: Json = {"status": "UNSATISFIABLE" if status == cp_model.INFEASIBLE else "UNKNOWN"}
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        result["status"] = "OPTIMAL" if optimises and status == cp_model.OPTIMAL else "SATISFIABLE"
        result["values"] = translation.read(solver)
        if optimises:
            result["objective"] = sign * round(solver.objective_value)
    return result | {"seconds": solver.wall_time}


if __name__ == "__main__":
    path, limit, worker_count, random_seed = sys.argv[1:]
    model = json.loads(Path(path).read_text(encoding="utf-8"))
    print(json.dumps(solve(model, float(limit), int(worker_count), int(random_seed))))
