"""Zones with a capacity. In one step, each is used by no more agents than that, in any order."""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats, Ints
from ...graph import Graph
from ...roadmap.free_space import FreeSpace
from ...roadmap.rulebook import Rulebook
from .conflicts import Lists, waypoint_offsets

PAD = 1e-3  # m from a zone, within which an agent uses it


class Capacities(NamedTuple):
    most: Floats  # (zones,)
    of_vertex: Lists  # the zones that each is in
    of_edge: Lists  # and that each touches
    vertices: Lists  # of each zone
    entries: Lists  # the edges that touch each zone from a vertex outside

    @classmethod
    def of(cls, space: FreeSpace, graph: Graph, stops: Ints) -> "Capacities":
        """`stops` (n, k) are the vertices of the waypoints."""
        most, book = space.site.rules.zones.capacities, Rulebook.of(space.site)
        pads, spots = PAD + waypoint_offsets(space, graph, stops), np.stack([graph.vertices] * 2, 1)
        inside, touching, entering = ([np.zeros((0, 2), np.int64)] for _ in range(3))
        limited, most = np.flatnonzero(most < len(space.names)), most.copy()
        for zone in limited.tolist():
            vertices = book.touching(zone, spots, pads)
            edges = book.touching(zone, graph.segments, pads[graph.arcs].max(axis=1))
            entries = edges[~np.isin(graph.sources[edges], vertices)]
            for pairs, items in ((inside, vertices), (touching, edges), (entering, entries)):
                pairs.append(np.c_[np.full(len(items), zone), items])
            most[zone] -= np.isin(
                book.touching(zone, np.stack([space.start] * 2, 1), 0.0),
                np.flatnonzero(space.robots.pinned),
            ).sum()

        def lists(pairs: list[Ints], owner: int, count: int) -> Lists:
            table = np.concatenate(pairs)
            return Lists.of(table[:, owner], table[:, 1 - owner], np.zeros(len(table)), count)

        return cls(
            most,
            lists(inside, 1, len(graph.vertices)),
            lists(touching, 1, len(graph.targets)),
            lists(inside, 0, len(most)),
            lists(entering, 0, len(most)),
        )
