"""Lets Ctrl-C end as a KeyboardInterrupt, wherever in a kernel's life it comes.

Python raises it in the next Python code that runs. That may be code which numba or LLVM has called,
and neither of them expects it to fail.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import pythonapi


class ResultWrapper(pythonapi.PythonAPI):
    """Takes the classes of a kernel's result from its constants, and not from a pickle.

    numba unpickles them in Python after each call, and crashes if that raises. A named tuple's
    constructor is Python too, so a kernel may return one only as its whole result.
    """

    def from_native_return(self, kind: Any, value: Any, constants: Any) -> Any:
        return _FromConstants(self, constants).from_native_value(kind, value, constants)


class _FromConstants(pythonapi.PythonAPI):
    def __init__(self, api: pythonapi.PythonAPI, constants: Any) -> None:
        super().__init__(api.context, api.builder)
        self._constants = constants

    def serialize_object(self, value: Any) -> Any:
        return self._constants.add_const(value)

    def unserialize(self, index: Any) -> Any:
        self.incref(value := self._constants.read_const(index))
        return value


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
