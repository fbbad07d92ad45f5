"""What each move of the search comes close to.

In a step of the search, each robot stays or takes an edge. A step is valid if no two robots end on
one vertex, none follow each other in a ring, and no robot starts or ends *beside* another's edge.
Then the robots could move one at a time, each leader before its follower, and never touch.
On a well-spaced lattice nothing is beside any edge, and the rules are those of grid planners.

Where that finds nothing, rings are let in whose robots keep their distance as they turn in step.
"""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.budget import Budget
from ...geometry.segments import near_segments
from ...graph import Graph
from ...model.tolerances import TOUCH
from ...roadmap.free_space import FreeSpace


class Lists(NamedTuple):
    """A list for each of some things, of other things and how far they are from it."""

    first: Ints  # (things + 1,) the range of each list
    items: Ints
    distances: Floats

    @classmethod
    def of(cls, owners: Ints, items: Ints, distances: Floats, count: int) -> "Lists":
        order = np.argsort(owners, kind="stable")
        return cls(
            np.searchsorted(owners[order], np.arange(count + 1)), items[order], distances[order]
        )


class Conflicts(NamedTuple):
    beside: Lists  # for each edge, the vertices near it other than its own two
    passing: Lists  # for each vertex, the edges that it is beside

    @classmethod
    def of(cls, space: FreeSpace, graph: Graph, stops: Ints, budget: Budget) -> "Conflicts":
        """`stops` (n, k) are the vertices of the waypoints."""
        vertices, opposites = graph.vertices, graph.opposites()
        forward = np.flatnonzero((graph.sources < graph.targets) | (opposites < 0))
        offsets, metric = waypoint_offsets(space, graph, stops), space.robots.metric
        pairs = graph.arcs[forward]
        within = space.size[~space.robots.pinned].max() * (1 - TOUCH)
        scaled, reach = (vertices - space.origin) * metric, within + 2 * offsets.max()
        pair, vertex, distances = near_segments(scaled[pairs], scaled, reach, budget.enforce)
        distances -= offsets[vertex] + offsets[pairs[pair]].max(axis=1)
        is_beside = (distances < within) & (pairs[pair] != vertex[:, None]).all(axis=1)
        edge = forward[pair[is_beside]]
        edge = np.r_[edge, opposites[edge]]
        vertex, distances = np.tile(vertex[is_beside], 2), np.tile(distances[is_beside], 2)
        edge, vertex, distances = (values[edge >= 0] for values in (edge, vertex, distances))
        return cls(
            Lists.of(edge, vertex, distances, len(graph.targets)),
            Lists.of(vertex, edge, distances, len(vertices)),
        )


def waypoint_offsets(space: FreeSpace, graph: Graph, stops: Ints) -> Floats:
    """(vertices,) how far a robot on a waypoint is off the vertex that stands for it."""
    offsets = np.zeros(len(graph.vertices))
    off = np.linalg.norm((space.waypoints - graph.vertices[stops]) * space.robots.metric, axis=2)
    np.maximum.at(offsets, stops, off)
    return offsets
