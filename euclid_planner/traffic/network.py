"""The graph that errands are routed on. Robots and goals may be anywhere beside it."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from .._util.arrays import Floats, Ints
from .._util.budget import Budget, Stopwatch
from .._util.kernels import by_reference, kernel
from ..geometry.obstacle_index import (
    ObstacleIndex,
    closest_along,
    nearest_solid,
    next_leaf_along,
    signed_distance,
)
from ..geometry.segments import distance
from ..graph import Graph, Query, distinct_pairs, shortest_paths
from ..model.tolerances import TOUCH
from ..roadmap.free_space import FreeSpace
from ..roadmap.layouts import layouts
from ..roadmap.roadmap import Roadmap
from .traits import Traits

MOST_LINKS = 8  # from a point to the network
NEARBY = 1.5  # pitches within which vertices are joined, which takes in a square's diagonals
CROSSING = 0.1  # pitches between the middles of two edges that cross
LONGEST = 1.6  # pitches of an edge, all of which must be clear before a robot can claim it
DETOUR = 1.5  # times the length of a longer edge, within which short ones take its place
FARTHEST = 4  # times that the reach of links is doubled, for a point that sees no vertex nearby


class _Premises(FreeSpace):
    @cached_property
    def region(self) -> tuple[Floats, Floats]:
        """All of the workspace, as robots may be sent anywhere."""
        return self.walls if self.site.workspace and not self.site.map else super().region


@by_reference
class Network(NamedTuple):
    graph: Graph  # its edges are closed by robots that do not move
    opposites: Ints  # (edges,) the edge the other way, or -1
    crossing: Ints  # (edges,) the other diagonal of a square, either way, or -1
    pitch: float  # m: a typical edge
    body: float  # m: the largest radius, with half the margin
    obstacles: ObstacleIndex
    scratch: Floats  # (2, d)

    @classmethod
    def of(cls, space: FreeSpace, traits: Traits) -> "Network":
        """The search's first layout, and its diagonals."""
        obstacles = space.site.obstacle_index
        metric = traits.scales.metric
        most = traits.clearance.max()
        vertices, pairs = _layout(space, 1.001 * (traits.scales.spare + traits.scales.berth))
        lengths = np.linalg.norm(np.diff(vertices[pairs] * metric, axis=1)[:, 0], axis=1)
        pitch = max(float(np.median(lengths)) if len(lengths) else 0.0, float(space.size.max()))
        longest = LONGEST * pitch / metric.min()
        pairs = _joined(vertices, pairs, metric, pitch)
        pairs = _without_shortcuts(vertices, pairs, obstacles, most, longest)
        vertices, pairs = _divided(vertices, pairs, longest)
        pairs = _joined(vertices, pairs, metric, pitch)
        least, (starts, ends) = traits.clearance.min() * (1 - TOUCH), vertices[pairs.T]
        clearances = obstacles.clearances(starts, ends, least, most)
        is_usable = clearances >= least
        graph = Graph.two_way(vertices, pairs[is_usable], clearances[is_usable] / (1 - TOUCH))
        opposites, body = graph.opposites(), float(space.size.max()) / 2
        crossing = _crossing(graph, opposites, pitch)
        return cls(graph, opposites, crossing, pitch, body, obstacles, np.zeros((2, len(metric))))

    def links(self, point: Floats, clearance: float) -> Ints:
        """The nearest vertices that a robot can reach from a point."""
        links = np.zeros(MOST_LINKS, np.int64)
        return links[: link(self, np.array(point), clearance, links)]


def _layout(space: FreeSpace, spare: float) -> tuple[Floats, Ints]:
    """Vertices and pairs, for robots that keep so much more from each other."""
    roomy = _Premises(space.site, space.robots, space.task, floor=space.floor, spare=spare)
    budget = Budget(Stopwatch(), np.inf, np.inf)
    layout = next(
        layouts(roomy, Roadmap.of(roomy, budget, interest=np.array(roomy.region)), budget)
    )
    is_used = ~layout.is_terminal | layout.is_terminal.all()
    pairs = (is_used.cumsum() - 1)[layout.pairs[is_used[layout.pairs].all(axis=1)]]
    return layout.vertices[is_used], pairs


def _crossing(graph: Graph, opposites: Ints, pitch: float) -> Ints:
    """(edges,) for each, another that has about the same middle, or -1."""
    edges = np.flatnonzero(opposites < np.arange(len(opposites)))  # one of each two
    tree, crossing = cKDTree(graph.segments[edges].mean(axis=1)), np.full(len(opposites) + 1, -1)
    pairs = edges[tree.query_pairs(CROSSING * pitch, output_type="ndarray")]
    for one, other in (pairs.T, pairs.T[::-1]):
        crossing[one] = crossing[opposites[one]] = other
    return crossing[:-1].copy()


def _joined(vertices: Floats, pairs: Ints, metric: Floats, pitch: float) -> Ints:
    """With all vertices that are near each other too."""
    near = cKDTree(vertices * metric).query_pairs(NEARBY * pitch, output_type="ndarray")
    pairs = distinct_pairs(np.r_[pairs, near], len(vertices))
    return pairs[(vertices[pairs[:, 0]] != vertices[pairs[:, 1]]).any(axis=1)]


def _without_shortcuts(
    vertices: Floats, pairs: Ints, obstacles: ObstacleIndex, clearance: float, longest: float
) -> Ints:
    """Less the long edges that short ones serve too. A robot on one would block several others."""
    starts, ends = vertices[pairs.T]
    lengths, least = np.linalg.norm(ends - starts, axis=1), clearance * (1 - TOUCH)
    if (is_kept := lengths <= longest).all():
        return pairs
    is_wide = obstacles.clearances(starts, ends, least, clearance) >= least
    graph = Graph.two_way(vertices, pairs[is_kept & is_wide])
    for edge in np.flatnonzero(~is_kept):
        query = Query(goal=pairs[edge, 1], limit=DETOUR * lengths[edge])
        is_kept[edge] = (
            shortest_paths(graph, pairs[edge, :1], query).costs[query.goal] > query.limit
        )
    return pairs[is_kept]


def _divided(vertices: Floats, pairs: Ints, longest: float) -> tuple[Floats, Ints]:
    """With long edges halved until they are short enough."""
    while (is_long := np.linalg.norm(np.subtract(*vertices[pairs.T]), axis=1) > longest).any():
        long, middles = pairs[is_long], len(vertices) + np.arange(is_long.sum())
        vertices = np.r_[vertices, vertices[long].mean(axis=1)]
        pairs = np.r_[pairs[~is_long], np.c_[long[:, 0], middles], np.c_[middles, long[:, 1]]]
    return vertices, pairs


@kernel
def is_clear(network: Network, start: Floats, end: Floats, clearance: float, whole: bool) -> bool:
    """Whether a straight move keeps the `whole` clearance, or else as much as its start has.

    A new mask may leave a start next to none, which is no licence to graze anything else.
    """
    obstacles, scratch = network.obstacles, network.scratch
    if not len(obstacles.order):
        return True
    least = clearance if whole else nearest_solid(obstacles, start, clearance, scratch[0])[0]
    leaf = next_leaf_along(obstacles, 0, start, end, clearance)
    while leaf >= 0:
        for solid in obstacles.order[obstacles.nodes[leaf, 0] : obstacles.nodes[leaf, 1]]:
            own = signed_distance(obstacles.solids, solid, start, scratch[0])
            needed = max(least, min(own, network.body, clearance)) * (1 - TOUCH)
            if closest_along(obstacles.solids, solid, start, end, needed, scratch) < needed:
                return False
        leaf = next_leaf_along(obstacles, leaf + 1, start, end, clearance)
    return least > 0


@kernel
def link(network: Network, point: Floats, clearance: float, links: Ints) -> int:
    """List the nearest vertices that a robot can reach from a point. Returns how many."""
    graph, count, within = network.graph, 0, 0.0
    for doubling in range(FARTHEST + 1):
        beyond, within = within, NEARBY * network.pitch * 2**doubling
        for vertex in range(len(graph.vertices)):
            away = distance(point, graph.vertices[vertex])
            has_edge = False
            if beyond <= away < within:
                for edge in range(graph.first[vertex], graph.first[vertex + 1]):
                    has_edge |= graph.clearances[edge] >= clearance
            if has_edge and is_clear(network, point, graph.vertices[vertex], clearance, False):
                slot, count = count, min(count + 1, len(links))
                while slot and distance(point, graph.vertices[links[slot - 1]]) > away:
                    if slot < len(links):
                        links[slot] = links[slot - 1]
                    slot -= 1
                if slot < len(links):
                    links[slot] = vertex
        if count:
            break
    return count
