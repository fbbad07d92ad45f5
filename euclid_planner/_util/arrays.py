"""Names for array types, and a search in one. Shapes are given where an array is declared.

Throughout the package, n counts formations, k robots and d coordinates.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Words = NDArray[np.str_]
Flags = NDArray[np.bool_]


def first_true(flags: Flags) -> int | None:
    """The index of the first flag in a row that is set, if any is."""
    return int(flags.argmax()) if flags.any() else None
