"""The mission that a plan implies, for pictures of a plan that comes alone."""

import numpy as np
from scipy.spatial import cKDTree

from .._util.arrays import Floats, first_true
from ..model.robots import Robots
from ..model.scenario import Scenario
from ..model.settings import DEFAULTS, LARGEST_VALUE, SMALLEST_VALUE
from ..model.site.site import Site
from ..model.task import Task
from ..model.trajectory import Plan, Trajectory, check_playable
from .scene import arrivals_of

SAMPLES = 200  # of the motion, for the robots' size and limits


def implied_mission(plan: Plan) -> Scenario:
    """Waypoints and dwells are read off the trajectories; the radius and the limits are estimates.

    The robots may overlap, as a plan need not be valid to be drawn.
    """
    check_playable(plan)
    arrivals = [arrivals_of(plan, one) for one in plan.trajectories]
    counts = np.array([len(own) for own in arrivals])
    padded = [np.pad(own, (0, max(counts.max(), 2) - len(own)), "edge") for own in arrivals]
    pairs = list(zip(plan.trajectories, padded, strict=True))
    dwells = np.transpose([[0, *(_rest(one, time) for time in own[1:])] for one, own in pairs])
    waypoints = np.stack([one.at(own) for one, own in pairs], axis=1)
    dwells = dwells.clip(0, LARGEST_VALUE)
    if any(one.arrivals is not None for one in plan.trajectories):
        task = Task(plan.names, waypoints, counts, dwells, timing="independent")
    else:
        task = Task(
            plan.names, waypoints, dwell=float(dwells[1:-1].min()) if counts[0] > 2 else 0.0
        )
    times, each = np.linspace(0, plan.duration, SAMPLES), np.ones(len(plan))
    peaks = [np.linalg.norm(plan.at(times, order), axis=2).max() for order in (1, 2)]
    speed, acceleration = np.outer(np.clip(peaks, SMALLEST_VALUE, LARGEST_VALUE), each)
    radius = each * min(_radius(plan, times), LARGEST_VALUE)
    robots = Robots(plan.dimension, plan.names, radius, speed, acceleration)
    return Scenario(Site(plan.dimension), robots, task)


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
