"""Straight moves for robots that stop to turn: what the planners without a spline fall back on."""

from itertools import pairwise

import numpy as np

from ..._util.arrays import Floats
from ...model.robots import Robots
from ...model.scenario import Scenario
from ...model.trajectory import NANOSECONDS
from ..motion import Motion, chained, lasting, standstill, through
from .turns import facing, turn_times


def turning_through(
    method: str, mission: Scenario, keyframes: Floats, yaws: Floats, pause: float = 0.0
) -> Motion:
    """`through`, from yaws to yaws (2, k). The fleet rests on a keyframe while anybody turns.

    Between two moves, it rests for `pause` seconds at least.
    """
    if not (mission.has_headings or pause):
        return through(method, mission.robots, keyframes)

    def rest(points: Floats, seconds: float) -> Motion:
        return lasting(standstill(method, points), int(np.ceil(seconds * NANOSECONDS)))

    motions, headings, least = [], yaws[0], 0.0
    for start, end in pairwise(keyframes):
        if (start != end).any():
            onward = facing(mission.robots, headings, end - start)
            motions.append(
                rest(start, max(turn_times(mission.robots, headings, onward).max(), least))
            )
            motions.append(through(method, mission.robots, np.array([start, end])))
            headings, least = onward, pause
    motions.append(rest(keyframes[-1], turn_times(mission.robots, headings, yaws[1]).max()))
    return chained(method, motions)


def headings_after(robots: Robots, keyframes: Floats, yaws: Floats, sign: int = 1) -> Floats:
    """(k,) on the last keyframe, for yaws on the first. With sign -1, robots come from there."""
    for moves in np.diff(keyframes, axis=0):
        yaws = facing(robots, yaws, sign * moves)
    return yaws
