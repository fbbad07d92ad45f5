"""A site's lanes as a graph, with vertices along each at which robots can wait in a row."""

from itertools import pairwise

import numpy as np
from scipy.spatial import cKDTree

from .._util.arrays import Flags, Floats, Ints
from .._util.kernels import kernel
from ..geometry.polygons import distance_in_plane
from ..geometry.segments import distance
from ..graph import Graph, components
from ..model.site.rules import NO_LENGTH
from ..model.site.site import Site
from .lattice import ROOMY
from .layout import Layout
from .rulebook import Rulebook

MOST_VERTICES = 300_000  # beyond which they are spaced more widely


def lane_arcs(site: Site, size: float) -> tuple[Floats, Ints]:
    """Vertices and arcs (arcs, 2). But for short lanes, the vertices are `size` or more apart.

    Two one-way lanes on one line have vertices of their own, so no robot turns round on them.
    """
    points, pieces, is_two_way = _pieces(site)
    lengths = np.linalg.norm(np.subtract(*points[pieces.T]), axis=1)
    spans = lengths / max(size, lengths.sum() / MOST_VERTICES)
    counts = np.maximum(np.minimum(np.rint(spans / ROOMY), np.floor(spans)), 1).astype(np.int64)
    piece = np.repeat(np.arange(len(pieces)), counts)
    step = np.arange(len(piece)) - (counts.cumsum() - counts)[piece]
    starts, ends = points[pieces[piece].T]
    inner = (starts + (ends - starts) * (step / counts[piece])[:, None])[step > 0]
    sources = np.where(step > 0, len(points) + (step > 0).cumsum() - 1, pieces[piece, 0])
    targets = np.where(step + 1 < counts[piece], np.roll(sources, -1), pieces[piece, 1])
    arcs = np.c_[sources, targets]
    return np.r_[points, inner], np.unique(np.r_[arcs, arcs[is_two_way[piece], ::-1]], axis=0)


def _pieces(site: Site) -> tuple[Floats, Ints, Flags]:
    """The lanes' corners, each straight piece (pieces, 2) once, and whether it is two-way.

    The two ends of a lane of no length become one corner.
    """
    numbers = {name: number for number, name in enumerate(site.places)}
    corners, rows = [place.position for place in site.places.values()], []
    for lane in (lane for lane in site.lanes if not lane.barred):
        via = range(len(corners), len(corners) + len(lane.via))
        corners += lane.via
        way = [numbers[lane.start], *via, numbers[lane.end]]
        rows += [(start, end, not lane.one_way) for start, end in pairwise(way)]
    table, points = np.array(rows, np.int64).reshape(-1, 3), np.reshape(corners, (-1, 2))
    whole = Graph.of(points, table[:, :2])
    labels = components(whole, whole.costs <= NO_LENGTH)
    pieces = np.unique(labels, return_index=True)[1][labels][table[:, :2]]
    pieces = np.where(table[:, 2:], np.sort(pieces, axis=1), pieces)
    table = np.unique(np.c_[pieces, table[:, 2]][pieces[:, 0] != pieces[:, 1]], axis=0)
    used, pieces = np.unique(table[:, :2], return_inverse=True)
    return points[used], pieces.reshape(-1, 2), table[:, 2] > 0


def lane_layout(site: Site, size: float, waypoints: Floats) -> Layout:
    """A waypoint (n, k, 2) that is on no vertex gets its own, for those who are bound for it."""
    vertices, arcs = lane_arcs(site, size)
    points, stops = np.unique(np.concatenate(waypoints), axis=0, return_inverse=True)
    graph, tree, count = Graph.of(vertices, arcs), cKDTree(vertices), len(vertices)
    leeway, numbers, links = site.lane_tolerance, [], []
    reach = graph.costs.max(initial=0.0) + leeway + NO_LENGTH
    for own, point in enumerate(points, count):
        near = sorted(tree.query_ball_point(point, reach))
        same = [one for one in near if np.linalg.norm(vertices[one] - point) <= NO_LENGTH / 2]
        if len(same) == 1:
            numbers.append(same[0])
            continue
        numbers.append(own)
        links += [(own, one) for one in near if is_next_to(graph, one, point, leeway, False)]
        links += [(one, own) for one in near if is_next_to(graph, one, point, leeway, True)]
    own_stops, vertices = (
        np.array(numbers)[stops.reshape(len(waypoints), -1)],
        np.r_[vertices, points],
    )
    vertices[numbers] = points
    between = cKDTree(points).query_pairs(reach, output_type="ndarray") + count
    between = between[np.isin(between, numbers).all(axis=1)]
    arcs = np.r_[arcs, np.array(links, np.int64).reshape(-1, 2), between, between[:, ::-1]]
    is_driven = Rulebook.of(site).speeds(vertices[arcs], 1.0, 0.0) > 0
    return Layout(vertices, arcs[is_driven], own_stops, np.arange(len(vertices)) >= count, True)


@kernel
def is_next_to(graph: Graph, vertex: int, point: Floats, leeway: float, is_arrival: bool) -> bool:
    """Whether a point is on a vertex, or on an edge to it. For an arrival, on an edge from it."""
    first = graph.first if is_arrival else graph.first_entering
    for slot in range(first[vertex], first[vertex + 1]):
        edge = slot if is_arrival else graph.entering[slot]
        start, end = graph.vertices[graph.sources[edge]], graph.vertices[graph.targets[edge]]
        if distance_in_plane(point, start, end) <= leeway + NO_LENGTH / 2:
            return True
    return distance(point, graph.vertices[vertex]) <= leeway + NO_LENGTH / 2
