"""Symmetric banded systems, small enough that a call to LAPACK would cost more than solving."""

from collections.abc import Sized

from .arrays import Floats
from .kernels import kernel


@kernel
def solve(band: Floats, vector: Floats, first: int, end: int, axes: Sized) -> None:
    """Solve rows `first` to `end` of a positive definite system in place, as L D Lᵀ.

    `band[i, j]` is the entry in row i and column i + j, for j < 4 d. Both arrays must reach that
    far beyond `end`, and are spoilt there.
    """
    width = 4 * len(axes)
    for row in range(first, end):
        inverse = 1 / band[row, 0]
        for below in range(1, width):
            factor = band[row, below] * inverse
            for column in range(width - below):
                band[row + below, column] -= factor * band[row, below + column]
            vector[row + below] -= factor * vector[row]
        band[row, 0] = inverse
    for row in range(end, end + width):
        vector[row] = 0.0
    for row in range(end - 1, first - 1, -1):
        rest = vector[row]
        for column in range(width - 1, 0, -1):
            rest -= band[row, column] * vector[row + column]
        vector[row] = rest * band[row, 0]
