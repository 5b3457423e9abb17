"""Converts the employee shift scheduling benchmark, in its text format: from_rosters.py INSTANCES OUT.

The problem and its 24 instances are by Tim Curtois and Rong Qu, of the University of Nottingham, and are published at
schedulingbenchmarks.org. The cost is the weight of the requests that are refused, and of each person by which a shift
is under or over its cover.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from convert import convert_folder
from runner import Json

OFF = 0
# Day 1 is a Monday.
FIRST_SATURDAY = 6


@dataclass
class Contract:
    most_of_shift: dict[str, int]
    most_minutes: int
    least_minutes: int
    longest_run: int
    shortest_run: int
    shortest_rest: int
    most_weekends: int


def sections(text: str) -> dict[str, list[list[str]]]:
    """The rows of each section, split at commas."""
    found: dict[str, list[list[str]]] = {}
    rows: list[list[str]] = []
    for line in map(str.strip, text.splitlines()):
        if line.startswith("SECTION_"):
            rows = found[line.removeprefix("SECTION_")] = []
        elif line and not line.startswith("#"):
            rows.append(line.split(","))
    return found


def read_contract(most_of_shift: str, *numbers: str) -> Contract:
    limits = (limit.split("=") for limit in most_of_shift.split("|"))
    return Contract({shift: int(most) for shift, most in limits}, *map(int, numbers))


class Roster:
    """The file counts days from 0. The model counts days, staff and shifts from 1."""

    def __init__(self, text: str) -> None:
        self.rows = sections(text)
        [[horizon]] = self.rows["HORIZON"]
        self.days = int(horizon)
        self.shifts = {name: number for number, (name, _, _) in enumerate(self.rows["SHIFTS"], 1)}
        self.minutes = [int(length) for _, length, _ in self.rows["SHIFTS"]]
        self.too_soon = [
            [self.shifts[name], self.shifts[follower]]
            for name, _, followers in self.rows["SHIFTS"]
            for follower in followers.split("|")
            if follower
        ]
        self.contracts = {name: read_contract(*fields) for name, *fields in self.rows["STAFF"]}
        self.staff = {name: number for number, name in enumerate(self.contracts, 1)}
        self.saturdays = range(FIRST_SATURDAY, self.days, 7)

    def cell(self, person: str, day_in_file: str) -> str:
        return f"shift[{self.staff[person]},{int(day_in_file) + 1}]"

    def workload(self, person: str) -> Iterator[Json]:
        row, contract = self.staff[person], self.contracts[person]
        worked = f"worked[{row},*]"
        name = f"shifts of {person}"
        yield {
            "type": "gcc",
            "x": f"shift[{row},*]",
            "values": f"1..{len(self.shifts)}",
            "counts": worked,
            "name": name,
        }
        for shift, most in contract.most_of_shift.items():
            left, name = f"worked[{row},{self.shifts[shift]}]", f"most {shift} shifts of {person}"
            yield {"type": "compare", "left": left, "op": "<=", "right": most, "name": name}
        for op, n in ((">=", contract.least_minutes), ("<=", contract.most_minutes)):
            yield {"type": "linear", "x": worked, "coeffs": self.minutes, "op": op, "n": n, "name": f"time of {person}"}

    def sequences(self, person: str) -> Iterator[Json]:
        row, contract = self.staff[person], self.contracts[person]
        for day in range(1, self.days + 1):
            yield {
                "type": "compare",
                "left": f"shift[{row},{day}]",
                "op": "!=",
                "right": OFF,
                "iff": f"works[{row},{day}]",
            }
        if self.too_soon:
            for day in range(1, self.days):
                name = f"rest of {person} after day {day}"
                yield {"type": "table", "x": f"shift[{row},{day}..{day + 1}]", "forbidden": self.too_soon, "name": name}
        for day in range(1, self.days - contract.longest_run + 1):
            window, name = (
                f"shift[{row},{day}..{day + contract.longest_run}]",
                f"longest run of {person} from day {day}",
            )
            yield {"type": "at_least", "x": window, "value": OFF, "n": 1, "name": name}
        # A run that touches either end of the horizon may go on beyond it, so it is never too short.
        for what, inside, shortest in (("run", 1, contract.shortest_run), ("rest", 0, contract.shortest_rest)):
            for length in range(1, shortest):
                too_short = [1 - inside, *[inside] * length, 1 - inside]
                for day in range(1, self.days - length):
                    window, name = (
                        f"works[{row},{day}..{day + length + 1}]",
                        f"shortest {what} of {person} after day {day}",
                    )
                    yield {"type": "table", "x": window, "forbidden": [too_short], "name": name}

    def weekends(self, person: str) -> Iterator[Json]:
        row, most = self.staff[person], self.contracts[person].most_weekends
        for week, saturday in enumerate(self.saturdays, 1):
            days = f"works[{row},{saturday}..{saturday + 1}]"
            yield {"type": "linear", "x": days, "op": ">=", "n": 1, "iff": f"weekend[{row},{week}]"}
        yield {"type": "linear", "x": f"weekend[{row},*]", "op": "<=", "n": most, "name": f"weekends of {person}"}

    def requests(self) -> Iterator[Json]:
        for person, *days in self.rows["DAYS_OFF"]:
            for day in filter(None, days):
                yield {"type": "compare", "left": self.cell(person, day), "right": OFF, "name": f"day off of {person}"}
        for section, op in (("SHIFT_ON_REQUESTS", "="), ("SHIFT_OFF_REQUESTS", "!=")):
            for person, day, shift, weight in self.rows[section]:
                request = {"type": "compare", "left": self.cell(person, day), "op": op, "right": self.shifts[shift]}
                yield request | {"weight": int(weight), "name": f"request of {person}"}

    def model(self) -> Json:
        people, shifts = len(self.staff), len(self.shifts)
        ints: Json = {
            "shift": {"size": [people, self.days], "domain": f"{OFF}..{shifts}"},
            "works": {"size": [people, self.days], "domain": "0..1"},
            "worked": {"size": [people, shifts], "domain": f"0..{self.days}"},
            "weekend": {"size": [people, len(self.saturdays)], "domain": "0..1"},
        }
        constraints = list(self.requests())
        for person in self.staff:
            constraints += [*self.workload(person), *self.sequences(person), *self.weekends(person)]
        costs: dict[str, int] = {}
        for day_in_file, shift, cover, under_weight, over_weight in self.rows["COVER"]:
            day, wanted = int(day_in_file) + 1, int(cover)
            staffed, gap, under, over = (f"{what}_{day}_{shift}" for what in ("staffed", "gap", "under", "over"))
            ints |= {staffed: f"0..{people}", gap: f"{wanted - people}..{wanted}"}
            ints |= {under: f"0..{wanted}", over: f"0..{max(people - wanted, 0)}"}
            name = f"cover of {shift} on day {day}"
            constraints += [
                {"type": "count", "x": f"shift[*,{day}]", "value": self.shifts[shift], "n": staffed, "name": name},
                {"type": "linear", "x": [staffed, gap], "n": wanted, "name": name},
                {"type": "linear", "x": [staffed, under, over], "coeffs": [1, 1, -1], "n": wanted, "name": name},
                # Without this, a solution short of the optimum could be both under and over, and overstate its cost.
                {"type": "maximum", "x": [gap, 0], "n": under, "name": name},
            ]
            costs |= {under: int(under_weight), over: int(over_weight)}
        return {
            "ints": ints,
            "constraints": constraints,
            "minimize": {"x": list(costs), "coeffs": list(costs.values())},
        }


if __name__ == "__main__":
    convert_folder(__doc__, "*.txt", lambda text: Roster(text).model())
