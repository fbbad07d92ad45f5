"""Where a robot can wait for long, and be in nobody's way."""

import numpy as np
from scipy.spatial import cKDTree

from .._util.arrays import Flags, Floats
from ..graph import NONE, Query, shortest_paths
from .reservation.reservations import Reservations
from .routing.router import Router

FURTHEST = 40.0  # pitches that a robot goes to wait
FORECOURT = 3.0  # pitches around a station, which are left to those who come and go
TRAFFIC = 1.0  # pitches of driving that it is worth, for each robot that has lately passed a vertex


class HoldingPoints:
    """On lanes, those are the dead ends. On a free floor, all that is clear of single lanes too."""

    def __init__(self, router: Router, reservations: Reservations) -> None:
        self._router, self._reservations = router, reservations
        network = reservations.network
        graph, lanes = network.graph, network.topology.single_lanes
        is_narrow = lanes.numbers != NONE
        self._is_fit: Flags = is_narrow & (lanes.beside == NONE).any(axis=1)
        if not network.book.rules.lanes.are_binding:
            is_narrow[graph.sources[is_narrow[graph.targets]]] = True
            self._is_fit |= ~is_narrow
        self._is_fit &= network.topology.is_holding

    def choose(
        self, robot: int, wanted: Floats, stations: Floats, to_go: Floats | None = None
    ) -> Floats | None:
        """The best point (d,), if there is any. It may be the end of the robot's own path.

        It is off the points (points, d) that are `wanted`, and well away from the `stations` at
        which robots queue. `to_go` (vertices,) is how far each is from the robot's own, in m.
        """
        reservations, network = self._reservations, self._reservations.network
        graph, paths, links = network.graph, reservations.paths, reservations.links(robot)[:1]
        query = Query(reservations.traits.clearance[robot], limit=FURTHEST * network.pitch)
        tree = shortest_paths(graph, links, query, np.where(network.is_shut, np.inf, graph.costs))
        loops, ends = network.topology.loops, paths.on(paths.points, paths.end)
        near = np.flatnonzero(tree.is_settled & self._is_fit & np.isin(loops, loops[links]))
        points = np.where((near == links)[:, None], ends[robot], graph.vertices[near])
        is_free = ~self.are_near(robot, points, np.r_[wanted, np.delete(ends, robot, axis=0)])
        is_free &= cKDTree(stations).query(points)[0] >= FORECOURT * network.pitch
        passed = np.bincount(graph.targets, self._router.tolls.flows, len(graph.vertices))
        costs = tree.costs[near] + TRAFFIC * network.pitch * np.maximum(passed[near] - 1, 0)
        costs = np.where(is_free, costs + (0 if to_go is None else to_go[near] / 2), np.inf)
        return points[costs.argmin()] if np.isfinite(costs).any() else None

    def are_near(self, robot: int, points: Floats, others: Floats) -> Flags:
        """(points,) on which the robot would be in the way of one on any of the other points."""
        traits = self._reservations.traits
        needed, metric = traits.needed_from(traits.radius.max())[robot], traits.scales.metric
        return np.asarray(cKDTree(others * metric).query(points * metric)[0] < needed)
