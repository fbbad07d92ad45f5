"""The bends of lanes: at which a robot stops, and how a differential drive rounds the others."""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Flags, Floats
from ..leg import Leg
from .ordering import Ordering

SHARPEST = np.pi / 2 + 1e-6  # rad, beyond which a robot would drive against one of the two lanes
SHARPEST_STEERED = 1.4  # rad, short of where it may be quicker to change gear
USED = 0.8  # of the turn rate and the lane tolerance
EASING_SLIP = 0.01  # of the speed limit, while a turn rate catches up with a bend
SLOWEST = 0.5  # of its speed limit, below which it is quicker to stop and turn


class Bends(NamedTuple):
    """Each is that before a move, (moves,)."""

    angles: Floats
    is_sharp: Flags  # nobody rounds it
    speeds: Floats  # at which a differential drive does; zero if it stops, or need not steer

    @classmethod
    def of(cls, leg: Leg, ordering: Ordering) -> "Bends":
        """In a blend of T seconds between two moves at the speed c, a robot turns at up to
        2 tan(θ / 2) / T, and leaves their lines by c T sin(θ) / 8.
        """
        robots, moves = ordering.robots, ordering.ends - ordering.starts
        directions = moves / np.linalg.norm(moves, axis=1)[:, None]
        changes = np.linalg.norm(directions - directions[ordering.previous], axis=1)
        angles = 2 * np.arcsin(np.minimum(changes / 2, 1)) * (ordering.previous >= 0)
        if not leg.site.lanes:
            return cls(angles, np.zeros(len(angles), bool), np.zeros(len(angles)))
        room = 8 * USED * leg.site.lane_tolerance / np.maximum(np.sin(angles), 1e-9)  # c T
        turning = 2 * np.tan(np.minimum(angles, SHARPEST) / 2) / _steering_rates(leg)[robots]
        by_ramp = np.sqrt(room * leg.robots.max_acceleration[robots] / np.maximum(changes, 1))
        speeds = np.minimum(room / np.maximum(turning, 1e-9), by_ramp)
        is_worth = (angles < SHARPEST_STEERED) & (speeds >= SLOWEST * leg.robots.max_speed[robots])
        return cls(
            angles, angles > SHARPEST, speeds * (is_worth & leg.robots.is_differential[robots])
        )

    def steering_times(self, leg: Leg, ordering: Ordering, speeds: Floats) -> Floats:
        """(moves,) the least blend, in s, for moves at these speeds (moves,)."""
        before, rates = speeds[ordering.previous], _steering_rates(leg)[ordering.robots]
        slowest = np.minimum(before, speeds) * np.cos(np.minimum(self.angles, SHARPEST) / 2)
        return np.asarray(
            (self.speeds > 0) * before * speeds * np.sin(self.angles) / (rates * slowest**2)
        )


def _steering_rates(leg: Leg) -> Floats:
    """(k,) in rad/s. A heading that gets to a rate ω with α is up to ω² / 8α off its course."""
    by_easing = np.sqrt(8 * EASING_SLIP * leg.robots.turn_accelerations)
    return USED * np.minimum(leg.robots.turn_rates, by_easing)
