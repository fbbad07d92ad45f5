"""The shapes that robots keep away from."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._util.arrays import Floats
from ..._util.wording import point_text, quoted
from ...errors import InputError
from ...geometry.solids import ENDLESS, Solids
from .. import validation
from ..settings import LARGEST_VALUE, MOST_OBSTACLES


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


def checked_box(label: str, value: Box, dimension: int) -> Box:
    if not isinstance(value, Box):
        raise InputError(f"{label} must be a Box, not {quoted(value)}")
    low = validation.point(f"min of {label}", value.min, dimension)
    high = validation.point(f"max of {label}", value.max, dimension)
    if any(a > b for a, b in zip(low, high, strict=True)):
        raise InputError(f"min {point_text(low)} of {label} exceeds its max {point_text(high)}")
    return Box(low, high)


def checked_obstacle(label: str, value: Obstacle, dimension: int) -> Obstacle:
    if isinstance(value, Box):
        return checked_box(label, value, dimension)
    if not isinstance(value, Sphere | Cylinder):
        raise InputError(f"{label} must be a Box, a Sphere or a Cylinder, not {quoted(value)}")
    center = validation.point(
        f"center of {label}", value.center, dimension if type(value) is Sphere else 2
    )
    try:
        return type(value)(center, validation.number("radius", value.radius))
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def checked_walls(value: ArrayLike | None) -> Floats:
    """(walls, 2, 2)"""
    if not isinstance(value, list | tuple | np.ndarray | None):
        raise InputError(f"drawn_walls must be a list, not {quoted(value)}")
    walls: Any = () if value is None else value
    validation.site_limit(len(walls), MOST_OBSTACLES, "drawn walls")
    with suppress(InputError):
        ends = validation.array("drawn_walls", walls)
        if ends.shape[1:] == (2, 2) and (np.abs(ends) <= LARGEST_VALUE).all():
            return ends
    for index, wall in enumerate(walls):  # to name the one at fault
        if validation.array(label := f"drawn wall {index}", wall).shape != (2, 2):
            raise InputError(f"{label} must be two points with x and y, not {quoted(wall)}")
        for end in wall:
            validation.point(f"an end of {label}", end, 2)
    return np.zeros((0, 2, 2))
