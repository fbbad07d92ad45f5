"""Pairs of balls that overlap."""

from itertools import chain

import numpy as np
from scipy.spatial import cKDTree

from .._util.arrays import Floats, Ints


def close_pairs(points: Floats, radius: Floats) -> tuple[Ints, Ints, Floats]:
    """Pairs of points (k, d) within the sum of their radii (k,), and their distances.

    A pair may be listed both ways. Where points coincide, or are closer than half that sum, only
    some such pairs are returned, as there could be k² of them.
    """
    if len(points) < 2:
        return np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)
    order = np.lexsort(points.T)
    if len(twins := np.flatnonzero((points[order[1:]] == points[order[:-1]]).all(axis=1))):
        return order[twins], order[twins + 1], np.zeros(len(twins))
    tree, own = cKDTree(points), np.arange(len(points))
    distances, neighbours = (column[:, 1] for column in tree.query(points, k=2))
    if (deep := distances < (radius + radius[neighbours]) / 2).any():
        return own[deep], neighbours[deep], distances[deep]
    # The larger of two robots finds the smaller within twice its own radius.
    near = own[distances <= 2 * radius]
    found = tree.query_ball_point(points[near], 2 * radius[near])
    one = np.repeat(near, [len(others) for others in found])
    other = np.fromiter(chain.from_iterable(found), np.int64)
    distances = np.linalg.norm(points[one] - points[other], axis=1)
    close = (one != other) & (distances <= radius[one] + radius[other])
    return one[close], other[close], distances[close]
