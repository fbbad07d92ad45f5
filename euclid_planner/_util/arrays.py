"""Names for array types, and small helpers. Shapes are given where an array is declared.

Throughout the package, n counts formations, k robots and d coordinates.
"""

from collections.abc import Iterable, Mapping
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Words = NDArray[np.str_]
Flags = NDArray[np.bool_]
Objects = NDArray[np.object_]
Value = TypeVar("Value")


def first_true(flags: Flags) -> int | None:
    """The index of the first flag in a row that is set, if any is."""
    return int(flags.argmax()) if flags.any() else None


def objects(values: Iterable[object]) -> Objects:
    """(values,) also where those are sequences."""
    return np.fromiter(values, object)


def carry_rows(old: Iterable[object], new: Iterable[object], kept: Ints) -> None:
    """Overwrite the first rows of each array in a tuple with these rows of an older tuple's."""
    for before, after in zip(old, new, strict=True):
        if isinstance(before, np.ndarray) and isinstance(after, np.ndarray):
            after[: len(kept)] = before[kept]


def renumbered(by_robot: Mapping[int, Value], kept: Ints) -> dict[int, Value]:
    """For a fleet that goes on with these of the robots."""
    return {new: by_robot[old] for new, old in enumerate(kept.tolist()) if old in by_robot}
