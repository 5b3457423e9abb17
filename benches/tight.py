"""Makes tight and impossible rosters and timetables: tight.py FOLDER [SEED].

Each instance is built around a hidden solution, and one resource is cut to just what that solution uses. That is
`exact`. In `slack` the resource exceeds the need by 1%, rounded up. In `impossible` it is short by one unit, which
a sum of the constraints shows. Each model's `description` has that sum.
"""

import argparse
import itertools
import json
import math
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from runner import Json, build, check

OFF, EARLY, LATE, NIGHT = range(4)
SHIFTS = {EARLY: "early", LATE: "late", NIGHT: "night"}
HOURS = {EARLY: 7, LATE: 8, NIGHT: 11}
TOO_LITTLE_REST = [[LATE, EARLY], [NIGHT, EARLY], [NIGHT, LATE]]
LONGEST_RUN = 5
FULL_TIME = 5
# Working days a week, dealt to the staff in turn.
CONTRACTS = [FULL_TIME, 4, FULL_TIME, 3, FULL_TIME]
SCHOOL_DAYS = 5
FREE = 0
MARGINS = ("impossible", "exact", "slack")


@dataclass
class Size:
    nurses: int
    days: int
    classes: int
    teachers: int
    periods_a_day: int


SIZES = {
    "small": Size(nurses=10, days=14, classes=6, teachers=10, periods_a_day=5),
    "large": Size(nurses=30, days=28, classes=20, teachers=32, periods_a_day=7),
}


@dataclass
class Instance:
    """`planted` solves the model unless it is impossible, and is optimal if the model optimises."""

    model: Json
    planted: Json


def spare_units(margin: str, need: int) -> int:
    return {"impossible": -1, "exact": 0, "slack": math.ceil(need / 100)}[margin]


def limits_with(rng: random.Random, used: dict[int, int], margin: str) -> dict[int, int]:
    """Limits that add up to the total used, plus the margin's spare units."""
    limits = dict(used)
    spare = spare_units(margin, sum(used.values()))
    if spare < 0:
        limits[rng.choice([key for key, amount in used.items() if amount > 1])] += spare
    else:
        for key in rng.choices(list(used), k=spare):
            limits[key] += 1
    return limits


def count(name: str, x: str | list[str], value: int, op: str, n: int | str) -> Json:
    return {"type": "count", "x": x, "value": value, "op": op, "n": n, "name": name}


def works_at_most(name: str, x: str, n: int) -> Json:
    return {"type": "among", "x": x, "t": f"{EARLY}..{NIGHT}", "op": "<=", "n": n, "name": name}


def runs_of_work(rng: random.Random, days: int, days_a_week: int) -> list[bool]:
    """Runs of work and of rest in turn, with longer rests on a smaller contract."""
    working: list[bool] = []
    while len(working) < 2 * days:
        working += [True] * rng.randint(2, days_a_week) + [False] * rng.randint(1, 7 - days_a_week)
    start = rng.randrange(days)
    return working[start : start + days]


def full_weeks(rng: random.Random, days: int, days_a_week: int) -> list[bool]:
    """Every week is worked in full. Work only moves later from week to week, so no 7 days in a row have more."""
    week = rng.sample([True, False], counts=[days_a_week, 7 - days_a_week], k=7)
    working: list[bool] = []
    while len(working) < days:
        working += week
        day = rng.randrange(6)
        if week[day] and not week[day + 1]:
            week[day], week[day + 1] = False, True
    return working


def with_shifts(rng: random.Random, working: Sequence[bool]) -> list[int]:
    """Shifts rotate forwards within a run of work, so each is followed by enough rest."""
    row = []
    for works, run in itertools.groupby(working):
        length = len(list(run))
        row += sorted(rng.choices(list(SHIFTS), weights=[4, 3, 2], k=length)) if works else [OFF] * length
    return row


@dataclass
class Ward:
    """A hidden roster, by nurse and then by day, and the constraints written so far. Both count from 1 in the model."""

    rng: random.Random
    plan: dict[int, list[int]]
    days: int
    constraints: list[Json] = field(default_factory=list)

    def shifts_worked(self, nurse: int) -> int:
        return self.days - self.plan[nurse].count(OFF)

    def staffing(self, nurses: Sequence[int]) -> dict[tuple[int, int], int]:
        """How many of these nurses the plan has on each day and shift."""
        slots = itertools.product(range(1, self.days + 1), SHIFTS)
        return {(day, shift): sum(self.plan[nurse][day - 1] == shift for nurse in nurses) for day, shift in slots}

    def add_house_rules(self) -> None:
        """Leave, rest between shifts, and the longest run of work."""
        for nurse, row in self.plan.items():
            free = [day for day, shift in enumerate(row, 1) if shift == OFF]
            for day in sorted(self.rng.sample(free, self.rng.randint(0, len(free) // 3))):
                name = f"nurse {nurse} is on leave on day {day}"
                self.constraints.append(
                    {"type": "compare", "left": f"shift[{nurse},{day}]", "right": OFF, "name": name}
                )
            for day in range(1, self.days):
                pair, name = f"shift[{nurse},{day}..{day + 1}]", f"nurse {nurse} rests after day {day}"
                self.constraints.append({"type": "table", "x": pair, "forbidden": TOO_LITTLE_REST, "name": name})
            for day in range(1, self.days - LONGEST_RUN + 1):
                name = f"nurse {nurse} has a break in the {LONGEST_RUN + 1} days from day {day}"
                self.constraints.append(count(name, f"shift[{nurse},{day}..{day + LONGEST_RUN}]", OFF, ">=", 1))

    def add_cover(self, needed: dict[tuple[int, int], int]) -> None:
        """Nights are staffed exactly, and other shifts may have more than they need."""
        for (day, shift), n in needed.items():
            op = "=" if shift == NIGHT else ">="
            self.constraints.append(count(f"{SHIFTS[shift]} cover on day {day}", f"shift[*,{day}]", shift, op, n))

    def add_contracts(self, limits: dict[int, int]) -> None:
        self.constraints += [works_at_most(f"contract of nurse {i}", f"shift[{i},*]", n) for i, n in limits.items()]

    def add_easy_contracts(self, nurses: Sequence[int]) -> None:
        self.add_contracts({nurse: self.shifts_worked(nurse) + self.rng.randint(1, 3) for nurse in nurses})

    def instance(self, description: str) -> Instance:
        self.add_house_rules()
        ints = {"shift": {"size": [len(self.plan), self.days], "domain": f"{OFF}..{NIGHT}"}}
        model = {"description": description, "ints": ints, "constraints": self.constraints}
        return Instance(model, {"values": {"shift": list(self.plan.values())}})


def contracts(size: Size) -> dict[int, int]:
    return dict(zip(range(1, size.nurses + 1), itertools.cycle(CONTRACTS)))


def planted_ward(rng: random.Random, size: Size, pattern: Callable[[random.Random, int, int], list[bool]]) -> Ward:
    plan = {nurse: with_shifts(rng, pattern(rng, size.days, week)) for nurse, week in contracts(size).items()}
    return Ward(rng, plan, size.days)


def workload(rng: random.Random, size: Size, margin: str) -> Instance:
    """The cover against the shifts that the contracts allow."""
    ward = planted_ward(rng, size, runs_of_work)
    needed = ward.staffing(list(ward.plan))
    limits = limits_with(rng, {nurse: ward.shifts_worked(nurse) for nurse in ward.plan}, margin)
    ward.add_cover(needed)
    ward.add_contracts(limits)
    return ward.instance(f"The cover needs {sum(needed.values())} shifts; contracts allow {sum(limits.values())}")


def skills(rng: random.Random, size: Size, margin: str) -> Instance:
    """The ward has enough staff, but its seniors are needed for all the shifts that they may work."""
    ward = planted_ward(rng, size, runs_of_work)
    seniors = sorted(rng.sample(list(ward.plan), size.nurses * 2 // 5))
    needed = ward.staffing(seniors)
    limits = limits_with(rng, {nurse: ward.shifts_worked(nurse) for nurse in seniors}, margin)
    ward.add_cover(ward.staffing(list(ward.plan)))
    for (day, shift), n in needed.items():
        if n > 0:
            cells = [f"shift[{nurse},{day}]" for nurse in seniors]
            ward.constraints.append(count(f"senior {SHIFTS[shift]} cover on day {day}", cells, shift, ">=", n))
    ward.add_contracts(limits)
    ward.add_easy_contracts([nurse for nurse in ward.plan if nurse not in seniors])
    return ward.instance(f"Seniors are needed for {sum(needed.values())} shifts, and may work {sum(limits.values())}")


def cover_with(ward: Ward, shifts: Sequence[int], spare: int) -> dict[tuple[int, int], int]:
    """The plan's cover, with `spare` fewer of these shifts. Those are taken out of the plan, so that it still holds."""
    if spare >= 0:
        cells = [(row, day) for row in ward.plan.values() for day, shift in enumerate(row) if shift in shifts]
        for row, day in ward.rng.sample(cells, spare):
            row[day] = OFF
        return ward.staffing(list(ward.plan))
    needed = ward.staffing(list(ward.plan))
    # The quietest day has nurses to spare, so the shortage does not show on that day alone.
    quietest = min(range(1, ward.days + 1), key=lambda day: sum(needed[day, shift] for shift in SHIFTS))
    needed[quietest, ward.rng.choice(shifts)] -= spare
    return needed


def windows(rng: random.Random, size: Size, margin: str) -> Instance:
    """No total is limited, only the work in any 7 days in a row."""
    ward = planted_ward(rng, size, full_weeks)
    allowed = sum(contracts(size).values()) * size.days // 7
    needed = cover_with(ward, list(SHIFTS), spare_units(margin, allowed))
    ward.add_cover(needed)
    for nurse, days_a_week in contracts(size).items():
        for day in range(1, size.days - 5):
            name = f"nurse {nurse} rests in the week from day {day}"
            ward.constraints.append(works_at_most(name, f"shift[{nurse},{day}..{day + 6}]", days_a_week))
    return ward.instance(f"The cover needs {sum(needed.values())} shifts; the rest rules allow {allowed}")


def hours(rng: random.Random, size: Size, margin: str) -> Instance:
    """Shifts differ in length, and contracts are in hours."""
    ward = planted_ward(rng, size, runs_of_work)
    used = {nurse: sum(HOURS[shift] for shift in row if shift != OFF) for nurse, row in ward.plan.items()}
    limits = limits_with(rng, used, margin)
    ward.add_cover(ward.staffing(list(ward.plan)))
    for nurse, limit in limits.items():
        worked = f"worked[{nurse},*]"
        tally = {"type": "gcc", "x": f"shift[{nurse},*]", "values": list(SHIFTS), "counts": worked}
        contract = {"type": "linear", "x": worked, "coeffs": list(HOURS.values()), "op": "<=", "n": limit}
        ward.constraints += [
            tally | {"name": f"shifts of nurse {nurse}"},
            contract | {"name": f"hours of nurse {nurse}"},
        ]
    instance = ward.instance(f"The cover needs {sum(used.values())} hours; contracts allow {sum(limits.values())}")
    instance.model["ints"]["worked"] = {"size": [size.nurses, len(SHIFTS)], "domain": f"0..{size.days}"}
    instance.planted["values"]["worked"] = [[row.count(shift) for shift in SHIFTS] for row in ward.plan.values()]
    return instance


def fairness(rng: random.Random, size: Size, margin: str) -> Instance:
    """Minimises the nights of the busiest full-time nurse. The impossible form caps them at one too few."""
    ward = planted_ward(rng, size, runs_of_work)
    share = size.days // 5
    full_time = [nurse for nurse, days_a_week in contracts(size).items() if days_a_week == FULL_TIME]
    for nurse in full_time:
        while ward.plan[nurse].count(NIGHT) != share:
            ward.plan[nurse] = with_shifts(rng, runs_of_work(rng, size.days, FULL_TIME))
    limits = {nurse: row.count(NIGHT) for nurse, row in ward.plan.items()}
    allowed = sum(limits.values())
    needed = cover_with(ward, [NIGHT], spare_units(margin, allowed))
    ward.add_cover(needed)
    ward.add_easy_contracts(list(ward.plan))
    for nurse, limit in limits.items():
        most = "busiest" if nurse in full_time else limit
        ward.constraints.append(count(f"nights of nurse {nurse}", f"shift[{nurse},*]", NIGHT, "<=", most))
    nights = sum(n for (_, shift), n in needed.items() if shift == NIGHT)
    instance = ward.instance(f"The cover needs {nights} nights; with the busiest on {share}, there are {allowed}")
    instance.model["ints"]["busiest"] = f"0..{size.days}"
    instance.planted["values"]["busiest"] = share
    if margin == "impossible":
        ward.constraints.append(
            {"type": "compare", "left": "busiest", "op": "<=", "right": share, "name": "fair share"}
        )
    else:
        instance.model["minimize"] = "busiest"
        instance.planted["objective"] = share
    return instance


def planted_timetable(rng: random.Random, size: Size) -> list[list[int]]:
    """The teacher of each class in each period. A class is free if none of its own teachers can take it."""
    staff = [rng.sample(range(1, size.teachers + 1), size.periods_a_day + 1) for _ in range(size.classes)]
    plan: list[list[int]] = [[] for _ in staff]
    for period in range(SCHOOL_DAYS * size.periods_a_day):
        taken = set()
        for group in rng.sample(range(size.classes), size.classes):
            today = plan[group][period - period % size.periods_a_day :]
            candidates = [teacher for teacher in staff[group] if teacher not in taken and today.count(teacher) < 2]
            plan[group].append(rng.choice(candidates) if candidates else FREE)
            taken.add(plan[group][-1])
    return plan


def school_rules(plan: list[list[int]], days: dict[int, range]) -> Iterator[Json]:
    """Each class gets its lessons, at most two a day from one teacher, and no teacher is in two places."""
    for group, row in enumerate(plan, 1):
        for teacher in sorted(set(row) - {FREE}):
            name = f"lessons of class {group} with teacher {teacher}"
            yield count(name, f"lesson[{group},*]", teacher, "=", row.count(teacher))
            for day, periods in days.items():
                name = f"class {group} sees teacher {teacher} at most twice on day {day}"
                yield count(name, f"lesson[{group},{periods[0]}..{periods[-1]}]", teacher, "<=", 2)
        allowed = sorted({FREE, *row})
        name = f"class {group} has only its own teachers"
        yield {"type": "among", "x": f"lesson[{group},*]", "t": allowed, "n": len(row), "name": name}
    for period in itertools.chain(*days.values()):
        name = f"no clash in period {period}"
        yield {"type": "all_different", "x": f"lesson[*,{period}]", "except": FREE, "name": name}


def teaching(rng: random.Random, size: Size, margin: str) -> Instance:
    """A school timetable. One teacher's lessons fill all that absences on two days and limits on the others leave."""
    plan, length = planted_timetable(rng, size), size.periods_a_day
    days = {day: range((day - 1) * length + 1, day * length + 1) for day in range(1, SCHOOL_DAYS + 1)}
    periods = set(itertools.chain(*days.values()))
    busy = {t: {p for row in plan for p in periods if row[p - 1] == t} for t in range(1, size.teachers + 1)}
    overloaded = sorted(busy, key=lambda t: len(busy[t]))[size.teachers * 3 // 4]
    daily = {day: len(busy[overloaded].intersection(days[day])) for day in days}
    # Limits go on the lighter days, where a spare unit is a period that can be used.
    by_load = sorted(days, key=daily.__getitem__)
    limited, partly_away = by_load[:-2], by_load[-2:]
    limits = limits_with(rng, {day: daily[day] for day in limited}, margin)

    constraints = list(school_rules(plan, days))
    for day, limit in sorted(limits.items()):
        cells = f"lesson[*,{days[day][0]}..{days[day][-1]}]"
        constraints.append(count(f"load of teacher {overloaded} on day {day}", cells, overloaded, "<=", limit))
    for t, taught in busy.items():
        idle = sorted(periods - taught)
        if t == overloaded:
            away = [p for day in partly_away for p in days[day] if p in idle]
        else:
            away = rng.sample(idle, len(idle) // 4)
        constraints += [count(f"teacher {t} is away in period {p}", f"lesson[*,{p}]", t, "=", 0) for p in sorted(away)]
    room = sum(limits.values()) + sum(daily[day] for day in partly_away)
    model = {
        "description": f"Teacher {overloaded} has {len(busy[overloaded])} lessons, and room for {room}",
        "ints": {"lesson": {"size": [size.classes, len(periods)], "domain": f"{FREE}..{size.teachers}"}},
        "constraints": constraints,
    }
    return Instance(model, {"values": {"lesson": plan}})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("seed", type=int, nargs="?", default=1)
    parser.add_argument("--check", action="store_true", help="give each hidden solution to `rr2sat check`")
    args = parser.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)
    if args.check:
        build()
    kinds = (workload, skills, windows, hours, teaching, fairness)
    for kind, size, margin in itertools.product(kinds, SIZES, MARGINS):
        # The margin is not in the seed, so that the three forms share their hidden solution.
        instance = kind(random.Random(f"{args.seed} {kind.__name__} {size}"), SIZES[size], margin)
        path = args.folder / f"{kind.__name__}-{size}-{margin}.json"
        path.write_text(json.dumps(instance.model), encoding="utf-8")
        if args.check and margin != "impossible":
            check(path, instance.planted)


if __name__ == "__main__":
    main()
