"""CP-SAT's verdict on each model of standard input, for the differential test.

A model is one line of JSON as rr2sat writes it, with lists spelled out cell by cell. Each answer is one line too:
`status`, and `objective` if the model optimises and a solution was found. Only OPTIMAL proves that objective.
"""

import argparse
import itertools
import json
import sys
from typing import Any

from ortools.sat.python import cp_model

from definitions import Arguments, Definitions, indices, weighted_sum
from reified import BeyondCpSat, Expression, Int, Interval, Lit, Set, checked, constant
from runner import Json
from source import INTERVAL


class EmptyDomain(Exception):
    """A variable has no value, so the model has no solution."""


def intervals(spec: Any) -> list[Interval]:
    if isinstance(spec, int):
        return [(spec, spec)]
    if isinstance(spec, str):
        low, high = map(int, spec.split(".."))
        return [(low, high)] if low <= high else []
    return [interval for part in spec for interval in intervals(part)]


def cells(name: str, declaration: Any) -> list[str]:
    if not isinstance(declaration, dict) or "size" not in declaration:
        return [name]
    axes = [range(1, size + 1) for size in declaration["size"]]
    return [f"{name}[{','.join(map(str, at))}]" for at in itertools.product(*axes)]


class Translation:
    def __init__(self, raw: Json) -> None:
        self.logic = Definitions()
        self.ints = {
            cell: self.new_int(spec) for name, spec in raw.get("ints", {}).items() for cell in cells(name, spec)
        }
        self.sets = {
            cell: self.new_set(spec) for name, spec in raw.get("sets", {}).items() for cell in cells(name, spec)
        }
        self.penalties: list[Expression] = []
        for constraint in raw.get("constraints", []):
            holds = self.guarded(constraint)
            if "weight" in constraint:
                self.penalties.append(checked(constraint["weight"]) * self.logic.negate(holds))
            else:
                self.logic.model.add_bool_or([holds])

    def new_int(self, declaration: Any) -> Int:
        domain = intervals(declaration["domain"] if isinstance(declaration, dict) else declaration)
        if not domain:
            raise EmptyDomain
        return self.logic.integer(*domain)

    def new_set(self, declaration: Json) -> Set:
        certain = intervals(declaration.get("lb", []))
        lb = {v for low, high in certain for v in range(low, high + 1)}
        ub = {v for low, high in intervals(declaration["ub"]) for v in range(low, high + 1)}
        if not lb <= ub:
            raise EmptyDomain
        return Set(certain, {v: self.logic.flag() for v in sorted(ub - lb)})

    def int_argument(self, spec: int | str) -> Int:
        return constant(spec) if isinstance(spec, int) else self.ints[spec]

    def set_argument(self, spec: Any) -> Set:
        return self.sets[spec] if isinstance(spec, str) and spec in self.sets else Set(intervals(spec))

    def count_argument(self, spec: int | str) -> Int | Interval:
        if isinstance(spec, str) and (interval := INTERVAL.fullmatch(spec)):
            return int(interval[1]), int(interval[2])
        return self.int_argument(spec)

    def arguments(self, constraint: Json) -> Arguments:
        read: Json = {}
        for key, spec in constraint.items():
            match key:
                case "type" | "name" | "if" | "iff" | "weight":
                    pass
                case "x" | "y" | "durations" | "demands" | "widths" | "heights" | "present":
                    read[key] = [self.int_argument(entry) for entry in spec]
                case "s" | "t" | "result" | "accepting":
                    read[key] = self.set_argument(spec)
                case "n" | "m" | "value" | "index" | "left" | "right":
                    read[key] = self.int_argument(spec)
                case "counts":
                    read[key] = [self.count_argument(entry) for entry in spec]
                case "between":
                    read[key] = intervals(spec)
                case "except":
                    read["excepted"] = Set(intervals(spec))
                case _:
                    read[key] = spec
        arguments = Arguments(**read, is_sum="t" not in constraint)
        if constraint["type"] == "range" and "s" not in constraint:
            arguments.s = indices(arguments.first, len(arguments.x))
        return arguments

    def guarded(self, constraint: Json) -> Lit:
        logic = self.logic
        holds = logic.holds(constraint["type"], self.arguments(constraint))
        if "if" in constraint:
            return logic.implies(logic.takes(self.int_argument(constraint["if"]), 1), holds)
        if "iff" in constraint:
            return logic.iff(logic.takes(self.int_argument(constraint["iff"]), 1), holds)
        return holds

    def goal(self, spec: Json) -> Expression:
        return weighted_sum(spec["coeffs"], [self.int_argument(entry) for entry in spec["x"]])


def solve(raw: Json, seconds: float, presolve: bool) -> Json:
    translation = Translation(raw)
    model = translation.logic.model
    penalty = sum(translation.penalties)
    objective = None
    if "maximize" in raw:
        objective = translation.goal(raw["maximize"]) - penalty
        model.maximize(objective)
    elif "minimize" in raw or translation.penalties:
        objective = translation.goal(raw.get("minimize", {"x": [], "coeffs": []})) + penalty
        model.minimize(objective)

    solver: Any = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 1
    solver.parameters.cp_model_presolve = presolve
    # The gap is measured in floating point, where two large objectives can look alike.
    solver.parameters.absolute_gap_limit = 0
    status = solver.solve(model)
    if status == cp_model.MODEL_INVALID:
        raise BeyondCpSat(solver.solution_info())
    if status == cp_model.INFEASIBLE:
        return {"status": "UNSATISFIABLE"}
    if status == cp_model.UNKNOWN:
        return {"status": "UNKNOWN"}
    if objective is None:
        return {"status": "SATISFIABLE"}
    return {"status": "OPTIMAL" if status == cp_model.OPTIMAL else "SATISFIABLE", "objective": solver.value(objective)}


def verdict(raw: Json, seconds: float, presolve: bool) -> Json:
    try:
        return solve(raw, seconds, presolve)
    except EmptyDomain:
        return {"status": "UNSATISFIABLE"}
    except BeyondCpSat as reason:
        print(f"CP-SAT cannot take the model: {reason}", file=sys.stderr)
        return {"status": "UNKNOWN"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=10, metavar="SECONDS", help="for each model")
    parser.add_argument("--no-presolve", action="store_true", help="CP-SAT's presolve can lose an optimum")
    args = parser.parse_args()
    for line in sys.stdin:
        print(json.dumps(verdict(json.loads(line), args.limit, not args.no_presolve)), flush=True)


if __name__ == "__main__":
    main()
