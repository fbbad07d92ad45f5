"""The robots as the coordinator's kernels see them, and the scales that follow from their sizes."""

from typing import NamedTuple

import numpy as np

from .._util.arrays import Flags, Floats
from .._util.kernels import inlined
from .._util.kernels.references import by_reference
from ..planning.headings.turns import RATE_SHARE, turn_rates
from ..planning.leg import Leg

SLACK, MOST_SLACK = 0.004, 0.005  # of the smallest robot's size, and in m: around a corridor
SAG = 0.6  # of the slack, by which a spline may be off the path that it is sampled from
TICKS = (0.1, 0.05, 0.025, 0.0125)  # s between two knots, to choose from
CELLS_IN_SIZE, CELLS_IN_BRAKING = 12, 40  # of a path, at most
TRACKING = 0.4  # of the margin, by which a robot may be off its command and still count as on it
REACTION = 0.45  # s from a robot's move until another makes use of it, with some to spare
HARD_BRAKING = 2.0  # times the acceleration limit, for a stop that only a fault brings about
BACKING, MOST_BACKING = 2.0, 1.0  # sizes and m: a manoeuvre that is short enough for reverse
POINT_CLEARANCE = 0.01  # sizes, or a point robot could slip between two obstacles that abut


@by_reference
class Scales(NamedTuple):
    metric: Floats  # (d,)
    widest: float  # its largest factor
    slack: float  # m
    spare: float  # m that two paths keep beyond their robots' radii
    berth: float  # m more that claims keep from the end of a path, as a robot may rest short of it
    tolerance: float  # m between a robot and its command
    shortfall: float  # m between a robot at rest and its command's end, which the berth allows for
    tick: float  # s

    @property
    def most_acceleration(self) -> float:
        return 6 * SAG * self.slack / self.tick**2

    @classmethod
    def of(cls, leg: Leg) -> "Scales":
        mission, hardest = leg.mission, leg.mission.max_acceleration.max()
        slack = min(SLACK * float(leg.size.min()), MOST_SLACK)
        tick = next((tick for tick in TICKS if hardest * tick**2 / 6 <= SAG * slack), TICKS[-1])
        slack = max(slack, float(hardest * tick**2 / 6 / SAG))
        # In space, two cells can be closer than their nodes are to them.
        widest = float(mission.metric.max())
        spare = (2.01 if mission.dimension == 2 else 3.0) * slack * widest
        tolerance = max(TRACKING * mission.margin, 1.5 * slack)
        berth = widest * (tolerance + float(_cells(leg).max())) * (tolerance > 1.5 * slack)
        shortfall = tolerance if berth else slack
        return cls(mission.metric, widest, slack, spare, berth, tolerance, shortfall, tick)


@by_reference
class Robots(NamedTuple):
    radius: Floats  # (k,) with half the margin
    clearance: Floats  # (k,) from obstacles
    speed: Floats  # (k,)
    climb: Floats  # (k,)
    acceleration: Floats  # (k,)
    turn_rate: Floats  # (k,) in rad/s; zero for a robot whose commands have no yaw
    is_differential: Flags  # (k,)
    may_reverse: Flags  # (k,) for any distance
    backing: Floats  # (k,) or else for how far in one manoeuvre, in m
    cell: Floats  # (k,) the length of a path's cells
    gap: Floats  # (k,) s after another, at which it can pass a corner without slowing down
    urgency: Floats  # (k,) who is more urgent may push another out of the way; 0 if idle
    is_fixed: Flags  # (k,) it cannot be pushed at present
    stalled: Floats  # (k,) since when it has not obeyed, in s, or infinity

    @classmethod
    def of(cls, leg: Leg) -> "Robots":
        mission, count = leg.mission, len(leg.start)
        backs = mission.is_differential & (mission.reversing == "short")
        return cls(
            radius=leg.size / 2,
            clearance=np.maximum(leg.required_clearance, POINT_CLEARANCE * leg.size),
            speed=np.array(mission.max_speed),
            climb=np.where(mission.dimension == 3, mission.max_vertical_speed, np.inf),
            acceleration=np.array(mission.max_acceleration),
            turn_rate=RATE_SHARE * turn_rates(mission) * mission.is_steered,
            is_differential=mission.is_differential,
            may_reverse=mission.reversing == "allowed",
            backing=np.minimum(BACKING * leg.size, MOST_BACKING) * backs,
            cell=_cells(leg),
            gap=_gaps(leg),
            urgency=np.zeros(count),
            is_fixed=np.array(mission.pinned),
            stalled=np.full(count, np.inf),
        )


def _gaps(leg: Leg) -> Floats:
    speed, acceleration = leg.mission.max_speed, leg.mission.max_acceleration
    size = np.sqrt(2) * leg.size
    braking = np.minimum(speed / acceleration / 2, np.sqrt(size / acceleration))
    return size / speed + braking + REACTION


def _cells(leg: Leg) -> Floats:
    braking = leg.mission.max_speed**2 / (2 * leg.mission.max_acceleration)
    return np.maximum(leg.size / CELLS_IN_SIZE, braking / CELLS_IN_BRAKING)


@inlined
def held_distance(robots: Robots, scales: Scales, robot: int, other: int) -> float:
    """That two corridors keep."""
    return robots.radius[robot] + robots.radius[other] + scales.spare


@inlined
def needed_distance(robots: Robots, scales: Scales, robot: int, other: int) -> float:
    """That a claim keeps from the end of a path."""
    return held_distance(robots, scales, robot, other) + scales.berth


@inlined
def travel_time(robots: Robots, robot: int, start: Floats, end: Floats) -> float:
    """Of a straight move at full speed, in s."""
    seconds = distance(start, end) / robots.speed[robot]
    return max(seconds, abs(end[-1] - start[-1]) / robots.climb[robot])


@inlined
def distance(one: Floats, other: Floats) -> float:
    squared = 0.0
    for axis in range(len(one)):
        squared += (one[axis] - other[axis]) ** 2
    return np.sqrt(squared)


@inlined
def gap(scales: Scales, point: Floats, start: Floats, end: Floats) -> float:
    """From a point to a segment, as between robots. Infinite if the segment leads away from it."""
    apart = along = squared = 0.0
    for axis in range(len(point)):
        offset = (point[axis] - start[axis]) * scales.metric[axis]
        move = (end[axis] - start[axis]) * scales.metric[axis]
        apart, along, squared = apart + offset**2, along + offset * move, squared + move**2
    if along <= 0:
        return np.inf
    share = min(along / squared, 1.0)
    return np.sqrt(max(apart + share * (share * squared - 2 * along), 0.0))


@inlined
def separation(scales: Scales, one: Floats, other: Floats) -> float:
    """Between two points, as between robots."""
    squared = 0.0
    for axis in range(len(one)):
        squared += ((one[axis] - other[axis]) * scales.metric[axis]) ** 2
    return np.sqrt(squared)
