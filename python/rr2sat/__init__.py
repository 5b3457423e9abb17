"""A solver for counting constraints, and their compiler to SAT and MaxSAT.

>>> import rr2sat
>>> result = rr2sat.solve({"ints": {"x": "1..9"}, "constraints": ["x mod 4 = 3"], "maximize": "x"})
>>> result.status, result.values
('OPTIMAL', {'x': 7})

A model is a dict, the text of a JSON or FlatZinc file, or a path. `Solver` solves one again after each change,
`rr2sat.cpmpy` has a back end for CPMpy, and `rr2sat.cluster` runs a hard model on Dask.
"""

from ._crosscheck import CrossCheck, crosscheck
from ._errors import Error, InputError, ModelWarning, TimeLimitError
from ._formula import Formula
from ._functions import check, compile, explain, least_to_drop, propagate, solutions, solve
from ._inputs import Limits
from ._native import __version__
from ._reports import Check, Conflict, Correction
from ._result import Result, Solutions
from ._solver import Solver

__all__ = [
    "Check",
    "Conflict",
    "Correction",
    "CrossCheck",
    "Error",
    "Formula",
    "InputError",
    "Limits",
    "ModelWarning",
    "Result",
    "Solutions",
    "Solver",
    "TimeLimitError",
    "__version__",
    "check",
    "compile",
    "crosscheck",
    "explain",
    "least_to_drop",
    "propagate",
    "solutions",
    "solve",
]
