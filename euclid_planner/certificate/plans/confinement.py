"""The proof that robots stay in boxes for a while: the workspace, or the points they rest on."""

import numpy as np
from numpy.typing import ArrayLike

from ..._util.arrays import Floats, Ints
from ..._util.kernels import kernel
from ..hulls import Stack, find_exit
from .curves import Curves, piece_at, position_curve


def find_escape(
    curves: Curves,
    robots: Ints,
    interval: tuple[ArrayLike, ArrayLike],
    low: ArrayLike,
    high: ArrayLike,
    tolerance: ArrayLike,
) -> tuple[int, float, float]:
    """The row of a robot that gets further than `tolerance` from its box, when in s, and how far.

    The interval, in ns, and the tolerance broadcast to (rows,), and the boxes to (rows, d). The row
    is -1 where all stay.
    """
    dimension = curves.positions.shape[1]
    corners = np.zeros((len(robots), dimension)) + np.asarray(low, float)
    sizes = np.asarray(high, float) - corners
    starts, ends, radii = (np.full(len(robots), each, float) for each in (*interval, tolerance))
    zero, stack = np.zeros(dimension), Stack.of(6, dimension)
    return _find_escape(curves, robots, starts, ends, corners, sizes, zero, radii, stack)


@kernel
def _find_escape(
    curves: Curves,
    robots: Ints,
    starts: Floats,
    ends: Floats,
    corners: Floats,
    sizes: Floats,
    zero: Floats,
    tolerances: Floats,
    stack: Stack,
) -> tuple[int, float, float]:
    for row, robot in enumerate(robots):
        start, end = starts[row], ends[row]
        for piece in range(piece_at(curves, robot, start), curves.first[robot + 1]):
            since, until = max(start, curves.starts[piece]), min(end, curves.ends[piece])
            position_curve(curves, piece, since, until, corners[row], stack.parts[0])
            where, distance = find_exit(stack, zero, sizes[row], tolerances[row])
            if where >= 0:
                return row, (since + (where * (until - since) if where else 0.0)) * 1e-9, distance
            if until >= end:
                break
    return -1, 0.0, 0.0
