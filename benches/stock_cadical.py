"""The emitted CNF by itself: stock `cadical` on the tuned and on the paper encoding of each decision model."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from runner import RR2SAT, build, charged, chosen_models, folder_parser, optimises, print_table, run, score, shown


def main() -> None:
    parser = folder_parser(__doc__, limit=20)
    parser.add_argument("--skip-paper", action="store_true", help="run only the tuned encoding")
    args = parser.parse_args()
    build()
    encodings = ["tuned"] if args.skip_paper else ["tuned", "paper"]
    times: dict[str, list[float]] = {encoding: [] for encoding in encodings}

    def measure(model: Path, encoding: str, cnf: Path) -> tuple[float, str]:
        compiled = run([RR2SAT, model, "--encoding", encoding, "-o", cnf])
        if compiled.code != 0:
            raise RuntimeError(f"{model.name}: {compiled.errors.strip()}")
        process = run(["cadical", "-q", cnf], kill_after=args.limit)
        if process.code is None:
            return charged(0, False, args.limit), "UNKNOWN"
        return process.seconds, run([RR2SAT, "decode", cnf, "--json"], given=process.output).last_json()["status"]

    def rows(cnf: Path) -> Iterator[list[str]]:
        for model in chosen_models(args):
            if optimises(model):
                continue
            verdicts = set()
            for encoding in encodings:
                seconds, verdict = measure(model, encoding, cnf)
                times[encoding].append(seconds)
                verdicts.add(verdict)
            verdicts.discard("UNKNOWN")
            if len(verdicts) > 1:
                raise RuntimeError(f"{model.name}: the encodings disagree")
            cells = [shown(times[encoding][-1], args.limit) for encoding in encodings]
            yield [model.stem, *cells, "".join(verdicts).lower()]

    with tempfile.TemporaryDirectory() as scratch:
        print_table(["model", *encodings, "verdict"], rows(Path(scratch) / "model.cnf"))
    finished = sum(seconds < 2 * args.limit for seconds in times["tuned"])
    print(f"\nTuned finished {finished} of {len(times['tuned'])}")
    if not args.skip_paper:
        print(f"\nTuned is {1 / score(zip(times['tuned'], times['paper'], strict=True)):.1f} times as fast as paper")


if __name__ == "__main__":
    main()
