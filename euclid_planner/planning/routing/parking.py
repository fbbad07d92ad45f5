"""Routes for errands, which go around robots that have arrived unless those had better make way."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..._util.arrays import Floats, Ints
from ..._util.budget import Budget
from ..._util.kernels import allocating_kernel, inlined
from ...geometry.polylines import distances_along
from ...geometry.segments import distance, distance_to_segment
from ...graph import NONE, Graph, SearchTree
from ...graph.graph import is_open
from ...graph.searches import plant, relax, settle
from ...roadmap.roadmap import Roadmap
from ...roadmap.shortcuts import shortcut
from ..leg import Leg
from .routes import Routes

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
    def __init__(self, leg: Leg, routes: Routes, budget: Budget) -> None:
        self._leg, self._routes, self._budget = leg, routes, budget

    def route(
        self, robot: int, index: int, departure: float, speed: float, arrivals: Floats
    ) -> tuple[Floats, Floats] | None:
        """The corners from a waypoint to the next, given when all reach their goals (k,), in s.

        Also returns how far along it each robot (k,) is that has to make way; else NaN.
        """
        leg, roadmap = self._leg, self._roadmap
        priority = leg.robots.priority
        needed = BERTH * np.maximum(leg.inflated_radius + leg.inflated_radius[robot], leg.least_gap)
        since = (arrivals - departure) * speed
        since[robot] = np.inf
        way_back, clearance = WAY_BACK * leg.size[robot], leg.least_clearance[robot]
        # So that the longest errands do not starve, a route should end little later than the last.
        longest = STARVING * (arrivals.max() - departure) * speed
        source, target = roadmap.stops[index : index + 2, robot]
        for haste in HASTES:
            weights = priority / priority[robot] / haste
            parked = _Parked(np.array(leg.goal), needed, since, weights, self._near, way_back)
            tree = SearchTree.of(roadmap.graph)
            _search(roadmap.graph, parked, source, target, clearance, tree)
            if not tree.is_settled[target]:
                return None
            path = roadmap.nodes[tree.way(roadmap.graph, target)]
            if distances_along(path)[-1] <= longest:
                break
        away, nearest = cKDTree(path).query(leg.goal)
        along = distances_along(path)
        is_there = since < along[nearest]
        balls = np.c_[leg.goal, np.minimum(needed, away)][is_there]
        corners = shortcut(path, leg.obstacle_index, clearance, balls)
        shrunk = distances_along(corners)[-1] / max(along[-1], 1e-300)
        is_displaced = is_there & (away < needed / BERTH) & ~leg.robots.pinned
        return corners, np.where(is_displaced, along[nearest] * shrunk, np.nan)

    @cached_property
    def _roadmap(self) -> Roadmap:
        return self._routes.roadmap or Roadmap.of(self._leg, self._budget)

    @cached_property
    def _near(self) -> Ints:
        leg, ranks = self._leg, range(1, NEAREST + 1)
        within = leg.size.max() + 2 * self._roadmap.spacing
        return cKDTree(leg.goal).query(self._roadmap.nodes, ranks, distance_upper_bound=within)[1]


@allocating_kernel
def _search(
    graph: Graph, parked: _Parked, source: int, target: int, clearance: float, tree: SearchTree
) -> None:
    """By A*. A way costs its length, and the delays of those that it displaces."""
    nodes, lengths = graph.vertices, np.empty(len(graph.vertices))
    plant(tree, source, 0.0)
    node, lengths[source] = settle(tree), 0.0
    while node != NONE and node != target:
        for edge in range(graph.first[node], graph.first[node + 1]):
            other, step = graph.targets[edge], graph.costs[edge]
            if tree.is_settled[other] or not is_open(graph, edge, clearance):
                continue
            driven = lengths[node] + step
            cost = tree.costs[node] + step + _delays(parked, nodes, node, other, driven)
            if cost < tree.costs[other]:
                relax(tree, node, edge, other, cost, distance(nodes[other], nodes[target]))
                lengths[other] = driven
        node = settle(tree)


@inlined
def _delays(parked: _Parked, nodes: Floats, one: int, other: int, driven: float) -> float:
    """In m, for the parked robots that an edge newly runs into."""
    total = 0.0
    for goal in parked.near[other]:
        if goal < len(parked.goals) and parked.since[goal] < driven + parked.way_back:
            point, needed = parked.goals[goal], parked.needed[goal]
            is_new = distance(point, nodes[one]) >= needed
            if is_new and distance_to_segment(point, nodes[one], nodes[other]) < needed:
                total += parked.weights[goal] * (driven + parked.way_back - parked.since[goal])
    return total
