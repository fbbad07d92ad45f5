"""Ends standoffs in narrow passages, where no swerve can: one robot comes earlier or later.

Its path stays. The time before the place of the standoff is stretched evenly and that after it is
shrunk, or the other way round.
"""

from collections.abc import Iterator

import numpy as np

from ...._util.arrays import Floats
from ..knots import Knots
from ..splines import UNCHECKED, Splines

SHIFTS = np.geomspace(0.02, 0.6, 16)  # shares of the leg that are tried
NEAR = 1.5  # times the distance needed: the two must no longer be so near, this near the place
CHOICE = 1.3  # times the speed that the gentlest shift asks for, within which chance decides
MOST_SPEED = 1.05  # of the limit, on average before the place or after it


def end_standoffs(
    fleet: Splines, knots: Knots, pairs: list[list[int]], stretch: float, seed: int
) -> int:
    """Retime one robot of each pair, where that helps. Returns how many were."""
    random, retimed = np.random.default_rng(seed), set[int]()
    for pair in pairs:
        shifts = list(_shifts(fleet, knots, pair)) if retimed.isdisjoint(pair) else []
        least = min((speed for speed, *_ in shifts), default=np.inf)
        if choices := [one for one in shifts if one[0] < min(CHOICE * least, MOST_SPEED * stretch)]:
            _, robot, control = choices[random.integers(len(choices))]
            fleet.control[robot], fleet.status[robot] = control, UNCHECKED
            fleet.conflict_count[robot] = 1
            retimed.add(robot)
    return len(retimed)


def _shifts(fleet: Splines, knots: Knots, pair: list[int]) -> Iterator[tuple[float, int, Floats]]:
    """The share of its speed limit that each takes, the robot, and its control points."""
    times, controls = knots.centres, fleet.control[pair]
    near = NEAR * max(fleet.radius[pair].sum(), fleet.least_gap)

    def apart(one: Floats, other: Floats) -> Floats:
        return np.linalg.norm((one - other) * fleet.metric, axis=1)

    point = apart(*controls).argmin()
    start, meeting, end = times[2], times[point], times[-3]
    if apart(*controls)[point] > near or not start < meeting < end:
        return
    arrivals = meeting + np.r_[SHIFTS, -SHIFTS] * end
    for robot, own, theirs in zip(pair, controls, controls[::-1], strict=True):
        for arrival in arrivals[(start < arrivals) & (arrivals < end) & ~fleet.pinned[robot]]:
            warped = np.interp(times, [start, arrival, end], [start, meeting, end])
            control = np.column_stack([np.interp(warped, times, axis) for axis in own.T])
            if (np.maximum(apart(control, theirs), apart(control, own[point])) >= near).all():
                speeds = np.linalg.norm(np.diff(control, axis=0), axis=1) * knots.to_velocity
                is_before = times[1:] <= arrival
                speed = max(speeds[is_before].mean(), speeds[~is_before].mean())
                yield speed / fleet.limits[robot, 0], robot, control
