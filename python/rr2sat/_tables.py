"""Results as HTML, for notebooks. Every text passes through `_cell`, which escapes it."""

import html
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, TypeAlias

#: By array, each dimension as the members of its enum, or else its size.
Dimensions: TypeAlias = Mapping[str, Sequence[list[str] | int]]

#: A browser is slow on larger tables, and nobody reads them.
MOST_ROWS = 100
MOST_COLUMNS = 100


def pairs(facts: Mapping[str, Any]) -> str:
    return _table(([name], [value]) for name, value in facts.items())


def values(by_name: Mapping[str, Any], dimensions: Dimensions) -> list[str]:
    """One table for the single variables, and a grid for each array."""
    singles = {name: value for name, value in by_name.items() if name not in dimensions}
    arrays = [name for name in by_name if name in dimensions]
    return [pairs(singles), *(_grid(name, by_name[name], dimensions[name]) for name in arrays[:MOST_ROWS])]


def constraints(title: str, entries: Sequence[Mapping[str, Any]]) -> str:
    keys = list(dict.fromkeys(key for entry in entries for key in entry))
    rows: Iterator[tuple[list[Any], list[Any]]] = (([], [entry.get(key) for key in keys]) for entry in entries)
    return _table(rows, title, keys) if entries else ""


def _grid(name: str, array: list[Any], dimensions: Sequence[list[str] | int]) -> str:
    """The last dimension runs across, and all others down."""
    *down, across = (range(1, labels + 1) if isinstance(labels, int) else labels for labels in dimensions)
    return _table(_rows(array, down), name, [None] * len(down) + list(across[: MOST_COLUMNS + 1]))


def _rows(array: list[Any], down: Sequence[Sequence[Any]]) -> Iterator[tuple[list[Any], list[Any]]]:
    if not down:
        yield [], array
        return
    for label, part in zip(down[0], array, strict=True):
        for labels, cells in _rows(part, down[1:]):
            yield [label, *labels], cells


def _table(rows: Iterable[tuple[list[Any], list[Any]]], title: str = "", headings: Sequence[Any] = ()) -> str:
    """Each row has its labels, and then its cells."""
    lines = [_line(labels, cells) for labels, cells in islice(rows, MOST_ROWS + 1)]
    if not lines:
        return ""
    if len(lines) > MOST_ROWS:
        lines[-1] = _line([], ["…"])
    caption = _cell("caption", title) if title else ""
    head = f"<thead>{_line(headings, [])}</thead>" if headings else ""
    return f"<table>{caption}{head}<tbody>{''.join(lines)}</tbody></table>"


def _line(labels: Sequence[Any], cells: Sequence[Any]) -> str:
    shown = [_cell("th", label) for label in labels] + [_cell("td", cell) for cell in cells[: MOST_COLUMNS + 1]]
    if len(shown) > MOST_COLUMNS:
        shown[MOST_COLUMNS:] = [_cell("td", "…")]
    return f"<tr>{''.join(shown)}</tr>"


def _cell(tag: str, value: Any) -> str:
    return f"<{tag}>{html.escape(_text(value))}</{tag}>"


def _text(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    if isinstance(value, dict):
        return "; ".join(f"{key} = {_text(part)}" for key, part in value.items())
    return "" if value is None else str(value)
