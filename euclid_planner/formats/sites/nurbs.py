"""The curve of an edge, as LIF and VDA 5050 give it."""

from typing import Any

import numpy as np

from ..._util.arrays import Floats
from ...errors import InputError
from .. import fields
from .draft import optional, position

SAG = 0.01  # m by which the polyline may be off the curve
SAMPLES = 32  # between two knots
MOST_POINTS, HIGHEST_DEGREE = 1000, 20


def polyline_of(trajectory: Any) -> Floats:
    """(corners, 2) from one end to the other."""
    import shapely  # slow to import
    from scipy.interpolate import BSpline

    fields.mapping(trajectory, "trajectory", None, ["knotVector", "controlPoints"])
    degree = fields.number(optional(trajectory, "degree", 1.0), "degree")
    knots = np.array(fields.numbers(trajectory["knotVector"], "knotVector"))
    listed = fields.items(trajectory["controlPoints"], "controlPoints")
    listed = [fields.mapping(one, "a control point", None, ["x", "y"]) for one in listed]
    if degree not in range(1, HIGHEST_DEGREE + 1) or not degree < len(listed) <= MOST_POINTS:
        points_wanted = f"more control points than that, up to {MOST_POINTS}"
        raise InputError(f"trajectory needs a degree up to {HIGHEST_DEGREE}, and {points_wanted}")
    count, order = len(listed), int(degree)
    is_rising = np.isfinite(knots).all() and (np.diff(knots) >= 0).all()
    if len(knots) != count + order + 1 or not is_rising or knots[order] == knots[count]:
        raise InputError(f"knotVector needs {count + order + 1} numbers that rise")
    points = np.array([position([one["x"], one["y"]], "a control point") for one in listed])
    weights = np.array([fields.number(optional(one, "weight", 1.0), "weight") for one in listed])
    if not ((weights > 0) & (weights < np.inf)).all():
        raise InputError("the weight of a control point must be positive")
    spans = np.unique(knots[order : count + 1])
    steps = np.r_[np.linspace(spans[:-1], spans[1:], SAMPLES, endpoint=False).T.ravel(), spans[-1]]
    samples = BSpline(knots, np.c_[points, np.ones(count)] * weights[:, None], order)(steps)
    line = shapely.LineString(samples[:, :2] / samples[:, 2:])
    return np.array(line.simplify(SAG, preserve_topology=False).coords)
