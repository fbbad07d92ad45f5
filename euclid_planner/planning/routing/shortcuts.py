"""Path shortcutting: straight moves take the place of the roadmap's many short ones."""

import numpy as np

from ..._util.arrays import Flags, Floats
from ..._util.kernels import allocating_kernel
from ...geometry.obstacle_index import ObstacleIndex, segment_clearance
from .reservations import ReservationTable, first_conflict


def shortcut(
    path: Floats,
    obstacles: ObstacleIndex,
    clearance: float,
    table: ReservationTable,
    keep_waits: bool = False,
) -> Floats:
    """Those points of a path (points, d + 1) that it takes to stay clear. They keep their ticks."""
    kept = np.zeros(len(path), bool)
    kept[[0, -1]] = True
    if keep_waits:
        waits = (path[1:, :-1] == path[:-1, :-1]).all(axis=1)
        kept[1:] |= waits
        kept[:-1] |= waits
    _keep_corners(np.ascontiguousarray(path), obstacles, clearance, table, kept)
    return path[kept]


@allocating_kernel
def _keep_corners(
    path: Floats, obstacles: ObstacleIndex, clearance: float, table: ReservationTable, kept: Flags
) -> None:
    """From each point that is kept, find a far one in sight by bisection, and keep it too."""
    dimension = path.shape[1] - 1
    scratch, point, limit = np.empty((2, dimension)), 0, 1
    while point < len(path) - 1:
        while limit <= point or not kept[limit]:
            limit += 1
        seen, hidden, trial = point + 1, limit + 1, limit
        while trial > seen:
            start, end = path[point, :dimension], path[trial, :dimension]
            is_clear = (
                segment_clearance(obstacles, start, end, clearance, clearance, scratch) >= clearance
                and first_conflict(table, path[point], path[trial])[0] == np.inf
            )
            seen, hidden = (trial, hidden) if is_clear else (seen, trial)
            trial = (seen + hidden) // 2
        point, kept[seen] = seen, True
