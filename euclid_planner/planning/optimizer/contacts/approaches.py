"""Where a robot comes close to other robots and to obstacles.

Each closest approach on a piece becomes a contact: a half-space that the robot's position at that
instant should be in. The half-space leaves a buffer, so that a penalty of finite weight ends up
keeping the true distance.
"""

from collections.abc import Sized
from typing import NamedTuple

import numpy as np

from ...._util.arrays import Floats, Ints
from ...._util.kernels import inlined, kernel
from ....geometry.obstacle_index import ObstacleIndex, next_leaf, signed_distance
from ....model.tolerances import TOUCH
from ..knots import Knots
from ..splines import MUST_MOVE, UNCHECKED, Splines
from ..timetable import time_from_stay
from .cubics import closest_to_solid, closest_to_zero, place_at, rate_at, value_at
from .grid import Grid, coefficients, neighbours

BUFFER_GROWTH = 0.03  # of the acceleration limit: from none in a formation, where robots may touch
LEAST_BUFFER = 0.1  # of the buffer, which covers the error in finding a closest approach
HEAD_ON = 1e-3  # of the distance needed: closer than this, the offset tells no side
MOST_WEIGHT = 1e4  # of a contact whose buffer vanishes, which keeps the system well conditioned
STATIC_WEIGHT = 8.0  # of a contact with what cannot give way, so that robots yield first
PRIORITY_PATIENCE = 30  # conflicts after which a robot yields, whatever its priority


class Contacts(NamedTuple):
    """Contact i asks that normals[i] · Σ_j basis[i, j] control[pieces[i] + j] ≥ offsets[i]."""

    used: Ints  # (1,) how many there are
    pieces: Ints  # (capacity,)
    basis: Floats  # (capacity, 4)
    normals: Floats  # (capacity, d)
    offsets: Floats  # (capacity,)
    depths: Floats  # (capacity,) by how much it falls short now
    weights: Floats  # (capacity,)
    last_conflict: Ints  # (k,) whom each robot was last too close to, or -1
    onward: Floats  # (1,) the overlap with moving robots, times the cosine of normal and velocity
    others: Ints  # (k + 1,) scratch
    cubic: Floats  # (4, d) scratch
    trail: Floats  # (2, 4, d) scratch
    point: Floats  # (d,) scratch

    @classmethod
    def of(cls, fleet: Splines) -> "Contacts":
        robots, points, dimension = fleet.control.shape
        capacity = 40 * points + 4 * robots
        return cls(
            np.zeros(1, np.int64),
            np.zeros(capacity, np.int64),
            np.zeros((capacity, 4)),
            np.zeros((capacity, dimension)),
            np.zeros(capacity),
            np.zeros(capacity),
            np.zeros(capacity),
            np.full(robots, -1),
            np.zeros(1),
            np.zeros(robots + 1, np.int64),
            np.zeros((4, dimension)),
            np.zeros((2, 4, dimension)),
            np.zeros(dimension),
        )


@kernel
def robot_contacts(
    fleet: Splines,
    knots: Knots,
    grid: Grid,
    contacts: Contacts,
    robot: int,
    piece: int,
    horizon: float,
    activates: bool | np.bool_,
    axes: Sized,
) -> float:
    """Add contacts with the robots that a piece comes within `horizon` (m) of touching.

    At the closest approach, distance = |metric · (own − other's position)|, and the contact's
    depth = needed + buffer − distance. Returns the overlap: Σ depth / size over those that are too
    close. These are marked to be checked. With `activates`, all that are inside the buffer by
    more than a little must move.
    """
    cubic, overlap = contacts.cubic, 0.0
    for slot in range(neighbours(grid, fleet, robot, piece, piece, horizon, contacts.others, axes)):
        other, bend = contacts.others[slot], 0.0
        for axis in range(len(axes)):
            own = coefficients(knots, fleet.control[robot], piece, axis)
            theirs = coefficients(knots, fleet.control[other], piece, axis)
            for power in range(4):
                cubic[power, axis] = (own[power] - theirs[power]) * fleet.metric[axis]
            bend += abs(cubic[2, axis]) + abs(cubic[3, axis])
        when, distance = closest_to_zero(cubic, axes)
        needed = max(fleet.radius[robot] + fleet.radius[other], fleet.least_gap)
        if distance > needed + horizon:
            continue
        normal, time = contacts.normals[contacts.used[0]], time_on(knots, piece, when)
        contact_normal(fleet, cubic, when, distance, needed, normal, axes)
        approach = Approach(other, piece, when, time, distance, bend)
        overlap += add_approach(fleet, knots, contacts, robot, piece, approach, activates, axes)
    return overlap


class Approach(NamedTuple):
    """Where a piece comes closest to another robot."""

    other: int
    piece: int  # of the other
    when: float  # from 0 to 1 on the own piece
    time: float  # at which the other is there
    distance: float
    bend: float  # how far their relative motion is from a straight one, in m


@inlined
def add_approach(
    fleet: Splines,
    knots: Knots,
    contacts: Contacts,
    robot: int,
    piece: int,
    approach: Approach,
    activates: bool | np.bool_,
    axes: Sized,
) -> float:
    """Complete the contact whose normal is in place, and mark the other. Returns the overlap."""
    other, theirs, when, time, distance, bend = approach
    needed, overlap = max(fleet.radius[robot] + fleet.radius[other], fleet.least_gap), 0.0
    size = min(needed, 2 * fleet.size[robot], 2 * fleet.size[other])
    buffer = _buffer(fleet, robot, time_on(knots, piece, when), size)
    buffer = max(buffer, _buffer(fleet, other, time, size))
    # Robots that move as one need no buffer: they may have to touch all the way.
    enough = needed * (1 - TOUCH) + min(LEAST_BUFFER * buffer, bend)
    if distance < enough:
        overlap = (needed + buffer - distance) / fleet.size[robot]
        contacts.last_conflict[robot] = other
    if not is_static(fleet, other, theirs):
        if overlap:
            contacts.onward[0] += overlap * _cosine(fleet, contacts, robot, piece, axes)
        if activates and distance < needed + fleet.tuning.activation_share * buffer:
            fleet.status[other, theirs] = MUST_MOVE
        elif distance < enough:
            fleet.status[other, theirs] = max(fleet.status[other, theirs], UNCHECKED)
    # A thinner buffer must be stiffer, to bear the same load.
    weight = min(fleet.tuning.buffer * size / (buffer + 1e-300), MOST_WEIGHT)
    weight *= yielding(fleet, robot, other, theirs)
    add_contact(
        fleet, knots, contacts, robot, piece, when, needed + buffer - distance, weight, axes
    )
    return overlap


@inlined
def _cosine(fleet: Splines, contacts: Contacts, robot: int, piece: int, axes: Sized) -> float:
    """Between the normal that is in place and the way that a piece goes."""
    along = squared = 0.0
    for axis in range(len(axes)):
        move = fleet.control[robot, piece + 2, axis] - fleet.control[robot, piece + 1, axis]
        along, squared = along + move * contacts.normals[contacts.used[0], axis], squared + move**2
    return along / np.sqrt(squared + 1e-300)


@inlined
def is_static(fleet: Splines, robot: int, piece: int) -> bool:
    """Whether it cannot give way there, as it is pinned or rests on a waypoint."""
    is_fixed = fleet.timetable.is_fixed[robot]
    rests = is_fixed[piece] & is_fixed[piece + 1] & is_fixed[piece + 2] & is_fixed[piece + 3]
    return fleet.pinned[robot] | rests


@inlined
def yielding(fleet: Splines, robot: int, other: int, piece: int) -> float:
    """The factor on a contact's weight: a robot yields more to one of a higher priority."""
    if is_static(fleet, other, piece):
        return STATIC_WEIGHT
    ratio = (fleet.priority[other] / fleet.priority[robot]) ** 2
    impatience = (fleet.conflict_count[robot] / PRIORITY_PATIENCE) ** 4
    return min(max(ratio, min(impatience, 1.0)), STATIC_WEIGHT)


@inlined
def time_on(knots: Knots, piece: int, when: float) -> float:
    return knots.times[piece] + when * (knots.times[piece + 1] - knots.times[piece])


@kernel
def obstacle_contacts(
    fleet: Splines,
    knots: Knots,
    obstacles: ObstacleIndex,
    contacts: Contacts,
    robot: int,
    piece: int,
    horizon: float,
    axes: Sized,
) -> float:
    """As `robot_contacts`, with the signed distance to each solid and the clearance needed."""
    cubic, point, overlap, radius = contacts.cubic, contacts.point, 0.0, 0.0
    for axis in range(len(axes)):
        c0, c1, c2, c3 = coefficients(knots, fleet.control[robot], piece, axis)
        cubic[0, axis], cubic[1, axis] = c0 + fleet.origin[axis], c1
        cubic[2, axis], cubic[3, axis] = c2, c3
        radius += (abs(c1 + c2 + 0.75 * c3) / 2 + abs(c2 + 1.5 * c3) / 4 + abs(c3) / 8) ** 2
    radius, needed, size = np.sqrt(radius), fleet.clearance[robot], fleet.size[robot]
    within, leaf = needed + horizon + radius, -1
    while True:
        place_at(cubic, 0.5, point, axes)
        leaf = next_leaf(obstacles, leaf + 1, point, within)
        if leaf < 0:
            return overlap
        for solid in obstacles.order[obstacles.nodes[leaf, 0] : obstacles.nodes[leaf, 1]]:
            normal = contacts.normals[contacts.used[0]]
            place_at(cubic, 0.5, point, axes)
            if signed_distance(obstacles.solids, solid, point, normal) > within:
                continue
            resolution = 0.005 * size / (radius + 1e-300)
            when, distance = closest_to_solid(
                obstacles, solid, cubic, resolution, point, normal, axes
            )
            if distance > needed + horizon:
                continue
            buffer = _buffer(fleet, robot, time_on(knots, piece, when), size)
            if distance < needed * (1 - TOUCH) + min(LEAST_BUFFER * buffer, radius):
                overlap += (needed + buffer - distance) / size
            depth = needed + buffer - distance
            add_contact(fleet, knots, contacts, robot, piece, when, depth, STATIC_WEIGHT, axes)


@inlined
def contact_normal(
    fleet: Splines,
    cubic: Floats,
    when: float,
    distance: float,
    needed: float,
    normal: Floats,
    axes: Sized,
) -> None:
    """The gradient (d,) of the distance between two robots. Those that meet head-on keep right."""
    for axis in range(len(axes)):
        normal[axis] = value_at(cubic, axis, when)
    if distance < HEAD_ON * needed:
        distance = _sideways(fleet, cubic, when, normal, axes)
    for axis in range(len(axes)):
        normal[axis] *= fleet.metric[axis] / (distance + 1e-300)


@inlined
def _sideways(fleet: Splines, cubic: Floats, when: float, normal: Floats, axes: Sized) -> float:
    """Turn the relative velocity in the first plane that has much of it. Returns its length."""
    squared = 0.0
    for axis in range(len(axes)):
        squared += rate_at(cubic, axis, when) ** 2
        normal[axis] = 0.0
    for rank, one in enumerate(fleet.passing_axes):
        for two in fleet.passing_axes[rank + 1 :]:
            x = rate_at(cubic, two, when) * (fleet.walls[0, one] < fleet.walls[1, one])
            y = -rate_at(cubic, one, when) * (fleet.walls[0, two] < fleet.walls[1, two])
            if x**2 + y**2 > squared / (2 * len(axes)):
                normal[one], normal[two] = x, y
                return np.hypot(x, y)
    return 0.0


@inlined
def _buffer(fleet: Splines, robot: int, time: float, size: float) -> float:
    """min(buffer · size, BUFFER_GROWTH · max_acceleration · t²) in m, t seconds from a waypoint."""
    away = time_from_stay(fleet.timetable, robot, time, np.bool_(True))
    return min(fleet.tuning.buffer * size, BUFFER_GROWTH * fleet.limits[robot, 2] * away**2)


@inlined
def add_contact(
    fleet: Splines,
    knots: Knots,
    contacts: Contacts,
    robot: int,
    piece: int,
    when: float,
    depth: float,
    weight: float,
    axes: Sized,
) -> None:
    """Complete the contact whose normal is in place. The last slot stays free for that."""
    index, offset = contacts.used[0], depth
    for point in range(4):
        share = contacts.basis[index, point] = value_at(knots.basis[piece], point, when)
        for axis in range(len(axes)):
            position = fleet.control[robot, piece + point, axis]
            offset += share * contacts.normals[index, axis] * position
    contacts.pieces[index], contacts.weights[index] = piece, weight
    contacts.offsets[index], contacts.depths[index] = offset, depth
    contacts.used[0] = min(index + 1, len(contacts.pieces) - 1)
