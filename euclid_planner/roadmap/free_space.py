"""Where robots of their size may be: a site less its obstacles and its pinned robots."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from .._util.arrays import Flags, Floats, Ints
from ..geometry.obstacle_index import ObstacleIndex
from ..geometry.segments import near_segments
from ..geometry.solids import ENDLESS, Solids
from ..model.robots import Robots
from ..model.scenario import Scenario
from ..model.site.obstacles import Sphere
from ..model.site.site import Site
from ..model.task import Task
from ..model.tolerances import TOUCH

POINT_SEPARATION = 0.2  # of their least distance in a formation, which point robots keep
POINT_CLEARANCE = 1e-3  # sizes, or a point robot could slip between two obstacles that abut
SURROUNDINGS = 4  # sizes of open space around everything, in which robots can pass each other


def floor_of(scenario: Scenario) -> float:
    """The ground, or the lowest waypoint below it. A workspace takes its place."""
    if scenario.dimension != 3 or scenario.site.workspace:
        return -np.inf
    return min(float(scenario.task.formations[..., 2].min()), 0.0)


@dataclass(frozen=True, eq=False)
class FreeSpace(Scenario):
    """Around a task's waypoints."""

    site: Site
    robots: Robots
    task: Task
    _: KW_ONLY
    floor: float = -np.inf  # the least z, where there is no workspace
    spare: float = 0.0  # m that robots keep from each other beyond the margin

    def __post_init__(self) -> None:
        Scenario.__init__(self, self.site, self.robots, self.task)

    @property
    def waypoints(self) -> Floats:
        """(n, k, d) the points that each robot visits, of which it may repeat the last."""
        return self.task.formations

    @property
    def start(self) -> Floats:
        return self.waypoints[0]

    @property
    def goal(self) -> Floats:
        return self.waypoints[-1]

    @property
    def origin(self) -> Floats:
        """(d,) a point near the fleet. Far from zero, sums lose digits that they keep near it."""
        return self.start[0]

    @cached_property
    def rounding(self) -> float:
        """By how much rounding may change the difference of two positions, in m."""
        return 2 * float(np.spacing(np.abs(self.waypoints).max() + self.size.max()))

    @cached_property
    def inflated_radius(self) -> Floats:
        """(k,) each radius with half the margin. Two robots' ways keep the sum of theirs apart."""
        return self.robots.radius + self.robots.path_tolerance + self.robots.margin / 2

    @cached_property
    def required_clearance(self) -> Floats:
        """(k,) how far each robot's way must stay from obstacles."""
        return self.robots.radius + self.robots.path_tolerance + self.robots.margin

    @cached_property
    def least_gap(self) -> float:
        """A distance that every pair can be asked to keep, so that points have one to aim for."""
        if self.inflated_radius.all():
            return 0.0
        gaps = [np.ptp(self.waypoints, axis=(0, 1)).max() or 1.0]
        if len(self.start) > 1:
            for points in (self.start * self.robots.metric, self.goal * self.robots.metric):
                gaps.append(cKDTree(points).query(points, k=2)[0][:, 1].min())
        smallest = self.inflated_radius[self.inflated_radius > 0].min(initial=np.inf)
        return float(min(POINT_SEPARATION * min(gaps), smallest))

    @cached_property
    def size(self) -> Floats:
        """(k,) each robot's own length scale: its diameter, which for a point is the least gap."""
        return np.maximum(2 * self.inflated_radius, self.least_gap) + self.spare

    @cached_property
    def walls(self) -> tuple[Floats, Floats]:
        """The corners (d,) of the part of the workspace in which robots can move sideways."""
        low, high = self.bounds
        if tolerance := self.robots.path_tolerance.max():
            inset = np.minimum(tolerance, (high - low) / 2)
            low, high = low + inset, high - inset
        if self.site.has_takeoff:
            low = np.r_[low[:2], np.clip(self.site.takeoff_height, low[2], high[2])]
        return low, high

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        """The workspace's corners (d,). Without one they are infinite, but for the floor."""
        if box := self.site.workspace:
            return np.array(box.min), np.array(box.max)
        endless = np.full(self.dimension, np.inf)
        return np.where(np.arange(len(endless)) == 2, self.floor, -endless), endless

    @cached_property
    def obstacle_index(self) -> ObstacleIndex:
        """With a ball for each pinned robot, which is never more than what others must avoid."""
        site, robots = self.site, self.robots
        pins = np.flatnonzero(robots.pinned & (robots.metric.max() <= 1))
        balls = tuple(
            Sphere(tuple(self.start[pin]), robots.radius[pin] + self.spare) for pin in pins
        )
        return site.index_with(balls)

    @cached_property
    def least_clearance(self) -> Floats:
        """(k,) the least clearance of a way that each robot may take."""
        obstacles = self.obstacle_index
        wanted = np.maximum(self.required_clearance, POINT_CLEARANCE * self.size)
        ends = [obstacles.nearest(points, wanted.max())[0] for points in self.waypoints]
        return np.maximum(np.min([wanted, *ends], axis=0), self.required_clearance) * (1 - TOUCH)

    @cached_property
    def region(self) -> tuple[Floats, Floats]:
        """The corners of a box that no robot gains anything by leaving."""
        grid = self.site.map
        points = np.concatenate([*self.waypoints, *self.obstacle_index.solids.bounds()])
        areas = [
            *self.site.rules.zones.boxes,
            *(one.slowed.cells(2).outlines() for one in self.site.speed_mask),
        ]
        flat = np.concatenate([np.zeros((0, 2)), *(one.reshape(-1, 2) for one in areas)])
        points = np.r_[
            points, np.pad(flat, [(0, 0), (0, self.dimension - 2)], constant_values=np.nan)
        ]
        points[np.abs(points) > ENDLESS / 1000] = np.nan
        points = points.clip(*self.walls)  # as all may be below the takeoff_height
        around = SURROUNDINGS * self.size.max() / self.robots.metric
        low, high = np.nanmin(points, axis=0) - around, np.nanmax(points, axis=0) + around
        if grid:
            low[:2], high[:2] = grid.corners.min(axis=0), grid.corners.max(axis=0)
        return np.maximum(low, self.walls[0]), np.minimum(high, self.walls[1])

    def blocks(self, starts: Floats, ends: Floats) -> Flags:
        """(k,) which robots cannot go straight between these points (k, d)."""
        if not len(self.obstacle_index.order):
            return np.zeros(len(starts), bool)
        required = self.least_clearance
        clearances = self.obstacle_index.clearances(starts, ends, required.min(), required.max())
        return (clearances < required) & ~self.robots.pinned

    def clearances(self, segments: Floats, floor: float, within: float) -> Floats:
        """As `ObstacleIndex.clearances`. On lanes, drawn walls count too.

        Those need neither a margin nor a tolerance, so both are added to the distance from them.
        """
        site, starts, ends = self.site, segments[:, 0], segments[:, 1]
        clearances = site.obstacle_index.clearances(starts, ends, floor, within)
        if not (site.lanes and len(site.drawn_walls)):
            return clearances
        walls, robots = ObstacleIndex.of(Solids.walls(site.drawn_walls, 2)), self.robots
        unneeded = robots.margin + robots.path_tolerance
        distances = walls.clearances(starts, ends, floor - unneeded.max(), within)
        clearances = np.minimum(clearances, distances + unneeded.max())
        for radius, own in np.unique(np.c_[robots.radius, unneeded], axis=0):
            is_near = distances < radius * (1 - TOUCH)
            clearances[is_near] = np.minimum(clearances, distances + own)[is_near]
        return clearances

    def edge_clearances(self, vertices: Floats, pairs: Ints) -> Floats:
        """(pairs,) A pinned robot is an obstacle that asks for just the distance it needs."""
        required, robots, ends = self.least_clearance, self.robots, vertices[pairs]
        clearances = self.clearances(ends, required.min(), required.max())
        if len(pins := np.flatnonzero(robots.pinned)):
            segments, points = (
                (at - self.origin) * robots.metric for at in (ends, self.start[pins])
            )
            pair, pin, distances = near_segments(segments, points, 2 * self.size.max())
            radii = (robots.radius[pins[pin]] + self.spare) * (1 - TOUCH)
            np.minimum.at(clearances, pair, distances - radii)
        return clearances
