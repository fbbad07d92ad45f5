"""Routes for errands, which go around robots that have arrived unless those had better make way."""

from functools import cached_property
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..._util.arrays import Floats, Ints
from ..._util.kernels import allocating_kernel, inlined
from ...geometry.polylines import distances_along
from ..budget import Budget
from .environment import Environment
from .roadmap import Roadmap, edge_length
from .routes import Routes
from .shortcuts import distance_to_segment, shortcut

NEAREST = 3  # goals that are kept in mind at each node
BERTH = 1.03  # times the distance needed, as the optimizer keeps a buffer
STARVING = 1.2  # times the way that a robot drives by the last arrival, at its usual speed
HASTES = (1, 4, 16)  # factors on its priority, until its route is no longer than that
WAY_BACK = 2.0  # sizes that a robot which makes way is taken to drive after it has been passed


class _Parked(NamedTuple):
    """The other robots' goals, as one robot meets them."""

    goals: Floats  # (k, d)
    needed: Floats  # (k,) the distance to keep
    since: Floats  # (k,) how far it will have driven when each is taken
    weights: Floats  # (k,) their priorities over its own
    near: Ints  # (nodes, NEAREST) the goals around each node of the roadmap, or k
    way_back: float  # m


class ParkingRouter:
    def __init__(self, environment: Environment, routes: Routes, budget: Budget) -> None:
        self._environment, self._routes, self._budget = environment, routes, budget

    def route(
        self, robot: int, index: int, departure: float, speed: float, arrivals: Floats
    ) -> tuple[Floats, Floats] | None:
        """The corners from a waypoint to the next, given when all reach their goals (k,), in s.

        Also returns how far along it each robot (k,) is that has to make way; else NaN.
        """
        environment, roadmap = self._environment, self._roadmap
        leg, priority = environment.leg, environment.leg.mission.priority
        needed = BERTH * np.maximum(leg.inflated_radius + leg.inflated_radius[robot], leg.least_gap)
        since = (arrivals - departure) * speed
        since[robot] = np.inf
        way_back, clearance = WAY_BACK * leg.size[robot], environment.least_clearance[robot]
        # So that the longest errands do not starve, a route should end little later than the last.
        longest = STARVING * (arrivals.max() - departure) * speed
        source, target = roadmap.stops[index : index + 2, robot]
        for haste in HASTES:
            weights = priority / priority[robot] / haste
            parked = _Parked(np.array(leg.goal), needed, since, weights, self._near, way_back)
            nodes = _cheapest(roadmap, parked, source, target, clearance)
            if not len(nodes) or distances_along(roadmap.nodes[nodes])[-1] <= longest:
                break
        if not len(nodes):
            return None
        path = roadmap.nodes[nodes]
        away, nearest = cKDTree(path).query(leg.goal)
        along = distances_along(path)
        is_there = since < along[nearest]
        balls = np.c_[leg.goal, np.minimum(needed, away)][is_there]
        corners = shortcut(path, environment.obstacle_index, clearance, balls)
        shrunk = distances_along(corners)[-1] / max(along[-1], 1e-300)
        is_displaced = is_there & (away < needed / BERTH) & ~leg.mission.pinned
        return corners, np.where(is_displaced, along[nearest] * shrunk, np.nan)

    @cached_property
    def _roadmap(self) -> Roadmap:
        return self._routes.roadmap or Roadmap.of(self._environment, self._budget)

    @cached_property
    def _near(self) -> Ints:
        leg, ranks = self._environment.leg, range(1, NEAREST + 1)
        within = leg.size.max() + 2 * self._roadmap.spacing
        return cKDTree(leg.goal).query(self._roadmap.nodes, ranks, distance_upper_bound=within)[1]


@allocating_kernel
def _cheapest(
    roadmap: Roadmap, parked: _Parked, source: int, target: int, clearance: float
) -> Ints:
    """The nodes of a path, by A*. It costs its length, and the delays of those it displaces."""
    nodes, count = roadmap.nodes, len(roadmap.nodes)
    costs, lengths, parents = np.full(count, np.inf), np.empty(count), np.empty(count, np.int64)
    done, queue = np.zeros(count, np.bool_), [(0.0, source)]
    costs[source] = lengths[source] = 0.0
    while queue and not done[target]:
        node = heappop(queue)[1]
        if done[node]:
            continue
        done[node] = True
        for edge in range(roadmap.first[node], roadmap.first[node + 1]):
            other = roadmap.targets[edge]
            if done[other] or roadmap.clearances[edge] < clearance:
                continue
            step = edge_length(nodes, node, other)
            cost = costs[node] + step + _delays(parked, nodes, node, other, lengths[node] + step)
            if cost < costs[other]:
                costs[other], lengths[other], parents[other] = cost, lengths[node] + step, node
                heappush(queue, (cost + edge_length(nodes, other, target), other))
    path, length = np.empty(count, np.int64), np.int64(done[target])
    path[0] = target
    while length and path[length - 1] != source:
        path[length] = parents[path[length - 1]]
        length += 1
    return path[:length][::-1].copy()


@inlined
def _delays(parked: _Parked, nodes: Floats, one: int, other: int, driven: float) -> float:
    """In m, for the parked robots that an edge newly runs into."""
    total = 0.0
    for goal in parked.near[other]:
        if goal < len(parked.goals) and parked.since[goal] < driven + parked.way_back:
            point, needed = parked.goals[goal], parked.needed[goal]
            is_new = distance_to_segment(point, nodes[one], nodes[one]) >= needed
            if is_new and distance_to_segment(point, nodes[one], nodes[other]) < needed:
                total += parked.weights[goal] * (driven + parked.way_back - parked.since[goal])
    return total
