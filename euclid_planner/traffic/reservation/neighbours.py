"""Boxes around the robots' paths, which rule out most of a fleet at a glance."""

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.kernels import kernel, view
from ..network import rank_in
from .paths import point_of, unrounded_of
from .reservations import Reservations


def enclose_all(reservations: Reservations) -> None:
    """Once the poses of an update are in. From then on, paths grow only by `claim`."""
    boxes, xs = reservations.boxes, reservations.paths.bodies[:, 0]
    boxes.by_x[:] = np.argsort(xs, kind="stable")
    boxes.xs[:], boxes.spread[0] = xs[boxes.by_x], 0.0
    boxes.corners[:] = reservations.paths.bodies[:, None]
    _enclose_paths(reservations)


@kernel
def _enclose_paths(reservations: Reservations) -> None:
    paths = reservations.paths
    for robot in range(len(paths.end)):
        enclose(reservations, robot, paths.first[robot], paths.end[robot])
        if paths.dropped[robot, 1]:
            enclose(reservations, robot, paths.dropped[robot, 0], paths.dropped[robot, 1])


@kernel
def enclose(reservations: Reservations, robot: int, first: int, last: int) -> None:
    """Let a robot's box take in these nodes."""
    paths, boxes, traits = reservations.paths, reservations.boxes, reservations.traits
    box, has_one_way = boxes.corners[robot], reservations.network.topology.has_one_way
    for axis in range(box.shape[1]):
        low = high = paths.bodies[robot, axis]
        for node in range(first, last + 1):
            value = point_of(paths, robot, node)[axis]
            unrounded = unrounded_of(paths, robot, node)[axis] if has_one_way else value
            low, high = min(low, value, unrounded), max(high, value, unrounded)
        radius = traits.radius[robot] / traits.scales.metric[axis]
        box[0, axis] = min(box[0, axis], low - radius)
        box[1, axis] = max(box[1, axis], high + radius)
    boxes.spread[0] = max(boxes.spread[0], box[1, 0] - box[0, 0])


@view
def neighbours(
    reservations: Reservations, robot: int, start: Floats, end: Floats, more: float
) -> Ints:
    """The others that may come within `needed_distance`, and so many metres more, of a box.

    That is given by two opposite corners. The list holds until the next is made.
    """
    return reservations.boxes.near[: _list_near(reservations, robot, start, end, more)]


@kernel
def _list_near(
    reservations: Reservations, robot: int, start: Floats, end: Floats, more: float
) -> int:
    boxes, scales = reservations.boxes, reservations.traits.scales
    within = reservations.traits.radius[robot] + scales.spare + scales.berth + more
    corners, near, reach = boxes.corners, boxes.near, within / scales.metric[0] + boxes.spread[0]
    first = rank_in(boxes.xs, min(start[0], end[0]) - reach)
    count = rank_in(boxes.xs, max(start[0], end[0]) + reach) - first
    for axis in range(len(start) - 1, -1, -1):
        low = min(start[axis], end[axis]) - within / scales.metric[axis]
        high = max(start[axis], end[axis]) + within / scales.metric[axis]
        candidates = boxes.by_x[first : first + count] if axis == len(start) - 1 else near[:count]
        count = 0
        for other in candidates:
            near[count] = other
            is_near = (corners[other, 0, axis] <= high) & (corners[other, 1, axis] >= low)
            count += is_near & (other != robot)
    return count
