"""Models written with loops and expressions beside their spelled-out twins, and the time to read large loops."""

import argparse
import json
import random
import statistics
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from runner import RR2SAT, Json, build, charged, check, is_finished, print_table, run, score, shown

Pair = tuple[Json, Json]
OFF, EARLY, LATE, NIGHT = 1, 2, 3, 4


def roster(nurses: int, days: int) -> Pair:
    """Cover, workload, a rule on neighbours, a rule on windows, and the fewest nights for the busiest."""
    need = nurses // 5
    looped: Json = {
        "enums": {"Shift": ["Off", "Early", "Late", "Night"]},
        "data": {"nurses": nurses, "days": days, "need": need},
        "ints": {"shift": {"size": ["nurses", "days"], "domain": "Shift"}},
        "constraints": [
            {"for": "d in 1..days, s in Early..Night", "require": "count(shift[*,d], s) = need"},
            {"for": "n in 1..nurses", "require": "count(shift[n,*], Off) >= days div 3"},
            {"for": "n in 1..nurses, d in 2..days", "require": "shift[n,d-1] = Night -> shift[n,d] != Early"},
            {"for": "n in 1..nurses, d in 1..days-4", "require": "count(shift[n,d..d+4], Off) >= 1"},
        ],
        "minimize": "max(count(shift[n,*], Night) for n in 1..nurses)",
    }
    staff, month = range(1, nurses + 1), range(1, days + 1)
    rules: list[Json] = [
        {"type": "count", "x": f"shift[*,{d}]", "value": s, "n": need} for d in month for s in (EARLY, LATE, NIGHT)
    ]
    rules += [{"type": "at_least", "x": f"shift[{n},*]", "value": OFF, "n": days // 3} for n in staff]
    rules += [
        {"type": "table", "x": f"shift[{n},{d - 1}..{d}]", "forbidden": [[NIGHT, EARLY]]}
        for n in staff
        for d in month[1:]
    ]
    rules += [
        {"type": "at_least", "x": f"shift[{n},{d}..{d + 4}]", "value": OFF, "n": 1} for n in staff for d in month[:-4]
    ]
    rules += [{"type": "count", "x": f"shift[{n},*]", "value": NIGHT, "n": f"nights[{n}]"} for n in staff]
    rules.append({"type": "maximum", "x": "nights", "n": "busiest"})
    ints = {
        "shift": {"size": [nurses, days], "domain": "1..4"},
        "nights": {"size": nurses, "domain": f"0..{days}"},
        "busiest": f"0..{days}",
    }
    return looped, {"ints": ints, "constraints": rules, "minimize": "busiest"}


def queens(size: int) -> Pair:
    """Lists of expressions, which the twin needs variables for."""
    looped: Json = {
        "ints": {"q": {"size": size, "domain": f"1..{size}"}},
        "constraints": [{"for": "slope in -1..1", "require": "all_different(q[i] + slope * i for i in indices(q))"}],
    }
    ints: Json = {"q": {"size": size, "domain": f"1..{size}"}}
    rules: list[Json] = [{"type": "all_different", "x": "q"}]
    for name, slope in (("down", -1), ("up", 1)):
        ints[name] = {"size": size, "domain": f"{-size}..{2 * size}"}
        rules += [{"type": "linear", "x": [f"q[{i}]", slope * i], "n": f"{name}[{i}]"} for i in range(1, size + 1)]
        rules.append({"type": "all_different", "x": name})
    return looped, {"ints": ints, "constraints": rules}


def assignment(size: int) -> Pair:
    """A cost that is looked up for each worker."""
    rng = random.Random(1)
    costs = [[rng.randint(1, 40) for _ in range(size)] for _ in range(size)]
    jobs = {"size": size, "domain": f"1..{size}"}
    looped: Json = {
        "data": {"cost": costs},
        "ints": {"job": jobs},
        "constraints": ["all_different(job)"],
        "minimize": "sum(cost[w, job[w]] for w in indices(job))",
    }
    rules: list[Json] = [{"type": "all_different", "x": "job"}]
    rules += [
        {"type": "element", "x": row, "index": f"job[{w}]", "value": f"paid[{w}]"} for w, row in enumerate(costs, 1)
    ]
    ints = {"job": jobs, "paid": {"size": size, "domain": "1..40"}}
    return looped, {"ints": ints, "constraints": rules, "minimize": {"x": "paid"}}


def colouring(nodes: int) -> Pair:
    """A loop over data, and a count for the objective."""
    rng = random.Random(1)
    edges = [[a, b] for a in range(1, nodes + 1) for b in range(1, a) if rng.random() < 0.3]
    colours = {"size": nodes, "domain": "1..12"}
    looped: Json = {
        "data": {"edges": edges},
        "ints": {"colour": colours},
        "constraints": [{"for": "e in edges", "require": "colour[e[1]] != colour[e[2]]"}],
        "minimize": "nvalue(colour)",
    }
    rules: list[Json] = [
        {"type": "compare", "left": f"colour[{a}]", "op": "!=", "right": f"colour[{b}]"} for a, b in edges
    ]
    rules.append({"type": "nvalue", "x": "colour", "n": "used"})
    return looped, {"ints": {"colour": colours, "used": "0..12"}, "constraints": rules, "minimize": "used"}


def packing(items: int) -> Pair:
    """Weighted sums of truths, which the twin has a type for."""
    rng = random.Random(1)
    weights = [rng.randint(5, 30) for _ in range(items)]
    bins = items // 4
    room = sum(weights) // bins + 2
    ints = {"bin": {"size": items, "domain": f"1..{bins}"}}
    load = f"sum(weight[i] * (bin[i] = b) for i in indices(bin)) <= {room}"
    looped = {"data": {"weight": weights}, "ints": ints, "constraints": [{"for": f"b in 1..{bins}", "require": load}]}
    rule = {"type": "bin_packing", "x": "bin", "weights": weights, "op": "<=", "y": [room] * bins}
    return looped, {"ints": ints, "constraints": [rule]}


def job_shop(size: int) -> Pair:
    """Either-or, for which the twin has two flags and three constraints."""
    rng = random.Random(1)
    lengths = [[rng.randint(1, 20) for _ in range(size)] for _ in range(size)]
    machines = [rng.sample(range(size), size) for _ in range(size)]
    tasks = [(j, t) for j in range(1, size + 1) for t in range(1, size + 1)]
    rivals = [
        [*a, *b] for a in tasks for b in tasks if a < b and machines[a[0] - 1][a[1] - 1] == machines[b[0] - 1][b[1] - 1]
    ]
    horizon = f"0..{25 * size}"
    ints: Json = {"start": {"size": [size, size], "domain": horizon}, "end": horizon}
    looped = {
        "data": {"n": size, "takes": lengths, "rivals": rivals},
        "ints": ints,
        "define": {"before(j, t, k, u)": "start[j,t] + takes[j,t] <= start[k,u]"},
        "constraints": [
            {"for": "j in 1..n, t in 2..n", "require": "before(j, t-1, j, t)"},
            {"for": "j in 1..n", "require": "start[j,n] + takes[j,n] <= end"},
            {"for": "r in rivals", "require": "before(r[1], r[2], r[3], r[4]) or before(r[3], r[4], r[1], r[2])"},
        ],
        "minimize": "end",
    }

    def before(j: int, t: int, later: str) -> Json:
        return {"type": "linear", "x": [f"start[{j},{t}]", lengths[j - 1][t - 1]], "op": "<=", "n": later}

    rules = [before(j, t, f"start[{j},{t + 1}]" if t < size else "end") for j, t in tasks]
    for nth, (j, t, k, u) in enumerate(rivals, 1):
        rules.append(before(j, t, f"start[{k},{u}]") | {"iff": f"way[{nth},1]"})
        rules.append(before(k, u, f"start[{j},{t}]") | {"iff": f"way[{nth},2]"})
        rules.append({"type": "linear", "x": f"way[{nth},*]", "op": ">=", "n": 1})
    flags = {"way": {"size": [len(rivals), 2], "domain": "0..1"}}
    return looped, {"ints": ints | flags, "constraints": rules, "minimize": "end"}


def latin(size: int) -> Pair:
    """Loops of typed constraints, which need nothing that the twin lacks."""
    ints = {"cell": {"size": [size, size], "domain": f"1..{size}"}}
    loops = [{"for": f"i in 1..{size}", "require": f"all_different(cell[{line}])"} for line in ("i,*", "*,i")]
    lines = [f"cell[{line}]" for i in range(1, size + 1) for line in (f"{i},*", f"*,{i}")]
    rules = [{"type": "all_different", "x": line} for line in lines]
    return {"ints": ints, "constraints": loops}, {"ints": ints, "constraints": rules}


FAMILIES: dict[str, Callable[[], Pair]] = {
    "roster-40x56": lambda: roster(40, 56),
    "queens-60": lambda: queens(60),
    "assignment-40": lambda: assignment(40),
    "colouring-60": lambda: colouring(60),
    "packing-80": lambda: packing(80),
    "job-shop-8": lambda: job_shop(8),
    "latin-30": lambda: latin(30),
}


def clauses(model: Path) -> int:
    summary = next(line for line in run([RR2SAT, model]).output.splitlines() if line.startswith("c rr2sat formula"))
    return int(json.loads(summary.split(" ", 3)[3])["clauses"])


def twin_rows(scratch: Path, limit: float, seeds: int) -> Iterator[list[object]]:
    medians = []
    for name, make in FAMILIES.items():
        paths = [scratch / "looped.json", scratch / "twin.json"]
        for path, model in zip(paths, make(), strict=True):
            path.write_text(json.dumps(model))
        times: list[list[float]] = [[], []]
        optima = set()
        for seed in range(seeds):
            for path, own in zip(paths, times, strict=True):
                options = ["--json", "--threads", "2", "--seed", str(seed), "--time-limit", str(limit)]
                ran = run([RR2SAT, "solve", path, *options])
                result = ran.last_json()
                check(path, result)
                own.append(charged(ran.seconds, is_finished(result), limit))
                if is_finished(result):
                    optima.add((result["status"], result.get("objective")))
        if len(optima) > 1:
            raise RuntimeError(f"{name}: the answers differ: {optima}")
        looped, twin = map(statistics.median, times)
        medians.append((looped, twin))
        yield [name, *(f"{clauses(path):,}" for path in paths), shown(looped, limit), shown(twin, limit)]
    yield ["score", "", "", f"{score(medians):.2f}", "1"]


def reading_rows(scratch: Path) -> Iterator[list[object]]:
    """`check` reads the model, and then evaluates every constraint once."""
    for days in (10, 100, 1000):
        ints = {"shift": {"size": [1000, days + 1], "domain": "1..3"}}
        rule = {"for": f"n in 1..1000, d in 1..{days}", "require": "shift[n,d] = 3 -> shift[n,d+1] != 2"}
        tables = [
            {"type": "table", "x": f"shift[{n},{d}..{d + 1}]", "forbidden": [[3, 2]]}
            for n in range(1, 1001)
            for d in range(1, days + 1)
        ]
        solution = json.dumps({"values": {"shift": [[1] * (days + 1)] * 1000}})
        row: list[object] = [f"{1000 * days:,}"]
        for constraints in ([rule], tables):
            (scratch / "large.json").write_text(json.dumps({"ints": ints, "constraints": constraints}))
            runs = [run([RR2SAT, "check", scratch / "large.json", "-", "--json"], given=solution) for _ in range(3)]
            if not runs[0].last_json()["valid"]:
                raise RuntimeError("the solution was refused")
            row += [f"{min(ran.seconds for ran in runs):.3f}", f"{runs[0].megabytes:.0f}"]
        yield row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=5)
    parser.add_argument("--seeds", type=int, default=5, help="the median time of this many is used")
    args = parser.parse_args()
    build()
    with tempfile.TemporaryDirectory() as scratch:
        heading = ["model", "looped clauses", "twin clauses", "looped seconds", "twin seconds"]
        print_table(heading, twin_rows(Path(scratch), args.limit, args.seeds))
        print()
        heading = ["constraints", "looped seconds", "looped MB", "twin seconds", "twin MB"]
        print_table(heading, reading_rows(Path(scratch)))


if __name__ == "__main__":
    main()
