"""Runs `solve` and RC2 on the WCNF of each optimising model in a folder. All times are whole-process."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from runner import (
    RR2SAT,
    SOLVE,
    build,
    charged,
    check,
    chosen_models,
    folder_parser,
    optimises,
    print_table,
    run,
    score,
    shown,
)


def main() -> None:
    parser = folder_parser(__doc__, limit=20)
    args = parser.parse_args()
    build()
    times: list[list[float]] = []

    def rows(wcnf: Path) -> Iterator[list[str]]:
        for model in filter(optimises, chosen_models(args)):
            run([RR2SAT, model, "-o", wcnf])
            runs = [
                run([SOLVE, wcnf, "--json", "--time-limit", str(args.limit), *flags]) for flags in ([], ["--as-given"])
            ]
            results = [process.last_json() for process in runs]
            # The settings of RC2 in the MaxSAT Evaluation: at-most-ones, exhaustion, minimisation, strata.
            runs.append(run(["rc2.py", "-a", "-x", "-m", "-l", "div", "-vv", wcnf], kill_after=args.limit))
            answered = runs[-1].code is not None
            decoding = [RR2SAT, "decode", str(wcnf), "--json"]
            results.append(run(decoding, given=runs[-1].output).last_json() if answered else {"status": "UNKNOWN"})
            for result in results:
                check(model, result)
            optima = {result["objective"] for result in results if result["status"] == "OPTIMAL"}
            if len(optima) > 1:
                raise RuntimeError(f"{model.name}: the optima differ: {optima}")
            times.append(
                [charged(p.seconds, r["status"] == "OPTIMAL", args.limit) for p, r in zip(runs, results, strict=True)]
            )
            yield [model.stem, *map(str, optima or ["–"]), *(shown(seconds, args.limit) for seconds in times[-1])]

    with tempfile.TemporaryDirectory() as scratch:
        print_table(["model", "optimum", "`solve`", "`solve --as-given`", "RC2"], rows(Path(scratch) / "model.wcnf"))
    by_rc2 = [row for row in times if row[2] < 2 * args.limit]
    for column, name in enumerate(("solve", "solve --as-given")):
        done, ratio = (
            sum(row[column] < 2 * args.limit for row in by_rc2),
            score((row[column], row[2]) for row in by_rc2),
        )
        print(f"\nOf the {len(by_rc2)} that RC2 finished, `{name}` finished {done}; score {ratio:.2f}")


if __name__ == "__main__":
    main()
