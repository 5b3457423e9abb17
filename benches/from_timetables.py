"""Converts curriculum-based course timetabling instances, in .ctt files: from_timetables.py INSTANCES OUT.

This is track 3 of the second International Timetabling Competition (ITC-2007), by Luca Di Gaspero, Barry McCollum and
Andrea Schaerf, with instances from the University of Udine. The cost is the competition's: 1 for each student without
a seat, 5 for each day too few that a course is spread over, 2 for each lecture that is isolated in its curriculum's
day, and 1 for each room of a course beyond its first.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from convert import convert_folder
from runner import Json

NO_ROOM = 0
MISSING_DAY_COST = 5
ISOLATED_LECTURE_COST = 2


@dataclass
class Course:
    number: int
    teacher: str
    lectures: int
    fewest_days: int
    students: int


class Timetable:
    """`room[c,p]` is where course c meets in period p, if it does. The file counts from 0, and the model from 1."""

    def __init__(self, text: str) -> None:
        header: dict[str, str] = {}
        self.rows: dict[str, list[list[str]]] = {}
        rows: list[list[str]] = []
        for line in text.splitlines():
            match line.split():
                case [] | ["END."]:
                    pass
                case [section] if section.endswith(":"):
                    rows = self.rows[section[:-1]] = []
                case [key, value] if key.endswith(":"):
                    header[key[:-1]] = value
                case row:
                    rows.append(row)
        self.days, self.day_length = int(header["Days"]), int(header["Periods_per_day"])
        self.periods = range(1, self.days * self.day_length + 1)
        self.courses = {
            name: Course(number, teacher, int(lectures), int(fewest_days), int(students))
            for number, (name, teacher, lectures, fewest_days, students) in enumerate(self.rows["COURSES"], 1)
        }
        self.seats = [int(seats) for _, seats in self.rows["ROOMS"]]
        self.curricula = {name: [self.courses[c] for c in members] for name, _, *members in self.rows["CURRICULA"]}

    def lectures(self, x: str | list[str], op: str, n: int | str) -> Json:
        return {"type": "among", "x": x, "t": f"1..{len(self.seats)}", "op": op, "n": n}

    def lectures_at(self, courses: list[Course], period: int, op: str, n: int | str) -> Json:
        return self.lectures([f"room[{course.number},{period}]" for course in courses], op, n)

    def course_rules(self, name: str, course: Course) -> Iterator[Json]:
        c = course.number
        yield self.lectures(f"room[{c},*]", "=", course.lectures) | {"name": f"lectures of {name}"}
        # NO_ROOM is added so that it is always one of the values counted.
        yield {"type": "nvalue", "x": [f"room[{c},*]", NO_ROOM], "n": f"values_used[{c}]", "name": f"rooms of {name}"}
        for day in range(1, self.days + 1):
            periods = f"{(day - 1) * self.day_length + 1}..{day * self.day_length}"
            yield self.lectures(f"room[{c},{periods}]", ">=", 1) | {"iff": f"meets[{c},{day}]"}
        for days in range(1, course.fewest_days + 1):
            spread = {"type": "linear", "x": f"meets[{c},*]", "op": ">=", "n": days}
            yield spread | {"weight": MISSING_DAY_COST, "name": f"{name} meets on {days} days"}
        for room, seats in enumerate(self.seats, 1):
            if seats < course.students:
                for period in self.periods:
                    elsewhere = {"type": "compare", "left": f"room[{c},{period}]", "op": "!=", "right": room}
                    yield elsewhere | {"weight": course.students - seats, "name": f"seats for {name}"}

    def curriculum_rules(self, q: int, name: str) -> Iterator[Json]:
        for period in self.periods:
            busy = f"busy[{q},{period}]"
            # As `busy` is 0 or 1, this also forbids a clash.
            yield self.lectures_at(self.curricula[name], period, "=", busy) | {"name": f"{name} in period {period}"}
            day = (period - 1) // self.day_length
            beside = [f"busy[{q},{p}]" for p in (period - 1, period + 1) if (p - 1) // self.day_length == day]
            compact = {"type": "linear", "x": beside, "op": ">=", "n": busy}
            yield compact | {"weight": ISOLATED_LECTURE_COST, "name": f"{name} is compact at period {period}"}

    def resource_rules(self) -> Iterator[Json]:
        taught: dict[str, list[Course]] = {}
        for course in self.courses.values():
            taught.setdefault(course.teacher, []).append(course)
        for period in self.periods:
            yield {
                "type": "all_different",
                "x": f"room[*,{period}]",
                "except": NO_ROOM,
                "name": f"rooms in period {period}",
            }
            for teacher, courses in taught.items():
                if len(courses) > 1:
                    yield self.lectures_at(courses, period, "<=", 1) | {"name": f"{teacher} in period {period}"}
        for name, day, slot in self.rows["UNAVAILABILITY_CONSTRAINTS"]:
            cell = f"room[{self.courses[name].number},{int(day) * self.day_length + int(slot) + 1}]"
            yield {"type": "compare", "left": cell, "right": NO_ROOM, "name": f"{name} is unavailable"}

    def model(self) -> Json:
        courses, periods = len(self.courses), len(self.periods)
        ints = {
            "room": {"size": [courses, periods], "domain": f"{NO_ROOM}..{len(self.seats)}"},
            "meets": {"size": [courses, self.days], "domain": "0..1"},
            "busy": {"size": [len(self.curricula), periods], "domain": "0..1"},
            "values_used": {"size": courses, "domain": f"2..{len(self.seats) + 1}"},
        }
        constraints = list(self.resource_rules())
        for name, course in self.courses.items():
            constraints += self.course_rules(name, course)
        for q, name in enumerate(self.curricula, 1):
            constraints += self.curriculum_rules(q, name)
        # Two values of each course are free: NO_ROOM and its first room.
        return {"ints": ints, "constraints": constraints, "minimize": {"x": ["values_used", -2 * courses]}}


if __name__ == "__main__":
    convert_folder(__doc__, "*.ctt", lambda text: Timetable(text).model())
