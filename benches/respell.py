"""Writes each model of a folder in other spellings, which have the same verdict and optimum.

sums: counts become sums of flags, shared as MiniZinc shares them. pairs: all-different becomes `!=` on each pair.
arithmetic: an unrelated maximum, product and wide integer are added. shuffled: every order that means nothing is
changed. minizinc: the model is written in MiniZinc without globals.
"""

import argparse
import itertools
import json
import random
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from plain_minizinc import in_minizinc
from runner import MODELS, ROOT, Json
from source import IntArg, SetArg, Source, bins_and_colours, relation, terms, values

RESPELLED = ROOT / "target" / "respelled"
# Types for which the order of `x`, and of `y`, means nothing.
UNORDERED = {
    "all_different",
    "among",
    "at_least",
    "at_most",
    "count",
    "disjoint",
    "gcc",
    "maximum",
    "minimum",
    "nvalue",
    "occurs",
    "permutation",
    "used_by",
    "uses",
}


def is_plain(c: Json) -> bool:
    """Only a hard, unguarded constraint can be split into several."""
    return not c.keys() & {"if", "iff", "weight"}


def written(s: SetArg) -> str | list[int]:
    return s if isinstance(s, str) else sorted(s)


class Rewriting:
    """A model whose constraints are replaced one at a time, with new flags for the replacements to use."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.flags: dict[str, str] = {}
        self.constraints: list[Json] = []

    def flag(self, test: Json) -> str:
        """A variable that is 1 just when the test holds. Equal tests share one."""
        key = json.dumps(test)
        if key not in self.flags:
            self.flags[key] = f"flag_{len(self.flags) + 1}"
            self.constraints.append(test | {"iff": self.flags[key]})
        return self.flags[key]

    def equals(self, x: IntArg, value: IntArg) -> str:
        return self.flag({"type": "compare", "left": x, "right": value})

    def member(self, value: IntArg, s: SetArg) -> str:
        return self.flag({"type": "member", "value": value, "s": written(s)})

    def outside(self, value: IntArg, s: SetArg) -> str:
        return self.equals(self.member(value, s), 0)

    def some_is(self, xs: Iterable[IntArg], value: int) -> str:
        flags = [self.equals(x, value) for x in xs]
        return flags[0] if len(flags) == 1 else self.flag(total(flags, ">=", 1))

    def model(self, replace: Callable[["Rewriting", Json], list[Json] | None]) -> Json:
        """`replace` gives None for a constraint that stays."""
        for raw in self.source.raw["constraints"]:
            replacements = replace(self, self.source.resolved(raw))
            if replacements is None:
                self.constraints.append(raw)
            else:
                kept = {key: raw[key] for key in ("name", "if", "iff", "weight") if key in raw}
                self.constraints += [replacement | kept for replacement in replacements]
        ints = self.source.raw["ints"] | dict.fromkeys(self.flags.values(), "0..1")
        return self.source.raw | {"ints": ints, "constraints": self.constraints}


def total(flags: Sequence[str], op: str, n: IntArg) -> Json:
    return {"type": "linear", "x": flags, "op": op, "n": n}


def gcc_as_sums(new: Rewriting, c: Json) -> list[Json]:
    sums = []
    for value, count in zip(values(c["values"]), c["counts"], strict=True):
        flags = [new.equals(x, value) for x in c["x"]]
        if isinstance(count, frozenset):
            sums += [total(flags, ">=", min(count)), total(flags, "<=", max(count))]
        else:
            sums.append(total(flags, "=", count))
    return sums


def as_sums(new: Rewriting, c: Json) -> list[Json] | None:
    source, op = new.source, relation(c)
    match c["type"]:
        case "count" | "at_most" | "at_least":
            return [total([new.equals(x, c["value"]) for x in c["x"]], op, c["n"])]
        case "among":
            return [total([new.member(x, c["t"]) for x in c["x"]], op, c["n"])]
        case "nvalue":
            return [total([new.some_is(xs, value) for value, xs in source.takers(c["x"]).items()], op, c["n"])]
        case "card":
            return [total([new.member(value, c["s"]) for value in source.possible_members(c["s"])], op, c["n"])]
        case "set_weight":
            weights = dict(enumerate(values(c["weights"]), c.get("first", 1)))
            members = source.possible_members(c["s"])
            flags = [new.member(i, c["s"]) for i in members]
            return [total(flags, op, c["n"]) | {"coeffs": [weights[i] for i in members]}]
        case "gcc" if is_plain(c) and not c.get("closed"):
            return gcc_as_sums(new, c)
        case "assign_and_nvalues" if is_plain(c):
            return [
                total([new.some_is(xs, place) for xs in colours.values()], "<=", c["n"])
                for place, colours in bins_and_colours(source, c).items()
            ]
        case _:
            return None


def differ(a: IntArg, b: IntArg) -> Json:
    return {"type": "compare", "left": a, "op": "!=", "right": b}


def differ_in_pairs(xs: Sequence[IntArg]) -> list[Json]:
    """Two unequal constants need no constraint."""
    pairs = itertools.combinations(xs, 2)
    return [differ(a, b) for a, b in pairs if isinstance(a, str) or isinstance(b, str) or a == b]


def open_as_pairs(new: Rewriting, c: Json) -> list[Json] | None:
    cells = dict(enumerate(c["x"], c.get("first", 1)))
    members = new.source.possible_members(c["s"])
    if not cells.keys() >= set(members):
        return None
    pairs = []
    for i, j in itertools.combinations(members, 2):
        if set(new.source.domain(cells[i])) & set(new.source.domain(cells[j])):
            both = new.flag(total([new.member(i, c["s"]), new.member(j, c["s"])], ">=", 2))
            pairs.append(differ(cells[i], cells[j]) | {"if": both})
    return pairs


def as_pairs(new: Rewriting, c: Json) -> list[Json] | None:
    if not is_plain(c):
        return None
    match c["type"]:
        case "all_different" if "except" in c:
            excepted = frozenset(values(c["except"]))
            return [differ(a, b) | {"if": new.outside(a, excepted)} for a, b in itertools.combinations(c["x"], 2)]
        case "all_different":
            return differ_in_pairs(c["x"])
        case "permutation" if isinstance(c["t"], frozenset) and len(c["t"]) == len(c["x"]):
            strays = [x for x in c["x"] if not c["t"].issuperset(new.source.domain(x))]
            return differ_in_pairs(c["x"]) + [{"type": "member", "value": x, "s": written(c["t"])} for x in strays]
        case "open_all_different":
            return open_as_pairs(new, c)
        case _:
            return None


def with_arithmetic(source: Source) -> Json:
    ints = {
        "extra_width": "1..20",
        "extra_height": "1..30",
        "extra_side": "1..30",
        "extra_area": "50..600",
        "extra_price": "0..1000000000",
    }
    constraints = [
        {"type": "maximum", "x": ["extra_width", "extra_height"], "n": "extra_side"},
        {"type": "product", "left": "extra_width", "right": "extra_height", "n": "extra_area"},
        {"type": "linear", "x": ["extra_area", "extra_side"], "coeffs": [1000, 77], "op": "<=", "n": "extra_price"},
    ]
    return source.raw | {"ints": source.raw["ints"] | ints, "constraints": source.raw["constraints"] + constraints}


def shuffled(rng: random.Random, items: Iterable[Any]) -> list[Any]:
    result = list(items)
    rng.shuffle(result)
    return result


def shuffled_together(rng: random.Random, lists: dict[str, list[Any]]) -> Json:
    rows = shuffled(rng, zip(*lists.values(), strict=True))
    return {key: [row[column] for row in rows] for column, key in enumerate(lists)}


def shuffled_sum(rng: random.Random, pairs: list[tuple[int, IntArg]]) -> Json:
    return shuffled_together(rng, {"coeffs": [coeff for coeff, _ in pairs], "x": [x for _, x in pairs]})


def shuffled_arguments(rng: random.Random, c: Json) -> Json:
    """The arguments of a resolved constraint whose order can change, in a new order."""
    changed: Json = {}
    if c["type"] in UNORDERED:
        changed = {key: shuffled(rng, c[key]) for key in ("x", "y") if key in c}
    match c["type"]:
        case "gcc":
            counts = [f"{min(n)}..{max(n)}" if isinstance(n, frozenset) else n for n in c["counts"]]
            changed |= shuffled_together(rng, {"values": values(c["values"]), "counts": counts})
        case "assign_and_nvalues":
            changed = shuffled_together(rng, {"x": c["x"], "y": c["y"]})
        case "linear":
            changed = shuffled_sum(rng, terms(c))
        case "compare" if relation(c) in ("=", "!="):
            changed = dict(zip(("left", "right"), shuffled(rng, [c["left"], c["right"]]), strict=True))
        case "table":
            key = "allowed" if "allowed" in c else "forbidden"
            order = shuffled(rng, range(len(c["x"])))
            changed = {"x": [c["x"][i] for i in order], key: shuffled(rng, ([row[i] for i in order] for row in c[key]))}
    return changed


def in_another_order(source: Source) -> Json:
    rng = random.Random(1)
    model = dict(source.raw)
    for key in ("ints", "sets"):
        if key in model:
            model[key] = dict(shuffled(rng, model[key].items()))
    for key in ("minimize", "maximize"):
        if isinstance(model.get(key), dict):
            model[key] = shuffled_sum(rng, source.goal())
    constraints = [raw | shuffled_arguments(rng, source.resolved(raw)) for raw in model["constraints"]]
    return model | {"constraints": shuffled(rng, constraints)}


IN_JSON: dict[str, Callable[[Source], Json]] = {
    "sums": lambda source: Rewriting(source).model(as_sums),
    "pairs": lambda source: Rewriting(source).model(as_pairs),
    "arithmetic": with_arithmetic,
    "shuffled": in_another_order,
}
SPELLINGS = [*IN_JSON, "minizinc"]


def respell(model: Path, spelling: str, folder: Path) -> Path | None:
    """Writes one spelling of a model into the folder, unless it would be the same model."""
    source = Source(json.loads(model.read_text(encoding="utf-8")))
    if spelling == "minizinc":
        suffix, text = "mzn", in_minizinc(source)
    else:
        respelled = IN_JSON[spelling](source)
        if respelled == source.raw:
            return None
        suffix, text = "json", json.dumps(respelled)
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{model.stem}.{spelling}.{suffix}"
    path.write_text(text, encoding="utf-8")
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=MODELS)
    parser.add_argument("--out", type=Path, default=RESPELLED, help="default: target/respelled")
    args = parser.parse_args()
    paths = [respell(model, spelling, args.out) for model in args.folder.glob("*.json") for spelling in SPELLINGS]
    print(f"Wrote {len(paths) - paths.count(None)} models to {args.out}")


if __name__ == "__main__":
    main()
