"""Times each respelling of each model against the original, and requires that verdicts and optima agree.

Times are whole-process. For MiniZinc they are those of rr2sat on the FlatZinc, and flattening has its own column.
A cell has the seconds and, in brackets, the shifted ratio to the original. It is empty if the spelling changes nothing.
"""

import hashlib
import json
import os
import statistics
import tempfile
from pathlib import Path

from respell import RESPELLED, SPELLINGS, respell
from runner import (
    ROOT,
    RR2SAT,
    SHIFT,
    build,
    charged,
    check,
    chosen_models,
    folder_parser,
    is_finished,
    print_table,
    run,
    score,
    shown,
)
from versus_cpsat import Result, require_agreement

FLATTENED = ROOT / "target" / "flattened"


class Flattener:
    """MiniZinc with our library. Its output is kept until the model, the library or MiniZinc's version changes."""

    def __init__(self, minizinc: str, solvers: Path) -> None:
        self.minizinc = minizinc
        run([RR2SAT, "minizinc", "install", "--dir", solvers])
        os.environ["MZN_SOLVER_PATH"] = str(solvers)
        library = b"".join(path.read_bytes() for path in sorted(solvers.rglob("*.mzn")))
        self.tools = run([minizinc, "--version"]).output.encode() + library

    def flatten(self, model: Path) -> tuple[Path, float]:
        """The FlatZinc, and the seconds that making it took."""
        digest = hashlib.sha256(self.tools + model.read_bytes()).hexdigest()[:12]
        flat = FLATTENED / f"{model.stem}.{digest}.fzn"
        # Written last, so that an interrupted run leaves nothing that looks complete.
        seconds = flat.with_suffix(".seconds")
        if not seconds.exists():
            FLATTENED.mkdir(parents=True, exist_ok=True)
            process = run([self.minizinc, "--solver", "rr2sat", "-c", "--no-output-ozn", "--fzn", flat, model])
            if process.code != 0:
                raise RuntimeError(f"{model.name}: {process.errors.strip()}")
            seconds.write_text(str(process.seconds))
        return flat, float(seconds.read_text())


def measure(model: Path, original: Path, limit: float, options: list[str]) -> Result:
    """A solution in JSON is checked against the original. A model that is past a size limit counts as unfinished."""
    process = run([RR2SAT, "solve", model, "--json", "--time-limit", str(limit), *options], kill_after=10 * limit + 60)
    if process.code == 2 and "--max-" in process.errors:
        return Result("UNKNOWN", None, False, charged(process.seconds, False, limit), process.megabytes)
    result = process.last_json()
    if model.suffix == ".json" and "values" in result:
        raw = json.loads(original.read_text(encoding="utf-8"))
        declared = {name: result["values"][name] for name in [*raw.get("ints", {}), *raw.get("sets", {})]}
        check(original, result | {"values": declared})
    finished = is_finished(result)
    seconds = charged(process.seconds, finished, limit)
    return Result(result["status"], result.get("objective"), finished, seconds, process.megabytes)


def print_summary(times: dict[str, dict[str, tuple[float, float]]]) -> None:
    """`times` has the seconds of a respelling and of its original, by spelling and then by model."""
    everything = {f"{model} {spelling}": pair for spelling in times for model, pair in times[spelling].items()}
    rows = []
    for spelling, by_model in (times | {"all": everything}).items():
        if by_model:
            ratio, worst = max((score([pair]), model) for model, pair in by_model.items())
            slow = sum(seconds > 3 * original + SHIFT for seconds, original in by_model.values())
            rows.append([spelling, len(by_model), f"{score(by_model.values()):.2f}", f"{ratio:.2f} ({worst})", slow])
    print()
    print_table(["spelling", "models", "geometric mean", "worst ratio", f"over 3 times plus {SHIFT} s"], rows)


def main() -> None:
    parser = folder_parser(__doc__, limit=20)
    parser.add_argument("--spellings", nargs="+", default=SPELLINGS, choices=SPELLINGS)
    parser.add_argument("--seeds", type=int, default=1, help="the median time of this many is used")
    parser.add_argument("--threads", default="2")
    parser.add_argument("--minizinc", default="minizinc", metavar="PROGRAM")
    args = parser.parse_args()
    build()
    models = chosen_models(args)
    times: dict[str, dict[str, tuple[float, float]]] = {spelling: {} for spelling in args.spellings}

    def median_seconds(paths: list[Path], original: Path) -> list[float]:
        options = [["--threads", args.threads, "--seed", str(seed)] for seed in range(args.seeds)]
        # In turns, so that a change in the machine's speed falls on all spellings.
        turns = [[measure(path, original, args.limit, flags) for path in paths] for flags in options]
        require_agreement(original, [result for turn in turns for result in turn])
        return [statistics.median(result.seconds for result in results) for results in zip(*turns, strict=True)]

    def row(model: Path, flattener: Flattener) -> list[str]:
        paths, flattening = {}, ""
        for spelling in args.spellings:
            path = respell(model, spelling, RESPELLED)
            if path is not None and path.suffix == ".mzn":
                path, seconds = flattener.flatten(path)
                flattening = f"{seconds:.2f}"
            if path is not None:
                paths[spelling] = path
        original, *respelled = median_seconds([model, *paths.values()], model)
        cells = dict.fromkeys(args.spellings, "")
        for spelling, seconds in zip(paths, respelled, strict=True):
            times[spelling][model.stem] = (seconds, original)
            cells[spelling] = f"{shown(seconds, args.limit)} ({score([(seconds, original)]):.1f})"
        return [model.stem, shown(original, args.limit), *cells.values(), flattening]

    with tempfile.TemporaryDirectory() as solvers:
        flattener = Flattener(args.minizinc, Path(solvers))
        heading = ["model", "original", *args.spellings, "flattening"]
        print_table(heading, (row(model, flattener) for model in models))
    print_summary(times)


if __name__ == "__main__":
    main()
