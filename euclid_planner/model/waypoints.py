"""Waypoints that carry more than a position, and the arrays that a mission keeps of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._util.arrays import Floats, Ints, Objects, first_true, objects
from .._util.wording import quoted
from ..errors import InputError
from . import validation
from .actions import Action, checked_actions
from .settings import LARGEST_VALUE
from .site.places import Place, known_name


@dataclass(frozen=True)
class Waypoint:
    """A point that a robot visits. A dwell and a tolerance need independent timing."""

    position: Sequence[float] | str  # or the name of a place
    dwell: float | None = None  # s of rest there; None for the mission's
    tolerance: float = 0.0  # m: how near is near enough
    yaw: float | None = None  # rad: the heading there, modulo 2π; None for any
    actions: Sequence[Action | str] = ()  # that a VDA 5050 vehicle does there, before its dwell


Waypoints = Sequence[Waypoint | Sequence[float] | str]  # of one robot


class WaypointArrays(NamedTuple):
    """Each of the last five is None where it would say nothing."""

    formations: Floats  # (n, k, d): a shorter errand repeats its last position
    waypoint_counts: Ints | None  # (k,)
    dwells: Floats | None  # (n, k), NaN for the mission's
    tolerances: Floats | None  # (n, k)
    yaws: Floats | None  # (n, k), NaN for any
    actions: Objects | None  # (n, k) a tuple for each


def arrays_of(
    errands: Sequence[Waypoints],
    names: Sequence[str] | None,
    timing: str,
    places: Mapping[str, Place],
) -> WaypointArrays:
    """Raises InputError, naming the robot and the waypoint."""
    if len(names := validation.named(names, len(errands))) != len(errands):
        raise InputError(f"there are {len(names)} names for {len(errands)} waypoint lists")
    lists = [located(one, name, places) for name, one in zip(names, errands, strict=True)]
    counts = np.array([len(errand) for errand in lists], np.int64)
    validation.size(int(counts.max(initial=0)), len(lists))
    if timing == "independent":
        if (robot := first_true(counts == 0)) is not None:
            raise InputError(f"{names[robot]} has no waypoints", [names[robot]])
        length = max(counts.max(), 2)
        lists = [own + [Waypoint(own[-1].position)] * (length - len(own)) for own in lists]
    formations = validation.stacked([[_point(one) for one in own] for own in lists], names)
    dwells = [[np.nan if one.dwell is None else one.dwell for one in own] for own in lists]
    tolerances = [[one.tolerance for one in own] for own in lists]
    yaws = [[np.nan if one.yaw is None else one.yaw for one in own] for own in lists]
    actions = objects(one.actions for own in lists for one in own).reshape(len(lists), -1)
    numbers = np.transpose([dwells, tolerances, yaws], (0, 2, 1))
    return WaypointArrays(formations, counts, numbers[0], numbers[1], numbers[2], actions.T)


def checked(
    formations: Floats,
    names: Sequence[str],
    counts: ArrayLike | None,
    dwells: ArrayLike | None,
    tolerances: ArrayLike | None,
    yaws: ArrayLike | None,
    actions: Objects | None,
) -> WaypointArrays:
    """The arrays in their normal form. Raises InputError."""
    return WaypointArrays(
        formations,
        _counts(counts, formations, names),
        _per_waypoint("dwell", dwells, np.nan, formations, names),
        _per_waypoint("tolerance", tolerances, 0.0, formations, names),
        _per_waypoint("yaw", yaws, np.nan, formations, names),
        _actions(actions, formations, names),
    )


def located(errand: Waypoints, name: str, places: Mapping[str, Place]) -> list[Waypoint]:
    """With the point of each place that is named, and its yaw unless the waypoint has one."""
    waypoints = listed(errand, name)
    for index, one in enumerate(waypoints):
        if isinstance(one.position, str):
            try:
                place = places[known_name(one.position, places)]
            except InputError as error:
                advice = "" if places else "; give a list of coordinates, or places or a site"
                raise InputError(f"waypoint {index} of {name}: {error}{advice}", [name]) from None
            yaw = place.yaw if one.yaw is None else one.yaw
            waypoints[index] = replace(one, position=place.position, yaw=yaw)
    return waypoints


def _point(waypoint: Waypoint) -> Sequence[float]:
    assert not isinstance(waypoint.position, str)
    return waypoint.position


def listed(errand: Waypoints, name: str) -> list[Waypoint]:
    """Raises InputError for what is no list of points or waypoints."""
    if isinstance(errand, str) or not hasattr(errand, "__len__"):
        raise InputError(f"{name} needs a list of waypoints, not {quoted(errand)}", [name])
    waypoints = [one if isinstance(one, Waypoint) else Waypoint(one) for one in errand]
    for index, one in enumerate(waypoints):
        is_point = hasattr(one.position, "__len__") and all(map(_is_number, one.position))
        if not (is_point or isinstance(one.position, str)):
            fault = f"must be a list of numbers or a place's name, not {quoted(one.position)}"
            raise InputError(f"waypoint {index} of {name} {fault}", [name])
        for key, value in (
            ("dwell", 0 if one.dwell is None else one.dwell),
            ("tolerance", one.tolerance),
            ("yaw", 0 if one.yaw is None else one.yaw),
        ):
            if not _is_number(value) or value != value:
                fault = f"must be a number, not {quoted(value)}"
                raise InputError(f"the {key} of waypoint {index} of {name} {fault}", [name])
        if not isinstance(one.actions, tuple) or one.actions:
            actions = checked_actions(one.actions, f"waypoint {index} of {name}")
            waypoints[index] = replace(one, actions=actions)
    return waypoints


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _counts(value: ArrayLike | None, formations: Floats, names: Sequence[str]) -> Ints | None:
    if value is None:
        return None
    counts, most = validation.array("waypoint_counts", value), len(formations)
    if counts.shape != (len(names),) or not np.isin(counts, range(1, most + 1)).all():
        raise InputError(f"waypoint_counts needs a whole number from 1 to {most} for each robot")
    is_padding = np.arange(most)[:, None] >= counts - 1
    if len(faults := np.argwhere((formations != formations[-1]).any(axis=2) & is_padding)):
        name = names[faults[0][1]]
        raise InputError(f"formations must repeat the last waypoint of {name} to the end", [name])
    whole = counts.astype(np.int64)
    whole.flags.writeable = False
    return None if (whole == most).all() else whole


def _per_waypoint(
    key: str, value: ArrayLike | None, default: float, formations: Floats, names: Sequence[str]
) -> Floats | None:
    if value is None:
        return None
    values = validation.array(f"{key}s", value)
    if values.shape != formations.shape[:2]:
        raise InputError(f"{key}s must have the shape {formations.shape[:2]}, not {values.shape}")
    is_default = np.isclose(values, default, 0, 0, equal_nan=True)
    least = -LARGEST_VALUE if key == "yaw" else 0
    if len(faults := np.argwhere(~(is_default | (values >= least) & (values <= LARGEST_VALUE)))):
        index, robot = faults[0]
        raise InputError(
            f"the {key} of waypoint {index} of {names[robot]} must be from {least:g} to"
            f" {LARGEST_VALUE:g}, not {values[index, robot]:g}",
            [names[robot]],
        )
    return None if is_default.all() else values


def _actions(value: Objects | None, formations: Floats, names: Sequence[str]) -> Objects | None:
    if value is None:
        return None
    if not isinstance(value, np.ndarray) or value.shape != formations.shape[:2]:
        raise InputError(f"actions must have the shape {formations.shape[:2]}: give `waypoints`")
    if not (has_any := value.astype(bool)).any():
        return None
    actions = objects([()] * value.size).reshape(value.shape)
    for index, robot in np.argwhere(has_any).tolist():
        label = f"waypoint {index} of {names[robot]}"
        actions[index, robot] = checked_actions(value[index, robot], label)
    actions.flags.writeable = False
    return actions


def check_synchronized(arrays: WaypointArrays, names: Sequence[str]) -> None:
    """Raises InputError for what only has a meaning where each robot has its own clock."""
    _, counts, dwells, tolerances, _, actions = arrays
    users = {
        "its own number of waypoints": counts is not None and counts < len(arrays.formations),
        "a waypoint with its own dwell": dwells is not None and ~np.isnan(dwells).all(axis=0),
        "a waypoint with a tolerance": tolerances is not None and tolerances.any(axis=0),
        "a waypoint with actions": actions is not None and actions.astype(bool).any(axis=0),
    }
    for what, flags in users.items():
        if (robot := first_true(np.atleast_1d(flags))) is not None:
            raise InputError(
                f"{names[robot]} has {what}, which needs timing 'independent'", [names[robot]]
            )
