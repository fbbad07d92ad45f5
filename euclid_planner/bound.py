"""The physical lower bound: no robot is faster than a straight move from rest to rest."""

import numpy as np

from .arrays import Floats
from .mission import Mission


def rest_to_rest(distance: Floats, speed: Floats, acceleration: Floats) -> Floats:
    """The least time for a distance, under a speed limit and an acceleration limit."""
    peak = np.minimum(speed, np.sqrt(distance * acceleration))
    return distance / np.maximum(peak, 1e-300) + peak / acceleration


def move_times(mission: Mission, moves: Floats) -> Floats:
    """The least time (..., k) in which each robot makes its move (..., k, d)."""
    distance = np.linalg.norm(moves, axis=-1)
    times = rest_to_rest(distance, mission.max_speed, mission.max_acceleration)
    if mission.dimension == 3:
        climb = np.abs(moves[..., 2])
        climbing = rest_to_rest(climb, mission.max_vertical_speed, mission.max_acceleration)
        times = np.maximum(times, climbing)
    return times


def time_bound(mission: Mission) -> float:
    """The least moving time of any plan: each leg takes as long as its slowest straight move."""
    return float(move_times(mission, np.diff(mission.formations, axis=0)).max(axis=1).sum())
