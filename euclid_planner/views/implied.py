"""The mission that a plan implies, for pictures of a plan that comes alone."""

import numpy as np
from scipy.spatial import cKDTree

from .._util.arrays import Floats, first_true
from ..model.mission import Mission, unchecked
from ..model.settings import DEFAULTS, SMALLEST_VALUE
from ..model.trajectory import Plan, Trajectory, check_playable
from .scene import arrivals_of

SAMPLES = 200  # of the motion, for the robots' size and limits


def implied_mission(plan: Plan) -> Mission:
    """Waypoints and dwells are read off the trajectories; the radius and the limits are estimates.

    Its placement is not checked, as a plan need not be valid to be drawn.
    """
    check_playable(plan)
    arrivals = [arrivals_of(plan, one) for one in plan.trajectories]
    counts = np.array([len(own) for own in arrivals])
    padded = [np.pad(own, (0, max(counts.max(), 2) - len(own)), "edge") for own in arrivals]
    pairs = list(zip(plan.trajectories, padded, strict=True))
    dwells = np.transpose([[0, *(_rest(one, time) for time in own[1:])] for one, own in pairs])
    is_independent = any(one.arrivals is not None for one in plan.trajectories)
    if not is_independent:
        dwells[:] = dwells.min(axis=1, keepdims=True)
    times, robots = np.linspace(0, plan.duration, SAMPLES), len(plan)
    speed, acceleration = (np.linalg.norm(plan.at(times, order), axis=2).max() for order in (1, 2))
    in_a_row = np.zeros((2, robots, plan.dimension)) + np.arange(robots)[:, None]
    return unchecked(
        Mission(in_a_row, plan.names, radius=0),
        formations=np.stack([one.at(own) for one, own in pairs], axis=1),
        timing="independent" if is_independent else "synchronized",
        waypoint_counts=counts,
        dwells=dwells,
        radius=np.full(robots, _radius(plan, times)),
        max_speed=np.full(robots, max(speed, SMALLEST_VALUE)),
        max_acceleration=np.full(robots, max(acceleration, SMALLEST_VALUE)),
    )


def _rest(trajectory: Trajectory, time: float) -> float:
    """For how many seconds the robot stays where it is then."""
    first = np.searchsorted(trajectory.times, time)
    has_left = (trajectory.positions[first:] != trajectory.at(time)).any(axis=1)
    staying = first_true(np.r_[has_left, True])
    return float(trajectory.times[first + staying - 1] - time) if staying else 0.0


def _radius(plan: Plan, times: Floats) -> float:
    """From the closest approach and the plan's clearance; without that, at most the default."""
    least = min(cKDTree(points).query(points, [2])[0].min() for points in plan.at(times))
    if np.isfinite(least) and 0 < plan.clearance < np.inf:
        return least / 2 / max(plan.clearance, 1)
    return min(least / 2, DEFAULTS["radius"])
