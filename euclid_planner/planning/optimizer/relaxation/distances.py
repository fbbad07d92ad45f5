"""The distance to the nearest obstacle, sampled on a grid over a plane."""

from typing import NamedTuple

import numpy as np

from ...._util.arrays import Floats
from ...._util.kernels import inlined
from ...leg import Leg

CELL = 0.125  # of the smallest size; a corner's curve is then off by under a hundredth of that
MOST_CELLS = 2_000_000


class DistanceField(NamedTuple):
    distances: Floats  # (columns, rows) signed, or empty where there is no obstacle
    low: Floats  # (2,) the place of the first, relative to the leg's origin
    density: float  # samples in a metre

    @staticmethod
    def fits(leg: Leg) -> bool:
        return leg.dimension == 2 and bool(_shape(leg).prod() <= MOST_CELLS)

    @classmethod
    def of(cls, leg: Leg) -> "DistanceField":
        if not leg.site.has_solids:
            return cls(np.zeros((0, 0)), np.zeros(2), 1.0)
        cell, shape = CELL * leg.size.min(), _shape(leg).astype(int).tolist()
        low, within = leg.region[0] - cell, leg.required_clearance.max() + leg.size.max()
        points = np.indices(shape).reshape(2, -1).T * cell + low
        distances = leg.site.obstacle_index.nearest(points, within)[0]
        return cls(distances.reshape(shape), low - leg.origin, 1 / cell)


def _shape(leg: Leg) -> Floats:
    """Of the samples that cover the leg's region, with one to spare all round."""
    low, high = leg.region
    return np.asarray((high - low) // (CELL * leg.size.min()) + 4)


@inlined
def distance_at(field: DistanceField, x: float, y: float) -> tuple[float, float, float]:
    """And its gradient, by bilinear interpolation. Beyond the field, it is infinite."""
    x, y = (x - field.low[0]) * field.density, (y - field.low[1]) * field.density
    rows = field.distances
    if not (0 <= x < rows.shape[0] - 1 and 0 <= y < rows.shape[1] - 1):
        return np.inf, 0.0, 0.0
    i, j = int(x), int(y)
    before, after = rows[i, j + 1] - rows[i, j], rows[i + 1, j + 1] - rows[i + 1, j]
    left = rows[i, j] + (y - j) * before
    across, up = rows[i + 1, j] + (y - j) * after - left, before + (x - i) * (after - before)
    return left + (x - i) * across, across * field.density, up * field.density
