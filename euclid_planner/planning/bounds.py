"""The physical lower bound: no robot is faster than a straight move from rest to rest."""

import numpy as np

from .._util.arrays import Floats, Ints
from ..geometry.profiles import rest_to_rest, s_curve
from ..model.robots import Robots
from ..model.scenario import Scenario

JERK_SHARE = 0.9  # of the limit, that plans use. Braking along them needs the rest


def planned_jerk(robots: Robots) -> Floats:
    """(k,)"""
    return JERK_SHARE * robots.max_jerk


def travel_times(
    robots: Robots, distances: Floats, climbs: Floats, which: Ints | slice = slice(None)
) -> Floats:
    """The least time (..., robots) for each distance, of which in 3-D so much is up or down."""
    acceleration, jerk = robots.max_acceleration[which], robots.max_jerk[which]

    def least(distance: Floats, speed: Floats) -> Floats:
        if np.isinf(jerk).all():
            return rest_to_rest(distance, speed, acceleration)
        return s_curve(distance, speed, acceleration, jerk)[0]

    times = least(distances, robots.max_speed[which])
    if robots.dimension == 3:
        times = np.maximum(times, least(climbs, robots.max_vertical_speed[which]))
    return times


def move_times(robots: Robots, moves: Floats) -> Floats:
    """The least time (..., k) in which each robot makes its move (..., k, d)."""
    return travel_times(robots, np.linalg.norm(moves, axis=-1), np.abs(moves[..., -1]))


def time_bound(mission: Scenario) -> float:
    """The least moving time of any plan: each leg takes as long as its slowest straight move."""
    return float(
        move_times(mission.robots, np.diff(mission.task.formations, axis=0)).max(axis=1).sum()
    )


def errand_bounds(mission: Scenario) -> Floats:
    """(k,) each robot's least moving time: straight through its waypoints, at rest where it dwells.

    Tolerances are left out, so a robot that cuts corners can be quicker.
    """
    moves, robots = np.diff(mission.task.formations, axis=0), np.arange(len(mission.names))
    runs = np.cumsum(mission.task.rests[:-1] > 0, axis=0)
    distances, climbs = np.zeros((2, runs.max() + 1, len(robots)))
    np.add.at(distances, (runs, robots), np.linalg.norm(moves, axis=2))
    np.add.at(climbs, (runs, robots), np.abs(moves[..., -1]))
    return travel_times(mission.robots, distances, climbs).sum(axis=0)
