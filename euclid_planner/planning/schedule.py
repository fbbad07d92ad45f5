"""Times an ordering: each move starts as early as the moves before it allow.

A move speeds up, cruises and slows down, and is added onto the robot's earlier moves. Where it
starts while the last one still slows down, the robot rounds the corner without a stop. Any start is
tried against the others' motions. If none is clear, the robot waits until those about it have
come to rest, when the ordering itself makes the move safe. So there always is a schedule.

Motions are sampled on even ticks, and the samples are the control points of cubic B-splines. Those
keep the limits, and are within |second difference| / 6 of their control polygons.
"""

from typing import NamedTuple

import numpy as np

from .._util.arrays import Floats, Ints
from .._util.kernels import allocating_kernel, inlined, kernel
from .._util.kernels.interrupts import Interrupt, is_set
from ..geometry.obstacle_index import ObstacleIndex, segment_clearance
from ..model.tolerances import TOUCH
from .budget import GRACE, Budget
from .leg import Leg
from .ordering import Ordering
from .routing import Environment

TICKS, MOST_TICKS = 4, 50  # in a typical move
MOST_LAGS = 16  # ticks in the headway
MOST_POINTS = 5_000_000  # of the fleet, beyond which the ticks get longer
LEAD = 2  # ticks before any robot moves, as a spline starts on three equal control points
RETRY = 0.25  # ticks between two starts that are tried,
RETRY_SHARE = 0.08  # or this share of the wait so far, so that a long one takes few tries
TIME, RISE, FALL, REST = range(4)  # what `_Moves.timing` holds


class Schedule(NamedTuple):
    """Knot j, at j ticks, belongs to control point j + 1."""

    control: Floats  # (k, m + 3, d) relative to the leg's origin
    tick: float  # s
    arrivals: Ints  # (n, k) the knot at which each robot comes to rest on each waypoint

    @property
    def duration(self) -> float:
        return (self.control.shape[1] - 3) * self.tick

    def at(self, times: Floats) -> Floats:
        """(k, times, d) on the control polygons, for times (times,) or (k, times) in s."""
        places = np.clip(np.atleast_2d(times) / self.tick + 1, 0, self.control.shape[1] - 1 - 1e-9)
        before, robots = places.astype(np.int64), np.arange(len(self.control))[:, None]
        starts = self.control[robots, before]
        return starts + (places - before)[..., None] * (self.control[robots, before + 1] - starts)


class _Moves(NamedTuple):
    robots: Ints  # (moves,)
    starts: Floats  # (moves, d)
    ends: Floats  # (moves, d)
    # (moves, 4) in ticks: its length over its speed, its two ramps, and the rest before it, which
    # is negative where it may blend into the move before
    timing: Floats
    is_bend: Ints  # (moves,) whether it leaves the line of the move before


class _Fleet(NamedTuple):
    control: Floats  # (k, ticks, d), valid up to
    done: Ints  # (k,) the control point from which each stands
    last: Floats  # (k, d) where it does
    ready: Floats  # (k,) the tick at which its last move begins to slow down
    bent: Ints  # (k,) the last control point that is off the line of its last move
    radius: Floats  # (k,)
    least_gap: float
    clearance: Floats  # (k,)
    stride: Floats  # (k,) the furthest that it gets in a tick
    metric: Floats  # (d,)
    widest: float  # its largest factor
    origin: Floats  # (d,)
    lags: int  # ticks of headway


def scheduled(environment: Environment, ordering: Ordering, budget: Budget) -> Schedule:
    """Raises NoPlanError where time runs out."""
    leg = environment.leg
    if not len(ordering.robots):
        return resting(leg)
    timing, is_bend = _timing(leg, ordering)
    own = np.bincount(ordering.robots, timing[:, TIME] + np.maximum(timing[:, REST], 0))
    spans = timing[:, TIME] + (timing[:, RISE] + timing[:, FALL]) / 2
    tick = min(float(np.median(timing[:, TIME])) / TICKS, float(np.median(timing[:, RISE])) / 2)
    tick = max(tick, float(np.median(spans)) / MOST_TICKS, leg.mission.headway / MOST_LAGS)
    moves = _Moves(
        ordering.robots, ordering.starts - leg.origin, ordering.ends - leg.origin, timing, is_bend
    )
    seconds = 2 * (own.max() + spans.max() + leg.mission.headway)
    most_ticks = MOST_POINTS / len(leg.start)
    while True:
        tick = max(tick, seconds / most_ticks)
        if leg.mission.headway > tick:
            tick = leg.mission.headway / np.floor(leg.mission.headway / tick + 1e-9)
        ticks = int(seconds / tick) + 16
        timing[:, REST] = _rests_before(leg, ordering, np.ceil(leg.rests / tick - 1e-9) * tick)
        fleet, finishes = _fleet(environment, tick, ticks), np.zeros(len(timing), np.int64)
        with budget.whole().watched(GRACE) as interrupt:
            arguments = fleet, leg.mission.obstacle_index, finishes, interrupt
            if _append_all(moves._replace(timing=timing / tick), *arguments):
                break
        budget.whole().enforce()
        seconds, most_ticks = 2 * seconds, np.sqrt(2) * most_ticks
    arrivals = _after_rests(
        leg, np.where(ordering.arrivals < 0, 0, finishes[ordering.arrivals]), tick
    )
    points = np.minimum(np.arange(arrivals.max() + 3), fleet.done[:, None])
    return Schedule(np.take_along_axis(fleet.control, points[..., None], axis=1), tick, arrivals)


def resting(leg: Leg) -> Schedule:
    """The schedule of a fleet that never moves."""
    tick = max(float(leg.rests.sum(axis=0).max()) / MOST_TICKS, 1e-3)
    arrivals = _after_rests(leg, np.zeros(leg.rests.shape, np.int64), tick)
    control = np.repeat((leg.start - leg.origin)[:, None], max(arrivals.max(), 3) + 3, axis=1)
    return Schedule(control, tick, arrivals)


def _after_rests(leg: Leg, arrivals: Ints, tick: float) -> Ints:
    """Where waypoints in a row are one point, a robot is on each only after the rest before it."""
    rests = np.ceil(leg.rests / tick - 1e-9).astype(np.int64)
    for index in range(1, len(arrivals)):
        arrivals[index] = np.maximum(arrivals[index], arrivals[index - 1] + rests[index - 1])
    return arrivals


def _timing(leg: Leg, ordering: Ordering) -> tuple[Floats, Ints]:
    """`_Moves.timing` in s, and `_Moves.is_bend`.

    A ramp between velocities u and v lasts max(|u|, |v|, |u − v|) / max_acceleration. That keeps
    the limit however late the second move starts.
    """
    mission, (robots, starts, ends, previous, _) = leg.mission, ordering
    lengths = np.linalg.norm(ends - starts, axis=1)
    directions, acceleration = (ends - starts) / lengths[:, None], mission.max_acceleration[robots]
    rests = _rests_before(leg, ordering, leg.rests)
    later = np.flatnonzero(rests < 0)
    earlier = previous[later]

    def ramps(speeds: Floats) -> tuple[Floats, Floats]:
        rise, fall, velocities = speeds.copy(), speeds.copy(), directions * speeds[:, None]
        change = np.linalg.norm(velocities[later] - velocities[earlier], axis=1)
        rise[later] = fall[earlier] = np.max([change, speeds[later], speeds[earlier]], axis=0)
        return rise / acceleration, fall / acceleration

    climb = mission.max_vertical_speed[robots] / np.maximum(leg.heights(directions), 1e-12)
    speeds = np.minimum(mission.max_speed[robots], climb)
    speeds = np.minimum(speeds, np.sqrt(2 * lengths / np.add(*ramps(np.ones(len(robots))))))
    rise, fall = ramps(speeds)
    times = np.maximum(lengths / speeds, (rise + fall) / 2)
    is_bend = np.ones(len(robots), np.int64)
    is_bend[later] = np.abs((directions[later] * directions[earlier]).sum(axis=1)) < 1 - 1e-15
    return np.c_[times, rise, fall, rests], is_bend


def _rests_before(leg: Leg, ordering: Ordering, rests: Floats) -> Floats:
    """(moves,) the sum of the rests (n, k) before each move; -1 where it leaves no waypoint."""
    robots, _, _, previous, arrivals = ordering
    sums = np.full(len(robots) + len(leg.start), -1.0)  # after each move, then at each start
    stays = np.where(arrivals < 0, len(robots) + np.arange(len(leg.start)), arrivals)
    sums[stays] = 0
    np.add.at(sums, stays, rests)
    return sums[np.where(previous < 0, len(robots) + robots, previous)]


def _fleet(environment: Environment, tick: float, ticks: int) -> _Fleet:
    leg, mission = environment.leg, environment.leg.mission
    start, count = leg.start - leg.origin, len(leg.start)
    control = np.empty((count, ticks, mission.dimension))
    control[:, 0] = start
    return _Fleet(
        control,
        np.zeros(count, np.int64),
        start,
        np.zeros(count),
        np.zeros(count, np.int64),
        leg.inflated_radius * (1 - TOUCH),
        leg.least_gap * (1 - TOUCH),
        environment.least_clearance,
        mission.max_speed * tick * mission.metric.max(),
        mission.metric,
        float(mission.metric.max()),
        np.array(leg.origin),
        int(np.ceil(mission.headway / tick - 1e-9)),
    )


@allocating_kernel
def _append_all(
    moves: _Moves, fleet: _Fleet, obstacles: ObstacleIndex, finishes: Ints, interrupt: Interrupt
) -> bool:
    """Fill `finishes` (moves,) with the knot from which each is over. False if ticks run out."""
    count, ticks, dimension = fleet.control.shape
    near, kept, scratch = (
        np.empty(count, np.int64),
        np.empty((ticks, dimension)),
        np.empty((4, dimension)),
    )
    for move in range(len(moves.robots)):
        robot, timing = moves.robots[move], moves.timing[move]
        done, span = fleet.done[robot], timing[TIME] + (timing[RISE] + timing[FALL]) / 2
        start = (
            fleet.ready[robot] if timing[REST] < 0 else done + LEAD + np.ceil(timing[REST] - 1e-9)
        )
        if moves.is_bend[move]:
            fleet.bent[robot] = done
        listed, vacant = _neighbours(moves, fleet, move, int(start) - 1, near)
        start = soonest = max(start, vacant - span)
        for point in range(int(start), done + 1):
            for axis in range(dimension):
                kept[point, axis] = fleet.control[robot, point, axis]
        while True:
            if start + span + 3 >= ticks or is_set(interrupt):
                return False
            _superpose(moves, fleet, move, start, done, kept)
            since, blocker = max(int(start) - 1, 0), -1
            is_exact = since > done  # it stays on its edge
            for slot in range(listed):
                other = near[slot]
                is_still = fleet.done[other] + fleet.lags < since or fleet.done[other] == 0
                if not (is_exact and is_still) and _meet(fleet, robot, other, since):
                    blocker, near[slot], near[0] = other, near[0], other
                    break
            if blocker < 0 and (is_exact or _is_clear(fleet, obstacles, robot, since, scratch)):
                break
            for point in range(int(start), done + 1):
                for axis in range(dimension):
                    fleet.control[robot, point, axis] = kept[point, axis]
            start += max(RETRY, RETRY_SHARE * (start - soonest), RETRY_SHARE**2 * span)
        fleet.ready[robot], finishes[move] = start + span - timing[FALL], fleet.done[robot]
        for axis in range(dimension):
            fleet.last[robot, axis] = moves.ends[move, axis]
    return True


@inlined
def _neighbours(moves: _Moves, fleet: _Fleet, move: int, since: int, near: Ints) -> tuple[int, int]:
    """List the robots that come near a move from a tick on.

    Returns how many, and the tick before which the move cannot end, as one is still there.
    """
    robot, end, listed, vacant = moves.robots[move], moves.ends[move], 0, 0
    since = max(since - fleet.lags, 0)
    # The robot gets no further from the move's end than it can drive before the move is over.
    ticks = moves.timing[move, TIME] + moves.timing[move, RISE] + 4
    for other in range(len(near)):
        needed = max(fleet.radius[robot] + fleet.radius[other], fleet.least_gap)
        within, stride = (
            needed + ticks * fleet.stride[robot] + 2 * fleet.stride[other],
            fleet.stride[other],
        )
        point, distance = fleet.done[other], _distance(fleet, fleet.last[other], end)
        is_near = distance < within
        while other != robot:
            point -= max(int((distance - (needed if is_near else within)) / stride), 1)
            if point < since:
                break
            distance = _distance(fleet, fleet.control[other, point], end)
            is_near |= distance < within
            if distance < needed - stride / 2:
                vacant = max(vacant, point + fleet.lags - 1)
                break
        near[listed] = other
        listed += is_near and other != robot
    return listed, vacant


@inlined
def _distance(fleet: _Fleet, one: Floats, other: Floats) -> float:
    squared = 0.0
    for axis in range(len(one)):
        squared += ((one[axis] - other[axis]) * fleet.metric[axis]) ** 2
    return np.sqrt(squared)


@inlined
def _superpose(
    moves: _Moves, fleet: _Fleet, move: int, start: float, done: int, kept: Floats
) -> None:
    """Add a move that starts at a tick, to a robot that stands from control point `done` on."""
    robot, timing = moves.robots[move], moves.timing[move]
    slowing = start + timing[TIME] + (timing[RISE] - timing[FALL]) / 2
    end = fleet.done[robot] = int(np.ceil(slowing + timing[FALL] - 1e-9))
    for point in range(min(int(start), done) + 1, end + 1):
        share = _ramped(point - start, timing[RISE]) - _ramped(point - slowing, timing[FALL])
        for axis in range(kept.shape[1]):
            origin, target = moves.starts[move, axis], moves.ends[move, axis]
            base = kept[point, axis] if point <= done else origin
            moved = base + (target - origin) * share / timing[TIME]
            fleet.control[robot, point, axis] = target if point == end else moved


@inlined
def _ramped(time: float, ramp: float) -> float:
    """How far it is by then, if its speed rises from 0 to 1 within the ramp."""
    return max(time, 0.0) ** 2 / (2 * ramp) if time < ramp else time - ramp / 2


@inlined
def _at(fleet: _Fleet, robot: int, point: int, axis: int) -> float:
    return fleet.control[robot, min(max(point, 0), fleet.done[robot]), axis]


@kernel
def _sag(fleet: _Fleet, robot: int, point: int) -> float:
    """How far the spline may be off the polygon's side that starts at this control point."""
    most = 0.0
    for middle in range(point, point + 2):
        squared = 0.0
        for axis in range(len(fleet.metric)):
            around = _at(fleet, robot, middle - 1, axis) + _at(fleet, robot, middle + 1, axis)
            squared += (around - 2 * _at(fleet, robot, middle, axis)) ** 2
        most = max(most, squared)
    return np.sqrt(most) / 6


@inlined
def _meet(fleet: _Fleet, robot: int, other: int, since: int) -> bool:
    """Whether two robots may come too close from a control point on, within the headway."""
    needed = max(fleet.radius[robot] + fleet.radius[other], fleet.least_gap)
    closing_rate = fleet.stride[robot] + fleet.stride[other]
    for lag in range(-fleet.lags, fleet.lags + 1):
        point = since
        while point <= max(fleet.done[robot], fleet.done[other] + lag):
            apart = closing = moved = stepped = 0.0
            for axis in range(len(fleet.metric)):
                theirs, factor = _at(fleet, other, point - lag, axis), fleet.metric[axis]
                own, step = (
                    _at(fleet, robot, point, axis),
                    _at(fleet, other, point - lag + 1, axis) - theirs,
                )
                offset = (own - theirs) * factor
                change = (_at(fleet, robot, point + 1, axis) - own - step) * factor
                apart, closing, moved = (
                    apart + offset**2,
                    closing - offset * change,
                    moved + change**2,
                )
                stepped += (step * factor) ** 2
            share = min(max(closing / (moved + 1e-300), 0.0), 1.0)
            squared = apart + share * (share * moved - 2 * closing)
            spare = np.sqrt(max(squared, 0.0)) - needed - 2 * closing_rate
            if spare < 0:
                sag = _sag(fleet, robot, point) + _sag(fleet, other, point - lag) * (
                    3 if fleet.lags else 1
                )
                # Between two lags, the other is somewhere on a step of its own.
                if squared < (needed + sag * fleet.widest) ** 2 + (
                    stepped / 4 if fleet.lags else 0.0
                ):
                    return True
            point += max(int(spare / closing_rate), 1)
    return False


@inlined
def _is_clear(
    fleet: _Fleet, obstacles: ObstacleIndex, robot: int, since: int, scratch: Floats
) -> bool:
    """Whether a robot that rounds a corner keeps clear of the obstacles."""
    for point in range(since, fleet.bent[robot] + 1 if len(obstacles.order) else since):
        for axis in range(scratch.shape[1]):
            scratch[0, axis] = fleet.origin[axis] + _at(fleet, robot, point, axis)
            scratch[1, axis] = fleet.origin[axis] + _at(fleet, robot, point + 1, axis)
        needed = fleet.clearance[robot] + _sag(fleet, robot, point)
        if (
            segment_clearance(obstacles, scratch[0], scratch[1], needed, needed, scratch[2:])
            < needed
        ):
            return False
    return True
