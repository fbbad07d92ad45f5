"""A band's own forces, and its move under all forces.

The move is a step of Nesterov's method. A pentadiagonal matrix stands in for the Hessian. It is
the same for every axis, and has each contact's stiffness on its diagonal.
"""

from collections.abc import Sized
from typing import NamedTuple

import numpy as np

from ...._util.kernels import inlined, kernel
from ...._util.kernels.simd import WIDTH, Lanes, bits_of, lanes_of
from ..knots import Knots
from ..tuning import Tuning
from .arrivals import hurry
from .bands import Bands
from .obstacles import keep_clear

NEAR = 0.8  # of a limit, from which its whole stiffness counts
CRAWL = 0.05  # of the speed limit, below which the tension fades, as it has no direction at rest


class Weights(NamedTuple):
    """What changes from round to round."""

    stretch: float
    limit: float
    tension: float
    momentum: float
    haste: float  # or zero, once the arrivals are fixed
    nearness: float
    postponing: float


@kernel
def move(
    bands: Bands, knots: Knots, weights: Weights, tuning: Tuning, first: int, end: int, axes: Sized
) -> tuple[float, float]:
    """Returns the largest mean excess in these packs, and how many sizes a typical band moved."""
    strain = squared = moving = 0.0
    last = float(len(knots.basis))
    for pack in range(first, end):
        is_loose = (lanes_of(bands.overlap)[pack] > 0) * lanes_of(bands.is_free)[pack]
        if not bits_of(is_loose):
            continue
        if bands.field.distances.size:
            keep_clear(bands, knots, tuning, pack)
        _begin_matrix(bands, knots, tuning, pack, axes)
        excess = _pull(bands, knots, weights, tuning, pack, axes)
        excess = excess + _bend(bands, knots, weights, tuning, pack, axes)
        if weights.haste:
            hurry(bands, knots, weights.haste, weights.nearness, pack, axes)
        else:
            ends = lanes_of(bands.ends)
            ends[pack] = np.minimum(ends[pack] + weights.postponing * excess * is_loose, last)
        _solve(bands, pack, is_loose, axes)
        moved = _advance(bands, weights, tuning, pack, is_loose, axes)
        for lane in range(WIDTH):
            strain = max(strain, excess[lane] * is_loose[lane])
            squared, moving = squared + moved[lane] ** 2, moving + is_loose[lane]
    return strain / len(knots.basis), np.sqrt(squared / max(moving, 1.0))


@inlined
def _begin_matrix(bands: Bands, knots: Knots, tuning: Tuning, pack: int, axes: Sized) -> None:
    matrix, loads = lanes_of(bands.matrix), lanes_of(bands.loads)[pack]
    for point in range(len(knots.to_velocity)):
        drag = tuning.drag / (knots.to_velocity[point] * knots.typical_span)
        matrix[point, 0] = tuning.contact_stiffness * loads[point, len(axes)] + drag
        matrix[point, 1] = matrix[point, 2] = loads[point, len(axes)] = 0.0


@inlined
def _pull(
    bands: Bands, knots: Knots, weights: Weights, tuning: Tuning, pack: int, axes: Sized
) -> Lanes:
    """Add the tension, and the forces of the speed limits. Returns the sum of the excesses."""
    control, loads = lanes_of(bands.control)[pack], lanes_of(bands.loads)[pack]
    limits, size = lanes_of(bands.limits)[pack], lanes_of(bands.size)[pack]
    per_speed, per_climb = 1 / (limits[0] * weights.stretch), 1 / (limits[1] * weights.stretch)
    matrix, weight, total = lanes_of(bands.matrix), weights.limit * size * size, 0.0
    for point in range(2, len(knots.basis)):
        scale, squared = knots.to_velocity[point], 0.0
        for axis in range(len(axes)):
            change = control[point + 1, axis] - control[point, axis]
            squared = squared + change * change
        rate = scale * per_speed
        ratio, full = np.sqrt(squared) * rate, weight * rate * rate
        excess = np.maximum(ratio - 1, 0.0)
        tension = weights.tension * knots.typical_span * scale
        pull = (tension + full * excess) / np.maximum(ratio, CRAWL)
        stiffness = pull + full * np.maximum(ratio > NEAR, tuning.slack_stiffness)
        for axis in range(len(axes)):
            force = pull * (control[point + 1, axis] - control[point, axis])
            loads[point, axis] += force
            loads[point + 1, axis] -= force
        if len(axes) == 3:
            rise, rate = control[point + 1, 2] - control[point, 2], scale * per_climb
            ratio, full = abs(rise) * rate, weight * rate * rate
            force = full * rise * (1 - 1 / np.maximum(ratio, 1.0))
            loads[point, 2] += force
            loads[point + 1, 2] -= force
            stiffness = np.maximum(stiffness, full * (ratio > NEAR))
            excess = np.maximum(excess, ratio - 1)
        matrix[point, 0] += stiffness
        matrix[point + 1, 0] += stiffness
        matrix[point, 1] -= stiffness
        total = total + excess
    return total


@inlined
def _bend(
    bands: Bands, knots: Knots, weights: Weights, tuning: Tuning, pack: int, axes: Sized
) -> Lanes:
    """The same for the acceleration limit, whose excess takes half as much time."""
    control, loads = lanes_of(bands.control)[pack], lanes_of(bands.loads)[pack]
    matrix, size, total = lanes_of(bands.matrix), lanes_of(bands.size)[pack], 0.0
    rate = 1 / (lanes_of(bands.limits)[pack, 2] * weights.stretch**2)
    full = tuning.acceleration_share * weights.limit * size * size * rate * rate
    for knot in range(1, len(knots.basis)):
        row, squared = knots.to_acceleration[knot], 0.0
        stencil = row[0], row[1], row[2]
        for axis in range(len(axes)):
            acceleration = _acceleration(control, stencil, knot, axis)
            squared = squared + acceleration * acceleration
        ratio = np.maximum(np.sqrt(squared) * rate, NEAR)
        excess = np.maximum(ratio - 1, 0.0)
        pull = full * excess / ratio
        stiffness = pull + full * np.maximum(ratio > NEAR, tuning.slack_stiffness)
        for axis in range(len(axes)):
            force = pull * _acceleration(control, stencil, knot, axis)
            for one in range(3):
                loads[knot + one, axis] -= stencil[one] * force
        for one in range(3):
            for two in range(one, 3):
                matrix[knot + one, two - one] += stencil[one] * stencil[two] * stiffness
        total = total + excess / 2
    return total


@inlined
def _acceleration(control: Lanes, stencil: tuple[float, ...], knot: int, axis: int) -> Lanes:
    before = control[knot, axis] - control[knot + 1, axis]
    return stencil[0] * before + stencil[2] * (control[knot + 2, axis] - control[knot + 1, axis])


@inlined
def _solve(bands: Bands, pack: int, is_loose: Lanes, axes: Sized) -> None:
    """Turn the forces into a step, by L D Lᵀ. Those of the control points that rest are lost."""
    matrix, step = lanes_of(bands.matrix), lanes_of(bands.loads)[pack]
    end, ends = len(step) - 3, lanes_of(bands.ends)[pack]
    for point in range(3, end):
        inverse = is_loose * (1 - (ends < point + 1.0)) / matrix[point, 0]
        one, two = matrix[point, 1] * inverse, matrix[point, 2] * inverse
        matrix[point + 1, 0] -= one * matrix[point, 1]
        matrix[point + 1, 1] -= one * matrix[point, 2]
        matrix[point + 2, 0] -= two * matrix[point, 2]
        matrix[point, 1], matrix[point, 2] = one, two
        for axis in range(len(axes)):
            step[point + 1, axis] -= one * step[point, axis]
            step[point + 2, axis] -= two * step[point, axis]
            step[point, axis] *= inverse
    for point in range(3):
        for axis in range(len(axes)):
            step[point, axis] = step[end + point, axis] = 0.0
    for point in range(end - 1, 2, -1):
        for axis in range(len(axes)):
            later = matrix[point, 2] * step[point + 2, axis]
            step[point, axis] -= matrix[point, 1] * step[point + 1, axis] + later


@inlined
def _advance(
    bands: Bands, weights: Weights, tuning: Tuning, pack: int, is_loose: Lanes, axes: Sized
) -> Lanes:
    """Move on by the step and the momentum, within the walls. Returns how far, in sizes."""
    control, drift = lanes_of(bands.control)[pack], lanes_of(bands.drift)[pack]
    step, furthest = lanes_of(bands.loads)[pack], 0.0 * is_loose
    for point in range(3, len(step) - 3):
        squared = 0.0
        for axis in range(len(axes)):
            onward = drift[point, axis] = weights.momentum * drift[point, axis] + step[point, axis]
            squared = squared + onward * onward
        furthest = np.maximum(furthest, squared)
    furthest = np.sqrt(furthest) / lanes_of(bands.size)[pack]
    share = np.minimum(tuning.longest_move / (furthest + 1e-300), 1.0)
    for point in range(3, len(step) - 3):
        for axis in range(len(axes)):
            onward = weights.momentum * drift[point, axis] + step[point, axis]
            wanted = control[point, axis] + share * onward
            inside = np.minimum(np.maximum(wanted, bands.walls[0, axis]), bands.walls[1, axis])
            control[point, axis], step[point, axis] = wanted + is_loose * (inside - wanted), 0.0
            drift[point, axis] *= share * (1 - (abs(wanted - inside) > 0))
    return share * furthest
