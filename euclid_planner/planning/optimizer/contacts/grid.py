"""A spatial grid for each piece of time, which follows the robots as their splines change.

A robot is filed under the middle of its chord, along the first three axes. Cell numbers wrap
around, so the grid's size follows the fleet's and not the map's.
"""

from collections.abc import Sized
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._util.arrays import Floats, Ints
from ...._util.kernels import inlined, kernel
from ....geometry.segments import least_square
from ..knots import Knots
from ..splines import Splines

Links = NDArray[np.int32]
CELL = 2.5  # robot sizes: about a piece's length, so that a query visits few cells


class Grid(NamedTuple):
    """Space is scaled by the fleet's metric."""

    chords: Floats  # (k, m + 1, d + 1): the position at each knot, and the next piece's sag
    links: Links  # (k, m, 2): the next robot in the same cell, and that cell
    heads: Links  # (cells, m) the first robot in each cell, or -1
    extent: Floats  # (m, d) the furthest that anybody's body gets from its chord's middle
    bits: Ints  # (3,) the grid has 2 ** bits cells along each axis
    density: float  # cells in a metre

    @classmethod
    def of(cls, fleet: Splines, knots: Knots, axes: Sized) -> "Grid":
        (count, _, dimension), pieces = fleet.control.shape, len(knots.basis)
        cell = CELL * float(np.median(fleet.size))
        ends = fleet.control[:, [0, -1], :3] * fleet.metric[:3]
        wanted, bits = np.ptp(ends, axis=(0, 1)) / cell + 2, np.zeros(3, np.int64)
        for _ in range(int(np.log2(4 * count))):
            axis = wanted.argmax()
            bits[axis] += wanted[axis] > 1
            wanted[axis] /= 2
        grid = cls(
            np.zeros((count, pieces + 1, dimension + 1)),
            np.full((count, pieces, 2), -1, np.int32),
            np.full((2 ** bits.sum(), pieces), -1, np.int32),
            np.zeros((pieces, dimension)),
            bits,
            1 / cell,
        )
        _file_all(grid, fleet, knots, axes)
        return grid


@kernel
def _file_all(grid: Grid, fleet: Splines, knots: Knots, axes: Sized) -> None:
    for robot in range(len(fleet.control)):
        for axis in range(len(axes)):
            for end in (0, -1):
                grid.chords[robot, end, axis] = fleet.control[robot, end, axis] * fleet.metric[axis]
        refile(grid, fleet, knots, robot, 0, len(knots.basis), axes)


@kernel
def refile(
    grid: Grid, fleet: Splines, knots: Knots, robot: int, first: int, end: int, axes: Sized
) -> None:
    """Bring the grid up to date with a range of one robot's pieces, whose two ends stayed."""
    control, chords = fleet.control[robot], grid.chords[robot]
    for piece in range(first, end):
        early = late = 0.0
        for axis in range(len(axes)):
            c0, c1, c2, c3 = coefficients(knots, control, piece, axis)
            if piece + 1 < end:
                chords[piece + 1, axis] = (c0 + c1 + c2 + c3) * fleet.metric[axis]
            early += ((c2 + c3) * fleet.metric[axis]) ** 2
            late += ((c2 + 2 * c3) * fleet.metric[axis]) ** 2
        # The curve is off its chord by s (1 - s) (c2 + c3 + s c3).
        sag = chords[piece, len(axes)] = np.sqrt(max(early, late)) / 4
        cell = 0
        for axis in range(min(len(axes), 3)):
            half = (chords[piece + 1, axis] - chords[piece, axis]) / 2
            body = abs(half) + sag + max(fleet.radius[robot], fleet.least_gap)
            grid.extent[piece, axis] = max(grid.extent[piece, axis], body)
            index = int(np.floor((chords[piece, axis] + half) * grid.density))
            cell = _descend(grid, cell, axis, index)
        if cell != grid.links[robot, piece, 1]:
            _relink(grid, robot, piece, cell)


@inlined
def coefficients(
    knots: Knots, control: Floats, piece: int, axis: int
) -> tuple[float, float, float, float]:
    """One coordinate of a piece, as the coefficients of 1, s, s² and s³."""
    basis, base = knots.basis[piece], control[piece, axis]
    one, two = control[piece + 1, axis] - base, control[piece + 2, axis] - base
    three = control[piece + 3, axis] - base
    return (
        base + basis[0, 1] * one + basis[0, 2] * two,
        basis[1, 1] * one + basis[1, 2] * two,
        basis[2, 1] * one + basis[2, 2] * two,
        basis[3, 1] * one + basis[3, 2] * two + basis[3, 3] * three,
    )


@inlined
def neighbours(
    grid: Grid,
    fleet: Splines,
    robot: int,
    piece: int,
    theirs: int,
    beyond: float,
    found: Ints,
    axes: Sized,
) -> int:
    """List in `found` the robots that may come within `beyond` of touching. Returns how many.

    They are taken on the piece `theirs`, and in step with the robot on its own `piece`.
    """
    own = fleet.radius[robot] + beyond + grid.chords[robot, piece, len(axes)]
    x_from, x_to = _cells_near(grid, robot, piece, theirs, 0, own)
    y_from, y_to = _cells_near(grid, robot, piece, theirs, 1, own)
    z_from, z_to = _cells_near(grid, robot, piece, theirs, 2, own) if len(axes) > 2 else (0, 1)
    count = 0
    for x in range(x_from, x_to):
        for y in range(y_from, y_to):
            column = _descend(grid, _descend(grid, 0, 0, x), 1, y)
            for z in range(z_from, z_to):
                other = grid.heads[_descend(grid, column, 2, z), theirs]
                while other >= 0:
                    near = own + max(fleet.radius[other], fleet.least_gap)
                    near += grid.chords[other, theirs, len(axes)]
                    found[count] = other
                    count += (other != robot) & _chords_meet(
                        grid, robot, other, piece, theirs, near, axes
                    )
                    other = grid.links[other, theirs, 0]
    return count


@inlined
def _chords_meet(
    grid: Grid, one: int, other: int, piece: int, theirs: int, near: float, axes: Sized
) -> bool:
    apart = closing = moved = 0.0
    for axis in range(len(axes)):
        start = grid.chords[one, piece, axis] - grid.chords[other, theirs, axis]
        move = grid.chords[one, piece + 1, axis] - grid.chords[other, theirs + 1, axis] - start
        apart, closing, moved = apart + start**2, closing - start * move, moved + move**2
    return least_square(apart, closing, moved) < near**2


@inlined
def _cells_near(
    grid: Grid, robot: int, piece: int, theirs: int, axis: int, own: float
) -> tuple[int, int]:
    start, end = grid.chords[robot, piece, axis], grid.chords[robot, piece + 1, axis]
    radius = own + grid.extent[theirs, axis]
    first = int(np.floor((min(start, end) - radius) * grid.density))
    last = int(np.floor((max(start, end) + radius) * grid.density))
    return first, min(last + 1, first + (1 << grid.bits[axis]))


@inlined
def _descend(grid: Grid, cell: int, axis: int, index: int) -> int:
    return (cell << grid.bits[axis]) | (index & ((1 << grid.bits[axis]) - 1))


@inlined
def _relink(grid: Grid, robot: int, piece: int, cell: int) -> None:
    links, old = grid.links, grid.links[robot, piece, 1]
    if old >= 0 and grid.heads[old, piece] == robot:
        grid.heads[old, piece] = links[robot, piece, 0]
    elif old >= 0:
        before = grid.heads[old, piece]
        while links[before, piece, 0] != robot:
            before = links[before, piece, 0]
        links[before, piece, 0] = links[robot, piece, 0]
    links[robot, piece, 0], links[robot, piece, 1] = grid.heads[cell, piece], cell
    grid.heads[cell, piece] = robot
