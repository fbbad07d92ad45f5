"""Moving boxes around the robots, for one slab of time."""

from collections.abc import Sized

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.kernels import inlined, kernel
from .curves import Curves, piece_at, position_curve


def slabs_of(curves: Curves) -> Floats:
    """Times in ns that cut the plan into slabs of about one piece per robot."""
    times = np.sort(curves.starts)
    return np.unique(np.r_[times[:: len(curves.first) - 1], times[-1]])


@kernel
def sweep(
    curves: Curves,
    order: Ints,
    start: float,
    end: float,
    origin: Floats,
    metric: Floats,
    boxes: Floats,
    curve: Floats,
    mirror: Floats,
    axes: Sized,
) -> None:
    """Fill `boxes` (k, 4, d) with moving boxes that hold the robots between two times in ns.

    Space is scaled by `metric`, and then mirrored so that the longest move runs along the first
    axis. That keeps distances, and lets boxes tell apart robots that move in slanted lanes.
    Of moves that are equally long, the first in `order` (k,) counts.
    """
    _choose_mirror(curves, order, start, end, metric, mirror, axes)
    for robot in range(len(boxes)):
        box, first = boxes[robot], piece_at(curves, robot, start)
        last = first
        while curves.ends[last] < end:
            last += 1
        # Any straight move will do as the box's course, as its size then covers the difference.
        _mirrored(curves, last, start, end, origin, metric, mirror, curve, axes)
        for axis in range(len(axes)):
            box[0, axis], box[1, axis] = curve[0, axis], curve[5, axis]
            box[2, axis], box[3, axis] = np.inf, -np.inf
        for piece in range(first, last + 1):
            if first != last:
                _mirrored(curves, piece, start, end, origin, metric, mirror, curve, axes)
            since = (max(start, curves.starts[piece]) - start) / (end - start)
            until = (min(end, curves.ends[piece]) - start) / (end - start)
            for axis in range(len(axes)):
                if piece == first:
                    box[0, axis] = curve[0, axis]
                for point in range(6):
                    share = since + (until - since) * point / 5
                    off = curve[point, axis] - box[0, axis] - share * (box[1, axis] - box[0, axis])
                    box[2, axis], box[3, axis] = min(box[2, axis], off), max(box[3, axis], off)
        for axis in range(len(axes)):
            begin, finish, below, above = box[0, axis], box[1, axis], box[2, axis], box[3, axis]
            box[0, axis], box[1, axis] = begin + below, finish + below
            box[2, axis], box[3, axis] = begin + above, finish + above


@inlined
def _choose_mirror(
    curves: Curves,
    order: Ints,
    start: float,
    end: float,
    metric: Floats,
    mirror: Floats,
    axes: Sized,
) -> None:
    """The normal (d,) of the Householder reflection, of length √2, or zero where nobody moves."""
    longest, chosen = 0.0, 0
    for robot in order:
        piece, squared = piece_at(curves, robot, (start + end) / 2), 0.0
        if curves.ends[piece] < np.inf:
            for axis in range(len(axes)):
                squared += (curves.positions[piece + 1, axis] - curves.positions[piece, axis]) ** 2
        if squared > longest:
            longest, chosen = squared, piece
    squared = 0.0
    for axis in range(len(axes)):
        move = curves.positions[chosen + 1, axis] - curves.positions[chosen, axis]
        mirror[axis] = move * metric[axis]
        squared += mirror[axis] ** 2
    length = np.sqrt(squared)
    scale = 1 / np.sqrt(length * (length + abs(mirror[0]))) if length > 1e-100 else 0.0
    mirror[0] += np.copysign(length, mirror[0])
    for axis in range(len(axes)):
        mirror[axis] *= scale


@inlined
def _mirrored(
    curves: Curves,
    piece: int,
    start: float,
    end: float,
    origin: Floats,
    metric: Floats,
    mirror: Floats,
    curve: Floats,
    axes: Sized,
) -> None:
    """The control points of the part of a piece that lies in the slab, scaled and mirrored."""
    since, until = max(start, curves.starts[piece]), min(end, curves.ends[piece])
    position_curve(curves, piece, since, until, origin, curve)
    for point in range(6):
        along = 0.0
        for axis in range(len(axes)):
            along += curve[point, axis] * metric[axis] * mirror[axis]
        for axis in range(len(axes)):
            curve[point, axis] = curve[point, axis] * metric[axis] - along * mirror[axis]
