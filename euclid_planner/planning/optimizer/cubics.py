"""Closest approaches of cubic curves. A cubic is (4, d): the coefficients of 1, s, s² and s³."""

from collections.abc import Sized

import numpy as np

from ..._util.arrays import Floats
from ..._util.kernels import inlined
from ...geometry.obstacle_index import ObstacleIndex, signed_distance


@inlined
def closest_to_zero(cubic: Floats, axes: Sized) -> tuple[float, float]:
    """The s in [0, 1] that minimizes |cubic(s)|, for a cubic (4, d), and that minimum."""
    closing = moved = 0.0
    for axis in range(len(axes)):
        move = cubic[1, axis] + cubic[2, axis] + cubic[3, axis]
        closing, moved = closing - cubic[0, axis] * move, moved + move**2
    when, least = 0.0, np.inf
    for guess in (min(max(closing / (moved + 1e-300), 0.0), 1.0), 0.0, 0.25, 0.5, 0.75, 1.0):
        squared = 0.0
        for axis in range(len(axes)):
            squared += value_at(cubic, axis, guess) ** 2
        if squared < least:
            when, least = guess, squared
    guess = when
    for _ in range(4):  # Newton's method on the squared distance
        squared = slope = speed = bend = 0.0
        for axis in range(len(axes)):
            value, rate = value_at(cubic, axis, guess), rate_at(cubic, axis, guess)
            squared, slope, speed = squared + value**2, slope + value * rate, speed + rate**2
            bend += value * (2 * cubic[2, axis] + 6 * guess * cubic[3, axis])
        if squared < least:
            when, least = guess, squared
        step = min(max(slope / (max(speed + bend, speed / 4) + 1e-300), -0.25), 0.25)
        previous, guess = guess, min(max(guess - step, 0.0), 1.0)
        if abs(guess - previous) * abs(slope) < 1e-9 * least:
            break
    return when, np.sqrt(least)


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
def place_at(cubic: Floats, s: float, point: Floats, axes: Sized) -> None:
    for axis in range(len(axes)):
        point[axis] = value_at(cubic, axis, s)
