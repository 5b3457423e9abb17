"""CPMpy's global constraints as calls of our types, which are truths and so may be reified. Its lists count from 0."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count, pairwise
from typing import Any

import numpy as np
from cpmpy.expressions.utils import get_bounds

from ._expressions import Rule, Writer, conjunction, constant_set


def _chain(sign: str) -> Rule:
    def rule(writer: Writer, chain: Any) -> str:
        pairs = [f"{left} {sign} {right}" for left, right in pairwise(writer.texts(chain.args))]
        return conjunction(pairs or writer.are_defined(chain.args))

    return rule


def _lex_chain(sign: str) -> Rule:
    def rule(writer: Writer, chain: Any) -> str:
        pairs = [f"lex({left}, {sign}, {right})" for left, right in pairwise(map(writer.listed, chain.args))]
        return conjunction(pairs or writer.are_defined(item for row in chain.args for item in row))

    return rule


def _all_different_except(writer: Writer, it: Any) -> str:
    return f"all_different({writer.listed(it.args[0])}, except={constant_set(it.args[1])})"


def _table(key: str) -> Rule:
    def rule(writer: Writer, table: Any) -> str:
        items, rows = table.args
        rows = np.asarray(rows)
        if rows.dtype.kind == "i":
            written = str(rows.tolist())
        else:
            cells = [["*" if isinstance(cell, str) and cell == "*" else int(cell) for cell in row] for row in rows]
            written = str(cells).replace("'", "")
        return f"table({writer.listed(items)}, {key}={written})"

    return rule


def _automaton(items: str, moves: Iterable[tuple[Any, int, Any]], start: Any, accepting: Iterable[Any]) -> str:
    """CPMpy's states may be texts."""
    numbers: dict[Any, int] = defaultdict(count(1).__next__)
    transitions = [[numbers[state], int(value), numbers[following]] for state, value, following in moves]
    return f"regular({items}, {transitions}, {numbers[start]}, {constant_set(numbers[it] for it in accepting)})"


def _regular(writer: Writer, regular: Any) -> str:
    items, transitions, start, accepting = regular.args
    # A later transition replaces an earlier one for the same state and value.
    following = {(state, value): after for state, value, after in transitions}
    return _automaton(writer.listed(items), ((*key, after) for key, after in following.items()), start, accepting)


def _diagram(writer: Writer, diagram: Any) -> str:
    moves = [(node, value, after) for node, arcs in diagram.mapping.items() for value, after in arcs.items()]
    return _automaton(writer.listed(diagram.args[0]), moves, diagram.root_node, [diagram.sink_node])


def _odd_number(truths: Sequence[str]) -> str:
    if len(truths) <= 1:
        return truths[0] if truths else "false"
    half = len(truths) // 2
    return f"(not ({_odd_number(truths[:half])} <-> {_odd_number(truths[half:])}))"


def _if_then_else(writer: Writer, choice: Any) -> str:
    condition, if_true, if_false = writer.texts(choice.args)
    return conjunction([f"{condition} -> {if_true}", f"{condition} or {if_false}"])


def _cardinalities(writer: Writer, gcc: Any) -> str:
    return f"gcc({', '.join(map(writer.listed, gcc.args))}, closed={'true' if gcc.closed else 'false'})"


def _task_rules(writer: Writer, starts: Any, durations: Any, ends: Any, demands: Any, present: Any) -> list[str]:
    """What CPMpy asks of each task that is present. `ends`, `demands` and `present` may be `None`."""
    rules = []
    for task, (start, duration) in enumerate(zip(starts, durations, strict=True)):
        amounts = [duration] if demands is None else [duration, demands[task]]
        own = [f"{writer.text(amount)} >= 0" for amount in amounts if get_bounds(amount)[0] < 0]
        if ends is not None:
            own.append(f"{writer.text(start)} + {writer.text(duration)} = {writer.text(ends[task])}")
        rules += own if present is None else [f"{writer.text(present[task])} -> {rule}" for rule in own]
    return rules + (writer.are_defined(ends) if present is not None and ends is not None else [])


def _cumulative(writer: Writer, it: Any) -> str:
    arguments = list(it.args)
    present = arguments.pop() if it.name.endswith("optional") else None
    starts, durations, *ends, demands, capacity = arguments
    lists = ", ".join(map(writer.listed, (starts, durations, demands)))
    optional = "" if present is None else f", present={writer.listed(present)}"
    rules = _task_rules(writer, starts, durations, ends[0] if ends else None, demands, present)
    return conjunction([*rules, f"cumulative({lists}, {writer.text(capacity)}{optional})"])


def _no_overlap(writer: Writer, it: Any) -> str:
    arguments = list(it.args)
    present = arguments.pop() if it.name.endswith("optional") else None
    starts, durations, *ends = arguments
    # To CPMpy, a task that takes no time is in nobody's way.
    matters = []
    for task, duration in enumerate(durations):
        conditions = [f"{writer.text(duration)} > 0"] if get_bounds(duration)[0] <= 0 else []
        matters.append(conjunction(conditions if present is None else [*conditions, writer.text(present[task])]))
    call = f"no_overlap({writer.listed(starts)}, {writer.listed(durations)}, present=[{','.join(matters)}])"
    return conjunction([*_task_rules(writer, starts, durations, ends[0] if ends else None, None, present), call])


def _rectangles(writer: Writer, it: Any) -> str:
    x, widths, x_ends, y, heights, y_ends = map(writer.texts, it.args)
    sides = [*zip(x, widths, x_ends, strict=True), *zip(y, heights, y_ends, strict=True)]
    lists = ", ".join(f"[{','.join(part)}]" for part in (x, y, widths, heights))
    return conjunction([*(f"{start} + {size} = {end}" for start, size, end in sides), f"diffn({lists})"])


GLOBALS: dict[str, Rule] = {
    "alldifferent": lambda writer, it: f"all_different({writer.listed(it.args)})",
    "alldifferent_except_n": _all_different_except,
    "alldifferent_except_0": _all_different_except,
    "allequal": _chain("="),
    "increasing": _chain("<="),
    "decreasing": _chain(">="),
    "strictly_increasing": _chain("<"),
    "strictly_decreasing": _chain(">"),
    "lex_less": _lex_chain("<"),
    "lex_lesseq": _lex_chain("<="),
    "lex_chain_less": _lex_chain("<"),
    "lex_chain_lesseq": _lex_chain("<="),
    "precedence": lambda writer, it: f"value_precede({', '.join(map(writer.listed, it.args))})",
    "gcc": _cardinalities,
    "inverse": lambda writer, it: f"inverse({', '.join(map(writer.listed, it.args))}, first=0, y_first=0)",
    "circuit": lambda writer, it: f"circuit({writer.listed(it.args)}, first=0)",
    "table": _table("allowed"),
    "short_table": _table("allowed"),
    "negative_table": _table("forbidden"),
    "regular": _regular,
    "mdd": _diagram,
    "indomain": lambda writer, it: f"({writer.text(it.args[0])} in {constant_set(it.args[1])})",
    "xor": lambda writer, it: _odd_number(writer.texts(it.args)),
    "ite": _if_then_else,
    "cumulative": _cumulative,
    "cumulative_optional": _cumulative,
    "no_overlap": _no_overlap,
    "no_overlap_optional": _no_overlap,
    # From XCSP3.
    "subcircuit": lambda writer, it: f"subcircuit({writer.listed(it.args)}, first=0)",
    "inverseOne": lambda writer, it: f"symmetric_all_different({writer.listed(it.args[0])}, first=0)",
    "negative_shorttable": _table("forbidden"),
    "NotInDomain": lambda writer, it: f"(not {writer.text(it.args[0])} in {constant_set(it.args[1])})",
    "no_overlap2d": _rectangles,
}
