"""The proof that a piece keeps a distance from another's trail: where that was a while before.

The offset p(t) - q(s) is examined on cells: rectangles of the two times, cut to the band
0 <= t - s <= headway, which leaves a hexagon. With chords for both curves the offset is affine, and
its shortest value gives a direction. Along that, the gap is least in a corner of the hexagon, less
what the control points stray from the chords. This bound is exact for robots that stand or keep to
parallel lanes, and otherwise its error falls with the square of the cell's size.
"""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats
from ..._util.kernels import inlined, kernel
from ..hulls import DEPTH
from .curves import Curves, position_curve

CORNERS = 6


class Cells(NamedTuple):
    """The cells that are still to be proven, and scratch space. The first goes into `spans[0]`."""

    spans: Floats  # (2 * DEPTH, 2, 2) in ns: from when to when, for t and for s
    curves: Floats  # (2, 6, d) of p and q on one cell
    corners: Floats  # (CORNERS, 2) of its hexagon, as parameters (u, v) of the two curves
    direction: Floats  # (d,)

    @classmethod
    def of(cls, dimension: int) -> "Cells":
        spans, curves = np.zeros((2 * DEPTH, 2, 2)), np.zeros((2, 6, dimension))
        return cls(spans, curves, np.zeros((CORNERS, 2)), np.zeros(dimension))


@kernel
def find_intrusion(
    curves: Curves, piece: int, trail: int, headway: float, needed: float, cells: Cells
) -> tuple[float, float, float]:
    """A time and a lag in ns at which two pieces are closer than `needed`, and their distance.

    The time is negative where they are proven to keep it. A cell that is still open when it can be
    halved no more counts as refuted.
    """
    spans, origin, top = cells.spans, curves.positions[piece], 0
    while top >= 0:
        t0, t1, s0, s1 = spans[top, 0, 0], spans[top, 0, 1], spans[top, 1, 0], spans[top, 1, 1]
        t0, t1, s0, s1 = max(t0, s0), min(t1, s1 + headway), max(s0, t0 - headway), min(s1, t1)
        if t0 >= t1 or s0 >= s1:  # at most a point of the band, which a neighbour has too
            top -= 1
            continue
        position_curve(curves, piece, t0, t1, origin, cells.curves[0])
        position_curve(curves, trail, s0, s1, origin, cells.curves[1])
        _cut_to_band(t1 - t0, s1 - s0, t0 - s0, headway, cells.corners)
        u, v = _closest_on_chords(cells)
        if _lower_bound(cells, u, v) >= needed:
            top -= 1
            continue
        distance = _distance(cells.curves, u, v)
        side = int(_bend(cells.curves[1]) > _bend(cells.curves[0]))
        since, until = (s0, s1) if side else (t0, t1)
        middle = (since + until) / 2
        if distance < needed or top + 1 == len(spans) or not since < middle < until:
            time = t0 + u * (t1 - t0)
            return time, max(time - s0 - v * (s1 - s0), 0.0), distance
        for half in range(top, top + 2):
            spans[half, 0, 0], spans[half, 0, 1] = t0, t1
            spans[half, 1, 0], spans[half, 1, 1] = s0, s1
        spans[top, side, 0] = spans[top + 1, side, 1] = middle
        top += 1
    return -1.0, 0.0, 0.0


@inlined
def _cut_to_band(width: float, height: float, lag: float, headway: float, corners: Floats) -> None:
    """The unit square where 0 <= lag + u * width - v * height <= headway, anticlockwise.

    That holds at (0, 0) and at (1, 1).
    """
    slack = max(headway - lag, 0.0)
    corners[1, 0] = min(slack / width, 1.0)
    corners[2, 0], corners[2, 1] = 1.0, min(max((width - slack) / height, 0.0), 1.0)
    corners[3, 0] = corners[3, 1] = 1.0
    corners[4, 0], corners[4, 1] = min(max((height - lag) / width, 0.0), 1.0), 1.0
    corners[5, 1] = min(lag / height, 1.0)


@inlined
def _closest_on_chords(cells: Cells) -> tuple[float, float]:
    """The (u, v) in the hexagon that makes |o + u a - v b| least, for the chords a and b."""
    curves, corners = cells.curves, cells.corners
    aa = ab = bb = oa = ob = 0.0
    for axis in range(curves.shape[2]):
        o = curves[0, 0, axis] - curves[1, 0, axis]
        a, b = curves[0, 5, axis] - curves[0, 0, axis], curves[1, 5, axis] - curves[1, 0, axis]
        aa, ab, bb, oa, ob = aa + a * a, ab + a * b, bb + b * b, oa + o * a, ob + o * b
    determinant = aa * bb - ab * ab
    free_u, free_v = (ab * ob - bb * oa) / determinant, (aa * ob - ab * oa) / determinant
    is_inside = determinant > 1e-12 * aa * bb and 0 <= free_u <= 1 and 0 <= free_v <= 1
    least, best_u, best_v = np.inf, 0.0, 0.0
    for corner in range(CORNERS):
        u, v = corners[corner - 1, 0], corners[corner - 1, 1]
        du, dv = corners[corner, 0] - u, corners[corner, 1] - v
        is_inside = is_inside and du * (free_v - v) >= dv * (free_u - u)
        slope = du * (oa + u * aa - v * ab) - dv * (ob + u * ab - v * bb)
        curvature = du * du * aa - 2 * du * dv * ab + dv * dv * bb
        share = min(max(-slope / curvature, 0.0), 1.0) if curvature > 0 else 0.0
        u, v = u + share * du, v + share * dv
        squared = 0.0
        for axis in range(curves.shape[2]):
            squared += _chord_offset(curves, u, v, axis) ** 2
        if squared < least:
            least, best_u, best_v = squared, u, v
    return (free_u, free_v) if is_inside else (best_u, best_v)


@inlined
def _chord_offset(curves: Floats, u: float, v: float, axis: int) -> float:
    p = curves[0, 0, axis] + u * (curves[0, 5, axis] - curves[0, 0, axis])
    return p - curves[1, 0, axis] - v * (curves[1, 5, axis] - curves[1, 0, axis])


@inlined
def _lower_bound(cells: Cells, u: float, v: float) -> float:
    """The gap on the whole cell along the chords' offset at (u, v). Any direction is sound."""
    direction, squared = cells.direction, 0.0
    for axis in range(len(direction)):
        direction[axis] = _chord_offset(cells.curves, u, v, axis)
        squared += direction[axis] ** 2
    p_least, p_start, p_rise = _support(cells.curves[0], direction, 1.0)
    q_least, q_start, q_rise = _support(cells.curves[1], direction, -1.0)
    rise = np.inf
    for corner in range(CORNERS):
        rise = min(rise, p_rise * cells.corners[corner, 0] + q_rise * cells.corners[corner, 1])
    return max(p_least + q_least, p_start + q_start + rise) / np.sqrt(squared) if squared else 0.0


@inlined
def _support(curve: Floats, direction: Floats, sign: float) -> tuple[float, float, float]:
    """Lower bounds on a curve (6, d) along `sign * direction`: least, and start + u * rise."""
    least, start, rise = np.inf, np.inf, 0.0
    for axis in range(len(direction)):
        rise += sign * direction[axis] * (curve[5, axis] - curve[0, axis])
    for point in range(6):
        height = 0.0
        for axis in range(len(direction)):
            height += sign * direction[axis] * curve[point, axis]
        least, start = min(least, height), min(start, height - rise * point / 5)
    return least, start, rise


@inlined
def _bend(curve: Floats) -> float:
    """The sum of squares by which a curve's control points (6, d) stray from its chord."""
    squared = 0.0
    for axis in range(curve.shape[1]):
        step = (curve[5, axis] - curve[0, axis]) / 5
        for point in range(1, 5):
            squared += (curve[point, axis] - curve[0, axis] - point * step) ** 2
    return squared


@inlined
def _distance(curves: Floats, u: float, v: float) -> float:
    """|p(u) - q(v)|, by the Bernstein polynomials."""
    squared = 0.0
    for axis in range(curves.shape[2]):
        p, q, binomial, u_power, v_power = 0.0, 0.0, 1.0, 1.0, 1.0
        for point in range(6):
            p = p * (1 - u) + binomial * u_power * curves[0, point, axis]
            q = q * (1 - v) + binomial * v_power * curves[1, point, axis]
            binomial *= (5 - point) / (point + 1)
            u_power, v_power = u_power * u, v_power * v
        squared += (p - q) ** 2
    return np.sqrt(squared)
