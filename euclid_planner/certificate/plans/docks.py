"""When robots are near waypoints of their own, where the lesser `waypoint_margin` holds."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..._util.arrays import Floats, Ints
from ..._util.kernels import inlined
from ...model.scenario import Scenario
from ...model.tolerances import TOLERANCE
from .curves import Curves, control_points, halves

RANGE = 2.0  # margins from a waypoint
HALVINGS = 30  # of a piece, to find when it crosses that range
MOST_OPEN = 64  # parts for each that there was at first; a path along the range's edge has more


class Docks(NamedTuple):
    """Intervals in which a robot is proven to be that near. They are in order, and do not touch."""

    first: Ints  # (k + 1,) where each robot's intervals begin
    starts: Floats  # (intervals,) in ns
    ends: Floats  # (intervals,) in ns
    relief: float  # m by which the margin is less in them


def docks_of(mission: Scenario, curves: Curves, waypoints: Floats) -> Docks:
    """For the waypoints (n, k, d) that each robot takes."""
    relief, count = mission.robots.margin - mission.robots.least_margin, len(mission.names)
    if not relief:
        return Docks(np.zeros(count + 1, np.int64), np.zeros(0), np.zeros(0), 0.0)
    radius, intervals = RANGE * mission.robots.margin * (1 + TOLERANCE), []
    for robot in range(count):
        pieces = np.arange(curves.first[robot], curves.first[robot + 1])
        spans = np.column_stack([curves.starts[pieces], curves.ends[pieces]])
        own = np.unique(waypoints[:, robot], axis=0)
        intervals.append(_merged(_spans_near(control_points(curves, pieces), spans, own, radius)))
    starts, ends = np.concatenate(intervals).T.copy()
    return Docks(np.cumsum([0, *map(len, intervals)]), starts, ends, relief)


@inlined
def docked_until(docks: Docks, robot: int, time: float) -> tuple[bool, float]:
    """Whether a robot is near a waypoint just after a time in ns, and when that changes."""
    for interval in range(docks.first[robot], docks.first[robot + 1]):
        if time < docks.starts[interval]:
            return False, docks.starts[interval]
        if time < docks.ends[interval]:
            return True, docks.ends[interval]
    return False, np.inf


def _spans_near(pieces: Floats, spans: Floats, points: Floats, radius: float) -> Floats:
    """The parts (parts, 2) of the spans in which Bézier curves (pieces, 6, d) are near a point."""
    centres, extents = _balls_around(pieces)
    candidates = cKDTree(points).query_ball_point(centres, radius + extents)
    piece = np.repeat(np.arange(len(pieces)), [len(some) for some in candidates])
    point = np.array([index for some in candidates for index in some], np.int64)
    offsets, spans, near = pieces[piece] - points[point, None], spans[piece], []
    for _ in range(HALVINGS):
        centres, extents = _balls_around(offsets)
        is_inside = np.linalg.norm(offsets, axis=2).max(axis=1) <= radius
        is_open = ~is_inside & (np.linalg.norm(centres, axis=1) - extents < radius)
        is_open &= np.isfinite(spans[:, 1])
        near.append(spans[is_inside])
        if not 0 < is_open.sum() <= MOST_OPEN * len(piece):
            break
        (since, until), offsets = spans[is_open].T, np.concatenate(halves(offsets[is_open]))
        middle = (since + until) / 2
        spans = np.column_stack([np.r_[since, middle], np.r_[middle, until]])
    return np.concatenate(near)


def _balls_around(pieces: Floats) -> tuple[Floats, Floats]:
    centres = (pieces[:, 0] + pieces[:, -1]) / 2
    return centres, np.linalg.norm(pieces - centres[:, None], axis=2).max(axis=1)


def _merged(spans: Floats) -> Floats:
    starts, ends = spans[np.argsort(spans[:, 0])].T
    ends = np.maximum.accumulate(ends)
    is_new = starts > np.r_[-np.inf, ends[:-1]][: len(starts)]
    return np.column_stack([starts[is_new], ends[np.roll(is_new, -1)]])
