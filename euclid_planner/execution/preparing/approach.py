"""A mission that begins where its robots stand, and not on its first waypoints."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..._util.arrays import Floats
from ...model.mission import Mission
from ...model.trajectory import Plan
from ...model.waypoints import Waypoint

TIME_SPARE = 1.01  # on the time to reach the first formation, when it is planned again


def formations_from(
    mission: Mission,
    points: Floats,
    headings: Floats,
    first: int,
    planner: Callable[[Mission], Plan],
) -> Mission:
    """From points (k, d) and headings (k,) or NaN, through the formations from index `first` on.

    Given times count from the arrival at the first of those.
    """
    onward = mission.formations[first:]
    yaws = np.array([headings, *mission.task.headings[first:]])
    longer = replace(mission, formations=np.array([points, *onward]), yaws=yaws, times=None)
    if mission.times is None or first:
        return longer
    first_leg = replace(longer, formations=longer.formations[:2], yaws=yaws[:2])
    approach = TIME_SPARE * planner(first_leg).duration
    later = approach + mission.dwell + np.array(mission.times[1:])
    return replace(longer, times=(0, approach, *later))


def errands_from(
    mission: Mission, points: Floats, headings: Floats, first: int, tolerance: float
) -> Mission:
    """The same with independent timing, where the index counts in each robot's own waypoints.

    A waypoint that a robot stands on already, within `tolerance` in m, is its start, so the
    mission's dwell does not hold there.
    """
    errands = []
    for robot, point in enumerate(points):
        nearest, *later = mission.waypoints_of(robot)[first:]
        if nearest.dwell is None and np.linalg.norm(point - nearest.position) <= tolerance:
            nearest = replace(nearest, dwell=0.0)
        yaw = None if np.isnan(headings[robot]) else float(headings[robot])
        errands.append([Waypoint(point.tolist(), yaw=yaw), nearest, *later])
    return replace(mission, waypoints=errands)  # type: ignore[call-arg]
