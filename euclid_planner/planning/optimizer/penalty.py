"""What one robot minimizes on a range of its pieces, while everything else holds still.

It is a convex sum of squares: of how deep it is in each contact, of how far it exceeds its
limits, and, faintly, of its speed and its acceleration, which keeps paths short and smooth.
"""

from collections.abc import Sized
from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats
from ..._util.kernels import inlined, kernel
from .contacts import Contacts
from .spline import Knots


class Terms(NamedTuple):
    """One robot's limits on the knots' clock, and the weights of the squares."""

    speed: float
    climb: float
    acceleration: float
    contact_weight: float
    limit_weight: float
    speed_weight: float
    acceleration_weight: float
    stiffness: float  # counts in the Hessian only, and so damps a step's acceleration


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
    """The penalty of control points (m + 3, d) on pieces `first` to `end`.

    `with_system` also adds its derivatives to the system.
    """
    total, vector = 0.0, system.vector
    for point in range(first + 1, end + 1):
        pace, squared = knots.pace[point], 0.0
        for axis in range(len(axes)):
            vector[axis] = pace * (control[point + 1, axis] - control[point, axis])
            squared += vector[axis] ** 2
        weight, shares = terms.speed_weight / pace, (-pace, pace)
        total += _norm_terms(
            system, point, shares, squared, weight, 0.0, terms.speed, terms, with_system, axes
        )
        if len(axes) == 3 and abs(vector[2]) > terms.climb:
            excess, stiffness = abs(vector[2]) - terms.climb, terms.limit_weight / terms.climb**2
            total += stiffness * excess**2
            vector[0], vector[1], vector[2] = 0.0, 0.0, np.sign(vector[2])
            if with_system:
                _add_square(system, point, shares, vector, -excess, stiffness, axes)
    for knot in range(first + 1, end):
        stencil, squared = (knots.push[knot, 0], knots.push[knot, 1], knots.push[knot, 2]), 0.0
        for axis in range(len(axes)):
            before = control[knot, axis] - control[knot + 1, axis]
            after = control[knot + 2, axis] - control[knot + 1, axis]
            vector[axis] = stencil[0] * before + stencil[2] * after
            squared += vector[axis] ** 2
        span = (knots.times[knot + 1] - knots.times[knot - 1]) / 2
        weight, damping = terms.acceleration_weight * span, terms.stiffness * span
        total += _norm_terms(
            system,
            knot,
            stencil,
            squared,
            weight,
            damping,
            terms.acceleration,
            terms,
            with_system,
            axes,
        )
    for index in range(contacts.used[0]):
        piece, normal, depth = (
            contacts.pieces[index],
            contacts.normals[index],
            contacts.levels[index],
        )
        blend = contacts.shares[index]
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
def _norm_terms(
    system: System,
    point: int,
    shares: tuple[float, ...],
    squared: float,
    weight: float,
    damping: float,
    limit: float,
    terms: Terms,
    with_system: bool,
    axes: Sized,
) -> float:
    """The squares of `system.vector`, a blend of control points, and of its excess over a limit."""
    total, vector, dimension = weight * squared, system.vector, len(axes)
    if squared > limit**2:
        norm, stiffness = np.sqrt(squared), terms.limit_weight / limit**2
        total += stiffness * (norm - limit) ** 2
        weight += stiffness * (1 - limit / norm)
        if with_system:
            _add_square(system, point, shares, vector, 0.0, stiffness * limit / norm**3, axes)
    if with_system:
        for one in range(len(shares)):
            for axis in range(dimension):
                row = (point + one) * dimension + axis
                system.descent[row] -= weight * shares[one] * vector[axis]
                for two in range(one, len(shares)):
                    product = shares[one] * shares[two]
                    system.band[row, (two - one) * dimension] += (weight + damping) * product
    return total


@inlined
def _add_square(
    system: System,
    point: int,
    shares: tuple[float, ...],
    normal: Floats,
    depth: float,
    weight: float,
    axes: Sized,
) -> None:
    """Add weight · (depth − normal · the step of a blend of control points)² to the system."""
    dimension = len(axes)
    for one in range(len(shares)):
        for axis in range(dimension):
            row, slope = (point + one) * dimension + axis, weight * shares[one] * normal[axis]
            system.descent[row] += slope * depth
            for two in range(one, len(shares)):
                for other in range(axis if two == one else 0, dimension):
                    column = (two - one) * dimension + other - axis
                    system.band[row, column] += slope * shares[two] * normal[other]
