"""The graph that errands are routed on: the lanes, or a lattice. Points beside it are linked."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from .._util.arrays import Flags, Floats, Ints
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
from ..model.site.rules import Rules
from ..model.tolerances import TOUCH
from ..roadmap.free_space import FreeSpace
from ..roadmap.lanes import is_next_to, lane_arcs
from ..roadmap.layouts import layouts
from ..roadmap.roadmap import Roadmap
from ..roadmap.rulebook import Rulebook, limits_along
from .topology import Topology
from .traits import Traits

MOST_LINKS = 8  # from a point to the network
NEARBY = 1.5  # pitches within which vertices are joined, which takes in a square's diagonals
CROSSING = 0.1  # pitches between the middles of two edges that cross
LONGEST = 1.6  # pitches of an edge, all of which must be clear before a robot can claim it
DETOUR = 1.5  # times the length of a longer edge, within which short ones take its place
PAD = 1.5  # slacks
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
    book: Rulebook  # with the closures of the moment
    limits: Floats  # (edges, 2) on speed: in m/s, and as a share of a robot's own
    is_shut: Flags  # (edges,) by a lane or a zone that is closed
    topology: Topology
    reach: float  # m within which a point is linked
    pad: float  # m from a zone or a mask's cell, within which a robot on a path may be in it
    scratch: Floats  # (2, d)

    @classmethod
    def of(cls, space: FreeSpace, traits: Traits, rules: Rules) -> "Network":
        """`rules` are the site's own, with the closures of the moment."""
        scales, book = traits.scales, Rulebook.of(space.site, rules)
        tolerance = float(space.robots.path_tolerance.max())
        pad = PAD * scales.slack + tolerance
        size = float(space.size.max()) + (spare := 1.001 * (scales.spare + scales.berth))
        if space.site.lanes:
            vertices, arcs = lane_arcs(space.site, size)
            pitch = _pitch(space, vertices, arcs)
        else:
            vertices, arcs, pitch = _lattice(space, traits, spare)
        least, most = traits.clearance.min() * (1 - TOUCH), traits.clearance.max()
        clearances = space.clearances(vertices[arcs], least, most) / (1 - TOUCH)
        is_usable = clearances >= traits.clearance.min()
        if tolerance:
            beyond = np.abs(vertices.clip(*space.walls) - vertices).max(axis=1)
            is_usable &= (beyond[arcs] <= scales.slack).all(axis=1)
        if space.site.speed_mask:
            is_usable &= book.speeds(vertices[arcs], 1.0, pad) > 0
        make = Graph.of if space.site.lanes else Graph.two_way
        graph = make(vertices, arcs[is_usable], clearances[is_usable])
        opposites = graph.opposites()
        network = cls(
            graph,
            opposites,
            _crossing(graph, opposites, pitch),
            pitch,
            body=float(space.size.max()) / 2,
            obstacles=space.site.obstacle_index,
            book=book,
            limits=book.limits(graph.segments, pad),
            is_shut=np.zeros(len(opposites), bool),
            topology=Topology.of(graph, opposites, book, size, pad),
            reach=max(NEARBY * pitch, graph.costs.max(initial=0.0) * bool(space.site.lanes)),
            pad=pad,
            scratch=np.zeros((2, space.dimension)),
        )
        network.heed_closures(most + scales.slack)
        return network

    def heed_closures(self, clearance: float) -> None:
        """After they have changed, for robots that keep so far from a closed zone."""
        self.is_shut[:] = self.book.shut(self.graph.segments, clearance)

    def links(
        self, point: Floats, clearance: float, leeway: float, is_arrival: bool = False
    ) -> Ints:
        """As `link` lists them."""
        links = np.zeros(MOST_LINKS, np.int64)
        return links[: link(self, np.array(point), clearance, leeway, is_arrival, links)]


def _lattice(space: FreeSpace, traits: Traits, spare: float) -> tuple[Floats, Ints, float]:
    """The search's first layout and its diagonals, as vertices and pairs; and its pitch."""
    metric, most = traits.scales.metric, traits.clearance.max()
    vertices, pairs = _layout(space, spare)
    pitch = _pitch(space, vertices, pairs)
    longest = LONGEST * pitch / metric.min()
    pairs = _joined(vertices, pairs, metric, pitch)
    pairs = _without_shortcuts(vertices, pairs, space.site.obstacle_index, most, longest)
    vertices, pairs = _divided(vertices, pairs, longest)
    return vertices, _joined(vertices, pairs, metric, pitch), pitch


def _pitch(space: FreeSpace, vertices: Floats, pairs: Ints) -> float:
    lengths = np.linalg.norm(np.diff(vertices[pairs] * space.robots.metric, axis=1)[:, 0], axis=1)
    return max(float(np.median(lengths)) if len(lengths) else 0.0, float(space.size.max()))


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
def is_clear(
    network: Network, start: Floats, end: Floats, clearance: float, leeway: float, whole: bool
) -> bool:
    """Whether a straight move keeps the `whole` clearance, or else as much as its start has.

    A new mask may leave a start next to none, which is no licence to graze anything else. The move
    must also keep within `leeway` of a lane that leads its way, and out of a speed limit of zero.
    """
    book = network.book
    if book.rules.are_any and not limits_along(book, start, end, leeway, network.pad)[1]:
        return False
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
def link(
    network: Network, point: Floats, clearance: float, leeway: float, is_arrival: bool, links: Ints
) -> int:
    """List the nearest vertices to go to from a point, or to arrive from. Returns how many."""
    graph, count, within = network.graph, 0, 0.0
    is_on_lanes = network.book.rules.lanes.are_binding
    for doubling in range(1 if is_on_lanes else FARTHEST + 1):
        beyond, within = within, (network.reach + is_on_lanes * 2 * leeway) * 2**doubling
        for vertex in range(len(graph.vertices)):
            place = graph.vertices[vertex]
            away, has_edge = distance(point, place), False
            if not beyond <= away < within:
                continue
            if is_on_lanes:
                has_edge = is_next_to(graph, vertex, point, leeway, is_arrival)
            for edge in range(graph.first[vertex], 0 if is_on_lanes else graph.first[vertex + 1]):
                has_edge |= graph.clearances[edge] >= clearance
            start, end = (place, point) if is_arrival and is_on_lanes else (point, place)
            if has_edge and is_clear(network, start, end, clearance, leeway, False):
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
