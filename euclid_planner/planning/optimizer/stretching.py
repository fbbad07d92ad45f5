"""From the fleet's splines to trajectory points, as fast as the limits allow.

Stretching everybody's time by one factor keeps every distance, so the limits are met here,
after the geometry is settled.
"""

import numpy as np

from ..._util.arrays import Flags, Floats
from ...model.trajectory import NANOSECONDS
from ..bounds import planned_jerk
from ..leg import Leg
from ..motion import Motion, whole_nanoseconds
from ..scheduling.schedule import Schedule
from .knots import Knots

SHORTEST_PIECE = 1e-7  # s
# A quintic whose end is off by e over a time h gains at most these times e / h, e / h², e / h³.
SPEED_NOISE, ACCELERATION_NOISE, JERK_NOISE = 2.0, 6.0, 60.0
SPLITTING = 1.0005  # on the time, for the rounding of the points that a yaw adds


def timed(
    method: str, leg: Leg, knots: Knots, control: Floats, arrivals: Floats, stretch: float
) -> Motion:
    """The motion of control points (k, m + 3, d) that are on their waypoints at `arrivals` (n, k).

    They keep the headway, the rests, the turn rates and a site's speed limits on knots that are
    stretched by `stretch`.
    """
    p, v, a = knots.states(control)
    positions = leg.start[:, None] + (p - control[:, :1])
    least = _least_stretch(leg, knots, v, a) * (SPLITTING if leg.has_headings else 1.0)
    is_bound = leg.robots.headway or leg.rests.any() or leg.has_headings or leg.has_rules
    stretch = max(least, stretch * bool(is_bound))
    times = whole_nanoseconds(knots.times * stretch * NANOSECONDS)
    positions[:, -1] = leg.goal
    states, kept = (positions, v / stretch, a / stretch**2), _kinks(knots, control, a)
    rounded = np.rint(np.interp(arrivals, knots.times, times)).astype(np.int64)
    return Motion(method, times, *states, kept, rounded)


def motion_of(method: str, leg: Leg, schedule: Schedule) -> Motion:
    """A schedule's own splines, as they are."""
    knots = Knots.of(schedule.tick * np.arange(schedule.control.shape[1] - 2))
    return timed(method, leg, knots, schedule.control, knots.times[schedule.arrivals], 1.0)


def _least_stretch(leg: Leg, knots: Knots, v: Floats, a: Floats) -> float:
    """With an allowance for what rounding the times and the positions will do to the curves."""
    spans = np.diff(knots.times)
    # The velocity on a piece is a parabola. These points hold it, once it is cut in two.
    lead = spans[:, None] / 4
    hull = v[:, :-1] + a[:, :-1] * lead, v[:, 1:] - a[:, 1:] * lead
    speed, climb = np.maximum(*map(_lengths, hull)), np.maximum(*map(leg.heights, hull))
    ends = _lengths(a)
    acceleration = np.maximum(ends[:, :-1], ends[:, 1:])
    limited = np.isfinite(leg.robots.max_jerk)
    jerks = _lengths(np.diff(a[limited], axis=1)) / spans
    jerk_limits = planned_jerk(leg.robots)[limited, None]

    def needed(error: Floats) -> float:
        dv, da = SPEED_NOISE * error / spans, ACCELERATION_NOISE * error / spans**2
        dj = JERK_NOISE * error[limited] / spans**3
        return max(
            ((speed + dv).max(axis=1) / leg.robots.max_speed).max(),
            ((climb + dv * (climb > 0)).max(axis=1) / leg.robots.max_vertical_speed).max(),
            np.sqrt(((acceleration + da).max(axis=1) / leg.robots.max_acceleration).max()),
            np.cbrt(((jerks + dj) / jerk_limits).max(initial=0)),
            SHORTEST_PIECE / spans.min(),
        )

    tick = 1 / NANOSECONDS / needed(np.zeros((len(v), 1)))
    return needed((speed + acceleration * spans) * tick + leg.rounding * (speed > 0))


def _kinks(knots: Knots, control: Floats, a: Floats) -> Flags:
    """(k, m + 1) the knots at which a robot's jerk changes. Between them it is one cubic."""
    spans = np.diff(knots.times)
    share = (spans[:-1] / (spans[:-1] + spans[1:]))[:, None]
    kink = _lengths(a[:, 1:-1] - a[:, :-2] - share * (a[:, 2:] - a[:, :-2]))
    noise = 8 * np.spacing(np.abs(control).max()) * -knots.to_acceleration[:, 1]
    kept = np.ones(a.shape[:2], bool)
    kept[:, 1:-1] = kink > noise[1:-1] + (1 - share[:, 0]) * noise[:-2] + share[:, 0] * noise[2:]
    return kept


def _lengths(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("...i,...i", vectors, vectors))
