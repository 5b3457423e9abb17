"""The commands `rr2sat` and `solve`, which are the programs that `cargo install` builds."""

import os
import signal
import sys
from collections.abc import Callable
from typing import NoReturn

from . import _native


def rr2sat() -> NoReturn:
    _run(_native.run_rr2sat)


def solve() -> NoReturn:
    _run(_native.run_solve)


def _run(program: Callable[[list[str]], int]) -> NoReturn:
    # The program handles Ctrl-C itself, and prints what it knows.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # It has flushed its output, and its workers need not be waited for.
    os._exit(program(sys.argv))
