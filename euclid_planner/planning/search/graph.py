"""The graph that the fleet is searched on, with what each move comes close to.

In a step of the search, each robot stays or takes an edge. A step is valid if no two robots end on
one vertex, none follow each other in a ring, and no robot starts or ends *beside* another's edge.
Then the robots could move one at a time, each leader before its follower, and never touch.
On a well-spaced lattice nothing is beside any edge, and the rules are those of grid planners.

Where that finds nothing, rings are let in whose robots keep their distance as they turn in step.
"""

from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..._util.arrays import Flags, Floats, Ints
from ...model.tolerances import TOUCH
from ..budget import Budget
from ..routing import Environment

SEGMENTS = 500  # between two looks at the budget, as a long one has very many points about it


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


class Layout(NamedTuple):
    """Where a graph's vertices are, and which may be joined."""

    vertices: Floats  # (vertices, d)
    pairs: Ints  # (pairs, 2)
    stops: Ints  # (n, k) the vertex that stands for each waypoint
    is_private: Flags  # (vertices,) only for robots that are bound for it


class Graph(NamedTuple):
    vertices: Floats  # (vertices, d)
    is_private: Flags  # (vertices,)
    first: Ints  # (vertices + 1,) the range of the edges that leave each
    sources: Ints  # (edges,)
    targets: Ints  # (edges,)
    clearances: Floats  # (edges,) from obstacles and from pinned robots
    beside: Lists  # for each edge, the vertices near it other than its own two
    passing: Lists  # for each vertex, the edges that it is beside

    @classmethod
    def of(cls, environment: Environment, layout: Layout, budget: Budget) -> "Graph":
        leg, vertices = environment.leg, layout.vertices
        pairs = distinct_pairs(np.sort(layout.pairs, axis=1), len(vertices))
        pairs = pairs[pairs[:, 0] != pairs[:, 1]]
        clearances = edge_clearances(environment, vertices, pairs)
        is_usable = clearances >= environment.least_clearance[~leg.mission.pinned].min()
        pairs, clearances = pairs[is_usable], clearances[is_usable]
        # A robot on a waypoint is off the vertex that stands for it.
        offsets, metric = np.zeros(len(vertices)), leg.mission.metric
        off = np.linalg.norm((leg.waypoints - vertices[layout.stops]) * metric, axis=2)
        np.maximum.at(offsets, layout.stops, off)
        within = leg.size[~leg.mission.pinned].max() * (1 - TOUCH)
        scaled = (vertices - leg.origin) * metric
        reach = within + 2 * offsets.max()
        pair, vertex, distances = near_segments(scaled[pairs], scaled, reach, budget)
        distances -= offsets[vertex] + offsets[pairs[pair]].max(axis=1)
        is_beside = (distances < within) & (pairs[pair] != vertex[:, None]).all(axis=1)
        pair, vertex, distances = pair[is_beside], vertex[is_beside], distances[is_beside]

        both = np.r_[pairs, pairs[:, ::-1]]
        order = np.argsort(both[:, 0], kind="stable")
        edge = np.argsort(order)[np.r_[pair, pair + len(pairs)]]
        vertex, distances = np.tile(vertex, 2), np.tile(distances, 2)
        return cls(
            np.array(vertices, order="C"),
            layout.is_private,
            np.searchsorted(both[order, 0], np.arange(len(vertices) + 1)),
            both[order, 0],
            both[order, 1],
            np.tile(clearances, 2)[order],
            Lists.of(edge, vertex, distances, len(both)),
            Lists.of(vertex, edge, distances, len(vertices)),
        )


def distinct_pairs(pairs: Ints, count: int) -> Ints:
    """Each of the pairs (pairs, 2) of numbers below `count` once, in order."""
    keys = np.sort(pairs[:, 0].astype(np.int64) * count + pairs[:, 1])
    return np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], count))


def edge_clearances(environment: Environment, vertices: Floats, pairs: Ints) -> Floats:
    """(pairs,) A pinned robot counts as an obstacle that asks for just the distance it needs."""
    leg, required = environment.leg, environment.least_clearance
    mission, ends = leg.mission, vertices[pairs]
    clearances = mission.obstacle_index.clearances(
        ends[:, 0], ends[:, 1], required.min(), required.max()
    )
    if len(pins := np.flatnonzero(mission.pinned)):
        segments, points = ((at - leg.origin) * mission.metric for at in (ends, leg.start[pins]))
        pair, pin, distances = near_segments(segments, points, 2 * leg.size.max())
        np.minimum.at(clearances, pair, distances - mission.radius[pins[pin]] * (1 - TOUCH))
    return clearances


def near_segments(
    segments: Floats, points: Floats, within: float, budget: Budget | None = None
) -> tuple[Ints, Ints, Floats]:
    """The segments (segments, 2, d) and points (points, d) within a distance, and that distance."""
    tree, parts = cKDTree(points), []
    for first in range(0, len(segments) or 1, SEGMENTS):
        if budget:
            budget.enforce()
        segment, point, distances = _near(segments[first : first + SEGMENTS], tree, within)
        parts.append((first + segment, point, distances))
    segment, point, distances = map(np.concatenate, zip(*parts, strict=True))
    return segment, point, distances


def _near(segments: Floats, tree: cKDTree, within: float) -> tuple[Ints, Ints, Floats]:
    moves = segments[:, 1] - segments[:, 0]
    radii = within + np.linalg.norm(moves, axis=1) / 2
    found = tree.query_ball_point(segments.mean(axis=1), radii) if len(moves) else []
    segment = np.repeat(np.arange(len(moves)), [len(some) for some in found])
    point = np.fromiter(chain.from_iterable(found), np.int64)
    offsets, moves = tree.data[point] - segments[segment, 0], moves[segment]
    shares = np.clip((offsets * moves).sum(axis=1) / ((moves**2).sum(axis=1) + 1e-300), 0, 1)
    distances = np.linalg.norm(offsets - shares[:, None] * moves, axis=1)
    return segment[distances < within], point[distances < within], distances[distances < within]
