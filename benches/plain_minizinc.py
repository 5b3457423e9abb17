"""Writes a JSON model in MiniZinc without globals, as someone who knew only `forall`, `exists` and `sum` would."""

import re
from collections.abc import Iterable, Iterator

from runner import Json
from source import IntArg, SetArg, Source, bins_and_colours, relation, terms, values

PRELUDE = """\
predicate differ(array[int] of var int: x) = forall(i, j in index_set(x) where i < j)(x[i] != x[j]);
function var int: times_taken(array[int] of var int: x, var int: v) = sum(i in index_set(x))(x[i] = v);
"""


def identifier(x: IntArg) -> str:
    """The prefix keeps names apart from MiniZinc's keywords and library."""
    if isinstance(x, int):
        return str(x)
    name, bracket, index = x.partition("[")
    return "v_" + re.sub(r"[^A-Za-z0-9]", "_", name) + bracket + index


def array(xs: Iterable[IntArg]) -> str:
    return f"[{', '.join(map(identifier, xs))}]"


def constant_set(members: Iterable[int]) -> str:
    ordered = members if isinstance(members, range) else sorted(set(members))
    if ordered and len(ordered) == ordered[-1] - ordered[0] + 1:
        return f"{ordered[0]}..{ordered[-1]}"
    return "{" + ", ".join(map(str, ordered)) + "}"


def set_expression(s: SetArg) -> str:
    return identifier(s) if isinstance(s, str) else constant_set(s)


def over(aggregate: str, parts: Iterable[str]) -> str:
    return f"{aggregate}([{', '.join(parts)}])"


def some_is(xs: Iterable[IntArg], value: int) -> str:
    return over("exists", (f"{identifier(x)} = {value}" for x in xs))


def weighted(pairs: Iterable[tuple[int, IntArg]]) -> str:
    return over("sum", (f"{coeff} * {identifier(x)}" for coeff, x in pairs))


def gcc(c: Json) -> Iterator[str]:
    for value, count in zip(values(c["values"]), c["counts"], strict=True):
        taken = f"times_taken(x, {value})"
        if isinstance(count, frozenset):
            yield from (f"{taken} >= {min(count)}", f"{taken} <= {max(count)}")
        else:
            yield f"{taken} = {identifier(count)}"
    if c.get("closed"):
        yield f"forall(a in x)(a in {constant_set(values(c['values']))})"


def table(c: Json) -> str:
    def row_is(row: list[int], op: str) -> Iterator[str]:
        return (f"{identifier(x)} {op} {value}" for x, value in zip(c["x"], row, strict=True))

    if "allowed" in c:
        return over("exists", (over("forall", row_is(row, "=")) for row in c["allowed"]))
    return over("forall", (over("exists", row_is(row, "!=")) for row in c["forbidden"]))


def holds(source: Source, c: Json) -> str:
    """A Boolean expression, in which `x` is the constraint's list, indexed from its `first`."""
    op = relation(c)
    n, value = (identifier(c[key]) if key in c else "" for key in ("n", "value"))
    s, t = (set_expression(c[key]) if key in c else "" for key in ("s", "t"))
    match c["type"]:
        case "all_different" if "except" in c:
            excepted = constant_set(values(c["except"]))
            return rf"forall(i, j in index_set(x) where i < j)(x[i] in {excepted} \/ x[i] != x[j])"
        case "all_different":
            return "differ(x)"
        case "permutation" if isinstance(c["t"], frozenset):
            return rf"differ(x) /\ forall(a in x)(a in {t}) /\ length(x) = card({t})"
        case "symmetric_all_different":
            return r"forall(a in x)(a in index_set(x)) /\ forall(i, j in index_set(x))(x[i] = j <-> x[j] = i)"
        case "open_all_different":
            pairs = rf"forall(i, j in index_set(x) where i < j)(i in {s} /\ j in {s} -> x[i] != x[j])"
            return rf"{s} subset index_set(x) /\ {pairs}"
        case "count" | "at_most" | "at_least":
            return f"times_taken(x, {value}) {op} {n}"
        case "among":
            return f"sum(a in x)(a in {t}) {op} {n}"
        case "gcc":
            return over("forall", gcc(c))
        case "nvalue":
            return f"{over('sum', (some_is(xs, v) for v, xs in source.takers(c['x']).items()))} {op} {n}"
        case "uses":
            offering, wanting = source.takers(c["x"]), source.takers(c["y"])
            return over(
                "forall", (f"{some_is(ys, v)} -> {some_is(offering.get(v, []), v)}" for v, ys in wanting.items())
            )
        case "assign_and_nvalues":
            bins = bins_and_colours(source, c)
            counts = (over("sum", (some_is(xs, place) for xs in colours.values())) for place, colours in bins.items())
            return over("forall", (f"{count} <= {n}" for count in counts))
        case "roots":
            return rf"{s} subset index_set(x) /\ forall(i in index_set(x))(i in {s} <-> x[i] in {t})"
        case "range" if "s" in c:
            image = rf"forall(v in ub({t}))(v in {t} <-> exists(i in index_set(x))(i in {s} /\ x[i] = v))"
            return rf"{s} subset index_set(x) /\ forall(i in index_set(x))(i in {s} -> x[i] in ub({t})) /\ {image}"
        case "card":
            return f"card({s}) {op} {n}"
        case "set_weight":
            weights = dict(enumerate(values(c["weights"]), c.get("first", 1)))
            total = over("sum", (f"{weight} * ({i} in {s})" for i, weight in weights.items()))
            return rf"{s} subset {constant_set(weights)} /\ {total} {op} {n}"
        case "member":
            return f"{value} in {s}"
        case "element":
            return f"x[{identifier(c['index'])}] = {value}"
        case "compare":
            return f"{identifier(c['left'])} {op} {identifier(c['right'])}"
        case "linear":
            return f"{weighted(terms(c))} {op} {n}"
        case "maximum":
            return f"max(x) = {n}"
        case "table":
            return table(c)
        case _:
            raise ValueError(f"not covered: {c}")


def guarded(source: Source, c: Json) -> str:
    expression = holds(source, c)
    if re.search(r"\bx\b", expression):
        first = c.get("first", 1)
        kind = "int" if all(isinstance(x, int) for x in c["x"]) else "var int"
        indexed = f"array1d({first}..{first + len(c['x']) - 1}, {array(c['x'])})"
        expression = f"let {{ array[int] of {kind}: x = {indexed} }} in {expression}"
    if "if" in c:
        return f"{identifier(c['if'])} = 1 -> ({expression})"
    if "iff" in c:
        return f"{identifier(c['iff'])} = 1 <-> ({expression})"
    return expression


def declarations(source: Source) -> Iterator[str]:
    for name in [*source.raw.get("ints", {}), *source.raw.get("sets", {})]:
        cells = source.items(name)
        if cells[0] in source.ints:
            kind = f"var {constant_set(source.ints[cells[0]])}"
        else:
            lb, ub = source.sets[cells[0]]
            kind = f"var set of {constant_set(ub)}"
            if lb:
                yield from (f"constraint {constant_set(lb)} subset {identifier(cell)};" for cell in cells)
        if name in source.shapes:
            kind = f"array[{', '.join(f'1..{size}' for size in source.shapes[name])}] of {kind}"
        yield f"{kind}: {identifier(name)};"


def in_minizinc(source: Source) -> str:
    lines = [PRELUDE, *declarations(source)]
    penalties = []
    for raw in source.raw["constraints"]:
        expression = guarded(source, source.resolved(raw))
        if "weight" in raw:
            penalties.append(f"{raw['weight']} * (not ({expression}))")
        else:
            lines.append(f"constraint {expression};")
    if "maximize" in source.raw:
        lines.append(f"solve maximize {weighted(source.goal())} - {over('sum', penalties)};")
    elif "minimize" in source.raw or penalties:
        lines.append(f"solve minimize {weighted(source.goal())} + {over('sum', penalties)};")
    else:
        lines.append("solve satisfy;")
    return "\n".join(lines) + "\n"
