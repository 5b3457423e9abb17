"""Solves one hard model on a Dask cluster: `pip install rr2sat[cluster]`.

The model is split as by `rr2sat split`, and each part is a task. Only the driver touches the folder of parts and
results, so the workers need no shared disk. They need the package.
"""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

try:
    import distributed  # noqa: F401
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("rr2sat.cluster needs Dask: run `pip install distributed`", name=error.name) from error

from ._cluster.driver import Driver, Progress, Settings, show_on_terminal
from ._inputs import Data, Limits, Source
from ._result import Result, Solutions

__all__ = ["Progress", "solutions", "solve"]


def solve(
    model: Source,
    client: Any,
    data: Data = None,
    *,
    folder: str | PathLike[str] | None = None,
    parts: int | None = None,
    budget: float = 60,
    search: float = 1,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Callable[[Progress], object] | None = show_on_terminal,
    limits: Limits | None = None,
) -> Result:
    """Finds a solution, or the best one, with the workers of a `distributed.Client`.

    The model is split into about `parts`, by default 16 for each thread of the cluster. Before that, `search` seconds
    go to finding a solution for them to beat. A part that outlasts its `budget` of seconds is split again. If a
    `folder` is given, a later call with the same model goes on from the results in it. `progress` hears of each step.
    """
    settings = Settings(False, parts, budget, search, time_limit, seed, limits or Limits())
    with _or_temporary(folder) as place:
        return Driver(model, data, client, place, settings, progress).run()


def solutions(
    model: Source,
    client: Any,
    data: Data = None,
    *,
    folder: str | PathLike[str] | None = None,
    parts: int | None = None,
    budget: float = 60,
    search: float = 1,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Callable[[Progress], object] | None = show_on_terminal,
    limits: Limits | None = None,
) -> Solutions:
    """As `solve`, for every solution or every optimal one. The search has ended by the time that it returns."""
    settings = Settings(True, parts, budget, search, time_limit, seed, limits or Limits())
    scratch = tempfile.TemporaryDirectory(prefix="rr2sat") if folder is None else None
    driver = Driver(model, data, client, Path(scratch.name if scratch else folder or "."), settings, progress)
    driver.run()
    return driver.solutions(keep_alive=scratch)


@contextmanager
def _or_temporary(folder: str | PathLike[str] | None) -> Iterator[Path]:
    if folder is not None:
        yield Path(folder)
    else:
        with tempfile.TemporaryDirectory(prefix="rr2sat") as name:
            yield Path(name)
