"""From what users pass to what the native module takes."""

import json
import math
import numbers
import operator
import os
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, fields
from typing import Any, TypeAlias

from . import _native
from ._errors import InputError

#: A dict, the text of a file, or a path.
Source: TypeAlias = Mapping[str, Any] | str | os.PathLike[str]
Data: TypeAlias = Source | Sequence[Source] | None
#: An expression, or a dict as in `constraints`.
Constraint: TypeAlias = str | Mapping[str, Any]
#: A name for errors with a text, or a path.
Origin: TypeAlias = tuple[str, str] | str

LARGEST_COUNT = 2**64 - 1
MOST_THREADS = 256
DEEPEST_NESTING = 500
#: A longer range is passed as an interval, which not every key takes.
LONGEST_LISTED_RANGE = 1000


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The limits that the flags `--max-bytes` to `--max-memory` set. `None` is the default."""

    bytes: int | None = None
    nesting: int | None = None
    cells: int | None = None
    universe: int | None = None
    clauses: int | None = None
    memory: int | None = None

    def __post_init__(self) -> None:
        for field in fields(self):
            if (value := getattr(self, field.name)) is not None:
                whole(field.name, value, 0, DEEPEST_NESTING if field.name == "nesting" else LARGEST_COUNT)


def whole(name: str, value: Any, least: int, most: int) -> int:
    if not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise InputError(f"`{name}` must be an integer from {least} to {most}, not {value!r}")
    return int(value)


def seconds(time_limit: Any, name: str = "time_limit") -> float | None:
    if time_limit is None:
        return None
    if not isinstance(time_limit, numbers.Real) or math.isnan(time_limit) or time_limit < 0:
        raise InputError(f"`{name}` must be a number of seconds, not {time_limit!r}")
    return float(time_limit)


def options(
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    encoding: str = "tuned",
    bound: int | None = None,
    break_symmetry: bool = False,
) -> _native.Options:
    return _native.Options(
        seconds(time_limit),
        None if threads is None else whole("threads", threads, 1, MOST_THREADS),
        whole("seed", seed, 0, LARGEST_COUNT),
        encoding,
        None if bound is None else whole("bound", bound, -(2**63), 2**63 - 1),
        bool(break_symmetry),
    )


def to_json(value: Any) -> str:
    try:
        return json.dumps(value, default=_plain, separators=(",", ":"), check_circular=False)
    except TypeError as error:
        raise InputError(str(error)) from None
    except RecursionError:
        raise InputError("lists or dicts nest too deeply, or hold themselves") from None


def _plain(value: Any) -> Any:
    # NumPy's integers and arrays, and pandas' columns, without importing either.
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, range) and value.step == 1 and value.stop - value.start > LONGEST_LISTED_RANGE:
        return f"{value.start}..{value.stop - 1}"
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Set):
        return sorted(value)
    if isinstance(value, Sequence) and not isinstance(value, bytes | bytearray):
        return list(value)
    if hasattr(value, "__index__"):
        return operator.index(value)
    raise TypeError(f"a model cannot hold a value of type {type(value).__name__}")


def origin(source: Source, what: str = "model") -> Origin:
    if isinstance(source, Mapping):
        return f"<{what}>", to_json(source)
    if isinstance(source, str) and _is_text(source):
        return f"<{what}>", source
    if isinstance(source, str | os.PathLike):
        return os.fsdecode(source)
    raise InputError(f"the {what} must be a dict, a text or a path, not {type(source).__name__}")


def _is_text(source: str) -> bool:
    """JSON has a brace and FlatZinc a semicolon, and paths seldom have either."""
    return any(sign in source for sign in "{;\n") and not os.path.exists(source)


def data_origins(data: Data) -> list[Origin]:
    if data is None:
        return []
    sources = data if isinstance(data, Sequence) and not isinstance(data, str) else [data]
    return [origin(_as_data_file(source), "data") for source in sources]


def _as_data_file(source: Source) -> Source:
    """No constant is a dict, so one under `data` or `enums` tells a whole file from its `data` alone."""
    if isinstance(source, Mapping) and not any(isinstance(source.get(key), Mapping) for key in ("data", "enums")):
        return {"data": source}
    return source
