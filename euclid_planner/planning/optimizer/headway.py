"""Contacts with other robots' trails: where they were, or will be, within the headway."""

from collections.abc import Sized

import numpy as np

from ..._util.arrays import Floats
from ..._util.kernels import inlined, kernel
from .contacts import Approach, Contacts, add_approach, contact_normal, time_on
from .cubics import rate_at, value_at
from .fleet import Fleet
from .grid import Grid, coefficients, neighbours
from .spline import Knots
from .timetable import count_until

SECTIONS = 16  # of the golden-section search along the own piece
COARSENESS = 2.0  # times the distance from touching: a bracket this short is not searched further
PRECISION = 1e-3  # of the distance needed, likewise
GOLDEN = (np.sqrt(5) - 1) / 2
DEEP = 0.8  # of the distance needed: closer than this, the offset may not show the way out
ASKEW = 0.5  # the cosine between the offset and the side of passing, below which it does not


@kernel
def trail_contacts(
    fleet: Fleet,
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
            when, then, distance = _closest(
                knots, contacts.trail, piece, theirs, headway, needed, axes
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
def _load(fleet: Fleet, knots: Knots, robot: int, piece: int, cubic: Floats, axes: Sized) -> None:
    for axis in range(len(axes)):
        terms = coefficients(knots, fleet.control[robot], piece, axis)
        for power in range(4):
            cubic[power, axis] = terms[power] * fleet.metric[axis]


@inlined
def _closest(
    knots: Knots,
    cubics: Floats,
    piece: int,
    theirs: int,
    headway: float,
    needed: float,
    axes: Sized,
) -> tuple[float, float, float]:
    """Where on two cubics (2, 4, d) they are closest within the headway, and how close.

    That is found the more exactly, the nearer it is to the distance needed.
    """
    times = knots.times
    span, their_span = times[piece + 1] - times[piece], times[theirs + 1] - times[theirs]
    low = max((times[theirs] - headway - times[piece]) / span, 0.0)
    high = min((times[theirs + 1] + headway - times[piece]) / span, 1.0)
    best, inner, at_inner, slope = (low, 0.0, np.inf), low, np.inf, 0.0
    for axis in range(len(axes)):
        slope += (
            rate_at(cubics[0], axis, 0.5) ** 2
            + (rate_at(cubics[1], axis, 0.5) * span / their_span) ** 2
        )
    slope = np.sqrt(2 * slope)  # about the most by which the distance changes along the piece
    for section in range(SECTIONS + 3):  # both ends, and then always the larger side of the best
        far = high if high - inner > inner - low else low
        when = (
            (low, high, high - GOLDEN * (high - low))[section]
            if section < 3
            else far + GOLDEN * (inner - far)
        )
        middle = (times[piece] + when * span - times[theirs]) / their_span
        since = max(middle - headway / their_span, 0.0)
        until = min(middle + headway / their_span, 1.0)
        then, squared = _projected(cubics, when, since, until, axes)
        if squared < best[2]:
            best = when, then, squared
        if section > 2:
            is_better, is_above = squared < at_inner, when > inner
            bound = inner if is_better else when
            low, high = (bound, high) if is_better == is_above else (low, bound)
        if section > 1 and squared < at_inner:
            inner, at_inner = when, squared

        if (
            section > 1
            and slope * (high - low)
            < COARSENESS * abs(np.sqrt(best[2]) - needed) + PRECISION * needed
        ):
            break
    return best[0], best[1], np.sqrt(best[2])


@inlined
def _projected(
    cubics: Floats, when: float, since: float, until: float, axes: Sized
) -> tuple[float, float]:
    """Where in a range the second cubic is closest to the first's point; the squared distance."""
    then, squared = (since + until) / 2, 0.0
    for step in range(4):  # of the Gauss-Newton method
        squared = slope = speed = 0.0
        for axis in range(len(axes)):
            offset = value_at(cubics[0], axis, when) - value_at(cubics[1], axis, then)
            rate = rate_at(cubics[1], axis, then)
            squared, slope, speed = squared + offset**2, slope + offset * rate, speed + rate**2
        onward = min(max(then + slope / (speed + 1e-300), since), until)
        if step == 3 or abs(onward - then) < 1e-4:
            break
        then = onward
    return then, squared


@kernel
def _way_out(
    fleet: Fleet,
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
        relative[0, axis], relative[1, axis], relative[2, axis], relative[3, axis] = (
            offset,
            rate,
            0.0,
            0.0,
        )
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
