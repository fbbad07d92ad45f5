"""Pairs of balls that overlap."""

from itertools import chain

import numpy as np
from scipy.spatial import cKDTree

from .._util.arrays import Floats, Ints


def close_pairs(points: Floats, reach: Floats) -> tuple[Ints, Ints, Floats]:
    """Pairs of points (k, d) within the sum of their reaches (k,), and their distances.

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
    if (deep := distances < (reach + reach[neighbours]) / 2).any():
        return own[deep], neighbours[deep], distances[deep]
    # The larger of two robots finds the smaller within twice its own reach.
    askers = own[distances <= 2 * reach]
    found = tree.query_ball_point(points[askers], 2 * reach[askers])
    one = np.repeat(askers, [len(others) for others in found])
    other = np.fromiter(chain.from_iterable(found), np.int64)
    distances = np.linalg.norm(points[one] - points[other], axis=1)
    close = (one != other) & (distances <= reach[one] + reach[other])
    return one[close], other[close], distances[close]
