"""The quickest speed profile from rest to rest: an S-curve, or without a jerk limit a trapezoid."""

import numpy as np

from .._util.arrays import Floats
from .._util.kernels import inlined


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
    """The least time of `s_curve` where the jerk has no limit, three to six times as quickly."""
    peak = np.minimum(speed, np.sqrt(distance * acceleration))
    return distance / np.maximum(peak, 1e-300) + peak / acceleration


def speed_at(from_rest: Floats, rise: Floats, ramp: Floats) -> Floats:
    """On an `s_curve`, so many seconds from its nearer end, over its peak acceleration."""
    times = np.clip(from_rest, 0, rise)

    def gained(time: Floats) -> Floats:
        within = np.clip(time, 0, ramp)
        return np.asarray(within**2 / (2 * ramp + 1e-300) + np.maximum(time - ramp, 0))

    return gained(times) - gained(times - rise + ramp)


@inlined
def ramped(time: float, ramp: float) -> float:
    """How far it is by then, if its speed rises from 0 to 1 within the ramp."""
    return max(time, 0.0) ** 2 / (2 * ramp) if time < ramp else time - ramp / 2
