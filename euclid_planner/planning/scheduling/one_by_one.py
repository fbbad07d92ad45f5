"""An ordering that exists for any errands in free space: one robot at a time, the rest parked.

The fleet moves out along x, the furthest first, until each robot has a column of its own. Each in
turn takes a highway above all of them, visits its waypoints in the empty middle, and parks on the
other side. From there the fleet moves in along x. Pinned robots are not avoided.
"""

import numpy as np

from ..leg import Leg
from ..scheduling.ordering import Ordering

SPARE = 1.05  # on the gaps, so that robots in neighbouring columns need not wait for each other


def one_by_one(leg: Leg) -> Ordering:
    movers, gap = np.flatnonzero(~leg.robots.pinned), SPARE * leg.size.max()
    low, high = leg.waypoints.min(axis=(0, 1)), leg.waypoints.max(axis=(0, 1))
    leaving = movers[np.argsort(-leg.start[movers, 0], kind="stable")]
    entering = movers[np.argsort(-leg.goal[movers, 0], kind="stable")]
    out, back, ranks = leg.start.copy(), leg.goal.copy(), np.arange(1, len(movers) + 1)
    out[leaving, 0], back[entering, 0] = high[0] + gap * ranks[::-1], low[0] - gap * ranks

    moves = [(robot, out[robot], -1) for robot in leaving]
    for robot in leaving[::-1]:  # the nearest has nobody between itself and the middle
        inner = leg.waypoints[1 : leg.counts[robot] - 1, robot]
        moves += [(robot, point, index) for index, point in enumerate(inner, 1)]
        for x in (high[0], back[robot, 0]):
            moves.append((robot, np.r_[x, high[1] + gap, back[robot, 2:]], -1))
        moves.append((robot, back[robot], -1))
    moves += [(robot, leg.goal[robot], max(leg.counts[robot] - 1, 1)) for robot in entering]
    robots, ends, reached = map(np.array, zip(*moves, strict=True))
    return Ordering.of(leg, robots, ends, reached, np.full(len(moves), -1))
