"""Who is in each zone, and who wants to pass it, so that a building can work its doors."""

from typing import NamedTuple

import numpy as np

from .._util.arrays import Floats, Ints
from ..geometry.polylines import distances_along
from ..graph import NONE, Query, shortest_paths
from .destination import Destination
from .reservation.reservations import Reservations


class Demand(NamedTuple):
    inside: list[int]  # whose bodies are, or may be before they can stop
    wanting: list[int]  # the nearest first


class Passages:
    """A robot wants the zones on its route, and on the way that is quickest with all open."""

    def __init__(self, reservations: Reservations) -> None:
        self._reservations = reservations
        self._trees: dict[int, tuple[Destination, Ints]] = {}  # each vertex's next edge to there

    def demands(self, destinations: dict[int, Destination], routes: list[Floats]) -> list[Demand]:
        """For each zone. `routes` (points, d) are where the robots mean to drive next."""
        reservations, book = self._reservations, self._reservations.network.book
        if not len(book.rules.zones.speeds):
            return []
        self._trees = {one: own for one, own in self._trees.items() if one in destinations}
        held = _Ways([(one, reservations.paths.occupied(one)[:-1]) for one in range(len(routes))])
        bodies = _Ways(list(enumerate(reservations.paths.bodies[:, None])))
        quickest = [(one, self._quickest(one, there)) for one, there in destinations.items()]
        meant = _Ways([*((one, routes[one]) for one in destinations), *quickest])
        radius = reservations.ledger.corridors.clearance
        demands = []
        for zone in range(len(book.rules.zones.speeds)):
            inside = {
                *held.meeting(reservations, zone, radius),
                *bodies.meeting(reservations, zone, radius),
            }
            demands.append(Demand(sorted(inside), meant.meeting(reservations, zone, radius)))
        return demands

    def _quickest(self, robot: int, destination: Destination) -> Floats:
        """(points, d) from where a robot is."""
        reservations, network = self._reservations, self._reservations.network
        graph, paths = network.graph, reservations.paths
        if robot not in self._trees or self._trees[robot][0] is not destination:
            seconds = network.seconds(reservations.traits.speed[robot])
            anchors = reservations.links_at(robot, destination.point, is_arrival=True)[:1]
            query = Query(reservations.traits.clearance[robot], is_backward=True)
            self._trees[robot] = (
                destination,
                shortest_paths(graph, anchors, query, seconds).edges,
            )
        vertex = int(paths.on(paths.vertices, paths.end)[robot])
        way = [vertex] if vertex >= 0 else reservations.links(robot)[:1].tolist()
        while way and (edge := self._trees[robot][1][way[-1]]) != NONE:
            way.append(int(graph.targets[edge]))
        points = np.r_[paths.claimed(robot), graph.vertices[way]]
        is_there = np.linalg.norm(points[-1] - destination.point) <= network.reach
        return np.r_[points, [destination.point]] if is_there else points


class _Ways:
    """Polylines, each of a robot."""

    def __init__(self, ways: list[tuple[int, Floats]]) -> None:
        closed = [np.r_[points, points[-1:]] for _, points in ways]
        segments = [np.stack([points[:-1], points[1:]], axis=1)[..., :2] for points in closed]
        self._segments = np.concatenate([np.zeros((0, 2, 2)), *segments])
        self._robots = np.repeat([robot for robot, _ in ways], list(map(len, segments))).astype(int)
        self._along = np.concatenate(
            [np.zeros(0), *(distances_along(points)[:-1] for points in closed)]
        )

    def meeting(self, reservations: Reservations, zone: int, within: Floats) -> list[int]:
        """The robots that come so near (k,) a zone, by how soon they do."""
        near = reservations.network.book.touching(zone, self._segments, within[self._robots])
        return list(
            dict.fromkeys(self._robots[near[np.argsort(self._along[near], kind="stable")]].tolist())
        )
