"""A reservation table: the other robots' paths, behind a tree of boxes in space and time.

A path (points, d + 1) has a tick after each point's coordinates. Between two points the robot goes
straight at a steady speed.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.kernels import inlined, kernel
from ...geometry.obstacle_index import ObstacleIndex, next_leaf_along
from ...geometry.solids import Solids
from ...model.tolerances import TOUCH
from ..leg import Leg

FOREVER = 2.0**40  # ticks


class ReservationTable(NamedTuple):
    moves: Floats  # (moves, 2, d + 1)
    owners: Ints  # (moves,)
    needed: Floats  # (moves,) the distance to keep
    metric: Floats  # (d,)
    tree: ObstacleIndex

    @classmethod
    def of(
        cls, leg: Leg, robot: int, paths: Mapping[int, Floats], metres_per_tick: float
    ) -> "ReservationTable":
        """What `robot` must avoid. `metres_per_tick` weighs time against space in the tree."""
        metric, others = leg.mission.metric, [other for other in paths if other != robot]
        points = np.concatenate([np.zeros((0, len(metric) + 1)), *(paths[o] for o in others)])
        owners = np.repeat(np.array(others, np.int64), [len(paths[other]) for other in others])
        inner = np.flatnonzero(owners[1:] == owners[:-1])
        moves, owners = np.stack([points[inner], points[inner + 1]], axis=1), owners[inner]
        radius = leg.inflated_radius
        needed = np.maximum(radius[robot] + radius[owners], leg.least_gap) * (1 - TOUCH)
        around = np.c_[needed[:, None] / metric, np.full(len(needed), 0.5)]
        scale = np.r_[np.ones_like(metric), metres_per_tick]
        low, high = (moves.min(axis=1) - around) * scale, (moves.max(axis=1) + around) * scale
        tree = ObstacleIndex.of(Solids.boxes(low, high))
        tree = tree._replace(low=tree.low / scale, high=tree.high / scale)
        return cls(moves, owners, needed, metric, tree)

    def crossed_by(self, path: Floats) -> list[int]:
        """The robots that a path comes too close to."""
        times = np.full(len(self.owners), np.inf)
        _conflict_times(self, path, times)
        return np.unique(self.owners[times < np.inf]).tolist()


def standing(point: Floats, since: float, until: float) -> Floats:
    return np.array([[*point, since], [*point, until]])


@kernel
def first_conflict(table: ReservationTable, start: Floats, end: Floats) -> tuple[float, float]:
    """When a move between two points (d + 1,) first gets too close to anybody; infinite if never.

    Also returns until when that lasts, which is for as long as the other stands, if it does.
    """
    tree, earliest, until = table.tree, np.inf, 0.0
    leaf = next_leaf_along(tree, 0, start, end, 0.0)
    while leaf >= 0:
        for move in tree.order[tree.nodes[leaf, 0] : tree.nodes[leaf, 1]]:
            if table.moves[move, 0, -1] < earliest:
                begins, ends = _conflict(table, move, start, end)
                if begins < earliest:
                    earliest, until = begins, ends
        leaf = next_leaf_along(tree, leaf + 1, start, end, 0.0)
    return earliest, until


@kernel
def _conflict_times(table: ReservationTable, path: Floats, times: Floats) -> None:
    for point in range(len(path) - 1):
        for move in range(len(times)):
            begins, _ = _conflict(table, move, path[point], path[point + 1])
            times[move] = min(times[move], begins)


@inlined
def _conflict(
    table: ReservationTable, move: int, start: Floats, end: Floats
) -> tuple[float, float]:
    before, after = table.moves[move, 0], table.moves[move, 1]
    since, until = max(start[-1], before[-1]), min(end[-1], after[-1])
    if since >= until:
        return np.inf, 0.0
    is_parked = True
    apart, closing, speed = -(table.needed[move] ** 2), 0.0, 0.0
    for axis, factor in enumerate(table.metric):
        own = (end[axis] - start[axis]) / (end[-1] - start[-1])
        theirs = (after[axis] - before[axis]) / (after[-1] - before[-1])
        offset = start[axis] - before[axis] + own * (since - start[-1])
        offset, rate = (offset - theirs * (since - before[-1])) * factor, (own - theirs) * factor
        apart, closing, speed = apart + offset**2, closing - offset * rate, speed + rate**2
        is_parked &= theirs == 0
    if apart >= 0 and (closing <= 0 or closing**2 <= speed * apart):
        return np.inf, 0.0
    root = np.sqrt(closing**2 - speed * apart)
    begins = since if apart < 0 else since + apart / (closing + root)
    ends = after[-1] if is_parked or speed == 0 else since + (closing + root) / speed
    return (begins, min(ends, after[-1])) if begins < until else (np.inf, 0.0)
