"""Free assignment: who takes which point, leg by leg.

The longest move takes as little time as it can, and within that time the total distance is least.
Where obstacles are in the way, distances are those on a roadmap, or on the lanes.
"""

import logging
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from ..._util.arrays import Floats, Ints
from ..._util.budget import Budget
from ..._util.wording import listing
from ...errors import NoPlanError
from ...geometry.pairs import close_pairs
from ...model.scenario import Scenario
from ...model.task import Task
from ...model.tolerances import PLACEMENT_TOLERANCE
from ...roadmap.free_space import FreeSpace
from ...roadmap.lanes import lane_layout
from ...roadmap.roadmap import Roadmap
from ..bounds import travel_times
from .matching import bottleneck, cheapest

MOST_EXACT = 2500  # robots; memory grows with their square, so more are divided by position
TIE_BREAK = 1e-6  # weight of the squared distance, which keeps robots in a row from overtaking
UNREACHABLE = 1e3  # times the longest distance, for a point that the roadmap does not lead to

logger = logging.getLogger(__name__)


def assign(mission: Scenario, budget: Budget) -> Ints:
    """(n, k) whose listed point each robot takes. A pinned robot keeps its own.

    Raises:
        NoPlanError: where the robots were not found to fit a formation in any order.
    """
    docked = replace(mission.robots, margin=mission.robots.least_margin, waypoint_margin=None)
    mission = mission.having(robots=docked)
    count, robots, _ = mission.task.formations.shape
    taken = np.tile(np.arange(robots), (count, 1))
    for index in range(1, count if not mission.robots.pinned.all() else 1):
        logger.info("assigning formation %d", index)
        budget.report(f"assigning formation {index}")
        start = mission.task.formations[index - 1, taken[index - 1]]
        points = mission.task.formations[index]
        taken[index] = _fitting(mission, index, start, None, budget)
        if mission.site.has_solids or mission.site.lanes:
            task = Task(mission.names, np.array([start, points[taken[index]]]))
            space = FreeSpace(mission.site, mission.robots, task)
            if mission.site.lanes or space.blocks(start, points[taken[index]]).any():
                routed = _RoadmapDistances(space, taken[index], budget)
                taken[index] = _fitting(mission, index, start, routed, budget)
    return taken


class _RoadmapDistances:
    def __init__(self, space: FreeSpace, taken: Ints, budget: Budget) -> None:
        if space.site.lanes:
            layout = lane_layout(space.site, size := float(space.size.max()), space.waypoints)
            self._roadmap = Roadmap(layout.graph(space), layout.stops, size)
        else:
            self._roadmap = Roadmap.of(space, budget)
        self._budget = budget
        self._clearances = space.least_clearance
        self._nodes = self._roadmap.stops[1][np.argsort(taken)]

    def lengths(self, robot: int, points: Ints) -> Floats:
        self._budget.enforce()
        distances = self._roadmap.distances(self._roadmap.stops[0][robot], self._clearances[robot])
        return distances[self._nodes[points]]


def _fitting(
    mission: Scenario, index: int, start: Floats, routed: _RoadmapDistances | None, budget: Budget
) -> Ints:
    """(k,) the best assignment in which nobody overlaps.

    Where two robots do, one that is larger than its point's listed robot is barred from that point.
    So the listed order stays possible, if it fits.
    """
    points = mission.task.formations[index]
    radius = mission.robots.radius
    taken = np.arange(len(start))
    clearances = mission.site.obstacle_index.nearest(
        points, 2 * (radius.max() + mission.robots.margin) + 1
    )[0]
    largest = clearances / (1 - PLACEMENT_TOLERANCE) - mission.robots.margin
    movers = np.flatnonzero(~mission.robots.pinned)
    while True:
        for robots, places in _parts(start, points, movers, movers):
            budget.enforce()
            distances = cdist(start[robots], points[places])
            if routed:
                distances = np.array([routed.lengths(r, places) for r in robots.tolist()])
                longest = np.max(distances, initial=1.0, where=np.isfinite(distances))
                distances = np.minimum(distances, UNREACHABLE * longest)
            climbs = cdist(start[robots, -1:], points[places, -1:])
            budget.enforce()
            times = travel_times(mission.robots, distances.T, climbs.T, robots).T
            times[radius[robots, None] > largest[places]] = np.inf
            if (level := bottleneck(times, budget)) == np.inf:
                raise _too_large(mission, index, robots[np.isinf(times).any(axis=1)])
            budget.enforce()
            costs = distances * (1 + TIE_BREAK * distances / (distances.max() or 1))
            costs[times > level * (1 + 1e-9)] = np.inf
            taken[robots] = places[cheapest(costs, budget)]
        inflated = (radius + mission.robots.margin / 2) * (1 - PLACEMENT_TOLERANCE)
        ones, others, _ = close_pairs(points[taken] * mission.robots.metric, inflated)
        if not len(ones):
            return taken
        excess = np.where(mission.robots.pinned, -np.inf, radius - radius[taken])
        barred = np.where(excess[ones] >= excess[others], ones, others)
        largest[taken[barred]] = np.nextafter(radius[barred], -np.inf)


def _parts(start: Floats, points: Floats, robots: Ints, places: Ints) -> list[tuple[Ints, Ints]]:
    """Halve the robots and the places alike, along their widest axis, until both are few enough."""
    if len(robots) <= MOST_EXACT:
        return [(robots, places)]
    axis = (np.ptp(start[robots], axis=0) + np.ptp(points[places], axis=0)).argmax()
    halves = (
        np.array_split(which[np.argsort(where[which, axis], kind="stable")], 2)
        for which, where in ((robots, start), (places, points))
    )
    return [part for half in zip(*halves, strict=True) for part in _parts(start, points, *half)]


def _too_large(mission: Scenario, index: int, robots: Ints) -> NoPlanError:
    names = [mission.names[robot] for robot in robots]
    return NoPlanError(
        f"no plan was found: too few points of formation {index} have room for {listing(names)}",
        names,
    )
