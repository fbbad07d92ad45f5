"""The robots as traffic control sees them, and the scales that follow from their sizes."""

from typing import NamedTuple

import numpy as np

from .._util.arrays import Flags, Floats
from .._util.kernels import by_reference, inlined
from ..geometry.segments import distance
from ..roadmap.free_space import FreeSpace

CELLS_IN_SIZE, CELLS_IN_BRAKING = 12, 40  # of a path, at most
TRACKING = 0.4  # of the margin, by which a robot may be off its command and still count as on it
REACTION = 0.45  # s from a robot's move until another makes use of it, with some to spare
BACKING, MOST_BACKING = 2.0, 1.0  # sizes and m: a manoeuvre that is short enough for reverse
REPORT_PERIOD = 1.0  # s for which the pose of a robot that keeps its own pace may be old
LAGGING_SLIP = 0.015  # of the speed limit, while a robot's heading is behind its course
SLOWEST_ARC = 0.15  # of the speed limit, below which it is quicker to stop and turn
POINT_CLEARANCE = 0.01  # sizes, or a point robot could slip between two obstacles that abut


@by_reference
class Scales(NamedTuple):
    metric: Floats  # (d,)
    widest: float  # its largest factor
    slack: float  # m around a corridor
    spare: float  # m that two paths keep beyond their robots' radii
    berth: float  # m more that claims keep from the end of a path, as a robot may rest short of it
    tolerance: float  # m between a robot and its command
    shortfall: float  # m between a robot at rest and its command's end, which the berth allows for

    @classmethod
    def of(cls, space: FreeSpace, slack: float) -> "Scales":
        # In space, two cells can be closer than their nodes are to them.
        metric, widest = space.robots.metric, float(space.robots.metric.max())
        spare = (2.01 if space.dimension == 2 else 3.0) * slack * widest
        tolerance = max(TRACKING * space.robots.margin, 1.5 * slack)
        berth = widest * (tolerance + float(_cells(space).max())) * (tolerance > 1.5 * slack)
        return cls(metric, widest, slack, spare, berth, tolerance, tolerance if berth else slack)

    @property
    def beyond_radii(self) -> float:
        """The room that vertices leave between two robots, in m."""
        return 1.001 * (self.spare + self.berth)


@by_reference
class Traits(NamedTuple):
    """Speeds serve only to estimate times."""

    scales: Scales
    radius: Floats  # (k,) with half the margin, and the tolerance of a path
    clearance: Floats  # (k,) from obstacles
    speed: Floats  # (k,)
    climb: Floats  # (k,)
    acceleration: Floats  # (k,)
    backing: Floats  # (k,) how far it may back in one manoeuvre, in m
    pivot: Floats  # (k,) s that it stands for each rad that it turns; 0 if it can go any way
    tightest: Floats  # (k,) the least radius of an arc that its turn acceleration suits, in m
    may_reverse: Flags  # (k,) for any distance
    keeps_to_edges: Flags  # (k,) it takes no arcs, and waits only where a step ends
    cell: Floats  # (k,) the length of its path's cells
    time_gap: Floats  # (k,) s after another, at which it can pass a corner without slowing down

    @classmethod
    def of(cls, space: FreeSpace, scales: Scales) -> "Traits":
        robots, diagonal = space.robots, np.sqrt(2) * space.size
        speed, acceleration = np.array(robots.max_speed), np.array(robots.max_acceleration)
        braking = np.minimum(speed / acceleration / 2, np.sqrt(diagonal / acceleration))
        backs = robots.is_differential & (robots.reversing == "short") & ~robots.follows_path
        eases = robots.is_differential & ~robots.follows_path
        lagging = 2 * LAGGING_SLIP * robots.turn_accelerations
        return cls(
            scales,
            radius=space.size / 2,
            clearance=np.maximum(space.required_clearance, POINT_CLEARANCE * space.size),
            speed=speed,
            climb=robots.climb_rates,
            acceleration=acceleration,
            backing=np.minimum(BACKING * space.size, MOST_BACKING) * backs,
            pivot=robots.is_differential * robots.turning_times(1.0),
            tightest=eases * speed * np.sqrt(SLOWEST_ARC**3 / lagging),
            may_reverse=robots.reversing == "allowed",
            keeps_to_edges=robots.is_vehicle.copy(),
            cell=_cells(space),
            time_gap=diagonal / speed + braking + REACTION + REPORT_PERIOD * robots.follows_path,
        )

    def needed_from(self, radius: float) -> Floats:
        """(k,) each robot's `needed_distance` from one of this radius."""
        return self.radius + radius + self.scales.spare + self.scales.berth


def _cells(space: FreeSpace) -> Floats:
    braking = space.robots.max_speed**2 / (2 * space.robots.max_acceleration)
    braking += REPORT_PERIOD * space.robots.max_speed * space.robots.follows_path
    return np.maximum(space.size / CELLS_IN_SIZE, braking / CELLS_IN_BRAKING)


@inlined
def held_distance(traits: Traits, robot: int, other: int) -> float:
    """That two corridors keep."""
    return traits.radius[robot] + traits.radius[other] + traits.scales.spare


@inlined
def needed_distance(traits: Traits, robot: int, other: int) -> float:
    """That a claim keeps from the end of a path."""
    return held_distance(traits, robot, other) + traits.scales.berth


@inlined
def travel_time(traits: Traits, robot: int, start: Floats, end: Floats) -> float:
    """Of a straight move at full speed, in s."""
    seconds = distance(start, end) / traits.speed[robot]
    return max(seconds, abs(end[-1] - start[-1]) / traits.climb[robot])
