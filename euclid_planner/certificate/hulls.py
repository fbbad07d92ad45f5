"""The two proofs: that a Bézier curve stays inside a rounded box, or that it stays outside one.

A rounded box is every point within some radius of a box. A speed limit, a workspace, an obstacle
and the space around another robot are all of that form.
"""

from typing import NamedTuple

import numpy as np

from .._util.arrays import Floats
from .._util.kernels import inlined, kernel

DEPTH = 50  # halvings, after which a curve is a point and an open claim counts as refuted
PRECISION = 1e-4  # relative, of a least distance


class Stack(NamedTuple):
    """The parts of a curve that are still to be proven. The curve itself goes into `parts[0]`."""

    parts: Floats  # (DEPTH + 2, points, d)
    spans: Floats  # (DEPTH + 2, 2): each part's first parameter, and its width
    direction: Floats  # (d,) scratch

    @classmethod
    def of(cls, points: int, dimension: int) -> "Stack":
        parts = np.zeros((DEPTH + 2, points, dimension))
        return cls(parts, np.zeros((DEPTH + 2, 2)), np.zeros(dimension))


@inlined
def load_end(curve: Floats, axis: int, end: int, p: float, v: float, a: float, span: float) -> None:
    """Three of a quintic Hermite piece's control points (6, d), from its state at end 0 or 1."""
    outer, inward = 5 * end, 1 - 2 * end
    step, bend = inward * v * span / 5, a * span**2 / 20
    curve[outer, axis], curve[outer + inward, axis] = p, p + step
    curve[outer + 2 * inward, axis] = p + 2 * step + bend


@kernel
def find_exit(stack: Stack, low: Floats, high: Floats, radius: float) -> tuple[float, float]:
    """A parameter at which the curve is further than `radius` from the box, and that distance.

    The parameter is negative where the curve is proven to stay within that radius.
    """
    parts, spans = stack.parts, stack.spans
    top, last = 0, parts.shape[1] - 1
    spans[0, 0], spans[0, 1] = 0.0, 1.0
    while top >= 0:
        farthest = 0.0
        for point in range(last + 1):
            squared = 0.0
            for axis in range(len(low)):
                value = parts[top, point, axis]
                squared += max(low[axis] - value, value - high[axis], 0.0) ** 2
            if squared > radius**2 and point in (0, last):
                return spans[top, 0] + spans[top, 1] * point / last, np.sqrt(squared)
            farthest = max(farthest, squared)
        if farthest <= radius**2:
            top -= 1
        elif spans[top, 1] < 0.5**DEPTH:
            return spans[top, 0], np.sqrt(farthest)
        else:
            top = halve(stack, top)
    return -1.0, 0.0


@kernel
def closest_approach(
    stack: Stack, low: Floats, high: Floats, needed: float, known: float
) -> tuple[float, float]:
    """The least signed distance found from the curve to the box, and its parameter.

    It looks for no distance above `known`, which it returns with a negative parameter if there
    is none below. Where the result is `needed` or more, the whole curve is proven to keep
    `needed`, and to keep the result less its `PRECISION`.
    """
    parts, spans = stack.parts, stack.spans
    top, last, where = 0, parts.shape[1] - 1, -1.0
    spans[0, 0], spans[0, 1] = 0.0, 1.0
    while top >= 0:
        for point in (0, last):
            distance = _signed_distance(parts[top, point], low, high, stack.direction)
            if distance < known:
                known, where = distance, spans[top, 0] + spans[top, 1] * point / last
        bound = _lower_bound(parts[top], low, high, stack.direction)
        enough = max(needed, known * (1 - PRECISION))
        if known < needed:  # refuted already: go on only to report a telling figure
            enough = known - 0.01 * (needed - known) - PRECISION * abs(needed)
        if bound >= enough:
            top -= 1
        elif spans[top, 1] < 0.5**DEPTH:
            known, where, top = min(bound, known), spans[top, 0], top - 1
            if known < needed:
                break
        else:
            top = halve(stack, top)
    return known, where


@inlined
def _signed_distance(point: Floats, low: Floats, high: Floats, direction: Floats) -> float:
    """Negative inside the box. `direction`, which may be `point`, gets the way out."""
    squared, deepest, face, side = 0.0, -np.inf, 0, 1.0
    for axis in range(len(low)):
        below, above = low[axis] - point[axis], point[axis] - high[axis]
        if max(below, above) > deepest:
            deepest, face, side = max(below, above), axis, 1.0 if above > below else -1.0
        direction[axis] = max(above, 0.0) - max(below, 0.0)
        squared += direction[axis] ** 2
    if squared > 0:
        return np.sqrt(squared)
    direction[face] = side
    return deepest


@inlined
def _lower_bound(curve: Floats, low: Floats, high: Floats, direction: Floats) -> float:
    """The gap between the control points and the box along one direction. Any direction is sound.

    The one taken leads from the box to the middle of the chord.
    """
    for axis in range(len(low)):
        direction[axis] = (curve[0, axis] + curve[-1, axis]) / 2
    _signed_distance(direction, low, high, direction)
    least, squared = np.inf, 0.0
    for axis in range(len(low)):
        squared += direction[axis] ** 2
    for point in range(len(curve)):
        gap = 0.0
        for axis in range(len(low)):
            face = high[axis] if direction[axis] > 0 else low[axis]
            gap += direction[axis] * (curve[point, axis] - face)
        least = min(least, gap)
    return least / np.sqrt(squared)


@inlined
def halve(stack: Stack, top: int) -> int:
    """Replace the top part by its halves, the earlier on top. Returns the new top."""
    parts, spans = stack.parts, stack.spans
    points = parts.shape[1]
    for level in range(points):
        for axis in range(parts.shape[2]):
            parts[top + 1, level, axis] = parts[top, 0, axis]
            for point in range(points - 1 - level):
                here, onward = parts[top, point, axis], parts[top, point + 1, axis]
                parts[top, point, axis] = (here + onward) / 2
    start, width = spans[top, 0], spans[top, 1] / 2
    spans[top, 0], spans[top, 1] = start + width, width
    spans[top + 1, 0], spans[top + 1, 1] = start, width
    return top + 1
