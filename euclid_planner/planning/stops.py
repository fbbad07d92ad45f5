"""Straight moves for robots that stop to turn: what the planners without a spline fall back on."""

from itertools import pairwise

import numpy as np

from .._util.arrays import Floats
from ..model.mission import Mission
from ..model.trajectory import NANOSECONDS
from .headings.turns import facing, turn_times
from .leg import Leg
from .motion import Motion, chained, lasting, standstill, through
from .ordering import Ordering


def turning_through(
    method: str, mission: Mission, keyframes: Floats, yaws: Floats, pause: float = 0.0
) -> Motion:
    """`through`, from yaws to yaws (2, k). The fleet rests on a keyframe while anybody turns.

    Between two moves, it rests for `pause` seconds at least.
    """
    if not (mission.has_headings or pause):
        return through(method, mission, keyframes)

    def rest(points: Floats, seconds: float) -> Motion:
        return lasting(standstill(method, points), int(np.ceil(seconds * NANOSECONDS)))

    motions, headings, least = [], yaws[0], 0.0
    for start, end in pairwise(keyframes):
        if (start != end).any():
            onward = facing(mission, headings, end - start)
            motions.append(rest(start, max(turn_times(mission, headings, onward).max(), least)))
            motions.append(through(method, mission, np.array([start, end])))
            headings, least = onward, pause
    motions.append(rest(keyframes[-1], turn_times(mission, headings, yaws[1]).max()))
    return chained(method, motions)


def headings_after(mission: Mission, keyframes: Floats, yaws: Floats, sign: int = 1) -> Floats:
    """(k,) on the last keyframe, for yaws on the first. With sign -1, robots come from there."""
    for moves in np.diff(keyframes, axis=0):
        yaws = facing(mission, yaws, sign * moves)
    return yaws


def turning_rests(leg: Leg, ordering: Ordering) -> tuple[Floats, Floats]:
    """The seconds that robots stand to turn: before each move, and on reaching waypoints (n, k)."""
    mission, (robots, starts, ends, _, arrivals, _) = leg.mission, ordering
    before, on_arrival = np.zeros(len(robots)), np.zeros(arrivals.shape)
    if not mission.has_headings:
        return before, on_arrival
    # A move's rank counts its robot's moves up to it. All of one rank are treated at once.
    by_robot, counts = np.argsort(robots, kind="stable"), np.bincount(robots)
    ranks = np.zeros(len(robots) + 1, np.int64)
    ranks[by_robot] = 1 + np.arange(len(robots)) - np.repeat(counts.cumsum() - counts, counts)
    by_rank = np.split(np.argsort(ranks, kind="stable"), np.bincount(ranks).cumsum()[:-1])
    headings, arrival_ranks = leg.yaws[0].copy(), np.where(np.isnan(leg.yaws), -1, ranks[arrivals])
    for rank, moves in enumerate(by_rank):
        if rank:
            movers = robots[moves]
            onward = facing(mission, headings[movers], ends[moves] - starts[moves], movers)
            before[moves] = turn_times(mission, headings[movers], onward, movers)
            headings[movers] = onward
        for index in np.flatnonzero((arrival_ranks == rank).any(axis=1)).tolist():
            onward = np.where(arrival_ranks[index] == rank, leg.yaws[index], headings)
            on_arrival[index] += turn_times(mission, headings, onward)
            headings = onward
    return before, on_arrival
