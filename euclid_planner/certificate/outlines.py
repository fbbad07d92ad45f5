"""Distances to lanes and zones, in the plane. Any further coordinates of a point are not read."""

import numpy as np

from .._util.arrays import Floats
from .._util.kernels import inlined, kernel
from ..model.site.rules import Zones


@inlined
def to_segment(point: Floats, start: Floats, end: Floats) -> float:
    x, y = point[0] - start[0], point[1] - start[1]
    run, rise = end[0] - start[0], end[1] - start[1]
    share = min(max((x * run + y * rise) / (run**2 + rise**2 + 1e-300), 0.0), 1.0)
    return np.hypot(x - share * run, y - share * rise)


@kernel
def to_zone(zones: Zones, zone: int, start: Floats, end: Floats, within: float) -> float:
    """From a segment: 0 if they meet. It may be infinite in place of more than `within`."""
    for axis in range(2):
        low, high = min(start[axis], end[axis]), max(start[axis], end[axis])
        if max(zones.boxes[zone, 0, axis] - high, low - zones.boxes[zone, 1, axis]) > within:
            return np.inf
    least, is_inside = np.inf, False
    for side in range(zones.first[zone], zones.first[zone + 1]):
        one, two = zones.sides[side, 0], zones.sides[side, 1]
        here, there = _left_of(one, two, start), _left_of(one, two, end)
        if here * there < 0 and _left_of(start, end, one) * _left_of(start, end, two) < 0:
            return 0.0
        if (one[1] > start[1]) != (two[1] > start[1]):  # a ray from the start, along x
            is_inside ^= (here > 0) == (two[1] > one[1])
        least = min(least, to_segment(start, one, two), to_segment(end, one, two))
        least = min(least, to_segment(one, start, end))
    return 0.0 if is_inside else least


@inlined
def _left_of(start: Floats, end: Floats, point: Floats) -> float:
    return (end[0] - start[0]) * (point[1] - start[1]) - (end[1] - start[1]) * (point[0] - start[0])
