"""Path shortcutting: straight moves take the place of the roadmap's many short ones."""

import numpy as np

from .._util.arrays import Flags, Floats
from .._util.kernels import allocating_kernel
from ..geometry.obstacle_index import ObstacleIndex, segment_clearance
from ..geometry.segments import distance_to_segment


def shortcut(
    path: Floats, obstacles: ObstacleIndex, clearance: float, balls: Floats | None = None
) -> Floats:
    """Those points of a path (points, d) that it takes to stay clear.

    It also stays out of the `balls` (balls, d + 1), each of which is a centre and a radius.
    """
    balls = np.zeros((0, path.shape[1] + 1)) if balls is None else np.ascontiguousarray(balls)
    kept = np.zeros(len(path), bool)
    _keep_corners(np.ascontiguousarray(path), obstacles, float(clearance), balls, kept)
    return path[kept]


@allocating_kernel
def _keep_corners(
    path: Floats, obstacles: ObstacleIndex, clearance: float, balls: Floats, kept: Flags
) -> None:
    """From each point that is kept, find a far one in sight by bisection, and keep it too."""
    scratch, point, kept[0] = np.empty((2, path.shape[1])), 0, True
    while point < len(path) - 1:
        seen, hidden, trial = point + 1, len(path), len(path) - 1
        while trial > seen:
            start, end = path[point], path[trial]
            is_clear = (
                segment_clearance(obstacles, start, end, clearance, clearance, scratch) >= clearance
            )
            for ball in range(len(balls)):
                is_clear &= distance_to_segment(balls[ball], start, end) >= balls[ball, -1]
            seen, hidden = (trial, hidden) if is_clear else (seen, trial)
            trial = (seen + hidden) // 2
        point, kept[seen] = seen, True
