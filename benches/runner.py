"""What the benchmarks share: running a program, scoring runs, and printing tables."""

import argparse
import fnmatch
import json
import math
import os
import signal
import statistics
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
MODELS = ROOT / "benches" / "models"
PROGRAMS = Path(os.environ.get("RR2SAT_BIN", ROOT / "target" / "release"))
RR2SAT, SOLVE = str(PROGRAMS / "rr2sat"), str(PROGRAMS / "solve")
# Added to both times of a ratio, so that noise in very short runs does not decide a score.
SHIFT = 0.1

Json = dict[str, Any]


@dataclass
class Run:
    """One run of a program. `code` is None if it had to be killed."""

    output: str
    errors: str
    code: int | None
    seconds: float
    megabytes: float

    def last_json(self) -> Json:
        lines = self.output.splitlines()
        if self.code != 0 or not lines:
            raise RuntimeError(f"exit {self.code}: {self.errors.strip()}")
        result: Json = json.loads(lines[-1])
        return result


def folder_parser(description: str | None, limit: float) -> argparse.ArgumentParser:
    """The arguments of a benchmark that runs a folder of models, each for at most `limit` seconds."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path, nargs="?", default=MODELS)
    parser.add_argument("--limit", type=float, default=limit)
    parser.add_argument("--models", nargs="+", default=["*"], metavar="PATTERN", help="such as 'roster-*' steel-20")
    return parser


def chosen_models(args: argparse.Namespace) -> list[Path]:
    """The models that the arguments of `folder_parser` name."""
    models = sorted(args.folder.glob("*.json"))
    chosen = [model for model in models if any(fnmatch.fnmatch(model.stem, pattern) for pattern in args.models)]
    if not chosen:
        raise SystemExit(f"no model in {args.folder} matches {' '.join(args.models)}")
    return chosen


def build() -> None:
    """Builds the release programs, unless RR2SAT_BIN names a folder that has them."""
    if "RR2SAT_BIN" not in os.environ:
        subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)


def run(command: Sequence[str | Path], kill_after: float = 3600, given: str = "") -> Run:
    """Measures wall time and peak memory. Output goes to files, so no pipe slows the program."""
    with (
        tempfile.TemporaryFile("w+") as stdin,
        tempfile.TemporaryFile("w+") as out,
        tempfile.TemporaryFile("w+") as err,
        tempfile.NamedTemporaryFile("r") as peak,
    ):
        stdin.write(given)
        stdin.seek(0)
        # A child's peak would otherwise start at the size of this process, so GNU time stands between.
        timed = ["/usr/bin/time", "-q", "-f", "%M", "-o", peak.name, *command]
        start = time.perf_counter()
        child = subprocess.Popen(timed, stdin=stdin, stdout=out, stderr=err, process_group=0)
        timer = threading.Timer(kill_after, os.killpg, [child.pid, signal.SIGKILL])
        timer.start()
        code = child.wait()
        seconds = time.perf_counter() - start
        timer.cancel()
        out.seek(0)
        err.seek(0)
        return Run(out.read(), err.read(), None if code < 0 else code, seconds, int(peak.read() or 0) / 1024)


def check(model: Path, result: Json) -> None:
    """Raises unless the result's solution, if it has one, holds and has the objective claimed."""
    if "values" in result:
        verdict = run([RR2SAT, "check", model, "-", "--json"], given=json.dumps(result)).last_json()
        if verdict.get("objective") != result.get("objective"):
            raise RuntimeError(f"{model.name}: objective {result.get('objective')} is not {verdict}")


def optimises(model: Path) -> bool:
    source = json.loads(model.read_text(encoding="utf-8"))
    return "minimize" in source or "maximize" in source or any("weight" in c for c in source["constraints"])


def is_finished(result: Json) -> bool:
    return result["status"] in ("OPTIMAL", "UNSATISFIABLE") or (
        result["status"] == "SATISFIABLE" and "objective" not in result
    )


def charged(seconds: float, finished: bool, limit: float) -> float:
    """An unfinished run counts as twice the limit."""
    return seconds if finished else 2 * limit


def score(pairs: Iterable[tuple[float, float]]) -> float:
    """The geometric mean of the shifted ratios of the first times to the second."""
    return math.exp(statistics.fmean(math.log((a + SHIFT) / (b + SHIFT)) for a, b in pairs))


def shown(seconds: float, limit: float) -> str:
    return f"{seconds:.2f}" if seconds < 2 * limit else "–"


def print_table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, a row at a time, so that a long benchmark shows its progress."""
    print("|", " | ".join(heading), "|\n|" + "---|" * len(heading), flush=True)
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
