"""Seeds' speed profiles for robots that limit their jerk, or that turn before and after a move."""

import numpy as np

from ..._util.arrays import Floats
from ..bounds import planned_jerk, s_curve
from ..leg import Leg
from .spline import Knots


def least_times(leg: Leg, lengths: Floats, speeds: Floats) -> tuple[Floats, Floats, Floats]:
    """`s_curve` for each robot's path."""
    return s_curve(lengths, speeds, leg.mission.max_acceleration, planned_jerk(leg.mission))


def progress_between(knots: Knots, phases: tuple[Floats, Floats, Floats], turns: Floats) -> Floats:
    """(k, m + 3) control points from 0 to 1, on S-curves in the time between turns (2, k)."""
    duration, rise, ramp = (phase[:, None] for phase in phases)
    # Control point i of the velocity weighs most between knots i − 1 and i.
    middles = np.convolve(np.pad(knots.times, 1, "edge"), [0.5, 0.5], "valid")
    shares = (middles - turns[0, :, None]) / (knots.times[-1] - turns.sum(axis=0))[:, None]
    from_rest = np.clip(np.minimum(shares, 1 - shares) * duration, 0, rise)

    def ramped(time: Floats) -> Floats:
        within = np.clip(time, 0, ramp)
        return np.asarray(within**2 / (2 * ramp + 1e-300) + np.maximum(time - ramp, 0))

    speeds = ramped(from_rest) - ramped(from_rest - rise + ramp) + 1e-300
    speeds[:, :2] = speeds[:, -2:] = 0
    progress = np.pad(np.cumsum(speeds / knots.to_velocity, axis=1), [(0, 0), (1, 0)])
    return np.asarray(progress / progress[:, -1:])
