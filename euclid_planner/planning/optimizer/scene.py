"""All that a robot's turn reads, in one argument.

numba passes a tuple field by field, so the kernels that run for every piece take only their parts.
"""

from typing import NamedTuple

from ...geometry.obstacle_index import ObstacleIndex
from .fleet import Fleet
from .grid import Grid
from .spline import Knots


class Scene(NamedTuple):
    fleet: Fleet
    knots: Knots
    grid: Grid
    obstacles: ObstacleIndex
