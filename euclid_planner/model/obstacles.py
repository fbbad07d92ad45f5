"""The shapes that robots keep away from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..geometry.solids import ENDLESS, Solids


@dataclass(frozen=True)
class Box:
    """An axis-aligned box: an obstacle, or the workspace."""

    min: Sequence[float]
    max: Sequence[float]


@dataclass(frozen=True)
class Sphere:
    """A ball, which in 2-D is a disc."""

    center: Sequence[float]
    radius: float


@dataclass(frozen=True)
class Cylinder:
    """An upright, endless cylinder around the point `center` = (x, y)."""

    center: Sequence[float]
    radius: float


Obstacle = Box | Sphere | Cylinder


def solids_of(obstacles: Sequence[Obstacle], dimension: int) -> Solids:
    low = np.full((len(obstacles), dimension), -ENDLESS)
    high, radius = -low, np.zeros(len(obstacles))
    for index, obstacle in enumerate(obstacles):
        if isinstance(obstacle, Box):
            low[index], high[index] = obstacle.min, obstacle.max
        else:
            given = len(obstacle.center)
            low[index, :given] = high[index, :given] = obstacle.center
            radius[index] = obstacle.radius
    return Solids.boxes(low, high)._replace(radius=radius)
