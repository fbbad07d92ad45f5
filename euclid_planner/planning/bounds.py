"""The physical lower bound: no robot is faster than a straight move from rest to rest."""

import numpy as np

from .._util.arrays import Floats, Ints
from ..model.mission import Mission


def rest_to_rest(distance: Floats, speed: Floats, acceleration: Floats) -> Floats:
    """The least time for a distance, under a speed limit and an acceleration limit."""
    peak = np.minimum(speed, np.sqrt(distance * acceleration))
    return distance / np.maximum(peak, 1e-300) + peak / acceleration


def travel_times(
    mission: Mission, distances: Floats, climbs: Floats, robots: Ints | slice = slice(None)
) -> Floats:
    """The least time (..., robots) for each distance, of which in 3-D so much is up or down."""
    acceleration = mission.max_acceleration[robots]
    times = rest_to_rest(distances, mission.max_speed[robots], acceleration)
    if mission.dimension == 3:
        climbing = rest_to_rest(climbs, mission.max_vertical_speed[robots], acceleration)
        times = np.maximum(times, climbing)
    return times


def move_times(mission: Mission, moves: Floats) -> Floats:
    """The least time (..., k) in which each robot makes its move (..., k, d)."""
    return travel_times(mission, np.linalg.norm(moves, axis=-1), np.abs(moves[..., -1]))


def time_bound(mission: Mission) -> float:
    """The least moving time of any plan: each leg takes as long as its slowest straight move."""
    return float(move_times(mission, np.diff(mission.formations, axis=0)).max(axis=1).sum())


def errand_bounds(mission: Mission) -> Floats:
    """(k,) each robot's least moving time: straight through its waypoints, at rest where it dwells.

    Tolerances are left out, so a robot that cuts corners can be quicker.
    """
    moves, robots = np.diff(mission.formations, axis=0), np.arange(len(mission.names))
    runs = np.cumsum(mission.rests[:-1] > 0, axis=0)
    distances, climbs = np.zeros((2, runs.max() + 1, len(robots)))
    np.add.at(distances, (runs, robots), np.linalg.norm(moves, axis=2))
    np.add.at(climbs, (runs, robots), np.abs(moves[..., -1]))
    return travel_times(mission, distances, climbs).sum(axis=0)
