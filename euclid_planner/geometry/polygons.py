"""Distances in the plane, for kernels. Any further coordinates of a point are not read."""

import numpy as np

from .._util.arrays import Floats
from .._util.kernels import inlined, kernel
from .segments import nearest_share


@inlined
def distance_in_plane(point: Floats, start: Floats, end: Floats) -> float:
    """From a point to a segment. Unlike `distance_to_segment`, it is exact very near it too."""
    x, y, run, rise = point[0] - start[0], point[1] - start[1], end[0] - start[0], end[1] - start[1]
    share = nearest_share(x * run + y * rise, run**2 + rise**2)
    return np.sqrt((x - share * run) ** 2 + (y - share * rise) ** 2)


@kernel
def distance_to_polygon(sides: Floats, start: Floats, end: Floats) -> float:
    """From a segment to the area within sides (sides, 2, 2), by the even-odd rule."""
    least, crossings = np.inf, 0
    for side in range(len(sides)):
        one, two = sides[side, 0], sides[side, 1]
        if _parts(one, two, start, end) and _parts(start, end, one, two):
            return 0.0
        if min(one[1], two[1]) <= start[1] < max(one[1], two[1]):
            share = (start[1] - one[1]) / (two[1] - one[1])
            crossings += one[0] + share * (two[0] - one[0]) > start[0]
        ends = min(distance_in_plane(start, one, two), distance_in_plane(end, one, two))
        least = min(least, ends, distance_in_plane(one, start, end))
    return 0.0 if crossings % 2 else least


@inlined
def _parts(start: Floats, end: Floats, one: Floats, two: Floats) -> bool:
    """Whether two points are on different sides of a segment's line."""
    run, rise = end[0] - start[0], end[1] - start[1]
    first = run * (one[1] - start[1]) - rise * (one[0] - start[0])
    return first * (run * (two[1] - start[1]) - rise * (two[0] - start[0])) < 0
