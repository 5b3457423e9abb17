"""The share of inconsistent values that each engine misses on random instances of each type."""

import json

from runner import ROOT, RR2SAT, build, print_table, run

INSTANCES = 2000


def row(kind: str) -> list[str]:
    command = [RR2SAT, "crosscheck", "--constraint", kind, "--size", "5", "-n", str(INSTANCES), "--json"]
    tuned = run([*command, "--engine", "cp,cnf,presolve,search"]).last_json()["engines"]
    paper = run([*command, "--engine", "cnf", "--encoding", "paper"]).last_json()["engines"]
    scores = [tuned[0], paper[0], *tuned[1:]]
    return [f"`{kind}`", *(f"{100 * s['missed_share']:.2g}%" if s["missed"] else "none" for s in scores)]


def types() -> list[str]:
    """The schema lists the built-in definitions too."""
    schema = json.loads(run([RR2SAT, "schema"]).output)
    names = schema["definitions"]["constraint"]["properties"]["type"]["anyOf"][0]["enum"]
    catalogue = json.loads((ROOT / "src" / "language" / "catalogue.json").read_text(encoding="utf-8"))
    defined = {head.split("(")[0] for head in catalogue["define"]}
    return [name for name in names if name not in defined]


if __name__ == "__main__":
    build()
    print_table(["type", "`cp`", "`cnf`, paper", "`cnf`, tuned", "`presolve`", "`search`"], map(row, types()))
