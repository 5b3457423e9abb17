"""Holds a propagator that is a Python function against SAT."""

import json
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal, TypeAlias

from . import _native
from ._errors import InputError
from ._inputs import LARGEST_COUNT, Data, Source, data_origins, options, origin, to_json, whole

#: From a model to its narrowed domains, in the shape that `propagate` returns. `None` is failure.
Propagator: TypeAlias = Callable[[dict[str, Any]], Mapping[str, Any] | None]

LARGEST_SIZE = 255


@dataclass(frozen=True)
class CrossCheck:
    """How each propagator did. It is true if all passed, and prints as `rr2sat crosscheck` does."""

    status: Literal["PASSED", "FAILED"]
    #: Each with its `engine`, `instances`, `inconsistent`, `missed`, `missed_share` and `failure`.
    engines: list[dict[str, Any]]
    text: str = field(repr=False)

    @property
    def failure(self) -> dict[str, Any] | None:
        """The first, with its `kind`, a `detail` in words, and the shrunk `instance`, which is a model."""
        return next((engine["failure"] for engine in self.engines if engine["failure"]), None)

    def __bool__(self) -> bool:
        return self.status == "PASSED"

    def __str__(self) -> str:
        return self.text.rstrip()


def crosscheck(
    propagator: Propagator | None = None,
    constraint: str | None = None,
    *,
    model: Source | None = None,
    data: Data = None,
    engines: Sequence[str] = (),
    expect: Literal["hc"] | None = None,
    instances: int = 300,
    size: int = 4,
    corners: bool = False,
    seed: int = 0,
    time_limit: float | None = None,
) -> CrossCheck:
    """Checks `propagator` and our `engines` on random instances of `constraint`, or else on narrowings of `model`.

    The other arguments are the flags of `rr2sat crosscheck`. An exception in the propagator is a failure of it.
    """
    if constraint is None and model is None:
        raise InputError("`crosscheck` needs a `constraint`, or a `model` to narrow")
    if propagator is not None and not callable(propagator):
        raise InputError(f"the propagator must be a function, not {type(propagator).__name__}")
    if expect not in (None, "hc"):
        raise InputError(f'`expect` must be "hc" or None, not {expect!r}')
    request = {
        "model": origin({} if model is None else model),
        "data": data_origins(data),
        "constraint": constraint,
        "engines": [engines] if isinstance(engines, str) else list(engines),
        "expects_hybrid_consistency": expect == "hc",
        "instances": whole("instances", instances, 1, LARGEST_COUNT),
        "size": whole("size", size, 1, LARGEST_SIZE),
        "corners": bool(corners),
    }
    answer = None if propagator is None else partial(_answer, propagator)
    report = json.loads(_native.crosscheck(request, answer, options(time_limit, seed=seed)))
    return CrossCheck(report["status"], report["engines"], report["text"])


def _answer(propagator: Propagator, model: str) -> tuple[bool, str]:
    """Whether it has an answer, and that or else how it failed."""
    try:
        domains = propagator(json.loads(model))
        return True, to_json({"status": "FAILED"} if domains is None else {"status": "CONSISTENT", **domains})
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        return False, f"it raised {type(error).__name__}: {error} ({place.filename}:{place.lineno})"
