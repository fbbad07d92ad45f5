"""A signal handler for the command and the nodes. A library may not replace its caller's."""

import os
import threading
from traceback import walk_stack
from types import FrameType

RETRY = 0.005  # s


def interrupt(number: int, frame: FrameType | None) -> None:
    """Raises KeyboardInterrupt as Python's handler does, but not before llvmlite has returned.

    An exception in there can free an object twice, or leave a kernel half loaded.
    """
    modules = (caller.f_globals.get("__name__") for caller, _ in walk_stack(frame))
    if not any(str(module).startswith("llvmlite.binding") for module in modules):
        raise KeyboardInterrupt
    again = threading.Timer(RETRY, os.kill, (os.getpid(), number))
    again.daemon = True
    again.start()
