"""Checks that each formation fits: robots apart, on their lanes, and clear of obstacles."""

import numpy as np

from .._util.arrays import Floats, first_true
from .._util.wording import listing, point_text, quoted, told_apart
from ..errors import InputError
from ..geometry.pairs import close_pairs
from .robots import Robots
from .scenario import Scenario
from .site.places import known_name
from .task import Task
from .tolerances import PLACEMENT_TOLERANCE

_ADVICE = "; a smaller waypoint_margin would allow that"


def check_placement(mission: Scenario) -> None:
    """Raises InputError for the first formation that does not fit.

    With independent timing, robots stand together only at the start and at the end.
    """
    _check_pins_stay(mission.robots, mission.task)
    check_homes(mission)
    radius, last = mission.robots.radius, len(mission.task.formations) - 1
    for index, points in enumerate(mission.task.formations):
        if mission.task.is_independent and 0 < index < last:
            _check_pinned(mission, index, points * mission.robots.metric)
        else:
            _check_pairs(mission, index, points * mission.robots.metric, radius)
        _check_workspace(mission, index, points)
        _check_obstacles(mission, index, points, radius)
        if mission.site.rules.are_any:
            _check_lanes(mission, index, points)
            _check_zones(mission, index, points, 0 < index < last and mission.task.is_independent)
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


def _check_lanes(mission: Scenario, index: int, points: Floats) -> None:
    for robot in np.flatnonzero(~mission.robots.pinned & bool(mission.site.lanes)).tolist():
        if fault := mission.site.off_the_lanes(points[robot]):
            name, where = mission.names[robot], mission.site.name_at(points[robot])
            raise InputError(f"{name} {_place(mission, index)}, at {where}, {fault}", [name])


def _check_zones(mission: Scenario, index: int, points: Floats, in_turn: bool) -> None:
    """`in_turn` says that the robots are not on these points at one time."""
    import shapely  # slow to import

    for name, zone in mission.site.zones.items():
        most = 0 if zone.closed else np.inf if in_turn else zone.capacity
        if most < len(points):
            is_inside = shapely.intersects_xy(zone.shape, *points[:, :2].T)
            if len(inside := [mission.names[one] for one in np.flatnonzero(is_inside)]) > most:
                rule = "is closed" if zone.closed else f"has a capacity of {zone.capacity}"
                fault = f"the zone {quoted(name)} {rule}, but holds {listing(inside)}"
                raise InputError(f"{fault} {_place(mission, index)}", inside)


def check_homes(fleet: Scenario) -> None:
    """Each is a place, and there is room for all robots to be at home."""
    robots, places = fleet.robots, fleet.site.places
    homed = np.flatnonzero(robots.home != "")
    for robot in homed.tolist():
        try:
            known_name(str(robots.home[robot]), places)
        except InputError as error:
            name = robots.names[robot]
            raise InputError(f"the home of {name}: {error}", [name]) from None
    points = np.reshape(
        [places[home].position for home in robots.home[homed]], (-1, fleet.dimension)
    )
    inflated = robots.radius + robots.path_tolerance + robots.margin / 2
    ones, others, _ = close_pairs(points * robots.metric, inflated[homed])
    if len(ones):
        names = [robots.names[homed[one]] for one in sorted([ones[0], others[0]])]
        raise InputError(f"{listing(names)} have no room to be at home together", names)
