"""Paths of straight segments."""

import numpy as np

from .._util.arrays import Floats


def distances_along(corners: Floats) -> Floats:
    """(corners,) the length of a path (corners, d) up to each corner."""
    return np.concatenate([[0], np.linalg.norm(corners[1:] - corners[:-1], axis=1).cumsum()])


def interpolated(places: Floats, marks: Floats, corners: Floats) -> Floats:
    """(places, d) points of a path whose corners (corners, d) are at these rising marks."""
    return np.column_stack([np.interp(places, marks, axis) for axis in corners.T])
