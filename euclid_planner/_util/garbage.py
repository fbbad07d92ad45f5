"""Keeps the garbage collector from holding up a process that must answer in time."""

import gc

THRESHOLD = 20_000  # objects


def settle_garbage() -> None:
    """Once all is loaded. A look for garbage among those objects would take a tenth of a second.

    Messages are many small objects, and frequent looks among them would double their cost.
    """
    gc.freeze()
    gc.set_threshold(THRESHOLD)
