"""Lets Ctrl-C end as a KeyboardInterrupt, also while LLVM compiles or loads a kernel."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from traceback import walk_stack
from types import FrameType
from typing import Any

RETRY = 0.005  # s


def interrupt(number: int, frame: FrameType | None) -> None:
    """Raises KeyboardInterrupt as Python's handler does, but not before llvmlite has returned.

    An exception in there can free an object twice, or leave a kernel half loaded. The command and
    the nodes install this handler. A library may not replace its caller's.
    """
    modules = (caller.f_globals.get("__name__") for caller, _ in walk_stack(frame))
    if not any(str(module).startswith("llvmlite.binding") for module in modules):
        raise KeyboardInterrupt
    again = threading.Timer(RETRY, os.kill, (os.getpid(), number))
    again.daemon = True
    again.start()


@contextmanager
def raising_dropped_interrupts() -> Iterator[None]:
    """For a holder of numba's compiler lock. Python only prints what LLVM's callbacks raise."""
    report, dropped = sys.unraisablehook, []

    def keep(failure: Any) -> None:
        if isinstance(failure.exc_value, KeyboardInterrupt):
            dropped.append(failure.exc_value)
        else:
            report(failure)

    sys.unraisablehook = keep
    try:
        yield
    finally:
        sys.unraisablehook = report
        if dropped:
            raise dropped[0]
