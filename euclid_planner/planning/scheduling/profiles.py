"""The trapezoidal speed profile of each move of an ordering."""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats, Ints
from ..leg import Leg
from .bends import Bends
from .ordering import Ordering
from .site_rules import speed_limits, vacating_moves

TIME, RISE, FALL, REST, TURN = range(5)  # what `Profiles.timing` holds


class Profiles(NamedTuple):
    robots: Ints  # (moves,)
    starts: Floats  # (moves, d) relative to the leg's origin
    ends: Floats  # (moves, d)
    previous: Ints  # (moves,) as the ordering has them
    # (moves, 5) its length over its speed, its two ramps, and the rest before it, which is negative
    # where it may blend into the move before; and the rest to turn in, should it then not do so
    timing: Floats
    is_bend: Ints  # (moves,) whether it leaves the line, or the speed limit, of the move before
    rings: Ints  # (moves,) as the ordering has them
    first_vacating: Ints  # (moves + 1,) the range of `vacating` that must be over before each
    vacating: Ints

    @classmethod
    def of(
        cls, leg: Leg, ordering: Ordering, rests: Floats, turns: Floats, bends: Bends
    ) -> "Profiles":
        """With the timing in s, for `rests_before` each move, and the `turns` that they leave out.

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
        limits, steered = speed_limits(leg, ordering), np.flatnonzero((turns > 0) & (rests < 0))
        speeds = np.min([leg.robots.max_speed[robots], climb, limits], axis=0)
        for moves in (steered, previous[steered]):
            speeds[moves] = np.minimum(speeds[moves], bends.speeds[steered])
        speeds = np.minimum(speeds, np.sqrt(2 * lengths / np.add(*ramps(np.ones(len(robots))))))
        rise, fall = ramps(speeds)
        steering = bends.steering_times(leg, ordering, speeds)[steered]
        rise[steered] = fall[previous[steered]] = np.maximum(rise[steered], steering)
        times = np.maximum(lengths / speeds, (rise + fall) / 2)
        timing = np.c_[times, rise, fall, rests, turns * (rests < 0)]
        for ring in np.unique(rings[rings >= 0]):  # its robots keep in step
            timing[rings == ring, :REST] = timing[rings == ring, :REST].max(axis=0)
        is_bend = np.ones(len(robots), np.int64)
        is_bend[later] = np.abs((directions[later] * directions[earlier]).sum(axis=1)) < 1 - 1e-15
        is_bend[later] |= limits[later] != limits[earlier]
        starts, ends = starts - leg.origin, ends - leg.origin
        return cls(
            robots, starts, ends, previous, timing, is_bend, rings, *vacating_moves(leg, ordering)
        )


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
