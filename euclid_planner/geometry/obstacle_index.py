"""Distances to obstacles for the planners, behind a tree of bounding boxes."""

from typing import NamedTuple

import numpy as np

from .._util.arrays import Floats, Ints
from .._util.kernels import allocating_kernel, inlined, kernel
from .solids import Solids

LEAF_SIZE = 4
HALVINGS = 30  # of a segment, at most, to find where it is closest to a solid


class ObstacleIndex(NamedTuple):
    """Solids, and a tree over them that is stored depth first."""

    solids: Solids
    order: Ints  # (solids,) the solids, leaf by leaf
    low: Floats  # (nodes, d)
    high: Floats  # (nodes, d)
    nodes: Ints  # (nodes, 3): a range of `order`, and the next node that is not below this one

    @classmethod
    def of(cls, solids: Solids) -> "ObstacleIndex":
        if not len(solids.radius):
            empty = np.zeros_like(solids.low)
            return cls(solids, np.zeros(0, np.int64), empty, empty, np.zeros((0, 3), np.int64))
        return cls(solids, *_build_tree(*solids.bounds()))

    def nearest(self, points: Floats, within: float) -> tuple[Floats, Ints]:
        """Each point's signed distance to its nearest solid, and that solid's index.

        They are `within` and -1 where no solid is closer than that.
        """
        distances, indices = np.full(len(points), float(within)), np.full(len(points), -1)
        if len(self.order):
            _nearest(self, np.array(points, order="C"), distances, indices)
        return distances, indices

    def clearances(self, starts: Floats, ends: Floats, floor: float, within: float) -> Floats:
        """`segment_clearance` for segments from `starts` to `ends` (segments, d)."""
        distances = np.full(len(starts), float(within))
        if len(self.order):
            starts, ends = np.array(starts, order="C"), np.array(ends, order="C")
            _clearances(self, starts, ends, float(floor), distances)
        return distances


@inlined
def signed_distance(solids: Solids, solid: int, point: Floats, normal: Floats) -> float:
    """From a solid's surface to a point (d,), negative inside. Its gradient goes into `normal`."""
    cos, sin = solids.turn[solid, 0], solids.turn[solid, 1]
    squared, depth, face, side = 0.0, -np.inf, 0, 1.0
    for axis in range(len(point)):
        local = point[axis]
        if axis == 0:
            local = cos * point[0] + sin * point[1]
        elif axis == 1:
            local = cos * point[1] - sin * point[0]
        below, above = solids.low[solid, axis] - local, local - solids.high[solid, axis]
        normal[axis] = max(above, 0.0) - max(below, 0.0)
        squared += normal[axis] ** 2
        if max(below, above) > depth:
            depth, face, side = max(below, above), axis, 1.0 if above > below else -1.0
    if squared > 0:
        depth = np.sqrt(squared)
        for axis in range(len(point)):
            normal[axis] /= depth
    else:
        normal[face] = side
    normal[0], normal[1] = cos * normal[0] - sin * normal[1], sin * normal[0] + cos * normal[1]
    return depth - solids.radius[solid]


@inlined
def next_leaf(index: ObstacleIndex, node: int, point: Floats, radius: float) -> int:
    """The first leaf from `node` on whose box comes within `radius` of the point, or -1."""
    while node < len(index.nodes):
        squared = 0.0
        for axis in range(len(point)):
            gap = max(index.low[node, axis] - point[axis], point[axis] - index.high[node, axis])
            squared += max(gap, 0.0) ** 2
        if squared > radius**2:
            node = index.nodes[node, 2]
        elif index.nodes[node, 2] == node + 1:
            return node
        else:
            node += 1
    return -1


@kernel
def nearest_solid(
    index: ObstacleIndex, point: Floats, within: float, scratch: Floats
) -> tuple[float, int]:
    """`ObstacleIndex.nearest` for one point (d,). `scratch` has that shape too."""
    nearest = -1
    leaf = next_leaf(index, 0, point, within)
    while leaf >= 0:
        for solid in index.order[index.nodes[leaf, 0] : index.nodes[leaf, 1]]:
            distance = signed_distance(index.solids, solid, point, scratch)
            if distance < within:
                within, nearest = distance, solid
        leaf = next_leaf(index, leaf + 1, point, max(within, 0.0))
    return within, nearest


@inlined
def next_leaf_along(
    index: ObstacleIndex, node: int, start: Floats, end: Floats, radius: float
) -> int:
    """The first leaf from `node` on whose box, widened by `radius`, a segment enters, or -1."""
    while node < len(index.nodes):
        enters, leaves = 0.0, 1.0
        for axis in range(len(start)):
            rate = 1 / (end[axis] - start[axis] + 1e-200)
            one = (index.low[node, axis] - radius - start[axis]) * rate
            other = (index.high[node, axis] + radius - start[axis]) * rate
            enters, leaves = max(enters, min(one, other)), min(leaves, max(one, other))
        if enters > leaves:
            node = index.nodes[node, 2]
        elif index.nodes[node, 2] == node + 1:
            return node
        else:
            node += 1
    return -1


@kernel
def segment_clearance(
    index: ObstacleIndex, start: Floats, end: Floats, floor: float, within: float, scratch: Floats
) -> float:
    """A segment's least signed distance to any solid, but at most `within`.

    Any distance below `floor` ends the search. `scratch` is (2, d).
    """
    leaf = next_leaf_along(index, 0, start, end, within)
    while leaf >= 0 and within >= floor:
        for solid in index.order[index.nodes[leaf, 0] : index.nodes[leaf, 1]]:
            within = closest_along(index.solids, solid, start, end, within, scratch)
        leaf = next_leaf_along(index, leaf + 1, start, end, max(within, 0.0))
    return within


@inlined
def closest_along(
    solids: Solids, solid: int, start: Floats, end: Floats, least: float, scratch: Floats
) -> float:
    """Bisection on the slope of the distance, which is convex, while it may fall below `least`."""
    point, normal, low, high, share = scratch[0], scratch[1], 0.0, 1.0, 0.0
    for step in range(HALVINGS):
        for axis in range(len(start)):
            point[axis] = start[axis] + share * (end[axis] - start[axis])
        distance, slope = signed_distance(solids, solid, point, normal), 0.0
        for axis in range(len(start)):
            slope += normal[axis] * (end[axis] - start[axis])
        least = min(least, distance)
        low, high = (share, high) if slope < 0 else (low, share)
        if distance - abs(slope) * (high - low) >= least:
            break
        share = high if step == 0 else (low + high) / 2
    return least


@allocating_kernel
def _clearances(
    index: ObstacleIndex, starts: Floats, ends: Floats, floor: float, distances: Floats
) -> None:
    scratch = np.empty((2, starts.shape[1]))
    for row in range(len(starts)):
        start, end = starts[row], ends[row]
        distances[row] = segment_clearance(index, start, end, floor, distances[row], scratch)


@allocating_kernel
def _nearest(index: ObstacleIndex, points: Floats, distances: Floats, indices: Ints) -> None:
    scratch = np.empty(points.shape[1])
    for row in range(len(points)):
        distances[row], indices[row] = nearest_solid(index, points[row], distances[row], scratch)


def _build_tree(low: Floats, high: Floats) -> tuple[Ints, Floats, Floats, Ints]:
    """Halve the solids at the median of their widest axis, a whole level of the tree at a time."""
    count = len(low)
    depth = max(0, int(np.ceil(np.log2(count / LEAF_SIZE))))
    order, centres = np.arange(count), (low + high) / 2
    node_low, node_high = np.empty((2, 2 ** (depth + 1) - 1, low.shape[1]))
    nodes, places = np.empty((len(node_low), 3), np.int64), np.zeros(1, np.int64)
    for level in range(depth + 1):
        edges = np.arange(2**level + 1) * count // 2**level
        starts, subtree = edges[:-1], 2 ** (depth - level + 1) - 1
        nodes[places] = np.column_stack([starts, edges[1:], places + subtree])
        node_low[places] = np.minimum.reduceat(low[order], starts)
        node_high[places] = np.maximum.reduceat(high[order], starts)
        spots = centres[order]
        widths = np.maximum.reduceat(spots, starts) - np.minimum.reduceat(spots, starts)
        owner = np.repeat(np.arange(2**level), np.diff(edges))
        order = order[np.lexsort((spots[np.arange(count), widths.argmax(axis=1)[owner]], owner))]
        places = np.column_stack([places + 1, places + 1 + subtree // 2]).ravel()
    return order, node_low, node_high, nodes
