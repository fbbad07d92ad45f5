"""A leg's static environment: the obstacles, the pinned robots and the workspace."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._util.arrays import Flags, Floats
from ...geometry.obstacle_index import ObstacleIndex
from ...geometry.solids import ENDLESS
from ...model.mission import obstacle_index_of
from ...model.obstacles import Sphere
from ...model.tolerances import TOUCH
from ..leg import Leg

POINT_CLEARANCE = 1e-3  # sizes, or a point robot could slip between two obstacles that abut
SURROUNDINGS = 4  # sizes of open space around everything, in which robots can pass each other


@dataclass(frozen=True)
class Environment:
    leg: Leg

    @cached_property
    def obstacle_index(self) -> ObstacleIndex:
        """With a ball for each pinned robot, which is never more than what others must avoid."""
        mission = self.leg.mission
        pins = np.flatnonzero(mission.pinned & (mission.metric.max() <= 1))
        balls = tuple(Sphere(tuple(self.leg.start[pin]), mission.radius[pin]) for pin in pins)
        if not balls:
            return mission.obstacle_index
        obstacles = mission.obstacles + balls
        return obstacle_index_of(obstacles, mission.map, mission.keep_out, mission.dimension)

    @cached_property
    def least_clearance(self) -> Floats:
        """(k,) the least clearance of a way that each robot may take."""
        leg, obstacles = self.leg, self.obstacle_index
        wanted = np.maximum(leg.required_clearance, POINT_CLEARANCE * leg.size)
        ends = [obstacles.nearest(points, wanted.max())[0] for points in leg.waypoints]
        return np.maximum(np.min([wanted, *ends], axis=0), leg.required_clearance) * (1 - TOUCH)

    @cached_property
    def region(self) -> tuple[Floats, Floats]:
        """The corners of a box that no robot gains anything by leaving."""
        leg, grid = self.leg, self.leg.mission.map
        points = np.concatenate([*leg.waypoints, *self.obstacle_index.solids.bounds()])
        points[np.abs(points) > ENDLESS / 1000] = np.nan
        points = points.clip(*leg.walls)  # as all may be below the takeoff_height
        around = SURROUNDINGS * leg.size.max() / leg.mission.metric
        low, high = np.nanmin(points, axis=0) - around, np.nanmax(points, axis=0) + around
        if grid:
            low[:2], high[:2] = grid.corners.min(axis=0), grid.corners.max(axis=0)
        return np.maximum(low, leg.walls[0]), np.minimum(high, leg.walls[1])

    def blocks(self, starts: Floats, ends: Floats) -> Flags:
        """(k,) which robots cannot go straight between these points (k, d)."""
        if not len(self.obstacle_index.order):
            return np.zeros(len(starts), bool)
        required = self.least_clearance
        clearances = self.obstacle_index.clearances(starts, ends, required.min(), required.max())
        return (clearances < required) & ~self.leg.mission.pinned
