"""Closest approaches of cubic curves. A cubic is (4, d): the coefficients of 1, s, s² and s³."""

from collections.abc import Sized

import numpy as np

from ...._util.arrays import Floats
from ...._util.kernels import inlined
from ....geometry.obstacle_index import ObstacleIndex, signed_distance

SECTIONS = 4  # of a piece, in each of which a closest approach is looked for
NEWTON_STEPS = 4


@inlined
def closest_to_zero(cubic: Floats, axes: Sized) -> tuple[float, float]:
    """The s in [0, 1] that minimizes |cubic(s)|, for a cubic (4, d), and that minimum.

    Where one robot rounds another, there are up to three local minima of much the same depth.
    A section has one if the distance falls from its nearer end inwards.
    """
    before, slope_before, _ = _squared_length(cubic, 0.0, axes)
    when, least = 0.0, before
    for section in range(SECTIONS):
        low, high = section / SECTIONS, (section + 1) / SECTIONS
        after, slope_after, _ = _squared_length(cubic, high, axes)
        if after < least:
            when, least = high, after
        has_minimum = slope_before < 0 if before <= after else slope_after > 0
        guess, before, slope_before = (low + high) / 2, after, slope_after
        for _ in range(NEWTON_STEPS * has_minimum):
            squared, slope, curvature = _squared_length(cubic, guess, axes)
            if squared < least:
                when, least = guess, squared
            previous, guess = guess, min(max(guess - slope / curvature, low), high)
            if abs(guess - previous) * abs(slope) < 1e-9 * least:
                break
    return when, np.sqrt(least)


@inlined
def _squared_length(cubic: Floats, s: float, axes: Sized) -> tuple[float, float, float]:
    """|cubic(s)|², and half of its first two derivatives. The second is kept positive."""
    squared = slope = speed = bend = 0.0
    for axis in range(len(axes)):
        value, rate = value_at(cubic, axis, s), rate_at(cubic, axis, s)
        squared, slope, speed = squared + value**2, slope + value * rate, speed + rate**2
        bend += value * bend_at(cubic, axis, s)
    return squared, slope, max(speed + bend, speed / 4) + 1e-300


@inlined
def closest_to_solid(
    obstacles: ObstacleIndex,
    solid: int,
    cubic: Floats,
    resolution: float,
    point: Floats,
    normal: Floats,
    axes: Sized,
) -> tuple[float, float]:
    """The s in [0, 1] at which a cubic (4, d) is closest to a solid, and that signed distance.

    s is found to within `resolution`. The distance's gradient there goes into `normal` (d,).
    """
    when, least = 0.0, np.inf
    for guess in (0.0, 1 / 3, 2 / 3, 1.0):
        place_at(cubic, guess, point, axes)
        distance = signed_distance(obstacles.solids, solid, point, normal)
        if distance < least:
            when, least = guess, distance
    guess, step = when, 1 / 6
    while True:  # bisection on the distance's slope
        place_at(cubic, guess, point, axes)
        distance, slope = signed_distance(obstacles.solids, solid, point, normal), 0.0
        if distance < least:
            when, least = guess, distance
        for axis in range(len(axes)):
            slope += normal[axis] * rate_at(cubic, axis, guess)
        previous, guess = guess, min(max(guess - np.sign(slope) * step, 0.0), 1.0)
        if guess == previous or step < min(resolution, 0.02):
            break
        step /= 2
    place_at(cubic, when, point, axes)
    return when, signed_distance(obstacles.solids, solid, point, normal)


@inlined
def value_at(cubic: Floats, axis: int, s: float) -> float:
    return cubic[0, axis] + s * (cubic[1, axis] + s * (cubic[2, axis] + s * cubic[3, axis]))


@inlined
def rate_at(cubic: Floats, axis: int, s: float) -> float:
    return cubic[1, axis] + s * (2 * cubic[2, axis] + 3 * s * cubic[3, axis])


@inlined
def bend_at(cubic: Floats, axis: int, s: float) -> float:
    return 2 * cubic[2, axis] + 6 * s * cubic[3, axis]


@inlined
def place_at(cubic: Floats, s: float, point: Floats, axes: Sized) -> None:
    for axis in range(len(axes)):
        point[axis] = value_at(cubic, axis, s)
