"""What each lever is worth: the score of leaving it out against having all, and where it matters most."""

from collections.abc import Iterator

from runner import build, chosen_models, folder_parser, print_table, score, shown
from versus_cpsat import ours, require_agreement

LEVERS = [
    "normalise",
    "presolve",
    "implied",
    "groups",
    "symmetry",
    "local-search",
    "annealing",
    "neighbourhoods",
    "relaxation",
    "derived-rows",
    "branching",
    "backtracking",
    "propagators",
    "clauses",
]
VARIANTS = [*(["--without", lever] for lever in LEVERS), ["--threads", "1"], ["--encoding", "paper"]]


def main() -> None:
    parser = folder_parser(__doc__, limit=5)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    build()
    models = chosen_models(args)
    full = [ours(model, args.limit, args.seed) for model in models]

    def rows() -> Iterator[list[str]]:
        yield ["none", str(sum(result.finished for result in full)), "1", ""]
        for flags in VARIANTS:
            results = [ours(model, args.limit, args.seed, *flags) for model in models]
            for model, result, base in zip(models, results, full, strict=True):
                require_agreement(model, [result, base])
            pairs = {m.stem: (r.seconds, base.seconds) for m, r, base in zip(models, results, full, strict=True)}
            worst = sorted(pairs, key=lambda name: -score([pairs[name]]))[:3]
            losses = [f"{name} {pairs[name][1]:.2f} → {shown(pairs[name][0], args.limit)}" for name in worst]
            finished = sum(result.finished for result in results)
            yield [f"`{' '.join(flags)}`", str(finished), f"{score(pairs.values()):.2f}", "; ".join(losses)]

    print_table(["change", "finished", "time against all levers", "most slowed (seconds)"], rows())


if __name__ == "__main__":
    main()
