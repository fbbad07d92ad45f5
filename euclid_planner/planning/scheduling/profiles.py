"""The trapezoidal speed profile of each move of an ordering."""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats, Ints
from ..leg import Leg
from .ordering import Ordering

TIME, RISE, FALL, REST = range(4)  # what `Profiles.timing` holds


class Profiles(NamedTuple):
    robots: Ints  # (moves,)
    starts: Floats  # (moves, d) relative to the leg's origin
    ends: Floats  # (moves, d)
    # (moves, 4) its length over its speed, its two ramps, and the rest before it, which is negative
    # where it may blend into the move before
    timing: Floats
    is_bend: Ints  # (moves,) whether it leaves the line of the move before
    rings: Ints  # (moves,) as the ordering has them

    @classmethod
    def of(cls, leg: Leg, ordering: Ordering, rests: Floats) -> "Profiles":
        """With the timing in s, for `rests_before` each move.

        A ramp between velocities u and v lasts max(|u|, |v|, |u − v|) / max_acceleration. That
        keeps the limit however late the second move starts.
        """
        robots, starts, ends, previous, _, rings = ordering
        lengths = np.linalg.norm(ends - starts, axis=1)
        directions = (ends - starts) / lengths[:, None]
        later = np.flatnonzero(rests < 0)
        earlier, acceleration = previous[later], leg.robots.max_acceleration[robots]

        def ramps(speeds: Floats) -> tuple[Floats, Floats]:
            rise, fall, velocities = speeds.copy(), speeds.copy(), directions * speeds[:, None]
            change = np.linalg.norm(velocities[later] - velocities[earlier], axis=1)
            rise[later] = fall[earlier] = np.max([change, speeds[later], speeds[earlier]], axis=0)
            return rise / acceleration, fall / acceleration

        climb = leg.robots.max_vertical_speed[robots] / np.maximum(leg.heights(directions), 1e-12)
        speeds = np.minimum(leg.robots.max_speed[robots], climb)
        speeds = np.minimum(speeds, np.sqrt(2 * lengths / np.add(*ramps(np.ones(len(robots))))))
        rise, fall = ramps(speeds)
        timing = np.c_[np.maximum(lengths / speeds, (rise + fall) / 2), rise, fall, rests]
        for ring in np.unique(rings[rings >= 0]):  # its robots keep in step
            timing[rings == ring, :REST] = timing[rings == ring, :REST].max(axis=0)
        is_bend = np.ones(len(robots), np.int64)
        is_bend[later] = np.abs((directions[later] * directions[earlier]).sum(axis=1)) < 1 - 1e-15
        return cls(robots, starts - leg.origin, ends - leg.origin, timing, is_bend, rings)


def rests_before(leg: Leg, ordering: Ordering, rests: Floats, turns: Floats) -> Floats:
    """(moves,) the sum of the rests (n, k) before each move; -1 where the robot need not stop.

    It stops on a waypoint, before and after a turn of a ring, and for its own `turns` (moves,).
    """
    robots, _, _, previous, arrivals, rings = ordering
    sums = np.full(len(robots) + len(leg.start), -1.0)  # after each move, then at each start
    stays = np.where(arrivals < 0, len(robots) + np.arange(len(leg.start)), arrivals)
    before = np.where(previous < 0, len(robots) + robots, previous)
    sums[stays] = sums[before[rings >= 0]] = sums[np.flatnonzero(rings >= 0)] = 0
    np.add.at(sums, stays, rests)
    return np.where(turns > 0, np.maximum(sums[before], 0) + turns, sums[before])
