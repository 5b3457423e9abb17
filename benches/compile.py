"""The compile side: clauses, time and memory, beside the time that stock `cadical` takes to read the result."""

import json
import random
import tempfile
from pathlib import Path

import families
from runner import MODELS, RR2SAT, build, print_table, run

REPEATS = 10
# The first four are small and tight, which is the worst case for compiling.
SHIPPED = ("uses-t200", "latin-40", "cars-60", "league-32", "shopper-csplib", "shopper-140", "courses-k3-x10")


def row(model: Path, cnf: Path) -> list[str]:
    writings, readings = [], []
    # In turns, so that a change in the machine's speed falls on both.
    for _ in range(REPEATS):
        # Replacing a file makes the file system flush the new one, which is no part of compiling.
        cnf.unlink(missing_ok=True)
        writings.append(run([RR2SAT, model, "-o", cnf]))
        # With no decision allowed, and no guessing before the search, it reads the file and stops.
        readings.append(run(["cadical", "-q", "-n", "-d", "0", "--lucky=0", cnf]).seconds)
    writing, reading = min(writings, key=lambda r: r.seconds), min(readings)
    with cnf.open() as lines:
        clauses = int(next(line for line in lines if line.startswith("p ")).split()[3])
    size = cnf.stat().st_size / 2**20
    figures = [writing.seconds, reading, writing.seconds / reading, 1000 * writing.seconds / size]
    memory = [f"{writing.megabytes:.0f}", f"{writing.megabytes / size:.1f}"]
    return [model.stem, f"{clauses:,}", f"{size:.1f}", *(f"{figure:.3g}" for figure in figures), *memory]


def main() -> None:
    build()
    rng = random.Random(1)
    # Shopper grows with the square of its size, so 450 salesladies give ten times the output of 140.
    larger = {"shopper-450": families.shopper(families.outlets_of(rng, 450, 6)), "courses-k3-x100": tenfold()}
    with tempfile.TemporaryDirectory() as scratch:
        models = [MODELS / f"{name}.json" for name in SHIPPED]
        for name, model in larger.items():
            models.append(Path(scratch) / f"{name}.json")
            models[-1].write_text(json.dumps(model))
        heading = [
            "model",
            "clauses",
            "MB out",
            "write s",
            "cadical read s",
            "ratio",
            "ms per MB",
            "peak MB",
            "peak per MB",
        ]
        print_table(heading, (row(model, Path(scratch) / "out.cnf") for model in models))


def tenfold() -> dict[str, object]:
    """Ten copies of courses-k3-x10, each with variables of its own. A random one of that size has no solution."""
    text = (MODELS / "courses-k3-x10.json").read_text()
    copies = [json.loads(text.replace('"lecturer', f'"l{n}_').replace('"choice', f'"c{n}_')) for n in range(10)]
    ints = {name: domain for copy in copies for name, domain in copy["ints"].items()}
    return {"ints": ints, "constraints": [constraint for copy in copies for constraint in copy["constraints"]]}


if __name__ == "__main__":
    main()
