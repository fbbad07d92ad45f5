"""The physical lower bound: no robot is faster than a straight move from rest to rest."""

import numpy as np

from .._util.arrays import Floats, Ints
from .._util.kernels import inlined
from ..model.mission import Mission

JERK_SHARE = 0.9  # of the limit, that plans use. Braking along them needs the rest


def planned_jerk(mission: Mission) -> Floats:
    """(k,)"""
    return JERK_SHARE * mission.max_jerk


@inlined
def ramped(time: float, ramp: float) -> float:
    """How far it is by then, if its speed rises from 0 to 1 within the ramp."""
    return max(time, 0.0) ** 2 / (2 * ramp) if time < ramp else time - ramp / 2


def s_curve(
    distance: Floats, speed: Floats, acceleration: Floats, jerk: Floats
) -> tuple[Floats, Floats, Floats]:
    """The least time for a distance, how long the speed rises, and how long the acceleration."""
    ramp = acceleration / np.minimum(jerk, 1e30)
    peak = acceleration * (np.sqrt(ramp**2 + 4 * distance / acceleration) - ramp) / 2
    short = np.cbrt(distance**2 * acceleration / ramp / 4)  # never at the acceleration limit
    peak = np.minimum(speed, np.where(peak < acceleration * ramp, short, peak)) + 1e-300
    ramp = np.minimum(ramp, np.sqrt(peak * ramp / acceleration))
    rise = np.maximum(peak / acceleration, ramp) + ramp
    return (distance / peak + rise) * (distance > 0), rise, ramp


def rest_to_rest(distance: Floats, speed: Floats, acceleration: Floats) -> Floats:
    """The least time for a distance, under a speed limit and an acceleration limit."""
    peak = np.minimum(speed, np.sqrt(distance * acceleration))
    return distance / np.maximum(peak, 1e-300) + peak / acceleration


def travel_times(
    mission: Mission, distances: Floats, climbs: Floats, robots: Ints | slice = slice(None)
) -> Floats:
    """The least time (..., robots) for each distance, of which in 3-D so much is up or down."""
    acceleration, jerk = mission.max_acceleration[robots], mission.max_jerk[robots]

    def least(distance: Floats, speed: Floats) -> Floats:
        if np.isinf(jerk).all():
            return rest_to_rest(distance, speed, acceleration)
        return s_curve(distance, speed, acceleration, jerk)[0]

    times = least(distances, mission.max_speed[robots])
    if mission.dimension == 3:
        times = np.maximum(times, least(climbs, mission.max_vertical_speed[robots]))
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
