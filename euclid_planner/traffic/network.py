"""The graph that errands are routed on: the lanes, or a lattice. Points beside it are linked."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from .._util.arrays import Flags, Floats, Ints
from .._util.kernels import by_reference, inlined, kernel, view
from ..certificate.plans.docks import RANGE
from ..geometry.obstacle_index import (
    ObstacleIndex,
    closest_along,
    nearest_solid,
    next_leaf_along,
    signed_distance,
)
from ..geometry.segments import distance, interpolate
from ..graph import Graph
from ..model.site.rules import Rules
from ..model.tolerances import TOUCH
from ..roadmap.free_space import FreeSpace
from ..roadmap.lanes import is_next_to
from ..roadmap.rulebook import Rulebook, limits_along
from .mesh import NEARBY, Mesh
from .topology import Topology
from .traits import Traits

MOST_LINKS = 8  # from a point to the network
CROSSING = 0.1  # pitches between the middles of two edges that cross
PAD = 1.5  # slacks
DOCKING = 0.9  # of the range within which the certificate allows a waypoint_margin
FARTHEST = 4  # times that the reach of links is doubled, for a point that sees no vertex nearby


@by_reference
class Network(NamedTuple):
    graph: Graph  # its edges are closed by robots that do not move
    by_x: Ints  # (vertices,) in the order of their first coordinates,
    xs: Floats  # (vertices,) which are these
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
    relief: float  # m of clearance that a dock may lack,
    docking: float  # and how far from it a link may lack any
    scratch: Floats  # (3, d)

    @classmethod
    def of(cls, space: FreeSpace, traits: Traits, rules: Rules, mesh: Mesh) -> "Network":
        """`rules` are the site's own, with the closures of the moment."""
        scales, book = traits.scales, Rulebook.of(space.site, rules)
        tolerance = float(space.robots.path_tolerance.max())
        pad = PAD * scales.slack + tolerance
        size = float(space.size.max()) + scales.beyond_radii
        vertices, arcs, clearances, pitch, _ = mesh
        is_usable = clearances >= traits.clearance.min()
        if tolerance:
            beyond = np.abs(vertices.clip(*space.walls) - vertices).max(axis=1)
            is_usable &= (beyond[arcs] <= scales.slack).all(axis=1)
        if space.site.speed_mask:
            is_usable &= book.speeds(vertices[arcs], 1.0, pad) > 0
        make = Graph.of if space.site.lanes else Graph.two_way
        graph = make(vertices, arcs[is_usable], clearances[is_usable])
        opposites, by_x = graph.opposites(), np.argsort(vertices[:, 0], kind="stable")
        network = cls(
            graph,
            by_x,
            graph.vertices[by_x, 0],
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
            relief=space.robots.margin - space.robots.least_margin,
            docking=DOCKING * RANGE * space.robots.margin,
            scratch=np.zeros((3, space.dimension)),
        )
        network.heed_closures(traits.clearance.max() + scales.slack)
        return network

    def shared_with(self, old: "Network") -> int:
        """How many of the first vertices are those of another network."""
        count = min(len(self.xs), len(old.xs))
        differs = (self.graph.vertices[:count] != old.graph.vertices[:count]).any(axis=1)
        return int(np.r_[differs, True].argmax())

    def counterparts(self, old: "Network") -> tuple[Ints, Floats]:
        """For each vertex of another network, the nearest of its own, and how far that is."""
        shared, nearest, away = self.shared_with(old), np.arange(len(old.xs)), np.zeros(len(old.xs))
        if len(others := old.graph.vertices[shared:]):
            tree = cKDTree(self.graph.vertices, balanced_tree=False)
            away[shared:], nearest[shared:] = tree.query(others)
        return nearest, away

    def seconds(self, speed: float) -> Floats:
        """(edges,) that each takes a robot with this top speed, within the site's limits."""
        return np.asarray(
            self.graph.costs / np.minimum(self.limits[:, 0], self.limits[:, 1] * speed)
        )

    def heed_closures(self, clearance: float) -> None:
        """After they have changed, for robots that keep so far from a closed zone."""
        self.is_shut[:] = self.book.shut(self.graph.segments, clearance)

    def links(
        self, point: Floats, clearance: float, leeway: float, is_arrival: bool = False
    ) -> Ints:
        """As `link` lists them."""
        links = np.zeros(MOST_LINKS, np.int64)
        return links[: link(self, np.array(point), clearance, leeway, is_arrival, links)]


def _crossing(graph: Graph, opposites: Ints, pitch: float) -> Ints:
    """(edges,) for each, another that has about the same middle, or -1."""
    edges = np.flatnonzero(opposites < np.arange(len(opposites)))  # one of each two
    middles = (graph.vertices[graph.sources[edges]] + graph.vertices[graph.targets[edges]]) / 2
    tree, crossing = cKDTree(middles, balanced_tree=False), np.full(len(opposites) + 1, -1)
    pairs = edges[tree.query_pairs(CROSSING * pitch, output_type="ndarray")]
    for one, other in (pairs.T, pairs.T[::-1]):
        crossing[one] = crossing[opposites[one]] = other
    return crossing[:-1].copy()


@view
def vertices_abreast(network: Network, point: Floats, within: float) -> Ints:
    """Those whose first coordinate is within so many metres of a point's."""
    xs, x = network.xs, point[0]
    return network.by_x[rank_in(xs, x - within) : rank_in(xs, x + within)]


@kernel
def rank_in(rising: Floats, value: float) -> int:
    return int(np.searchsorted(rising, value))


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


@inlined
def _undocks(network: Network, point: Floats, end: Floats, clearance: float) -> bool:
    """Whether a move from a point has its whole clearance soon enough, if that point is a dock."""
    if not network.relief or distance(point, end) <= network.docking:
        return True
    own = nearest_solid(network.obstacles, point, clearance, network.scratch[0])[0]
    if own >= clearance or own < (clearance - network.relief) * (1 - TOUCH):
        return True
    out = network.scratch[2]
    interpolate(point, end, network.docking / distance(point, end), out)
    return is_clear(network, out, end, clearance, 0.0, True)


@kernel
def link(
    network: Network, point: Floats, clearance: float, leeway: float, is_arrival: bool, links: Ints
) -> int:
    """List the nearest vertices to go to from a point, or to arrive from. Returns how many."""
    graph, count, within = network.graph, 0, 0.0
    is_on_lanes = network.book.rules.lanes.are_binding
    for doubling in range(1 if is_on_lanes else FARTHEST + 1):
        beyond, within = within, (network.reach + is_on_lanes * 2 * leeway) * 2**doubling
        for vertex in vertices_abreast(network, point, within):
            place = graph.vertices[vertex]
            away, has_edge = distance(point, place), False
            if not beyond <= away < within:
                continue
            if is_on_lanes:
                has_edge = is_next_to(graph, vertex, point, leeway, is_arrival)
            for edge in range(graph.first[vertex], 0 if is_on_lanes else graph.first[vertex + 1]):
                has_edge |= graph.clearances[edge] >= clearance
            start, end = (place, point) if is_arrival and is_on_lanes else (point, place)
            has_edge = has_edge and (is_on_lanes or _undocks(network, point, place, clearance))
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
