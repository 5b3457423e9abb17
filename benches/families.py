"""Makes fresh instances of the benchmark families: families.py FOLDER [SEED].

The models in benches/models were tuned on. These were not, so they show whether the tuning holds.
"""

import itertools
import json
import random
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from runner import Json


def span(high: int, low: int = 1) -> str:
    return f"{low}..{high}"


def cars(rng: random.Random, slots: int) -> Json:
    """Car sequencing. A hidden sequence, with each option used nearly to capacity, makes it satisfiable."""
    stations = [(1, 2), (2, 3), (1, 3), (2, 5), (1, 5)]
    fitted: list[list[int]] = [[] for _ in stations]
    for _ in range(slots):
        for (most, width), flags in zip(stations, fitted, strict=True):
            flags.append(int(sum(flags[-(width - 1) :]) < most and rng.random() < 0.78))
    sequence = list(zip(*fitted, strict=True))
    classes = sorted(set(sequence))
    counts = [sequence.count(kind) for kind in classes]
    constraints: list[Json] = [{"type": "gcc", "x": "slot", "values": span(len(classes)), "counts": counts}]
    for option, (most, width) in enumerate(stations):
        needing = [number for number, kind in enumerate(classes, 1) if kind[option]]
        constraints += [
            {"type": "among", "x": f"slot[{start}..{start + width - 1}]", "t": needing, "op": "<=", "n": most}
            for start in range(1, slots - width + 2)
        ]
    return {"ints": {"slot": {"size": slots, "domain": span(len(classes))}}, "constraints": constraints}


def colouring(rng: random.Random, vertices: int, density: float) -> Json:
    edges = [pair for pair in itertools.combinations(range(1, vertices + 1), 2) if rng.random() < density]
    differ = [{"type": "compare", "left": f"v[{a}]", "op": "!=", "right": f"v[{b}]"} for a, b in edges]
    return {
        "ints": {"v": {"size": vertices, "domain": span(vertices // 3)}, "colours": span(vertices // 3)},
        "constraints": [*differ, {"type": "nvalue", "x": "v", "n": "colours"}],
        "minimize": "colours",
    }


def courses(rng: random.Random, k: int, scale: int = 1) -> Json:
    """Section 7.2.2 of the paper: 50 lecturers, 26 of them professors, 53 courses and 177 students."""
    offered = range(1, 53 * scale + 1)
    popularity = [rng.expovariate(1) + 0.3 for _ in offered]

    def bid() -> set[int]:
        size, chosen = rng.randint(6, 10), set[int]()
        while len(chosen) < size:
            chosen.update(rng.choices(offered, popularity, k=size - len(chosen)))
        return chosen

    bids = [bid() for _ in range(177 * scale)]
    demand = dict.fromkeys(offered, 0)
    for course in itertools.chain(*bids):
        demand[course] += 1
    running = [course for course in offered if demand[course] >= 5]
    ints = {f"lecturer{i}": sorted(rng.sample(running, rng.randint(1, 9))) for i in range(50 * scale)}
    lecturers = list(ints)
    constraints: list[Json] = [{"type": "all_different", "x": lecturers[: 26 * scale]}]
    for student, wanted in enumerate(bids):
        choices = [f"choice{student}_{nth}" for nth in range(k)]
        ints |= dict.fromkeys(choices, sorted(course for course in wanted if demand[course] >= 5))
        constraints += [{"type": "compare", "left": a, "op": "<", "right": b} for a, b in itertools.pairwise(choices)]
    for nth in range(k):
        constraints.append({"type": "uses", "x": lecturers, "y": [f"choice{s}_{nth}" for s in range(len(bids))]})
    return {"ints": ints, "constraints": constraints}


def hall(rng: random.Random, size: int) -> Json:
    """An all-different in which half of the variables share one value too few."""
    values = range(1, size + size // 4)
    scarce = rng.sample(values, size // 2 - 1)
    domains = [sorted(rng.sample(scarce if i < size // 2 else values, size // 4)) for i in range(size)]
    rng.shuffle(domains)
    ints = {f"x{i}": domain for i, domain in enumerate(domains)}
    return {"ints": ints, "constraints": [{"type": "all_different", "x": list(ints)}]}


def latin_square(rng: random.Random, order: int) -> list[list[int]]:
    """Row by row, each a random perfect matching of columns to the symbols that they still lack."""
    lacking = [list(range(1, order + 1)) for _ in range(order)]

    def place(column: int, holder: dict[int, int], tried: set[int]) -> bool:
        for symbol in rng.sample(lacking[column], len(lacking[column])):
            if symbol not in tried:
                tried.add(symbol)
                if symbol not in holder or place(holder[symbol], holder, tried):
                    holder[symbol] = column
                    return True
        return False

    rows = []
    for _ in range(order):
        holder: dict[int, int] = {}
        for column in rng.sample(range(order), order):
            place(column, holder, set())
        rows.append(sorted(holder, key=holder.__getitem__))
        for column, symbol in enumerate(rows[-1]):
            lacking[column].remove(symbol)
    return rows


def latin(rng: random.Random, order: int) -> Json:
    """A Latin square with as many holes as makes completing it hardest."""
    square: list[list[int | str]] = [list(row) for row in latin_square(rng, order)]
    ints = {}
    for row, column in sorted(rng.sample(list(itertools.product(range(order), repeat=2)), round(1.62 * order**1.55))):
        square[row][column] = f"c{row}_{column}"
        ints[f"c{row}_{column}"] = span(order)
    lines = square + [list(column) for column in zip(*square, strict=True)]
    return {"ints": ints, "constraints": [{"type": "permutation", "x": line, "t": span(order)} for line in lines]}


def league(rng: random.Random, teams: int) -> Json:
    """A round robin in which each match is possible in about half of the rounds."""
    names, rounds = rng.sample(range(1, teams + 1), teams), range(1, teams)
    opponents: dict[tuple[int, int], set[int]] = {(t, r): set() for r in rounds for t in range(1, teams + 1)}
    for r in rounds:
        circle = [names[0], *names[r:], *names[1:r]]
        planted = [(circle[i], circle[-1 - i]) for i in range(teams // 2)]
        for a, b in planted + [pair for pair in itertools.combinations(names, 2) if rng.random() < 0.55]:
            opponents[a, r].add(b)
            opponents[b, r].add(a)
    by_round = [{"type": "symmetric_all_different", "x": [f"t{t}_r{r}" for t in sorted(names)]} for r in rounds]
    by_team = [{"type": "all_different", "x": [f"t{t}_r{r}" for r in rounds]} for t in sorted(names)]
    return {"ints": {f"t{t}_r{r}": sorted(d) for (t, r), d in opponents.items()}, "constraints": by_round + by_team}


def panel(rng: random.Random, people: int) -> Json:
    """Seat the people who are worth most, from few host institutions."""
    ints: Json = {f"seat{i}": sorted(rng.sample(range(1, people // 2 + 1), rng.randint(1, 3))) for i in range(people)}
    weights = [rng.randint(1, 9) for _ in range(people)]
    constraints = [
        {"type": "open_all_different", "x": list(ints), "s": "seated"},
        {"type": "range", "x": [rng.randint(1, people // 4) for _ in range(people)], "s": "seated", "t": "hosts"},
        {"type": "card", "s": "hosts", "op": "<=", "n": people // 10},
        {"type": "set_weight", "s": "seated", "weights": weights, "n": "worth"},
    ]
    sets = {"seated": {"ub": span(people)}, "hosts": {"ub": span(people // 4)}}
    return {
        "ints": ints | {"worth": span(sum(weights), 0)},
        "sets": sets,
        "constraints": constraints,
        "maximize": "worth",
    }


def queens(rows: int, columns: int) -> Json:
    """The fewest queens that attack or stand on every square."""
    squares = list(itertools.product(range(rows), range(columns)))
    ints: Json = {
        f"q{r}_{c}": [n for n, (p, q) in enumerate(squares, 1) if p == r or q == c or abs(p - r) == abs(q - c)]
        for r, c in squares
    }
    constraints = [{"type": "nvalue", "x": list(ints), "n": "queens"}]
    return {"ints": ints | {"queens": span(rows)}, "constraints": constraints, "minimize": "queens"}


def roster(rng: random.Random, nurses: int, days: int) -> Json:
    """Shifts 1 to 3 must be covered, 0 is a day off, and wishes are soft."""
    cover = [span(nurses // 4 + 1, nurses // 4)] * 2 + [span(nurses // 6, nurses // 6)]
    constraints: list[Json] = [
        {"type": "gcc", "x": f"shift[*,{day}]", "values": "1..3", "counts": cover} for day in range(1, days + 1)
    ]
    for nurse in range(1, nurses + 1):
        constraints.append({"type": "at_most", "x": f"shift[{nurse},*]", "value": 3, "n": days // 4})
        weeks = [f"shift[{nurse},{day}..{day + 6}]" for day in range(1, days - 5)]
        constraints += [{"type": "at_least", "x": week, "value": 0, "n": 2} for week in weeks]
        pairs = [f"shift[{nurse},{day}..{day + 1}]" for day in range(1, days)]
        constraints += [{"type": "table", "x": pair, "forbidden": [[3, 1], [3, 2], [2, 1]]} for pair in pairs]
        for day in rng.sample(range(1, days + 1), days // 2):
            wish = {"left": f"shift[{nurse},{day}]", "right": rng.choice([0, 0, 1, 2]), "weight": rng.randint(1, 4)}
            constraints.append({"type": "compare", **wish})
    return {"ints": {"shift": {"size": [nurses, days], "domain": "0..3"}}, "constraints": constraints}


def shopper_count(salesladies: int) -> int:
    return -(-(salesladies + 2) // 4) * 4


def shopper(outlets: Sequence[int]) -> Json:
    """Mystery Shopper as in section 7.3 of the paper, with this many salesladies at each outlet."""
    ladies = sum(outlets)
    shoppers = shopper_count(ladies)
    group = shoppers // 4
    visits, extra = divmod(ladies, group)
    counts = ([visits] * (group - extra) + [visits + 1] * extra) * 4
    lists = [f"visit[*,{week}]" for week in range(1, 5)]
    lists += [f"visit[{a + 1}..{b},*]" for a, b in itertools.pairwise([0, *itertools.accumulate(outlets)])]
    constraints: list[Json] = [{"type": "all_different", "x": x} for x in lists]
    constraints.append({"type": "gcc", "x": "visit", "values": span(shoppers), "counts": counts})
    constraints += [
        {"type": "among", "x": f"visit[{lady},*]", "t": span(last, last - group + 1), "op": "<=", "n": 3}
        for lady in range(1, ladies + 1)
        for last in range(group, shoppers + 1, group)
    ]
    return {"ints": {"visit": {"size": [ladies, 4], "domain": span(shoppers)}}, "constraints": constraints}


def outlets_of(rng: random.Random, salesladies: int, count: int) -> list[int]:
    sizes = [1] * count
    while sum(sizes) < salesladies:
        sizes[rng.choice([i for i, size in enumerate(sizes) if size < shopper_count(salesladies) // 4])] += 1
    return sizes


def steel(rng: random.Random, orders: int) -> Json:
    """Steel mill slabs: each order goes on a slab with at most two colours, with the least loss."""
    slabs, weights = orders * 13 // 20, [rng.randint(2, 30) for _ in range(orders)]
    loss = [min(size for size in (0, 17, 24, 32, 44) if size >= load) - load for load in range(45)]
    colours = [rng.randint(1, orders * 3 // 4) for _ in range(orders)]
    constraints: list[Json] = [{"type": "assign_and_nvalues", "x": "slab", "y": colours, "n": 2}]
    for j in range(1, slabs + 1):
        constraints += [
            {"type": "roots", "x": "slab", "s": f"on[{j}]", "t": [j]},
            {"type": "set_weight", "s": f"on[{j}]", "weights": weights, "n": f"load[{j}]"},
            {"type": "element", "x": loss, "first": 0, "index": f"load[{j}]", "value": f"loss[{j}]"},
        ]
    ints = {
        "slab": {"size": orders, "domain": span(slabs)},
        "load": {"size": slabs, "domain": "0..44"},
        "loss": {"size": slabs, "domain": "0..16"},
    }
    sets = {"on": {"size": slabs, "ub": span(orders)}}
    return {"ints": ints, "sets": sets, "constraints": constraints, "minimize": {"x": "loss"}}


def uses(rng: random.Random, forbidden: int) -> Json:
    """A random binary CSP with three overlapping Uses constraints."""
    z = [f"z[{i}]" for i in range(1, 46)]
    pairs = list(itertools.product(range(1, 21), repeat=2))
    scopes = rng.sample(list(itertools.combinations(z, 2)), 150)
    constraints: list[Json] = [{"type": "table", "x": x, "forbidden": rng.sample(pairs, forbidden)} for x in scopes]
    constraints += [{"type": "uses", "x": x[:5], "y": x[5:]} for x in (rng.sample(z, 15) for _ in range(3))]
    return {"ints": {"z": {"size": 45, "domain": "1..20"}}, "constraints": constraints}


def instances(rng: random.Random) -> Iterator[tuple[str, Json]]:
    yield from ((f"cars-{n}", cars(rng, n)) for n in (60, 120))
    yield from ((f"colouring-{n}", colouring(rng, n, density)) for n, density in ((50, 0.5), (90, 0.25)))
    yield from ((f"courses-k{k}-x{scale}", courses(rng, k, scale)) for k, scale in ((3, 10), (4, 1), (5, 1)))
    yield from ((f"hall-{n}", hall(rng, n)) for n in (40, 200))
    yield from ((f"latin-{n}", latin(rng, n)) for n in (35, 40))
    yield from ((f"league-{n}", league(rng, n)) for n in (20, 32))
    yield from ((f"panel-{n}", panel(rng, n)) for n in (80, 200))
    yield from ((f"queens-{r}x{c}", queens(r, c)) for r, c in ((7, 9), (8, 10), (9, 11)))
    yield from ((f"roster-{n}", roster(rng, n, days)) for n, days in ((12, 14), (24, 28)))
    yield from (
        (f"shopper-{n}", shopper(outlets_of(rng, n, count))) for n, count in ((30, 4), (35, 5), (70, 5), (140, 6))
    )
    yield from ((f"steel-{n}", steel(rng, n)) for n in (20, 40, 100))
    yield from ((f"uses-t{t}", uses(rng, t)) for t in (170, 200))


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for name, model in instances(random.Random(int(sys.argv[2]) if len(sys.argv) > 2 else 1)):
        (folder / f"{name}.json").write_text(json.dumps(model), encoding="utf-8")
