"""What runs on the workers."""

import json
import tempfile
import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from .. import _native
from .._errors import TimeLimitError
from .._inputs import Limits, options

#: A part that outlasts its budget is split into about this many.
SMALLER_PARTS = 8

_lock = threading.Lock()
#: By run: the calls that are under way on this worker. Dask cannot end a task that has begun.
_calls: dict[str, set[_native.Options]] = defaultdict(set)
_ended_runs: set[str] = set()


@dataclass(frozen=True)
class Order:
    """One part to solve."""

    run: str
    name: str
    text: str
    #: The objectives of the best solution so far.
    best_known: list[int] | None
    wants_all: bool
    seconds: float
    seed: int
    limits: Limits


@dataclass(frozen=True)
class Delivery:
    """What `rr2sat solve --json` prints for the part and, if that does not settle it, the files of its split."""

    output: str
    files: dict[str, str] = field(default_factory=dict)


def work_on(order: Order) -> Delivery:
    part = order.name, order.text
    with _stoppable(order, order.seconds) as settings:
        output = _native.solve_part(part, order.best_known, order.limits, settings)
    if _is_finished(last_line(output), order.wants_all):
        return Delivery(output)
    with tempfile.TemporaryDirectory(prefix="rr2sat") as folder, _stoppable(order, None) as settings:
        try:
            _native.Session(part, [], order.limits).split(folder, SMALLER_PARTS, order.wants_all, 0, settings)
        except TimeLimitError:
            return Delivery(output)
        return Delivery(output, {path.name: path.read_text(encoding="utf-8") for path in Path(folder).iterdir()})


def end_run(run: str) -> None:
    """Stops its calls on this worker, and any that are yet to begin."""
    with _lock:
        _ended_runs.add(run)
        for call in _calls.pop(run, ()):
            call.stop()


def last_line(output: str) -> dict[str, object]:
    line: dict[str, object] = json.loads(output.rstrip().rpartition("\n")[2])
    return line


def _is_finished(result: dict[str, object], wants_all: bool) -> bool:
    if wants_all:
        return bool(result.get("complete"))
    return result["status"] != "UNKNOWN" and "bound" not in result


@contextmanager
def _stoppable(order: Order, seconds: float | None) -> Iterator[_native.Options]:
    settings = options(seconds, threads=1, seed=order.seed)
    with _lock:
        _calls[order.run].add(settings)
        if order.run in _ended_runs:
            settings.stop()
    try:
        yield settings
    finally:
        with _lock:
            _calls.get(order.run, set()).discard(settings)
