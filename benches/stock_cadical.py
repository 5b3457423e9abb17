"""The emitted CNF by itself: stock `cadical` on the tuned and on the paper encoding of each decision model."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from runner import RR2SAT, build, charged, chosen_models, folder_parser, optimises, print_table, run, score, shown


def main() -> None:
    parser = folder_parser(__doc__, limit=20)
    args = parser.parse_args()
    build()
    pairs: list[tuple[float, float]] = []

    def measure(model: Path, encoding: str, cnf: Path) -> tuple[float, str]:
        run([RR2SAT, model, "--encoding", encoding, "-o", cnf])
        process = run(["cadical", "-q", cnf], kill_after=args.limit)
        if process.code is None:
            return charged(0, False, args.limit), "UNKNOWN"
        return process.seconds, run([RR2SAT, "decode", cnf, "--json"], given=process.output).last_json()["status"]

    def rows(cnf: Path) -> Iterator[list[str]]:
        for model in chosen_models(args):
            if not optimises(model):
                (tuned, one), (paper, other) = (measure(model, encoding, cnf) for encoding in ("tuned", "paper"))
                if {one, other} == {"SATISFIABLE", "UNSATISFIABLE"}:
                    raise RuntimeError(f"{model.name}: the encodings disagree")
                pairs.append((tuned, paper))
                yield [model.stem, shown(tuned, args.limit), shown(paper, args.limit)]

    with tempfile.TemporaryDirectory() as scratch:
        print_table(["model", "tuned", "paper"], rows(Path(scratch) / "model.cnf"))
    print(f"\nTuned is {1 / score(pairs):.1f} times as fast as paper")


if __name__ == "__main__":
    main()
