"""Waypoints that a robot drives through. Its spline must be within their tolerance on time.

A stiff contact keeps a Newton step near a gate, and a projection then puts the spline through it.
"""

from collections.abc import Sized

import numpy as np

from ...._util.arrays import Floats
from ...._util.kernels import inlined, kernel
from ..knots import Knots
from ..splines import Splines
from ..timetable import count_until
from .approaches import Contacts, add_contact
from .cubics import value_at

GATE_WEIGHT = 300.0  # of a contact, so that the projection has little left to do
LEAST_TOLERANCE = 0.1  # robot sizes; a smaller ball is too curved to aim for, so its centre is
AIM = 0.97  # of a tolerance, within which a step aims
MISS = 1e-9  # robot sizes beyond the tolerance that count as rounding
PROJECTIONS = 30  # at most, as gates that share control points undo each other's


@kernel
def gate_contacts(
    fleet: Splines, knots: Knots, contacts: Contacts, robot: int, piece: int, axes: Sized
) -> float:
    """Add contacts for the gates on a piece. Returns by how many sizes it misses them."""
    timetable, offset, size, missed = fleet.timetable, contacts.point, fleet.size[robot], 0.0
    arrivals, start, end = timetable.arrivals[robot], knots.times[piece], knots.times[piece + 1]
    gate = count_until(arrivals, start)
    while gate < len(arrivals) and arrivals[gate] <= end:
        if timetable.is_gate[robot, gate]:
            when = (arrivals[gate] - start) / (end - start)
            distance, radius = _offset(fleet, knots, robot, gate, piece, when, offset, axes)
            missed += max(distance - radius - MISS * size, 0.0) / size
            # A ball has one tangent plane. A point has two facing planes for each axis, which
            # overlap, so that both pull.
            for plane in range(1 if radius else 2 * len(axes)):
                normal, sign = contacts.normals[contacts.used[0]], 1 - 2 * (plane % 2)
                for axis in range(len(axes)):
                    tangent = offset[axis] / (distance + 1e-300)
                    normal[axis] = tangent if radius else sign * (axis == plane // 2)
                depth = distance - AIM * radius if radius else size + sign * offset[plane // 2]
                add_contact(fleet, knots, contacts, robot, piece, when, depth, GATE_WEIGHT, axes)
        gate += 1
    return missed


@kernel
def pass_gates(
    fleet: Splines, knots: Knots, offset: Floats, robot: int, first: int, end: int, axes: Sized
) -> None:
    """Move the control points that only pieces `first` to `end` depend on, as little as will do."""
    timetable, times = fleet.timetable, knots.times
    arrivals, is_through = timetable.arrivals[robot], False
    for _ in range(PROJECTIONS):
        if is_through:
            return
        is_through = True
        for gate in range(count_until(arrivals, times[first]), count_until(arrivals, times[end])):
            piece = min(count_until(times, arrivals[gate]), end) - 1
            if not timetable.is_gate[robot, gate] or piece < first + 2 or piece + 2 > end:
                continue
            when = (arrivals[gate] - times[piece]) / (times[piece + 1] - times[piece])
            distance, radius = _offset(fleet, knots, robot, gate, piece, when, offset, axes)
            if distance > radius + MISS * fleet.size[robot] / 2:
                is_through, points = False, range(max(piece, first + 3), min(piece + 4, end))
                for axis in range(len(axes)):
                    shift = offset[axis] * (1 - radius / distance)
                    _shift(fleet, knots, robot, piece, when, points, axis, shift)


@inlined
def _shift(
    fleet: Splines,
    knots: Knots,
    robot: int,
    piece: int,
    when: float,
    points: range,
    axis: int,
    shift: float,
) -> None:
    """Move a point of the spline along an axis, by those of these control points that are free."""
    control, walls, squared = fleet.control[robot], fleet.walls, 0.0
    for is_moving in (False, True):  # the first pass sums the squares of their shares
        for point in points:
            share, value = value_at(knots.basis[piece], point - piece, when), control[point, axis]
            if fleet.timetable.is_fixed[robot, point] or value == walls[np.int64(shift > 0), axis]:
                continue
            if is_moving:
                value += shift * share / max(squared, 0.05)
                control[point, axis] = min(max(value, walls[0, axis]), walls[1, axis])
            else:
                squared += share**2


@inlined
def _offset(
    fleet: Splines,
    knots: Knots,
    robot: int,
    gate: int,
    piece: int,
    when: float,
    offset: Floats,
    axes: Sized,
) -> tuple[float, float]:
    """Put the way (d,) from the spline to a gate into `offset`. Returns its length and a radius."""
    squared, radius = 0.0, fleet.timetable.tolerances[robot, gate]
    for axis in range(len(axes)):
        offset[axis], centre = 0.0, fleet.timetable.points[robot, gate, axis]
        for point in range(4):
            away = centre - fleet.control[robot, piece + point, axis]
            offset[axis] += value_at(knots.basis[piece], point, when) * away
        squared += offset[axis] ** 2
    return np.sqrt(squared), radius * (radius >= LEAST_TOLERANCE * fleet.size[robot])
