"""Lets a robot change which side it passes others on, which no Newton step can.

Each control point may shift to any spot of a small lattice around it, in one plane. Dynamic
programming over time finds the shifts with the least overlap and the least speed. The result is
rough, and is left to Newton steps to smooth.
"""

from collections.abc import Sized
from typing import NamedTuple

import numpy as np

from ...._util.arrays import Floats
from ...._util.kernels import inlined, kernel
from ..contacts.approaches import Contacts, obstacle_contacts, yielding
from ..contacts.grid import Grid, neighbours
from ..knots import Knots
from ..scene import Scene
from ..splines import Splines
from ..timetable import time_from_stay
from .penalty import Terms

HALF = 4  # spots on each side of a control point
STRIDE = 2  # spots by which the shift may change from one control point to the next
ROW = 2 * HALF + 1 + STRIDE  # a row of the lattice ends in blocked spots, so no stride wraps
FIRST = STRIDE * ROW + STRIDE  # and blocked rows come before and after it
SPOTS = (2 * HALF + 1) * ROW
CENTRE = HALF * ROW + HALF
BLOCKED = 1e30
GOLDEN_ANGLE = 2.4  # rad by which the lattice turns each attempt, so that no direction repeats


class Lattice(NamedTuple):
    across: Floats  # (2, SPOTS) each spot's place in the plane, in lattice steps
    costs: Floats  # (m + 3, SPOTS + 2 FIRST) of the best way to each spot of each control point
    strides: Floats  # (m + 3, 2 STRIDE + 1, 2 STRIDE + 1) the cost of each change of shift
    plane: Floats  # (2, d) the two steps of the lattice

    @classmethod
    def of(cls, points: int, dimension: int) -> "Lattice":
        across = np.array(np.divmod(np.arange(SPOTS), ROW), float) - HALF
        costs, width = np.full((points, SPOTS + 2 * FIRST), BLOCKED), 2 * STRIDE + 1
        return cls(across, costs, np.zeros((points, width, width)), np.zeros((2, dimension)))


@kernel
def detour(
    scene: Scene,
    contacts: Contacts,
    lattice: Lattice,
    terms: Terms,
    robot: int,
    first: int,
    end: int,
    attempt: int,
    axes: Sized,
) -> None:
    """Shift the control points that only pieces `first` to `end` depend on.

    The shifts minimize Σ_point (stride cost + overlap cost), by the Viterbi algorithm.
    """
    fleet, knots, grid, obstacles = scene
    control, plane = fleet.control[robot], lattice.plane
    _choose_plane(fleet, plane, robot, attempt, axes)
    for spot in range(SPOTS):
        lattice.costs[first + 2, FIRST + spot] = 0.0 if spot == CENTRE else BLOCKED
    for point in range(first + 3, end + 1):
        _stride_costs(fleet, knots, lattice, terms, robot, point, axes)
        _advance(lattice, point)
        if point < end:
            costs = lattice.costs[point, FIRST : FIRST + SPOTS]
            _add_overlap_costs(fleet, grid, contacts, lattice, robot, point, costs, axes)
            for spot in range(SPOTS if fleet.timetable.is_fixed[robot, point] else 0):
                costs[spot] = costs[spot] if spot == CENTRE else BLOCKED
            _block_walls(fleet, lattice, robot, point, costs, axes)
            if len(obstacles.order):
                _block_obstacles(scene, contacts, lattice, robot, point, costs, axes)
    spot = CENTRE
    for point in range(end, first + 3, -1):
        spot = _came_from(lattice, point, spot)
        x, y = lattice.across[0, spot], lattice.across[1, spot]
        for axis in range(len(axes)):
            shift = x * plane[0, axis] + y * plane[1, axis]
            moved = control[point - 1, axis] + shift
            control[point - 1, axis] = min(max(moved, fleet.walls[0, axis]), fleet.walls[1, axis])


@inlined
def _choose_plane(fleet: Splines, plane: Floats, robot: int, attempt: int, axes: Sized) -> None:
    """Two axes, and a turn between them, that differ from one attempt to the next."""
    one = fleet.passing_axes[attempt % len(axes)]
    two = fleet.passing_axes[(attempt + 1) % len(axes)]
    angle, step = GOLDEN_ANGLE * (attempt + robot), fleet.tuning.lattice_spacing * fleet.size[robot]
    for axis in range(len(axes)):
        plane[0, axis] = plane[1, axis] = 0.0
    plane[0, one] = plane[1, two] = step * np.cos(angle)
    plane[0, two], plane[1, one] = step * np.sin(angle), -step * np.sin(angle)


@inlined
def _stride_costs(
    fleet: Splines,
    knots: Knots,
    lattice: Lattice,
    terms: Terms,
    robot: int,
    point: int,
    axes: Sized,
) -> None:
    """Each change of shift gives a velocity v, at weight |v|² + limit weight (|v|/limit − 1)₊²."""
    control, plane, scale = fleet.control[robot], lattice.plane, knots.to_velocity[point - 1]
    # From rest, a robot cannot be as fast as its limit yet.
    time = (knots.times[point - 2] + knots.times[point - 1]) / 2
    from_rest = time_from_stay(fleet.timetable, robot, time, np.bool_(False))
    limit = min(terms.speed, max(terms.acceleration * from_rest, 1e-9 * terms.speed))
    tuning, size = fleet.tuning, fleet.size[robot]
    weight = tuning.detour_speed_weight * knots.typical_span / (scale * size**2)
    for x in range(-STRIDE, STRIDE + 1):
        for y in range(-STRIDE, STRIDE + 1):
            squared = 0.0
            for axis in range(len(axes)):
                stride = x * plane[0, axis] + y * plane[1, axis]
                squared += (scale * (control[point, axis] - control[point - 1, axis] + stride)) ** 2
            excess = max(np.sqrt(squared) / limit - 1, 0.0)
            cost = weight * squared + tuning.detour_limit_weight * excess**2
            lattice.strides[point, x + STRIDE, y + STRIDE] = cost


@inlined
def _advance(lattice: Lattice, point: int) -> None:
    """costs[point, spot] = min over strides of costs[point − 1, spot − stride] + its cost."""
    costs = lattice.costs[point, FIRST : FIRST + SPOTS]
    for spot in range(SPOTS):
        costs[spot] = BLOCKED
    for x in range(-STRIDE, STRIDE + 1):
        for y in range(-STRIDE, STRIDE + 1):
            stride = lattice.strides[point, x + STRIDE, y + STRIDE]
            earlier = lattice.costs[point - 1, FIRST - x * ROW - y :]
            for spot in range(SPOTS):
                costs[spot] = min(costs[spot], earlier[spot] + stride)


@inlined
def _came_from(lattice: Lattice, point: int, spot: int) -> int:
    best, least = spot, np.inf
    for x in range(-STRIDE, STRIDE + 1):
        for y in range(-STRIDE, STRIDE + 1):
            cost = lattice.costs[point - 1, FIRST + spot - x * ROW - y]
            cost += lattice.strides[point, x + STRIDE, y + STRIDE]
            if cost < least:
                best, least = spot - x * ROW - y, cost
    return best


@inlined
def _add_overlap_costs(
    fleet: Splines,
    grid: Grid,
    contacts: Contacts,
    lattice: Lattice,
    robot: int,
    point: int,
    costs: Floats,
    axes: Sized,
) -> None:
    """Add Σ_other weight · (1 − distance² / needed²)₊² to each spot's cost (SPOTS,).

    The distance is the least around the knot at which the control point weighs most.
    """
    knot, chords, size = point - 1, grid.chords, fleet.size[robot]
    xs, ys = lattice.across[0], lattice.across[1]
    beyond = HALF * fleet.tuning.lattice_spacing * size
    for slot in range(neighbours(grid, fleet, robot, knot, knot, beyond, contacts.others, axes)):
        other = contacts.others[slot]
        # The offset between the two is p + s m + x a + y b, for s from 0 to 1.
        pp = pm = mm = pa = pb = ma = mb = aa = ab = bb = 0.0
        for axis in range(len(axes)):
            before = chords[robot, knot - 1, axis] - chords[other, knot - 1, axis]
            now = chords[robot, knot, axis] - chords[other, knot, axis]
            after = chords[robot, knot + 1, axis] - chords[other, knot + 1, axis]
            p, m = now - (after - before) / 4, (after - before) / 2
            a = lattice.plane[0, axis] * fleet.metric[axis]
            b = lattice.plane[1, axis] * fleet.metric[axis]
            pp, pm, mm, pa, pb = pp + p * p, pm + p * m, mm + m * m, pa + p * a, pb + p * b
            ma, mb, aa, ab, bb = ma + m * a, mb + m * b, aa + a * a, ab + a * b, bb + b * b
        inverse = 1 / max(fleet.radius[robot] + fleet.radius[other], fleet.least_gap) ** 2
        weight = yielding(fleet, robot, other, knot)
        rate = 1 / (mm + 1e-300)
        for spot in range(SPOTS):
            x, y = xs[spot], ys[spot]
            closing = -(pm + x * ma + y * mb)
            s = min(max(closing * rate, 0.0), 1.0)
            squared = pp + x * (2 * pa + x * aa + 2 * y * ab) + y * (2 * pb + y * bb)
            depth = max(1 - (squared + s * (s * mm - 2 * closing)) * inverse, 0.0)
            costs[spot] += weight * depth * depth


@inlined
def _block_walls(
    fleet: Splines, lattice: Lattice, robot: int, point: int, costs: Floats, axes: Sized
) -> None:
    """Block the spots that are off the lattice or beyond a wall."""
    xs, ys = lattice.across[0], lattice.across[1]
    for axis in range(len(axes)):
        here = fleet.control[robot, point, axis]
        a, b = lattice.plane[0, axis], lattice.plane[1, axis]
        slack = (abs(a) + abs(b)) / 2
        low, high = fleet.walls[0, axis] - here - slack, fleet.walls[1, axis] - here + slack
        for spot in range(SPOTS):
            shift = xs[spot] * a + ys[spot] * b
            if (ys[spot] > HALF) | (shift < low) | (shift > high):
                costs[spot] = BLOCKED


@inlined
def _block_obstacles(
    scene: Scene,
    contacts: Contacts,
    lattice: Lattice,
    robot: int,
    point: int,
    costs: Floats,
    axes: Sized,
) -> None:
    """Block the spots on the far side of any obstacle's tangent, so that no wall is jumped."""
    fleet, knots, _, obstacles = scene
    contacts.used[0] = 0
    horizon = HALF * fleet.tuning.lattice_spacing * fleet.size[robot]
    for piece in (point - 2, point - 1):
        obstacle_contacts(fleet, knots, obstacles, contacts, robot, piece, horizon, axes)
    for index in range(contacts.used[0]):
        a = b = 0.0
        for axis in range(len(axes)):
            a += contacts.normals[index, axis] * lattice.plane[0, axis]
            b += contacts.normals[index, axis] * lattice.plane[1, axis]
        for spot in range(SPOTS):
            gain = lattice.across[0, spot] * a + lattice.across[1, spot] * b
            if gain < min(contacts.depths[index], 0.0):
                costs[spot] = BLOCKED
