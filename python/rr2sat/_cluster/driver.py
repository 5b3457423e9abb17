"""Hands out the parts that are left, and files what comes back.

The folder is the only record. What is left to do, and the answer, both come from merging it, so a task that Dask runs
twice or a driver that starts again can never count anything twice.
"""

import json
import math
import os
import sys
import tempfile
import time
import uuid
from collections import Counter, deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import distributed

from .. import _native
from .._errors import InputError, TimeLimitError
from .._inputs import Data, Limits, Source, options, seconds, whole
from .._result import Result, Solutions, read_result
from .._solver import Solver
from .tasks import Delivery, Order, end_run, last_line, work_on

PARTS_PER_THREAD = 16
MOST_PARTS = 1_000_000
#: How often the driver looks for new workers and at the clock, in seconds.
POLL = 0.5
#: How long a part that is stopped may take to send what it has.
GRACE = 5
#: A part is handed out again if its result rested on a solution that was lost. More often, something is wrong.
MOST_TRIES = 3


@dataclass(frozen=True)
class Settings:
    """The arguments of `rr2sat.cluster.solve`."""

    wants_all: bool
    parts: int | None
    budget: float
    search: float
    time_limit: float | None
    seed: int
    limits: Limits

    def __post_init__(self) -> None:
        if self.parts is not None:
            whole("parts", self.parts, 1, MOST_PARTS)
        if not seconds(self.budget, "budget"):
            raise InputError("`budget` must be more than 0 seconds")
        seconds(self.search, "search")
        seconds(self.time_limit)


@dataclass(frozen=True)
class Progress:
    """Where a run stands. A part that is split again counts as its own parts."""

    done: int
    running: int
    waiting: int
    #: Of the best solution so far.
    objective: int | None
    seconds: float

    def __str__(self) -> str:
        best = "" if self.objective is None else f", objective {self.objective}"
        return f"{self.done} of {self.done + self.running + self.waiting} parts in {self.seconds:.0f} s{best}"


def show_on_terminal(progress: Progress) -> None:
    """One line that is written over, in a terminal or a notebook."""
    if sys.stderr.isatty() or "ipykernel" in sys.modules:
        end = "" if progress.running or progress.waiting else "\n"
        print(f"\r{progress!s:<60}", end=end, file=sys.stderr, flush=True)


class Driver:
    def __init__(
        self,
        model: Source,
        data: Data,
        client: Any,
        folder: Path,
        settings: Settings,
        report: Callable[[Progress], object] | None,
    ) -> None:
        if not isinstance(client, distributed.Client):
            raise InputError(f"`client` must be a distributed.Client, not {type(client).__name__}")
        self._start = time.monotonic()
        self._client, self._folder, self._settings, self._report = client, folder, settings, report
        self._solver = Solver(model, data, limits=settings.limits)
        self._run = uuid.uuid4().hex
        self._waiting: deque[Path] = deque()
        self._running: dict[Any, Path] = {}
        self._tries: Counter[Path] = Counter()
        self._done = 0
        self._best: list[int] | None = None
        self._is_maximizing = False

    def run(self) -> Result:
        try:
            self._split()
        except TimeLimitError:
            return Result("UNKNOWN")
        try:
            result = self._survey()
            while (self._waiting or self._running) and self._time_left() > 0:
                self._hand_out()
                has_improved = self._collect()
                if has_improved or not (self._waiting or self._running):
                    result = self._survey()
                self._tell()
            self._gather_unfinished()
        finally:
            self._call_off()
        self._waiting.clear()
        self._tell()
        return result if self._time_left() > 0 else self._survey()

    def solutions(self, keep_alive: object) -> Solutions:
        """Those in the folder, which lasts as long as `keep_alive` does."""
        if not (self._folder / "split.json").exists():
            return Solutions(None, {})
        listing = _native.list_merged(self._folder, self._settings.limits, options())
        return Solutions(listing, self._solver._dimensions, keep_alive)

    def _split(self) -> None:
        settings, left = self._settings, self._time_left()
        parts = settings.parts or self._parts_before() or PARTS_PER_THREAD * self._threads()
        effort = options(None if math.isinf(left) else left, seed=settings.seed)
        self._solver._session.split(self._folder, parts, settings.wants_all, settings.search, effort)

    def _parts_before(self) -> int | None:
        """The cluster may have had another size then. If the file is damaged, splitting says how."""
        with suppress(OSError, ValueError, LookupError, TypeError):
            return int(json.loads((self._folder / "split.json").read_bytes())["asked"])
        return None

    def _survey(self) -> Result:
        """Merges the folder, and forgets the parts that can no longer change the answer."""
        state = json.loads(_native.survey(self._folder, self._settings.limits, options()))
        pending, running = list(map(Path, state["pending"])), set(self._running.values())
        self._waiting = deque(path for path in pending if path not in running)
        if not pending:
            self._call_off()
        self._done = max(0, state["parts"] - len(self._waiting) - len(self._running))
        self._is_maximizing = state["maximize"]
        self._best = _objectives(last_line(state["result"]))
        return read_result(state["result"], self._solver._dimensions)

    def _hand_out(self) -> None:
        """Only as many as can begin soon, so that later ones get a better solution to beat."""
        room = self._threads() + 1
        while self._waiting and len(self._running) < room:
            path = self._waiting.popleft()
            self._tries[path] += 1
            if self._tries[path] > MOST_TRIES:
                raise InputError(f"no result of {path} is accepted: `rr2sat merge {self._folder}` says why")
            order = Order(
                run=self._run,
                name=str(path),
                text=path.read_text(encoding="utf-8"),
                best_known=self._best,
                wants_all=self._settings.wants_all,
                # It doubles with each split, so that even a part that cannot be split is finished in the end.
                seconds=self._settings.budget * 2 ** (len(path.relative_to(self._folder).parts) - 1),
                seed=self._settings.seed,
                limits=self._settings.limits,
            )
            # As a closure, Dask takes the order for one object and does not search it for tasks.
            key = f"rr2sat-{uuid.uuid4().hex}"
            self._running[self._client.submit(lambda order=order: work_on(order), key=key)] = path

    def _collect(self) -> bool:
        """Files what has come back. Says whether that has the first solution, or a better one."""
        with suppress(distributed.TimeoutError):
            timeout = min(POLL, self._time_left())
            distributed.wait(list(self._running), timeout=timeout, return_when="FIRST_COMPLETED")
        has_improved = False
        for future in [future for future in self._running if future.done()]:
            try:
                delivery: Delivery = future.result(timeout=POLL)
            except distributed.TimeoutError:
                # Its worker has died with the result, and Dask is running it again.
                continue
            self._file(self._running.pop(future), delivery)
            has_improved |= self._is_improvement(last_line(delivery.output))
        return has_improved

    def _is_improvement(self, result: dict[str, Any]) -> bool:
        objectives = _objectives(result)
        if objectives is None:
            return "values" in result
        if self._best is None:
            return True
        return objectives > self._best if self._is_maximizing else objectives < self._best

    def _file(self, part: Path, delivery: Delivery) -> None:
        """Each of the result and the split appears whole or not at all."""
        with tempfile.TemporaryDirectory(prefix=".rr2sat", dir=part.parent) as name:
            result, smaller = Path(name) / "result", Path(name) / "parts"
            result.write_text(delivery.output, encoding="utf-8")
            os.replace(result, part.with_suffix(".out"))
            if not delivery.files:
                self._done += 1
                return
            smaller.mkdir()
            for file, text in delivery.files.items():
                (smaller / file).write_text(text, encoding="utf-8")
            smaller.rename(part.with_suffix(""))
        self._waiting += sorted(part.with_suffix("").glob("part-*.json"))

    def _gather_unfinished(self) -> None:
        """At the time limit, the parts that are running may well have the best solutions."""
        if self._running:
            self._client.run(end_run, self._run, on_error="ignore")
            with suppress(distributed.TimeoutError):
                distributed.wait(list(self._running), timeout=GRACE)
            self._collect()

    def _call_off(self) -> None:
        running, self._running = list(self._running), {}
        if running and self._client.status == "running":
            self._client.cancel(running)
            self._client.run(end_run, self._run, on_error="ignore")

    def _tell(self) -> None:
        if self._report:
            objective = self._best[0] if self._best else None
            spent = time.monotonic() - self._start
            self._report(Progress(self._done, len(self._running), len(self._waiting), objective, spent))

    def _threads(self) -> int:
        """At least 1, as a cluster that adapts has no workers until it has tasks."""
        return max(1, int(self._client.scheduler_info()["total_threads"]))

    def _time_left(self) -> float:
        limit = self._settings.time_limit
        return math.inf if limit is None else max(0.0, limit - (time.monotonic() - self._start))


def _objectives(result: dict[str, Any]) -> list[int] | None:
    objectives: list[int] | None = result.get("objectives") or (
        [result["objective"]] if "objective" in result else None
    )
    return objectives
