"""When each robot is on each of its waypoints, on the knots' clock.

Where a robot rests, it arrives and departs on knots, and the control points between are fixed. A
waypoint that it drives through is a gate, which it passes at any time. From one rest to the next
is a run. With synchronized timing, every robot has one run, over all knots.
"""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Flags, Floats, Ints
from ..._util.kernels import inlined
from ..leg import Leg
from .knots import Knots


class Timetable(NamedTuple):
    """A robot with fewer waypoints repeats its last, which it never departs from."""

    points: Floats  # (k, n, d) relative to the leg's origin
    tolerances: Floats  # (k, n)
    is_gate: Flags  # (k, n)
    has_gates: bool
    arrivals: Floats  # (k, n)
    departures: Floats  # (k, n)
    is_fixed: Flags  # (k, m + 3) of each control point

    @classmethod
    def of(cls, leg: Leg, knots: Knots, arrivals: Floats, departures: Floats) -> "Timetable":
        """From times (k, n). Control points are still to be fixed."""
        return cls(
            np.ascontiguousarray((leg.waypoints - leg.origin).swapaxes(0, 1)),
            np.ascontiguousarray(leg.task.acceptance_radii.T),
            is_gate := gates_of(leg),
            bool(is_gate.any()),
            np.array(arrivals, order="C"),
            np.array(departures, order="C"),
            np.zeros((len(arrivals), len(knots.times) + 2), bool),
        )


def gates_of(leg: Leg) -> Flags:
    """(k, n) the waypoints that robots drive through: those between two moves, with no rest."""
    is_move = np.diff(leg.waypoints, axis=0).any(axis=2)
    places = np.pad(is_move.cumsum(axis=0), [(1, 0), (0, 0)]).T  # equal for one point in a row
    rests = np.zeros(places.shape)
    np.add.at(rests, (np.arange(len(places))[:, None], places), leg.rests.T)
    is_inner = (places > 0) & (places < places[:, -1:])
    return np.ascontiguousarray(is_inner & (np.take_along_axis(rests, places, axis=1) == 0))


@inlined
def count_until(times: Floats | Ints, time: float) -> int:
    """How many of the rising times are no later than this one."""
    low, high = 0, len(times)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if times[middle] <= time else (low, middle)
    return low


@inlined
def time_from_stay(timetable: Timetable, robot: int, time: float, with_gates: np.bool_) -> float:
    """How long it is since a robot left a waypoint, or until it reaches one, whichever is less."""
    arrivals, is_gate = timetable.arrivals[robot], timetable.is_gate[robot]
    after = count_until(arrivals, time)
    before = after - 1
    if after == len(arrivals):
        return 0.0
    while is_gate[before] and not with_gates:
        before -= 1
    while is_gate[after] and not with_gates:
        after += 1
    return max(min(time - timetable.departures[robot, before], arrivals[after] - time), 0.0)
