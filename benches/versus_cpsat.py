"""Runs a folder of models with rr2sat and with CP-SAT in turn, and writes a table and a cactus plot.

Ours is whole-process wall time, theirs solver time. Every solution is checked, and the two must
agree on every verdict and optimum.
"""

import json
import statistics
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import plots
from runner import (
    ROOT,
    RR2SAT,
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


@dataclass
class Result:
    status: str
    objective: int | None
    finished: bool
    seconds: float
    megabytes: float


def measure(model: Path, command: list[str | Path], limit: float) -> Result:
    process = run(command, kill_after=10 * limit + 60)
    result = process.last_json()
    check(model, result)
    finished = is_finished(result)
    seconds = charged(result.get("seconds", process.seconds), finished, limit)
    return Result(result["status"], result.get("objective"), finished, seconds, process.megabytes)


def ours(model: Path, limit: float, seed: int, *flags: str) -> Result:
    options = ["--json", "--time-limit", str(limit), "--seed", str(seed), *flags]
    return measure(model, [RR2SAT, "solve", model, *options], limit)


def theirs(model: Path, limit: float, seed: int, workers: int) -> Result:
    script = ROOT / "benches" / "cpsat.py"
    return measure(model, [sys.executable, script, model, str(limit), str(workers), str(seed)], limit)


def require_agreement(model: Path, results: list[Result]) -> None:
    sign = -1 if "maximize" in json.loads(model.read_text(encoding="utf-8")) else 1
    verdicts = {result.status == "UNSATISFIABLE" for result in results if result.status != "UNKNOWN"}
    costs = [(sign * result.objective, result.finished) for result in results if result.objective is not None]
    if len(verdicts) > 1 or any(proved and cost > min(costs)[0] for cost, proved in costs):
        raise RuntimeError(f"{model.name}: the runs disagree: {results}")


def cells(results: list[Result], limit: float) -> list[str]:
    objectives = sorted({result.objective for result in results if result.objective is not None})
    times = ", ".join(shown(result.seconds, limit) for result in results)
    return [times, ", ".join(map(str, objectives)), f"{max(result.megabytes for result in results):.0f}"]


def main() -> None:
    parser = folder_parser(__doc__, limit=20)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--threads", default="2")
    parser.add_argument("--workers", type=int, default=8)
    parser.add_argument("--plot", type=Path, default=ROOT / "target" / "cactus.svg")
    args = parser.parse_args()
    build()
    pairs: list[list[tuple[Result, Result]]] = []

    def rows() -> Iterator[list[str]]:
        for model in chosen_models(args):
            runs = [
                (
                    ours(model, args.limit, seed, "--threads", args.threads),
                    theirs(model, args.limit, seed, args.workers),
                )
                for seed in range(args.seeds)
            ]
            require_agreement(model, [result for pair in runs for result in pair])
            pairs.append(runs)
            ratio = score((a.seconds, b.seconds) for a, b in runs)
            sides = [cells([pair[side] for pair in runs], args.limit) for side in (0, 1)]
            yield [model.stem, *(cell for both in zip(*sides, strict=True) for cell in both), f"{ratio:.2f}"]

    measures = ("seconds", "objective", "MB")
    print_table(["model", *(f"{who} {what}" for what in measures for who in ("rr2sat", "CP-SAT")), "ratio"], rows())
    for seed, runs in enumerate(zip(*pairs, strict=True)):
        done = [sum(pair[side].finished for pair in runs) for side in (0, 1)]
        ratio = score((a.seconds, b.seconds) for a, b in runs)
        print(f"\nSeed {seed}: rr2sat finished {done[0]} of {len(runs)}, CP-SAT {done[1]}; score {ratio:.3f}")
    print(f"\nScore: {score((a.seconds, b.seconds) for runs in pairs for a, b in runs):.3f}")

    medians = [[statistics.median(pair[side].seconds for pair in runs) for runs in pairs] for side in (0, 1)]
    plots.cactus(args.plot, {"rr2sat": medians[0], "CP-SAT": medians[1]}, args.limit)


if __name__ == "__main__":
    main()
