"""A mission with one robot more or less, or with another map, whose robots may be anywhere."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._util.arrays import Floats, Ints
from .._util.wording import listing, quoted
from ..errors import InputError
from ..model import validation
from ..model.mission import Mission, unchecked
from ..model.occupancy import OccupancyMap
from ..model.settings import MOST_COORDINATED, ROBOT_SETTINGS
from ..planning.headings.turns import turn_rates

OWN_SETTINGS = (*ROBOT_SETTINGS, "pinned")


def index_of(name: str, names: Sequence[str]) -> int:
    """Raises InputError."""
    if name not in names:
        raise InputError(f"there is no robot {quoted(name)}, only {listing(names)}")
    return names.index(name)


def settings_of(mission: Mission, robot: int) -> dict[str, Any]:
    return {key: getattr(mission, key)[robot].item() for key in OWN_SETTINGS}


def coordinable(mission: Mission) -> Mission:
    """With a turn rate for each robot if any has a heading, and no yaws. Raises InputError."""
    if not isinstance(mission, Mission):
        raise InputError(f"a Coordinator needs a Mission, not {quoted(mission)}")
    _check_size(len(mission.names))
    if mission.headway:
        raise InputError("a Coordinator takes no headway: robots hold their space at all times")
    if mission.has_takeoff or np.isfinite(mission.max_jerk).any():
        key = "takeoff_height" if mission.has_takeoff else "max_jerk"
        raise InputError(f"a Coordinator takes no {key}: only the planner keeps that")
    if not mission.has_headings:
        return mission
    return unchecked(mission, max_turn_rate=turn_rates(mission), yaws=None)


def _check_size(robots: int) -> None:
    if robots > MOST_COORDINATED:
        raise InputError(f"a Coordinator takes {MOST_COORDINATED:,} robots at most, not {robots:,}")


def with_starts(mission: Mission, points: Floats) -> Mission:
    """In which the robots stay on these points (k, d)."""
    everyone = with_only(mission, np.arange(len(points)))
    return unchecked(everyone, formations=np.array([points] * 2))


def with_only(mission: Mission, kept: Ints) -> Mission:
    rows = {key: getattr(mission, key)[kept] for key in OWN_SETTINGS}
    names, formations = tuple(mission.names[one] for one in kept), mission.formations[:, kept]
    plain = {"waypoint_counts": None, "dwells": None, "tolerances": None, "yaws": None}
    return unchecked(mission, names=names, formations=formations, **rows, **plain)


def with_another(
    mission: Mission, name: str, position: ArrayLike, **settings: float | str
) -> Mission:
    """What `settings` leave out is as the first robot has it. Raises InputError."""
    if name in mission.names:
        raise InputError(f"there already is a robot {name}", [name])
    _check_size(len(mission.names) + 1)
    if unknown := sorted(settings.keys() - set(OWN_SETTINGS)):
        raise InputError(f"a robot has no setting {unknown[0]}, only {', '.join(OWN_SETTINGS)}")
    point = validation.array(f"the position of {name}", position)
    if point.shape != (mission.dimension,):
        raise InputError(f"the position of {name} needs {mission.dimension} coordinates", [name])
    own: dict[str, Any] = settings_of(mission, 0) | {"pinned": False} | settings
    alone = coordinable(Mission([[point]] * 2, [name], timing="independent", **own))
    mission = with_only(mission, np.arange(len(mission.names)))
    rows = {key: np.r_[getattr(mission, key), getattr(alone, key)] for key in own}
    column = np.broadcast_to(point, (len(mission.formations), 1, len(point)))
    formations = np.concatenate([mission.formations, column], axis=1)
    return unchecked(mission, names=mission.names + alone.names, formations=formations, **rows)


def with_places(mission: Mission, points: Floats) -> Mission:
    """In which a robot goes to the corners of a box around all waypoints and these points."""
    mission = with_only(mission, np.arange(len(mission.names)))
    known = np.r_[np.concatenate(mission.formations), points]
    more = np.repeat(mission.formations[:1], 2, axis=0)
    more[:, 0] = known.min(axis=0), known.max(axis=0)
    return unchecked(mission, formations=np.r_[mission.formations[:1], more])


def with_grid(mission: Mission, key: str, grid: OccupancyMap | None) -> Mission:
    """With another `map` or `keep_out`."""
    grid = validation.occupancy(key, grid)
    if grid and key == "map":
        grid = grid.with_unknown(mission.unknown)
    changed = unchecked(mission, **{key: grid})
    vars(changed).pop("obstacle_index", None)
    return changed
