"""rr2sat as a solver for CPMpy: `pip install rr2sat[cpmpy]`.

>>> import cpmpy as cp
>>> from rr2sat.cpmpy import register
>>> register()
>>> x = cp.intvar(1, 3, shape=3)
>>> cp.Model(cp.AllDifferent(x), x[0] > x[1]).solveAll(solver="rr2sat")
3
"""

from typing import Any

try:
    from cpmpy import SolverLookup
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("rr2sat.cpmpy needs CPMpy: run `pip install cpmpy`", name=error.name) from error

from ._interface import NAME, CPM_rr2sat

__all__ = ["CPM_rr2sat", "register"]


def register() -> None:
    """Makes `solver="rr2sat"` work. CPMpy has no hook for that, so its list of solvers is wrapped."""
    others = SolverLookup.base_solvers
    if all(name != NAME for name, _ in others()):

        def with_ours(_: type) -> list[tuple[str, Any]]:
            return [*others(), (NAME, CPM_rr2sat)]

        SolverLookup.base_solvers = classmethod(with_ours)
