"""What one robot minimizes on a range of its pieces, while everything else holds still.

It is a convex sum of squares: of how deep it is in each contact, of how far it exceeds its
limits, and, with small weights, of its speed and its acceleration, for short and smooth paths.
"""

from collections.abc import Sized
from typing import NamedTuple

import numpy as np

from ...._util.arrays import Floats
from ...._util.kernels import inlined, kernel
from ..contacts.approaches import Contacts
from ..knots import Knots


class Terms(NamedTuple):
    """One robot's limits on the knots' clock, and the weights of the squares."""

    speed: float
    climb: float
    acceleration: float
    contact_weight: float
    limit_weight: float
    speed_weight: float
    acceleration_weight: float
    acceleration_damping: float  # counts in the Hessian only, and so damps a step's acceleration
    jerk: float = np.inf


class System(NamedTuple):
    """Newton's equations. Row i d + j belongs to coordinate j of control point i."""

    band: Floats  # (rows, 4 d) half the Hessian, as in `banded`
    descent: Floats  # (rows,) minus half the gradient
    trial: Floats  # (m + 3, d) scratch
    vector: Floats  # (d,) scratch

    @classmethod
    def of(cls, points: int, dimension: int) -> "System":
        rows = (points + 4) * dimension
        band, trial = np.zeros((rows, 4 * dimension)), np.zeros((points, dimension))
        return cls(band, np.zeros(rows), trial, np.zeros(dimension))


@kernel
def penalty(
    control: Floats,
    first: int,
    end: int,
    knots: Knots,
    contacts: Contacts,
    terms: Terms,
    system: System,
    with_system: bool,
    axes: Sized,
) -> float:
    """The penalty J of control points c (m + 3, d) on pieces `first` to `end`.

        J = Σ_i speed_weight |v_i|² / to_velocity[i]
                + limit_weight ((|v_i| / speed − 1)₊² + (|v_i,z| / climb − 1)₊²)
          + Σ_j acceleration_weight span_j |a_j|² + limit_weight (|a_j| / acceleration − 1)₊²
          + Σ_p limit_weight (|j_p| / jerk − 1)₊²
          + Σ_n contact_weight weights[n] (offsets[n] − normals[n] · p_n)₊²

    v_i are the velocity's control points, a_j the accelerations at the knots, j_p the pieces'
    jerks, and p_n the positions at the contacts. `with_system` also adds −∇J / 2 and ∇²J / 2 to
    the system, in which the jerk has only its Gauss-Newton part.
    """
    total, vector = 0.0, system.vector
    for point in range(first + 1, end + 1):
        scale, squared = knots.to_velocity[point], 0.0
        for axis in range(len(axes)):
            vector[axis] = scale * (control[point + 1, axis] - control[point, axis])
            squared += vector[axis] ** 2
        weight, pair = terms.speed_weight / scale, (-scale, scale)
        total += _norm_terms(
            system, point, pair, squared, weight, 0.0, terms.speed, terms, with_system, axes
        )
        if len(axes) == 3 and abs(vector[2]) > terms.climb:
            excess, stiffness = abs(vector[2]) - terms.climb, terms.limit_weight / terms.climb**2
            total += stiffness * excess**2
            vector[0], vector[1], vector[2] = 0.0, 0.0, np.sign(vector[2])
            if with_system:
                _add_square(system, point, pair, vector, -excess, stiffness, axes)
    for knot in range(first + 1, end):
        row, squared = knots.to_acceleration[knot], 0.0
        stencil, limit = (row[0], row[1], row[2]), terms.acceleration
        for axis in range(len(axes)):
            before = control[knot, axis] - control[knot + 1, axis]
            after = control[knot + 2, axis] - control[knot + 1, axis]
            vector[axis] = stencil[0] * before + stencil[2] * after
            squared += vector[axis] ** 2
        span = (knots.times[knot + 1] - knots.times[knot - 1]) / 2
        weight, damping = terms.acceleration_weight * span, terms.acceleration_damping * span
        total += _norm_terms(
            system, knot, stencil, squared, weight, damping, limit, terms, with_system, axes
        )
    for piece in range(first, end if terms.jerk < np.inf else first):
        norm = jerk_on(knots, control, piece, vector, axes)
        if norm > terms.jerk:
            excess, stiffness = norm - terms.jerk, terms.limit_weight / terms.jerk**2
            total += stiffness * excess**2
            if with_system:
                four = _jerk_stencil(knots, piece)
                _add_square(system, piece, four, vector, -excess * norm, stiffness / norm**2, axes)
    for index in range(contacts.used[0]):
        piece, blend = contacts.pieces[index], contacts.basis[index]
        normal, depth = contacts.normals[index], contacts.offsets[index]
        for point in range(4):
            for axis in range(len(axes)):
                depth -= blend[point] * normal[axis] * control[piece + point, axis]
        if depth > 0:
            weight = terms.contact_weight * contacts.weights[index]
            total += weight * depth**2
            if with_system:
                four = blend[0], blend[1], blend[2], blend[3]
                _add_square(system, piece, four, normal, depth, weight, axes)
    return total


@inlined
def _jerk_stencil(knots: Knots, piece: int) -> tuple[float, float, float, float]:
    row, scale = knots.basis[piece, 3], 6 / (knots.times[piece + 1] - knots.times[piece]) ** 3
    return scale * row[0], scale * row[1], scale * row[2], scale * row[3]


@inlined
def jerk_on(knots: Knots, control: Floats, piece: int, jerk: Floats, axes: Sized) -> float:
    """Put a piece's jerk into `jerk` (d,), and return its norm."""
    stencil, squared = _jerk_stencil(knots, piece), 0.0
    for axis in range(len(axes)):
        jerk[axis] = 0.0
        for point in range(1, 4):
            jerk[axis] += stencil[point] * (control[piece + point, axis] - control[piece, axis])
        squared += jerk[axis] ** 2
    return np.sqrt(squared)


@inlined
def _norm_terms(
    system: System,
    point: int,
    stencil: tuple[float, ...],
    squared: float,
    weight: float,
    damping: float,
    limit: float,
    terms: Terms,
    with_system: bool,
    axes: Sized,
) -> float:
    """weight |u|² + limit_weight (|u| / limit − 1)₊², where |u|² is `squared`.

    u (d,) is in `system.vector`, and is Σ_j stencil[j] c[point + j].
    """
    total, vector, dimension = weight * squared, system.vector, len(axes)
    if squared > limit**2:
        norm, stiffness = np.sqrt(squared), terms.limit_weight / limit**2
        total += stiffness * (norm - limit) ** 2
        weight += stiffness * (1 - limit / norm)
        if with_system:
            _add_square(system, point, stencil, vector, 0.0, stiffness * limit / norm**3, axes)
    if with_system:
        for one in range(len(stencil)):
            for axis in range(dimension):
                row = (point + one) * dimension + axis
                system.descent[row] -= weight * stencil[one] * vector[axis]
                for two in range(one, len(stencil)):
                    product = stencil[one] * stencil[two]
                    system.band[row, (two - one) * dimension] += (weight + damping) * product
    return total


@inlined
def _add_square(
    system: System,
    point: int,
    stencil: tuple[float, ...],
    normal: Floats,
    depth: float,
    weight: float,
    axes: Sized,
) -> None:
    """Add weight (depth − normal · Σ_j stencil[j] step[point + j])² to the system."""
    dimension = len(axes)
    for one in range(len(stencil)):
        for axis in range(dimension):
            row, slope = (point + one) * dimension + axis, weight * stencil[one] * normal[axis]
            system.descent[row] += slope * depth
            for two in range(one, len(stencil)):
                for other in range(axis if two == one else 0, dimension):
                    column = (two - one) * dimension + other - axis
                    system.band[row, column] += slope * stencil[two] * normal[other]
