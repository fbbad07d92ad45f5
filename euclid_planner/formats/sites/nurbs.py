"""The curve of an edge, as LIF and VDA 5050 give it."""

from itertools import pairwise
from typing import Any

import numpy as np

from ..._util.arrays import Floats
from ...errors import InputError
from ...model.settings import LARGEST_VALUE
from .. import fields
from .draft import point_of, unquoted

SAG = 0.01  # m by which the polyline may be off the curve
SAMPLES = (32, 128, 512)  # between two knots: as many as it takes
MOST_POINTS, HIGHEST_DEGREE = 1000, 20


def polyline_of(trajectory: Any) -> list[tuple[float, ...]]:
    """Its corners, from one end to the other. Some files have one on each straight edge too."""
    fields.mapping(trajectory, "trajectory", None, ["knotVector", "controlPoints"])
    degree = fields.number(unquoted(trajectory, "degree", 1.0), "degree")
    given = fields.items(trajectory["knotVector"], "knotVector")
    given = [fields.Bare(one) if isinstance(one, str) else one for one in given]
    knots = fields.numbers(given, "knotVector")
    listed = fields.items(trajectory["controlPoints"], "controlPoints")
    is_whole = degree.is_integer() and 1 <= degree <= HIGHEST_DEGREE
    if not (is_whole and degree < len(listed) <= MOST_POINTS):
        points_wanted = f"more control points than that, up to {MOST_POINTS}"
        raise InputError(f"trajectory needs a degree up to {HIGHEST_DEGREE}, and {points_wanted}")
    count, order = len(listed), int(degree)
    is_rising = all(-LARGEST_VALUE <= a <= b <= LARGEST_VALUE for a, b in pairwise(knots))
    if len(knots) != count + order + 1 or not is_rising or knots[order] == knots[count]:
        raise InputError(f"knotVector needs {count + order + 1} numbers that rise")
    points = [point_of(one, "a control point") for one in listed]
    weights = [fields.number(unquoted(one, "weight", 1.0), "weight") for one in listed]
    if not all(0 <= weight < np.inf for weight in weights):
        raise InputError("the weight of a control point must be 0 or more")
    if order == 1 and all(weights) and len(set(knots[1:-1])) == count:
        return points
    weighted = np.array([(*point, 1.0) for point in points]) * np.array(weights)[:, None]
    return list(map(tuple, _sampled(weighted, np.array(knots), order).tolist()))


def _sampled(weighted: Floats, knots: Floats, degree: int) -> Floats:
    """From control points (n, 3) in homogeneous coordinates."""
    import shapely  # slow to import
    from scipy.interpolate import BSpline

    curve = BSpline.construct_fast(knots, weighted, degree)
    spans = np.unique(knots[degree : len(weighted) + 1])
    for count in SAMPLES:
        steps = np.arange((len(spans) - 1) * count + 1) / count
        samples = curve(np.interp(steps, range(len(spans)), spans))
        points = samples[:, :2] / samples[:, 2:]
        if not np.isfinite(points).all():
            raise InputError("the weights and knots of the trajectory leave a part of it undefined")
        if np.abs(np.diff(points, 2, axis=0)).max() <= SAG:  # a chord's sag is an eighth of that
            break
    line = shapely.simplify(shapely.linestrings(points), 0.8 * SAG, preserve_topology=False)
    return np.asarray(shapely.get_coordinates(line))
