"""Checks that each formation fits: robots apart, inside the workspace, clear of obstacles."""

from typing import Protocol

import numpy as np

from .._util.arrays import Flags, Floats, first_true
from .._util.wording import point_text, told_apart
from ..errors import InputError
from ..geometry.obstacle_index import ObstacleIndex
from ..geometry.pairs import close_pairs
from .obstacles import Box
from .tolerances import PLACEMENT_TOLERANCE

_ADVICE = "; a smaller waypoint_margin would allow that"


class Placed(Protocol):
    """What these checks read of a mission that is being made."""

    @property
    def formations(self) -> Floats: ...
    @property
    def names(self) -> tuple[str, ...]: ...
    @property
    def radius(self) -> Floats: ...
    @property
    def pinned(self) -> Flags: ...
    @property
    def least_margin(self) -> float: ...
    @property
    def metric(self) -> Floats: ...
    @property
    def assignment(self) -> str: ...
    @property
    def workspace(self) -> Box | None: ...
    @property
    def obstacle_index(self) -> ObstacleIndex: ...
    @property
    def is_independent(self) -> bool: ...
    def solid_name(self, index: int) -> str: ...


def check_placement(mission: Placed) -> None:
    """Raises InputError for the first formation that does not fit.

    With independent timing, robots stand together only at the start and at the end.
    """
    radius, last = mission.radius, len(mission.formations) - 1
    for index, points in enumerate(mission.formations):
        if mission.is_independent and 0 < index < last:
            _check_pinned(mission, index, points * mission.metric)
        else:
            _check_pairs(mission, index, points * mission.metric, radius)
        _check_workspace(mission, index, points)
        _check_obstacles(mission, index, points, radius)
        if mission.assignment == "free" and not mission.pinned.all():
            # Who stands where is open from here on, so a point need only fit the smallest robot.
            radius = np.where(mission.pinned, radius, radius[~mission.pinned].min())


def _place(mission: Placed, index: int) -> str:
    return f"on waypoint {index}" if mission.is_independent else f"in formation {index}"


def _check_pinned(mission: Placed, index: int, points: Floats) -> None:
    inflated = (mission.radius + mission.least_margin / 2) * (1 - PLACEMENT_TOLERANCE)
    for pin in np.flatnonzero(mission.pinned):
        distances = np.linalg.norm(points - points[pin], axis=1)
        is_close = (distances < inflated + inflated[pin]) | (distances == 0)
        if (robot := first_true(is_close & ~mission.pinned)) is not None:
            names = [mission.names[robot], mission.names[pin]]
            raise InputError(
                f"waypoint {index} of {names[0]} is too close to {names[1]}, which is pinned:"
                f" {distances[robot]:.3g} m away",
                names,
            )


def _check_pairs(mission: Placed, index: int, points: Floats, radius: Floats) -> None:
    inflated = radius + mission.least_margin / 2
    ones, others, distances = close_pairs(points, inflated * (1 - PLACEMENT_TOLERANCE))
    if len(ones):
        pair = sorted([ones[0], others[0]])
        names = [mission.names[robot] for robot in pair]
        apart, needed = told_apart(distances[0], inflated[pair].sum())
        fault, place = f"{apart} m apart, and they need {needed} m", f"in formation {index}"
        if mission.is_independent:
            place = f"on their {'last' if index else 'first'} waypoints"
        if distances[0] and distances[0] >= radius[pair].sum() * (1 - PLACEMENT_TOLERANCE):
            raise InputError(
                f"{names[0]} and {names[1]} are within their margin {place}: {fault}" + _ADVICE,
                names,
            )
        raise InputError(
            f"{names[0]} and {names[1]} overlap {place}: "
            + (fault if inflated[pair].any() else "they are at the same point"),
            names,
        )


def _check_workspace(mission: Placed, index: int, points: Floats) -> None:
    if (box := mission.workspace) is None:
        return
    rounding = 2 * np.spacing(np.abs(points).max())
    beyond = np.maximum(np.subtract(box.min, points), points - box.max).max(axis=1)
    if (robot := first_true(beyond > rounding)) is not None:
        raise InputError(
            f"{mission.names[robot]} is outside the workspace {_place(mission, index)}:"
            f" {point_text(points[robot])} is {beyond[robot]:.3g} m beyond the box from"
            f" {point_text(box.min)} to {point_text(box.max)}",
            [mission.names[robot]],
        )


def _check_obstacles(mission: Placed, index: int, points: Floats, radius: Floats) -> None:
    needed = radius + mission.least_margin
    distances, solids = mission.obstacle_index.nearest(points, needed.max())
    if (robot := first_true(distances < needed * (1 - PLACEMENT_TOLERANCE))) is not None:
        name, solid = mission.names[robot], mission.solid_name(solids[robot])
        where = f"{_place(mission, index)}, at {point_text(points[robot])}"
        if distances[robot] <= 0:
            raise InputError(f"{name} is inside {solid} {where}", [name])
        away, required = told_apart(distances[robot], needed[robot])
        raise InputError(
            f"{name} is too close to {solid} {where}: {away} m away, and it needs {required} m"
            + (_ADVICE if distances[robot] >= radius[robot] else ""),
            [name],
        )
