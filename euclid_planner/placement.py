"""Checks that each formation fits: robots apart, inside the workspace, clear of obstacles."""

from __future__ import annotations

from itertools import chain
from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial import cKDTree

from .arrays import Floats, Ints
from .errors import InputError
from .wording import point_text, told_apart

if TYPE_CHECKING:
    from .mission import Mission

# Formations that touch may overlap by this share of the required distance, as rounding makes
# them. It is well inside the certificate's tolerance, so that they can be planned.
TOUCHING = 2e-7


def check_placement(mission: Mission) -> None:
    """Raises InputError for the first formation that does not fit."""
    radius = mission.radius
    for index, points in enumerate(mission.formations):
        _check_pairs(mission, index, points * mission.metric, radius)
        _check_workspace(mission, index, points)
        _check_obstacles(mission, index, points, radius)
        if mission.assignment == "free" and not mission.pinned.all():
            # Who stands where is open from here on, so a point need only fit the smallest robot.
            radius = np.where(mission.pinned, radius, radius[~mission.pinned].min())


def close_pairs(points: Floats, reach: Floats) -> tuple[Ints, Ints, Floats]:
    """Pairs of points (k, d) within the sum of their reaches (k,), and their distances.

    A pair may be listed both ways. Where points coincide, or are closer than half that sum, only
    some such pairs are returned, as there could be k² of them.
    """
    if len(points) < 2:
        return np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)
    order = np.lexsort(points.T)
    if len(twins := np.flatnonzero((points[order[1:]] == points[order[:-1]]).all(axis=1))):
        return order[twins], order[twins + 1], np.zeros(len(twins))
    tree, own = cKDTree(points), np.arange(len(points))
    distances, neighbours = (column[:, 1] for column in tree.query(points, k=2))
    if (deep := distances < (reach + reach[neighbours]) / 2).any():
        return own[deep], neighbours[deep], distances[deep]
    # The larger of two robots finds the smaller within twice its own reach.
    askers = own[distances <= 2 * reach]
    found = tree.query_ball_point(points[askers], 2 * reach[askers])
    one = np.repeat(askers, [len(others) for others in found])
    other = np.fromiter(chain.from_iterable(found), np.int64)
    distances = np.linalg.norm(points[one] - points[other], axis=1)
    close = (one != other) & (distances <= reach[one] + reach[other])
    return one[close], other[close], distances[close]


def _check_pairs(mission: Mission, index: int, points: Floats, radius: Floats) -> None:
    reach = radius + mission.margin / 2
    ones, others, distances = close_pairs(points, reach * (1 - TOUCHING))
    if len(ones):
        pair = sorted([ones[0], others[0]])
        names = [mission.names[robot] for robot in pair]
        apart, needed = told_apart(distances[0], reach[pair].sum())
        fault = f"{apart} m apart, and they need {needed} m"
        raise InputError(
            f"{names[0]} and {names[1]} overlap in formation {index}: "
            + (fault if reach[pair].any() else "they are at the same point"),
            names,
        )


def _check_workspace(mission: Mission, index: int, points: Floats) -> None:
    if (box := mission.workspace) is None:
        return
    rounding = 2 * np.spacing(np.abs(points).max())
    beyond = np.maximum(np.subtract(box.min, points), points - box.max).max(axis=1)
    for robot in np.flatnonzero(beyond > rounding)[:1]:
        raise InputError(
            f"{mission.names[robot]} is outside the workspace in formation {index}:"
            f" {point_text(points[robot])} is {beyond[robot]:.3g} m beyond the box from"
            f" {point_text(box.min)} to {point_text(box.max)}",
            [mission.names[robot]],
        )


def _check_obstacles(mission: Mission, index: int, points: Floats, radius: Floats) -> None:
    needed = radius + mission.margin
    distances, solids = mission.scenery.nearest(points, needed.max())
    for robot in np.flatnonzero(distances < needed * (1 - TOUCHING))[:1]:
        name, solid = mission.names[robot], mission.solid_name(solids[robot])
        where = f"in formation {index}, at {point_text(points[robot])}"
        if distances[robot] <= 0:
            raise InputError(f"{name} is inside {solid} {where}", [name])
        away, room = told_apart(distances[robot], needed[robot])
        raise InputError(
            f"{name} is too close to {solid} {where}: {away} m away, and it needs {room} m", [name]
        )
