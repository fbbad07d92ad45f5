"""Distances between points and segments. The certificate has its own."""

from collections.abc import Callable
from itertools import chain

import numpy as np
from scipy.spatial import cKDTree

from .._util.arrays import Floats, Ints
from .._util.kernels import inlined, kernel

SEGMENTS = 500  # between two checkpoints, as a long one has very many points about it


@inlined
def distance(one: Floats, other: Floats) -> float:
    squared = 0.0
    for axis in range(len(one)):
        squared += (one[axis] - other[axis]) ** 2
    return np.sqrt(squared)


@inlined
def separation(one: Floats, other: Floats, metric: Floats) -> float:
    """The distance as it counts between robots, with a factor on each axis."""
    squared = 0.0
    for axis in range(len(one)):
        squared += ((one[axis] - other[axis]) * metric[axis]) ** 2
    return np.sqrt(squared)


@inlined
def interpolate(start: Floats, end: Floats, share: float, point: Floats) -> None:
    """Put a share of a segment into `point` (d,). At 1 that is exactly its end."""
    for axis in range(len(end)):
        point[axis] = end[axis] - (end[axis] - start[axis]) * (1 - share)


@inlined
def nearest_share(closing: float, moved: float) -> float:
    """The s in [0, 1] that makes |offset + s move| least, from −offset · move and move²."""
    return min(max(closing / (moved + 1e-300), 0.0), 1.0)


@inlined
def least_square(apart: float, closing: float, moved: float) -> float:
    """The square of that least length, where `apart` is offset²."""
    share = nearest_share(closing, moved)
    return max(apart + share * (share * moved - 2 * closing), 0.0)


@inlined
def distance_to_segment(point: Floats, start: Floats, end: Floats) -> float:
    apart, closing, moved = _products(point, start, end)
    return np.sqrt(least_square(apart, closing, moved))


@inlined
def share_of_segment(point: Floats, start: Floats, end: Floats) -> float:
    """At which it is nearest to a point."""
    _, closing, moved = _products(point, start, end)
    return nearest_share(closing, moved)


@inlined
def _products(point: Floats, start: Floats, end: Floats) -> tuple[float, float, float]:
    apart = closing = moved = 0.0
    for axis in range(len(start)):
        offset, move = point[axis] - start[axis], end[axis] - start[axis]
        apart, closing, moved = apart + offset**2, closing + offset * move, moved + move**2
    return apart, closing, moved


@inlined
def closest_ahead(point: Floats, start: Floats, end: Floats, metric: Floats) -> float:
    """The least `separation` from a point along a move; infinite if that leads away from it."""
    apart = closing = moved = 0.0
    for axis in range(len(point)):
        offset = (point[axis] - start[axis]) * metric[axis]
        move = (end[axis] - start[axis]) * metric[axis]
        apart, closing, moved = apart + offset**2, closing + offset * move, moved + move**2
    return np.sqrt(least_square(apart, closing, moved)) if closing > 0 else np.inf


def near_segments(
    segments: Floats, points: Floats, within: float, checkpoint: Callable[[], None] = lambda: None
) -> tuple[Ints, Ints, Floats]:
    """The segments (segments, 2, d) and points (points, d) within a distance, and that distance."""
    tree, parts = cKDTree(points), []
    for first in range(0, len(segments) or 1, SEGMENTS):
        checkpoint()
        segment, point, distances = _near(segments[first : first + SEGMENTS], tree, within)
        parts.append((first + segment, point, distances))
    segment, point, distances = map(np.concatenate, zip(*parts, strict=True))
    return segment, point, distances


def _near(segments: Floats, tree: cKDTree, within: float) -> tuple[Ints, Ints, Floats]:
    radii = within + np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1) / 2
    found = tree.query_ball_point(segments.mean(axis=1), radii) if len(segments) else []
    segment = np.repeat(np.arange(len(segments)), [len(some) for some in found])
    point, distances = np.fromiter(chain.from_iterable(found), np.int64), np.empty(len(segment))
    _measure(tree.data.take(point, 0), segments.take(segment, 0), distances)
    return segment[distances < within], point[distances < within], distances[distances < within]


@kernel
def _measure(points: Floats, segments: Floats, distances: Floats) -> None:
    for row in range(len(points)):
        distances[row] = distance_to_segment(points[row], segments[row, 0], segments[row, 1])
