"""Checks that each formation fits: robots apart, inside the workspace, clear of obstacles."""

import numpy as np

from .._util.arrays import Floats, first_true
from .._util.wording import point_text, told_apart
from ..errors import InputError
from ..geometry.pairs import close_pairs
from .robots import Robots
from .scenario import Scenario
from .task import Task
from .tolerances import PLACEMENT_TOLERANCE

_ADVICE = "; a smaller waypoint_margin would allow that"


def check_placement(mission: Scenario) -> None:
    """Raises InputError for the first formation that does not fit.

    With independent timing, robots stand together only at the start and at the end.
    """
    _check_pins_stay(mission.robots, mission.task)
    radius, last = mission.robots.radius, len(mission.task.formations) - 1
    for index, points in enumerate(mission.task.formations):
        if mission.task.is_independent and 0 < index < last:
            _check_pinned(mission, index, points * mission.robots.metric)
        else:
            _check_pairs(mission, index, points * mission.robots.metric, radius)
        _check_workspace(mission, index, points)
        _check_obstacles(mission, index, points, radius)
        if mission.task.assignment == "free" and not mission.robots.pinned.all():
            # Who stands where is open from here on, so a point need only fit the smallest robot.
            radius = np.where(mission.robots.pinned, radius, radius[~mission.robots.pinned].min())


def _check_pins_stay(robots: Robots, task: Task) -> None:
    formations = task.formations
    if len(faults := np.argwhere((formations != formations[0]).any(axis=2) & robots.pinned)):
        formation, robot = faults[0]
        raise InputError(
            f"{robots.names[robot]} is pinned at {point_text(formations[0, robot])}, but formation"
            f" {formation} has it at {point_text(formations[formation, robot])}",
            [robots.names[robot]],
        )


def _place(mission: Scenario, index: int) -> str:
    return f"on waypoint {index}" if mission.task.is_independent else f"in formation {index}"


def _check_pinned(mission: Scenario, index: int, points: Floats) -> None:
    inflated = (mission.robots.radius + mission.robots.least_margin / 2) * (1 - PLACEMENT_TOLERANCE)
    for pin in np.flatnonzero(mission.robots.pinned):
        distances = np.linalg.norm(points - points[pin], axis=1)
        is_close = (distances < inflated + inflated[pin]) | (distances == 0)
        if (robot := first_true(is_close & ~mission.robots.pinned)) is not None:
            names = [mission.names[robot], mission.names[pin]]
            raise InputError(
                f"waypoint {index} of {names[0]} is too close to {names[1]}, which is pinned:"
                f" {distances[robot]:.3g} m away",
                names,
            )


def _check_pairs(mission: Scenario, index: int, points: Floats, radius: Floats) -> None:
    inflated = radius + mission.robots.least_margin / 2
    ones, others, distances = close_pairs(points, inflated * (1 - PLACEMENT_TOLERANCE))
    if len(ones):
        pair = sorted([ones[0], others[0]])
        names = [mission.names[robot] for robot in pair]
        apart, needed = told_apart(distances[0], inflated[pair].sum())
        fault, place = f"{apart} m apart, and they need {needed} m", f"in formation {index}"
        if mission.task.is_independent:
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


def _check_workspace(mission: Scenario, index: int, points: Floats) -> None:
    if (box := mission.site.workspace) is None:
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


def _check_obstacles(mission: Scenario, index: int, points: Floats, radius: Floats) -> None:
    needed = radius + mission.robots.least_margin
    distances, solids = mission.site.obstacle_index.nearest(points, needed.max())
    if (robot := first_true(distances < needed * (1 - PLACEMENT_TOLERANCE))) is not None:
        name, solid = mission.names[robot], mission.site.solid_name(solids[robot])
        where = f"{_place(mission, index)}, at {point_text(points[robot])}"
        if distances[robot] <= 0:
            raise InputError(f"{name} is inside {solid} {where}", [name])
        away, required = told_apart(distances[robot], needed[robot])
        raise InputError(
            f"{name} is too close to {solid} {where}: {away} m away, and it needs {required} m"
            + (_ADVICE if distances[robot] >= radius[robot] else ""),
            [name],
        )
