"""Layouts for the search, from the quickest to search to the most thorough.

1. A lattice, which is exact on a grid of any pitch and angle.
2. A thinned roadmap, for buildings whose walls run any way.
3. The whole roadmap, on which robots can also shuffle by less than their size.

The first two are completed from the roadmap: where they leave a hole they get its samples, and
where they lack a passage, such as a door that is askew, they get its path as a bridge.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.spatial import cKDTree

from .._util.arrays import Floats, Ints
from .._util.budget import Budget
from .bridges import bridged
from .free_space import FreeSpace
from .lattice import ROOMY, Lattice
from .layout import Layout
from .roadmap import Roadmap

MOST_VERTICES = 60_000
MOST_DISTANCES = 50_000_000  # in the tables from every vertex to every waypoint
LINK = 1.35  # pitches within which a vertex that is on no lattice is joined to others
MOST_CLASSES, ALL_CLASSES = 3, 16  # of robots by size, each of which gets bridges of its own


def layouts(
    space: FreeSpace, roadmap: Roadmap, budget: Budget, for_any_goal: bool = False
) -> Iterator[Layout]:
    """With `for_any_goal`, each size of robot gets vertices wherever it fits."""
    classes = _classes(space, for_any_goal)
    sizes = space.size[~space.robots.pinned]
    most = min(MOST_VERTICES, MOST_DISTANCES // len(np.unique(roadmap.stops[1:])))
    size = float(sizes.max())
    lattice = Lattice.of(space, roadmap, size, most)
    nothing = Lattice(lattice.points[:0], lattice.pairs[:0])
    for base, spacing in ((lattice, size), (nothing, float(np.median(sizes)))):
        budget.enforce()
        layout, pitch = _filled(
            space, roadmap, base, spacing, most, classes[1:] if for_any_goal else ()
        )
        for clearance in classes:
            budget.enforce()
            layout = bridged(space, roadmap, layout, clearance, pitch, budget)
        yield layout
    if len(roadmap.nodes) <= 2 * most:
        is_terminal = np.zeros(len(roadmap.nodes), bool)
        yield Layout(roadmap.nodes, roadmap.graph.arcs, roadmap.stops, is_terminal)


def completed(
    space: FreeSpace, roadmap: Roadmap, base: Lattice, pitch: float, budget: Budget
) -> Layout:
    """Free points and their pairs, with what they lack for any goal. They keep their numbers."""
    classes, size = _classes(space, True), float(space.size[~space.robots.pinned].max())
    vertices, pairs = _with_fillers(space, roadmap, base, (pitch, size), MOST_VERTICES, classes[1:])
    layout = Layout(vertices, pairs, roadmap.stops, np.zeros(len(vertices), bool))
    for clearance in classes:
        layout = bridged(space, roadmap, layout, clearance, pitch, budget)
    return layout


def _classes(space: FreeSpace, for_any_goal: bool) -> Floats:
    """The clearances that get bridges of their own."""
    required = space.least_clearance[~space.robots.pinned]
    shares = np.linspace(0, 1, ALL_CLASSES if for_any_goal else MOST_CLASSES)
    values = np.unique(required) if for_any_goal else required
    return np.unique(np.quantile(values, shares, method="higher"))


def _filled(
    space: FreeSpace,
    roadmap: Roadmap,
    lattice: Lattice,
    size: float,
    most: int,
    wider: Iterable[float],
) -> tuple[Layout, float]:
    """And its pitch. Its holes are filled for the smallest robot, and for `wider` clearances."""
    required = space.least_clearance
    metric, (low, high) = space.robots.metric, space.walls
    points, rounding = np.clip(lattice.points, low, high), 1e-6 * size + space.rounding
    is_free = space.obstacle_index.nearest(points, required.min())[0] >= required.min()
    is_free &= (np.abs(points - lattice.points) <= rounding).all(axis=1)
    pairs = (is_free.cumsum() - 1)[lattice.pairs[is_free[lattice.pairs].all(axis=1)]]
    points = points[is_free]
    lengths = np.linalg.norm(np.diff(points[pairs], axis=1)[:, 0] * metric, axis=1)
    pitch = max(float(np.median(lengths)) if len(lengths) else 0.0, ROOMY * size)
    base = Lattice(points, pairs)
    vertices, pairs = _with_fillers(space, roadmap, base, (pitch, size), most, wider)

    # The other waypoints get vertices of their own. One that sees no vertex needs a bridge.
    stops, count = _snapped(space, roadmap, vertices, size), len(vertices)
    own = np.unique(roadmap.stops[stops[roadmap.stops] < 0])
    stops[own], vertices = count + np.arange(len(own)), np.r_[vertices, roadmap.nodes[own]]
    links = _links(vertices * metric, count, LINK * pitch, count)
    is_terminal = np.zeros(len(vertices), bool)
    is_terminal[links[space.edge_clearances(vertices, links) >= required.max(), 0]] = True
    return Layout(vertices, np.r_[pairs, links], stops[roadmap.stops], is_terminal), pitch


def _with_fillers(
    space: FreeSpace,
    roadmap: Roadmap,
    base: Lattice,
    scales: tuple[float, float],
    most: int,
    wider: Iterable[float],
) -> tuple[Floats, Ints]:
    """Vertices and pairs. `scales` are the pitch and a robot's size."""
    vertices = np.r_[base.points, _fillers(space, roadmap.nodes, base.points, *scales)[:most]]
    for clearance in wider:
        nodes, known = (
            some[space.obstacle_index.nearest(some, clearance)[0] >= clearance]
            for some in (roadmap.nodes, vertices)
        )
        vertices = np.r_[vertices, _fillers(space, nodes, known, *scales)[:most]]
    scaled = vertices * space.robots.metric
    links = _links(scaled, len(base.points), LINK * scales[0], len(vertices))
    return vertices, np.r_[base.pairs, links]


def _fillers(space: FreeSpace, nodes: Floats, points: Floats, pitch: float, size: float) -> Floats:
    """Samples that are well away from the points and from each other, the clearest first."""
    metric = space.robots.metric
    if len(points):
        nodes = nodes[cKDTree(points * metric).query(nodes * metric)[0] > pitch]
    wanted = space.least_clearance.max() + size / 2
    clearances = space.obstacle_index.nearest(nodes, wanted)[0]
    nodes = nodes[np.argsort(-clearances, kind="stable")]
    tree, is_covered, chosen = cKDTree(nodes * metric), np.zeros(len(nodes), bool), []
    for node in range(len(nodes)):
        if not is_covered[node]:
            is_covered[tree.query_ball_point(tree.data[node], (size + pitch) / 2)] = True
            chosen.append(node)
    return nodes[chosen]


def _links(scaled: Floats, first: int, within: float, end: int) -> Ints:
    """(pairs, 2) from each point from `first` on, to the nearest few of those before `end`."""
    if first == len(scaled) or not end:
        return np.zeros((0, 2), np.int64)
    ranks = range(1, 2 ** min(scaled.shape[1], 4) + 4)
    near = cKDTree(scaled[:end]).query(scaled[first:], ranks, distance_upper_bound=within)[1]
    own, rank = np.nonzero(near < end)
    return np.c_[own + first, near[own, rank]]


def _snapped(space: FreeSpace, roadmap: Roadmap, vertices: Floats, size: float) -> Ints:
    """(nodes,) for the roadmap's waypoints, a vertex that can stand for each; else -1.

    That is one so near that a robot on the waypoint takes no room from the other vertices. A vertex
    that is on a waypoint but for rounding is moved there.
    """
    metric = space.robots.metric
    own, snapped = np.unique(roadmap.stops), np.full(len(roadmap.nodes), -1)
    if len(vertices) < 2:
        return snapped
    points, tree, needs = roadmap.nodes[own], cKDTree(vertices * metric), np.zeros(own.max() + 1)
    offsets, nearest = tree.query(points * metric)
    is_exact = offsets <= 1e-8 * size + 4 * space.rounding
    vertices[nearest[is_exact]] = points[is_exact]
    is_exact = (vertices[nearest] == points).all(axis=1)
    room = np.minimum((tree.query(tree.data[nearest], [2])[0][:, 0] - size) / 2, size / 3)
    stubs = np.c_[nearest, len(vertices) + np.arange(len(own))]
    np.maximum.at(needs, roadmap.stops, space.least_clearance[None])
    is_clear = space.edge_clearances(np.r_[vertices, points], stubs) >= needs[own]
    is_near = is_exact | (is_clear & (offsets <= room) & (2 * offsets < space.size.min()))
    # Its offset would count against a waypoint next to it, which might then never be left.
    if not is_near.all():
        away = cKDTree(points[~is_near] * metric).query(points * metric)[0]
        is_near &= is_exact | (away > 2 * size)
    snapped[own[is_near]] = nearest[is_near]
    return snapped
