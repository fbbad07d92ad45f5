"""Below `takeoff_height` robots move only up or down, so legs are planned above it."""

import numpy as np
from scipy.spatial import cKDTree

from ..._util.arrays import Flags, Floats
from ..leg import Leg

SPARE = 1.001  # on a distance, against rounding


def is_low(leg: Leg, points: Floats) -> Flags:
    """Which points (..., d) are below the height."""
    if not leg.site.has_takeoff:
        return np.zeros(points.shape[:-1], bool)
    return np.asarray(points[..., 2] < leg.site.takeoff_height)


def only_climbs(leg: Leg) -> bool:
    """Whether some robots come or go below the height, and all of those straight up or down."""
    low, moves = is_low(leg, leg.waypoints), np.diff(leg.waypoints, axis=0)
    low_moves = moves[low[:-1] | low[1:]]
    return bool(low_moves.any() and not low_moves[:, :2].any())


def raised(leg: Leg, points: Floats) -> Floats:
    """(k, d) with each robot that may move at the height or above."""
    points = points.copy()
    points[is_low(leg, points) & ~leg.robots.pinned, -1] = leg.site.takeoff_height
    return points


def lifted(leg: Leg, points: Floats) -> Floats:
    """`raised`, with those above a robot that rises pushed up as far as they must be."""
    higher, radii = raised(leg, points), leg.size / 2
    pairs = cKDTree(points[:, :2]).query_pairs(2 * radii.max(), output_type="ndarray")
    pairs = np.take_along_axis(pairs, points[pairs, -1].argsort(axis=1), axis=1)
    for lower, upper in pairs[points[pairs[:, 0], -1].argsort()].tolist():
        aside = np.linalg.norm(points[upper, :2] - points[lower, :2])
        needed = np.sqrt(max((radii[lower] + radii[upper]) ** 2 - aside**2, 0.0))
        is_pushed = points[upper, -1] > points[lower, -1] < higher[lower, -1]
        if needed and is_pushed and not leg.robots.pinned[upper]:
            above = higher[lower, -1] + SPARE * needed * leg.robots.downwash
            higher[upper, -1] = max(higher[upper, -1], above)
    return higher


def hoisted(leg: Leg, keyframes: Floats) -> Floats:
    """Keyframes (frames, k, d) for a fleet that first rises as one, so that none gets too low."""
    movers = ~leg.robots.pinned
    if not is_low(leg, keyframes[:, movers]).any():
        return keyframes
    higher = keyframes.copy()
    higher[:, movers, 2] += SPARE * (leg.site.takeoff_height - keyframes[:, movers, 2].min())
    return np.concatenate([keyframes[:1], higher, keyframes[-1:]])
