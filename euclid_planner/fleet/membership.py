"""The scenario that a coordinator works on, and how it changes as robots join.

Its task is not driven. It says where the robots start, and where they are likely to be sent.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._util.arrays import Floats, Ints
from .._util.wording import quoted
from ..errors import InputError
from ..model import validation
from ..model.placement import check_homes
from ..model.robots import OWN_SETTINGS, Robots
from ..model.scenario import Scenario
from ..model.settings import MOST_COORDINATED
from ..model.task import Task

NOT_INHERITED = {"pinned": False, "home": "", "vda5050": None}  # by a robot that joins


def coordinable(mission: Scenario) -> Scenario:
    """With a turn rate for each robot if any has a heading, and no yaws. Raises InputError."""
    if not isinstance(mission, Scenario):
        raise InputError(f"a Coordinator needs a Mission, not {quoted(mission)}")
    site, robots = mission.site, mission.robots
    _check_size(len(mission.names))
    if robots.headway:
        raise InputError("a Coordinator takes no headway: robots hold their space at all times")
    if site.has_takeoff or np.isfinite(robots.max_jerk).any():
        key = "takeoff_height" if site.has_takeoff else "max_jerk"
        raise InputError(f"a Coordinator takes no {key}: only the planner keeps that")
    if mission.has_headings:
        robots = replace(robots, max_turn_rate=robots.turn_rates)
    return _fleet(mission, robots, mission.task.formations)


def _check_size(robots: int) -> None:
    if robots > MOST_COORDINATED:
        raise InputError(f"a Coordinator takes {MOST_COORDINATED:,} robots at most, not {robots:,}")


def _fleet(like: Scenario, robots: Robots, places: Floats) -> Scenario:
    return Scenario(like.site, robots, Task(robots.names, places, dwell=like.task.dwell))


def with_starts(fleet: Scenario, points: Floats) -> Scenario:
    """In which the robots stay on these points (k, d)."""
    return _fleet(fleet, fleet.robots, np.array([points] * 2))


def with_places(fleet: Scenario, points: Floats) -> Scenario:
    """In which a robot goes to the corners of a box around these points."""
    places = np.repeat(fleet.task.formations[:1], 3, axis=0)
    places[1:, 0] = points.min(axis=0), points.max(axis=0)
    return _fleet(fleet, fleet.robots, places)


def with_another(fleet: Scenario, name: str, position: ArrayLike, **settings: Any) -> Scenario:
    """What `settings` leave out is as the first robot has it. Raises InputError."""
    if name in fleet.names:
        raise InputError(f"there already is a robot {name}", [name])
    _check_size(len(fleet.names) + 1)
    return joined([fleet, newcomer(fleet, name, position, settings)])


def newcomer(
    fleet: Scenario, name: str, position: ArrayLike, settings: Mapping[str, Any]
) -> Scenario:
    """Alone on a fleet's site, and with its margins. Raises InputError."""
    if unknown := sorted(settings.keys() - set(OWN_SETTINGS)):
        raise InputError(f"a robot has no setting {unknown[0]}, only {', '.join(OWN_SETTINGS)}")
    point, places = validation.array(f"the position of {name}", position), fleet.task.formations
    if point.shape != (fleet.dimension,):
        raise InputError(f"the position of {name} needs {fleet.dimension} coordinates", [name])
    own: dict[str, Any] = fleet.robots.settings_of(0) | NOT_INHERITED | dict(settings)
    column = np.broadcast_to(point, (len(places), 1, len(point)))
    return coordinable(_fleet(fleet, replace(fleet.robots, names=(name,), **own), column))


def joined(fleets: Sequence[Scenario]) -> Scenario:
    """On one site. Raises InputError."""
    robots = reduce(Robots.joined, (one.robots for one in fleets))
    whole = _fleet(fleets[0], robots, np.concatenate([one.task.formations for one in fleets], 1))
    check_homes(whole)
    return whole


def all_but(fleet: Scenario, name: str) -> Ints:
    """The robots that stay if one leaves. Raises InputError."""
    kept = np.delete(np.arange(len(fleet.names)), fleet.robots.index(name))
    if not len(kept):
        raise InputError(f"{name} is the last robot, and a fleet needs one", [name])
    return kept


def with_grid(fleet: Scenario, key: str, grid: Any) -> Scenario:
    """With another `map`, `keep_out` or `speed_mask`. Raises InputError."""
    return fleet.having(site=replace(fleet.site, **{key: grid}))
