"""The rests in which the robots of an ordering turn."""

import numpy as np

from ..._util.arrays import Floats
from ..headings.turns import facing, turn_times
from ..leg import Leg
from .ordering import Ordering


def turning_rests(leg: Leg, ordering: Ordering) -> tuple[Floats, Floats]:
    """The seconds that robots stand to turn: before each move, and on reaching waypoints (n, k)."""
    robots, starts, ends, _, arrivals, _ = ordering
    before, on_arrival = np.zeros(len(robots)), np.zeros(arrivals.shape)
    if not leg.has_headings:
        return before, on_arrival
    # A move's rank counts its robot's moves up to it. All of one rank are treated at once.
    by_robot, counts = np.argsort(robots, kind="stable"), np.bincount(robots)
    ranks = np.zeros(len(robots) + 1, np.int64)
    ranks[by_robot] = 1 + np.arange(len(robots)) - np.repeat(counts.cumsum() - counts, counts)
    by_rank = np.split(np.argsort(ranks, kind="stable"), np.bincount(ranks).cumsum()[:-1])
    headings = leg.headings[0].copy()
    arrival_ranks = np.where(np.isnan(leg.headings), -1, ranks[arrivals])
    for rank, moves in enumerate(by_rank):
        if rank:
            movers = robots[moves]
            onward = facing(leg.robots, headings[movers], ends[moves] - starts[moves], movers)
            before[moves] = turn_times(leg.robots, headings[movers], onward, movers)
            headings[movers] = onward
        for index in np.flatnonzero((arrival_ranks == rank).any(axis=1)).tolist():
            onward = np.where(arrival_ranks[index] == rank, leg.headings[index], headings)
            on_arrival[index] += turn_times(leg.robots, headings, onward)
            headings = onward
    return before, on_arrival
