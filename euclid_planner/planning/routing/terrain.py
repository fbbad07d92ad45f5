"""What stays put during a leg: the obstacles, the pinned robots and the workspace."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._util.arrays import Flags, Floats
from ...geometry.obstacle_index import ObstacleIndex
from ...geometry.solids import ENDLESS
from ...model.mission import obstacle_index_of
from ...model.obstacles import Sphere
from ..leg import Leg

TOUCH = 5e-7  # relative overlap that is rounding; half of what the certificate allows
POINT_ROOM = 1e-3  # sizes that a point keeps from obstacles, or it could slip between two that abut
SURROUNDINGS = 4  # sizes of open space around everything, in which robots can pass each other


@dataclass(frozen=True)
class Terrain:
    leg: Leg

    @cached_property
    def obstacle_index(self) -> ObstacleIndex:
        """With a ball for each pinned robot, which is never more than what others must avoid."""
        mission = self.leg.mission
        pins = np.flatnonzero(mission.pinned & (mission.metric.max() <= 1))
        balls = tuple(Sphere(tuple(self.leg.start[pin]), mission.radius[pin]) for pin in pins)
        if not balls:
            return mission.obstacle_index
        return obstacle_index_of(mission.obstacles + balls, mission.map, mission.dimension)

    @cached_property
    def needs(self) -> Floats:
        """(k,) the least clearance of a way that each robot may take."""
        leg = self.leg
        wanted = np.maximum(leg.room, POINT_ROOM * leg.size)
        ends = [
            self.obstacle_index.nearest(points, wanted.max())[0] for points in (leg.start, leg.goal)
        ]
        return np.maximum(np.min([wanted, *ends], axis=0), leg.room) * (1 - TOUCH)

    @cached_property
    def region(self) -> tuple[Floats, Floats]:
        """The corners of a box that no robot gains anything by leaving."""
        leg, grid = self.leg, self.leg.mission.map
        points = np.concatenate([leg.start, leg.goal, *self.obstacle_index.solids.bounds()])
        points[np.abs(points) > ENDLESS / 1000] = np.nan
        around = SURROUNDINGS * leg.size.max() / leg.mission.metric
        low, high = np.nanmin(points, axis=0) - around, np.nanmax(points, axis=0) + around
        if grid:
            low[:2], high[:2] = grid.corners.min(axis=0), grid.corners.max(axis=0)
        return np.maximum(low, leg.walls[0]), np.minimum(high, leg.walls[1])

    def hinders(self, starts: Floats, ends: Floats) -> Flags:
        """(k,) which robots cannot go straight between these points (k, d)."""
        clearances = self.obstacle_index.clearances(
            starts, ends, self.needs.min(), self.needs.max()
        )
        return (clearances < self.needs) & ~self.leg.mission.pinned
