"""All that a robot's turn reads, in one argument.

numba passes a tuple field by field, so the kernels that run for every piece take only their parts.
"""

from typing import NamedTuple

from ...geometry.obstacle_index import ObstacleIndex
from .contacts.grid import Grid
from .knots import Knots
from .splines import Splines


class Scene(NamedTuple):
    fleet: Splines
    knots: Knots
    grid: Grid
    obstacles: ObstacleIndex
