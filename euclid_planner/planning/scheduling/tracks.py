"""The fleet's control points as far as they are scheduled, and whether they keep clear."""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.kernels import inlined, kernel
from ...geometry.obstacle_index import ObstacleIndex, segment_clearance
from ...geometry.segments import least_square
from ...model.tolerances import TOUCH
from ..leg import Leg

BLOCK = 32  # ticks


class Tracks(NamedTuple):
    control: Floats  # (k, ticks, d), valid up to
    done: Ints  # (k,) the control point from which each stands
    last: Floats  # (k, d) where it does
    ready: Floats  # (k,) the tick at which its last move begins to slow down
    bent: Ints  # (k,) the last control point that is off the line of its last move
    boxes: Floats  # (blocks, k, d, 2) the range of each one's control points from a block on
    radius: Floats  # (k,)
    least_gap: float
    clearance: Floats  # (k,)
    stride: Floats  # (k,) the furthest that it gets in a tick
    metric: Floats  # (d,)
    widest: float  # its largest factor
    origin: Floats  # (d,)
    lags: int  # ticks of headway
    tick: float  # s
    max_speed: Floats  # (k,)

    @classmethod
    def of(cls, leg: Leg, tick: float, ticks: int) -> "Tracks":
        """Of a fleet on its first waypoints."""
        start, count = leg.start - leg.origin, len(leg.start)
        control = np.empty((count, ticks, leg.dimension))
        control[:, 0] = start
        boxes = np.full((ticks // BLOCK + 1, *start.shape, 2), [np.inf, -np.inf])
        boxes[0] = start[..., None]
        return cls(
            control,
            np.zeros(count, np.int64),
            start,
            np.zeros(count),
            np.zeros(count, np.int64),
            boxes,
            leg.inflated_radius * (1 - TOUCH),
            leg.least_gap * (1 - TOUCH),
            leg.least_clearance,
            leg.robots.max_speed * tick * leg.robots.metric.max(),
            leg.robots.metric,
            float(leg.robots.metric.max()),
            np.array(leg.origin),
            int(np.ceil(leg.robots.headway / tick - 1e-9)),
            float(tick),
            np.array(leg.robots.max_speed),
        )


@inlined
def needed_distance(tracks: Tracks, robot: int, other: int) -> float:
    return max(tracks.radius[robot] + tracks.radius[other], tracks.least_gap)


@inlined
def enclose(tracks: Tracks, robot: int, first: int) -> None:
    """Widen a robot's boxes to hold its control points from this one on."""
    for axis in range(len(tracks.metric)):
        low = high = tracks.control[robot, first, axis]
        for point in range(first, tracks.done[robot] + 1):
            value = tracks.control[robot, point, axis]
            low, high = min(low, value), max(high, value)
        for block in range(tracks.done[robot] // BLOCK, -1, -1):
            box = tracks.boxes[block, robot, axis]
            if box[0] <= low and high <= box[1]:
                break
            box[0], box[1] = min(box[0], low), max(box[1], high)


@inlined
def stays_away(tracks: Tracks, robot: int, since: int, place: Floats, distance: float) -> bool:
    """Whether a robot's box shows that it is never so near a place, from a control point on."""
    block, gap = min(since, tracks.done[robot]) // BLOCK, 0.0
    for axis in range(len(place)):
        low, high = tracks.boxes[block, robot, axis, 0], tracks.boxes[block, robot, axis, 1]
        gap = max(gap, max(low - place[axis], place[axis] - high) * tracks.metric[axis])
    return gap >= distance


@inlined
def may_meet(tracks: Tracks, robot: int, other: int, since: int) -> bool:
    """Whether two robots may come too close from a control point on, within the headway."""
    needed = needed_distance(tracks, robot, other)
    closing_rate = tracks.stride[robot] + tracks.stride[other]
    for lag in range(-tracks.lags, tracks.lags + 1):
        point = since
        while point <= max(tracks.done[robot], tracks.done[other] + lag):
            squared, stepped = _closest(tracks, robot, point, other, point - lag)
            spare = np.sqrt(squared) - needed - 2 * closing_rate
            if spare < 0:
                sag = sag_at(tracks, other, point - lag)
                if tracks.lags:  # between two lags, the other is somewhere on a step of its own
                    sag, squared = 3 * sag, squared - stepped / 4
                if squared < (needed + (sag + sag_at(tracks, robot, point)) * tracks.widest) ** 2:
                    return True
            point += max(int(spare / closing_rate), 1)
    return False


@inlined
def is_clear(
    tracks: Tracks, obstacles: ObstacleIndex, robot: int, since: int, scratch: Floats
) -> bool:
    """Whether a robot that rounds a corner keeps clear of the obstacles."""
    start, end = scratch[0], scratch[1]
    for point in range(since, tracks.bent[robot] + 1 if len(obstacles.order) else since):
        for axis in range(len(start)):
            start[axis] = tracks.origin[axis] + control_at(tracks, robot, point, axis)
            end[axis] = tracks.origin[axis] + control_at(tracks, robot, point + 1, axis)
        needed = tracks.clearance[robot] + sag_at(tracks, robot, point)
        if segment_clearance(obstacles, start, end, needed, needed, scratch[2:]) < needed:
            return False
    return True


@inlined
def _closest(tracks: Tracks, robot: int, point: int, other: int, own: int) -> tuple[float, float]:
    """The squares of the least distance on a side of each polygon, and of the other's side."""
    apart = closing = moved = stepped = 0.0
    for axis in range(len(tracks.metric)):
        here, there = control_at(tracks, robot, point, axis), control_at(tracks, other, own, axis)
        factor, step = tracks.metric[axis], control_at(tracks, other, own + 1, axis) - there
        offset = (here - there) * factor
        change = (control_at(tracks, robot, point + 1, axis) - here - step) * factor
        apart += offset**2
        closing -= offset * change
        moved += change**2
        stepped += (step * factor) ** 2
    return least_square(apart, closing, moved), stepped


@inlined
def control_at(tracks: Tracks, robot: int, point: int, axis: int) -> float:
    return tracks.control[robot, min(max(point, 0), tracks.done[robot]), axis]


@kernel
def sag_at(tracks: Tracks, robot: int, point: int) -> float:
    """How far the spline may be off the polygon's side that starts at this control point."""
    most = 0.0
    for middle in range(point, point + 2):
        squared = 0.0
        for axis in range(len(tracks.metric)):
            around = control_at(tracks, robot, middle - 1, axis) + control_at(
                tracks, robot, middle + 1, axis
            )
            squared += (around - 2 * control_at(tracks, robot, middle, axis)) ** 2
        most = max(most, squared)
    return np.sqrt(most) / 6
