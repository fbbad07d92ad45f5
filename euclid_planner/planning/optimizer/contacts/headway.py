"""Contacts with other robots' trails: where they were, or will be, within the headway."""

from collections.abc import Sized

import numpy as np

from ...._util.arrays import Floats
from ...._util.kernels import inlined, kernel
from ..knots import Knots
from ..splines import Splines
from ..timetable import count_until
from .approaches import Approach, Contacts, add_approach, contact_normal, time_on
from .cubics import rate_at, value_at
from .grid import Grid, coefficients, neighbours
from .lagged import closest_with_lag

DEEP = 0.8  # of the distance needed: closer than this, the offset may not show the way out
ASKEW = 0.5  # the cosine between the offset and the side of passing, below which it does not


@kernel
def trail_contacts(
    fleet: Splines,
    knots: Knots,
    grid: Grid,
    contacts: Contacts,
    robot: int,
    piece: int,
    horizon: float,
    headway: float,
    activates: bool | np.bool_,
    axes: Sized,
) -> float:
    """As `robot_contacts`, for the min over |lag| ≤ headway of |own(t) − other(t + lag)|."""
    times, own, overlap = knots.times, contacts.trail[0], 0.0
    _load(fleet, knots, robot, piece, own, axes)
    first = max(count_until(times, times[piece] - headway * (1 - 1e-9)) - 1, 0)
    end = min(count_until(times, times[piece + 1] + headway * (1 - 1e-9)), len(times) - 1)
    length = 0.0
    for axis in range(len(axes)):
        length += (own[1, axis] + own[2, axis] + own[3, axis]) ** 2
    for theirs in range(first, end):
        # Out of step, the robot is at most its piece's length from where it is in step.
        beyond = horizon + np.sqrt(length)
        listed = neighbours(grid, fleet, robot, piece, theirs, beyond, contacts.others, axes)
        for slot in range(listed):
            other = contacts.others[slot]
            _load(fleet, knots, other, theirs, contacts.trail[1], axes)
            needed = max(fleet.radius[robot] + fleet.radius[other], fleet.least_gap)
            when, then, distance = closest_with_lag(
                times, contacts.trail, piece, theirs, headway, needed, axes
            )
            if distance > needed + horizon:
                continue
            normal = contacts.normals[contacts.used[0]]
            for axis in range(len(axes)):
                offset = value_at(own, axis, when) - value_at(contacts.trail[1], axis, then)
                normal[axis] = offset * fleet.metric[axis] / (distance + 1e-300)
            if distance < DEEP * needed:
                distance = _way_out(
                    fleet, knots, contacts, other, piece, when, then, distance, needed, axes
                )
            approach = Approach(other, theirs, when, time_on(knots, theirs, then), distance, np.inf)
            overlap += add_approach(fleet, knots, contacts, robot, piece, approach, activates, axes)
    return overlap


@inlined
def _load(fleet: Splines, knots: Knots, robot: int, piece: int, cubic: Floats, axes: Sized) -> None:
    for axis in range(len(axes)):
        terms = coefficients(knots, fleet.control[robot], piece, axis)
        for power in range(4):
            cubic[power, axis] = terms[power] * fleet.metric[axis]


@kernel
def _way_out(
    fleet: Splines,
    knots: Knots,
    contacts: Contacts,
    other: int,
    piece: int,
    when: float,
    then: float,
    distance: float,
    needed: float,
    axes: Sized,
) -> float:
    """Turn the normal to the side on which the two pass each other. Returns the distance along it.

    Where a path crosses a trail, the offset points along the one or the other, and moving that way
    gains nothing. The robot must pass the trail's end, the one that it is nearer to.
    """
    own, relative, side = contacts.trail[0], contacts.cubic, contacts.point
    _load(fleet, knots, other, piece, relative, axes)
    closing = moved = speed = 0.0
    for axis in range(len(axes)):
        offset = value_at(own, axis, when) - value_at(relative, axis, when)
        rate = rate_at(own, axis, when) - rate_at(relative, axis, when)
        speed += rate_at(own, axis, when) ** 2 + rate_at(relative, axis, when) ** 2
        relative[0, axis] = offset
        relative[1, axis] = rate
        relative[2, axis] = 0.0
        relative[3, axis] = 0.0
        closing, moved = closing - offset * rate, moved + rate**2
    # Robots that go the same way pass on no side, and there the offset itself is the way out.
    passing, apart = closing / (moved + 1e-300) * (moved > speed / 8), 0.0
    for axis in range(len(axes)):
        apart += value_at(relative, axis, passing) ** 2
    contact_normal(fleet, relative, passing, np.sqrt(apart), needed, side, axes)
    normal, cosine = contacts.normals[contacts.used[0]], 0.0
    for axis in range(len(axes)):
        cosine += side[axis] * normal[axis] / fleet.metric[axis] ** 2
    if cosine > ASKEW:
        return distance
    for axis in range(len(axes)):
        normal[axis] = side[axis]
    return cosine * distance
