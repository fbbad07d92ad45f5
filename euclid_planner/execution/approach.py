"""A mission that begins where its robots stand, and not on its first waypoints."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._util.arrays import Floats
from ..model.mission import Mission
from ..model.trajectory import Plan
from ..model.waypoints import Waypoint

TIME_SPARE = 1.01  # on the time to reach the first formation, when it is planned again


def formations_from(
    mission: Mission, points: Floats, first: int, planner: Callable[[Mission], Plan]
) -> Mission:
    """From points (k, d) through the formations from index `first` on.

    Given times count from the arrival at the first of those.
    """
    onward = mission.formations[first:]
    longer = replace(mission, formations=np.array([points, *onward]), times=None)
    if mission.times is None or first:
        return longer
    approach = TIME_SPARE * planner(replace(longer, formations=longer.formations[:2])).duration
    later = approach + mission.dwell + np.array(mission.times[1:])
    return replace(longer, times=(0, approach, *later))


def errands_from(mission: Mission, points: Floats, first: int, tolerance: float) -> Mission:
    """The same with independent timing, where the index counts in each robot's own waypoints.

    A waypoint that a robot stands on already, within `tolerance` in m, is its start, so the
    mission's dwell does not hold there.
    """
    errands = []
    for robot, point in enumerate(points):
        nearest, *later = mission.waypoints_of(robot)[first:]
        if nearest.dwell is None and np.linalg.norm(point - nearest.position) <= tolerance:
            nearest = replace(nearest, dwell=0.0)
        errands.append([Waypoint(point.tolist()), nearest, *later])
    return replace(mission, waypoints=errands)  # type: ignore[call-arg]
