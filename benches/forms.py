"""How the emitted CNF of a few kinds of model grows with their domains, and what stock cadical makes of it."""

import itertools
import json
import random
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from runner import RR2SAT, Json, build, print_table, run

# On both sides of the sizes at which an integer may change its form.
SIZES = (64, 70, 1000, 4096, 4400, 12000)
LIMIT = 5


def linear(x: Sequence[str], coeffs: Sequence[int], op: str, n: int) -> Json:
    return {"type": "linear", "x": x, "coeffs": coeffs, "op": op, "n": n}


def job_shop(rng: random.Random, size: int) -> Json:
    """Seven jobs on seven machines, with a horizon that is about as long as the best schedule."""
    names, ends, constraints = ["makespan"], [], []
    machines: list[dict[str, int]] = [{} for _ in range(7)]
    for job in range(7):
        route = rng.sample(range(7), 7)
        steps = [f"start{job}_{machine}" for machine in route] + [f"end{job}"]
        for machine, (step, following) in zip(route, itertools.pairwise(steps), strict=True):
            duration = machines[machine][step] = max(1, round(rng.uniform(1, 9) * size / 62))
            constraints.append(linear([step, following], [1, -1], "=" if following == steps[-1] else "<=", -duration))
        names += steps
        ends.append(steps[-1])
    constraints += [{"type": "no_overlap", "x": list(tasks), "durations": list(tasks.values())} for tasks in machines]
    constraints.append({"type": "maximum", "x": ends, "n": "makespan"})
    return {"ints": dict.fromkeys(names, f"0..{size - 1}"), "constraints": constraints}


def short_sums(rng: random.Random, size: int) -> Json:
    """Equations of three terms, around a hidden solution."""
    hidden = {f"x{i}": rng.randrange(size) for i in range(40)}
    scopes = [rng.sample(list(hidden), 3) for _ in range(22)]
    constraints = [linear([a, b, c], [1, 1, -1], "=", hidden[a] + hidden[b] - hidden[c]) for a, b, c in scopes]
    return {"ints": dict.fromkeys(hidden, f"0..{size - 1}"), "constraints": constraints}


def differences(rng: random.Random, size: int) -> Json:
    """A sparse graph of `!=`."""
    names = [f"x{i}" for i in range(120)]
    edges = [pair for pair in itertools.combinations(names, 2) if rng.random() < 0.12]
    constraints = [{"type": "compare", "left": a, "op": "!=", "right": b} for a, b in edges]
    return {"ints": dict.fromkeys(names, f"0..{size - 1}"), "constraints": constraints}


def tables(rng: random.Random, size: int) -> Json:
    """A ring of tables with two rows for each value, around a hidden solution."""
    hidden = {f"x{i}": rng.randrange(size) for i in range(8)}
    constraints = []
    for a, b in itertools.pairwise([*hidden, "x0"]):
        rows = [row for v in range(size) for row in ([v, rng.randrange(size)], [rng.randrange(size), v])]
        constraints.append({"type": "table", "x": [a, b], "allowed": [*rows, [hidden[a], hidden[b]]]})
    return {"ints": dict.fromkeys(hidden, f"0..{size - 1}"), "constraints": constraints}


def cells(make: Callable[[random.Random, int], Json], scratch: Path) -> Iterator[str]:
    model, cnf = scratch / "model.json", scratch / "model.cnf"
    yield make.__name__.replace("_", " ")
    for size in SIZES:
        model.write_text(json.dumps(make(random.Random(1), size)), encoding="utf-8")
        if run([RR2SAT, model, "-o", cnf]).code != 0:
            raise RuntimeError(f"{make.__name__} with {size} values does not compile")
        with cnf.open(encoding="utf-8") as lines:
            clauses = int(next(line for line in lines if line.startswith("p ")).split()[3])
        solving = run(["cadical", "-q", "-n", cnf], kill_after=LIMIT)
        yield f"{clauses / 1000:,.0f} / " + ("–" if solving.code is None else f"{solving.seconds:.2f}")


def main() -> None:
    build()
    with tempfile.TemporaryDirectory() as scratch:
        rows = (list(cells(make, Path(scratch))) for make in (job_shop, short_sums, differences, tables))
        print_table(["model", *(f"{size:,} values" for size in SIZES)], rows)


if __name__ == "__main__":
    main()
