"""Robots that have not moved for long. They close the edges that they stand in."""

import numpy as np
from scipy.spatial.distance import cdist

from ..._util.arrays import Flags, Floats, Ints
from ...geometry.segments import near_segments
from ..reservation.capacities import ends_in
from ..reservation.reservations import Reservations
from ..routing.forecast import BLOCKING

DEAD = 30.0  # s of stalling, from which errands that a robot cuts off fail


class Blockages:
    def __init__(self, reservations: Reservations, pinned: Flags) -> None:
        self._reservations = reservations
        self._graph = reservations.network.graph
        self._pinned = pinned
        self._edges: dict[int, Ints] = {}  # that each closes
        self._spots: dict[int, list[float]] = {}  # where it was when those were found
        self._entries: dict[int, Ints] = {}  # and those into the zones that it helps to fill
        self._graph.is_closed[:] = False

    def refresh(self, time: float) -> bool:
        """Returns whether the closed edges have changed."""
        robots = np.flatnonzero(self._standing(time) >= BLOCKING).tolist()
        before, known = self._spots, self._edges
        self._spots = {one: self._spot(one) for one in robots}
        self._edges = {
            one: known[one] if before.get(one) == spot else self._closed_by(one)
            for one, spot in self._spots.items()
        }
        if robots == sorted(known) and all(
            np.array_equal(known[one], self._edges[one]) for one in robots
        ):
            return False
        self._graph.is_closed[:] = False
        self._entries = self._into_full_zones(robots)
        for edges in [*self._edges.values(), *self._entries.values()]:
            self._graph.is_closed[edges] = True
        return True

    def dead(self, time: float) -> Ints:
        """The robots that are not expected to move again."""
        return np.flatnonzero(self._standing(time) >= DEAD)

    def on(self, robot: int, point: Floats) -> list[int]:
        """Those that keep a robot from standing on a point."""
        traits = self._reservations.traits
        needed, scaled = traits.needed_from(traits.radius[robot]), point * traits.scales.metric
        others = (other for other in self._edges if other != robot)
        return [one for one in others if cdist(self._occupied(one), [scaled]).min() < needed[one]]

    def around(self, is_inside: Flags) -> list[int]:
        """Those that close an edge into a part (vertices,) of the network."""
        leads_in = is_inside[self._graph.targets] > is_inside[self._graph.sources]
        closing = [*self._edges.items(), *self._entries.items()]
        return sorted({other for other, edges in closing if leads_in[edges].any()})

    def _into_full_zones(self, robots: list[int]) -> dict[int, Ints]:
        network, entries = self._reservations.network, dict[int, Ints]()
        capacities, segments = network.book.rules.zones.capacities, self._graph.segments
        for zone in np.flatnonzero(capacities <= len(robots)).tolist():
            inside = [one for one in robots if ends_in(self._reservations, zone, one)]
            if len(inside) >= capacities[zone]:
                within = network.book.touching(zone, segments[:, [0, 0]], network.pad)
                edges = np.setdiff1d(network.book.touching(zone, segments, network.pad), within)
                entries |= {one: np.r_[entries.get(one, edges[:0]), edges] for one in inside}
        return entries

    def _standing(self, time: float) -> Floats:
        """(k,) for how many seconds each has not obeyed."""
        return np.where(self._pinned, np.inf, time - self._reservations.progress.stalled_since)

    def _spot(self, robot: int) -> list[float]:
        """The ends of its corridor, to within about its radius."""
        ends = self._reservations.paths.corridor(robot)[[0, -1]]
        return list(np.round(ends / self._reservations.traits.radius[robot]).ravel().tolist())

    def _occupied(self, robot: int) -> Floats:
        return self._reservations.paths.occupied(robot) * self._reservations.traits.scales.metric

    def _closed_by(self, robot: int) -> Ints:
        traits, points = self._reservations.traits, self._occupied(robot)
        segments = self._graph.segments * traits.scales.metric
        within = traits.needed_from(traits.radius.max())[robot]
        below = segments < points.min(axis=0) - within
        above = segments > points.max(axis=0) + within
        nearby = np.flatnonzero(~(below.all(axis=1) | above.all(axis=1)).any(axis=1))
        return nearby[np.unique(near_segments(segments[nearby], points, within)[0])]
