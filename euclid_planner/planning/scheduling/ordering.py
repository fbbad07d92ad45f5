"""Straight moves in an order, in which the robots could make them one at a time and never touch.

Only robots that fill a ring, and so each wait for the next, move together.
"""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats, Ints
from ..leg import Leg


class Ordering(NamedTuple):
    robots: Ints  # (moves,)
    starts: Floats  # (moves, d)
    ends: Floats  # (moves, d)
    previous: Ints  # (moves,) the same robot's move before it, or -1
    arrivals: Ints  # (n, k) the move after which each is on a waypoint; -1 if it starts there
    rings: Ints  # (moves,) a number that the moves of one turn of a ring share, or -1

    @classmethod
    def of(cls, leg: Leg, robots: Ints, ends: Floats, reached: Ints, rings: Ints) -> "Ordering":
        """`reached` (moves,) is the waypoint that a move ends on, or -1. It may have no length."""
        by_robot = np.argsort(robots, kind="stable")
        starts = leg.start[robots]
        follows = np.flatnonzero(np.diff(robots[by_robot]) == 0)
        starts[by_robot[follows + 1]] = ends[by_robot[follows]]
        is_move = (starts != ends).any(axis=1)
        numbers, latest = is_move.cumsum() - 1, [-1] * len(leg.start)
        previous, arrivals = [], np.full(leg.waypoints.shape[:2], -1)
        rows = robots.tolist(), is_move.tolist(), numbers.tolist(), reached.tolist()
        for robot, moves, number, waypoint in zip(*rows, strict=True):
            if moves:
                previous.append(latest[robot])
                latest[robot] = number
            if waypoint >= 0:
                arrivals[waypoint:, robot] = latest[robot]
        kept = robots[is_move], starts[is_move], ends[is_move]
        return cls(*kept, np.array(previous, np.int64), arrivals, rings[is_move])
