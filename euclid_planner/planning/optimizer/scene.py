"""All that a robot's turn reads, in one argument."""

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
