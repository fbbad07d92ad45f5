"""Where a spline asks for a quicker turn than its robot can make.

The heading is no variable. Before each sweep, the one that slips least is fitted to each spline.
Where that still slips, a contact on the velocity asks for less of it across the heading.
"""

from collections.abc import Sized
from typing import NamedTuple

import numpy as np

from ...._util.arrays import Flags, Floats, Ints
from ...._util.kernels import allocating_kernel, inlined
from ....model.robots import RATE_SHARE, SUDDEN
from ...headings.curves import MOST_STEPS
from ...headings.fitting import ease_headings, fit_headings, span_at
from ...headings.turns import yaw_steps
from ...leg import Leg
from ..knots import Knots
from ..splines import UNCHECKED, Splines
from .approaches import Contacts
from .cubics import rate_at

HALVES = 2  # of a piece, each of which has one contact
WHEN, X, Y, EXCESS = range(4)  # what is known of the worst slip on a half
NEGLIGIBLE = 0.1  # of the tolerance: a slip that makes no contact


class Turning(NamedTuple):
    """What the fleet's headings are bound by. A robot with a rate of zero is not checked."""

    rates: Floats  # (k,) in rad/s
    accelerations: Floats  # (k,) in rad/s²
    steps: Floats  # (k,) in s
    scales: Floats  # (k,) from a velocity to shares of the speed limit; zero if holonomic
    may_reverse: Flags  # (k,)
    yaws: Floats  # (k, n) NaN for any
    dwells: Floats  # (k, n) for how long each is held, in s

    @classmethod
    def of(cls, leg: Leg) -> "Turning":
        is_bound = leg.robots.is_differential | ((~np.isnan(leg.headings)).sum(axis=0) > 1)
        return cls(
            RATE_SHARE * leg.robots.turn_rates * is_bound,
            leg.robots.turn_accelerations,
            yaw_steps(leg.robots),
            leg.robots.is_differential / leg.robots.max_speed,
            leg.robots.may_reverse,
            np.array(leg.headings.T, order="C"),
            np.array(leg.task.rests.T, order="C"),
        )


@allocating_kernel
def find_slips(
    robots: Ints, fleet: Splines, knots: Knots, turning: Turning, stretch: float, slips: Floats
) -> None:
    """Fill `slips` (k, m, HALVES, 4) for those of the robots that have moved.

    The excess is the slip beyond its tolerance, or the share by which yaws are too far apart.
    """
    pieces, tolerance = len(knots.basis), fleet.tuning.slip_tolerance
    for robot in robots:
        has_moved, count = False, 1
        for piece in range(pieces):
            has_moved |= fleet.status[robot, piece] != 0
            count += _steps(knots, piece, turning.steps[robot] / stretch)
        if not (has_moved and turning.rates[robot]):
            continue
        times, velocities, yaws = np.empty(count), np.zeros((count, 2)), np.empty(count)
        _sample(fleet, knots, turning, robot, stretch, times, velocities)
        _hold_yaws(fleet, turning, robot, stretch, times, yaws)
        rate, may_reverse, sample = turning.rates[robot], turning.may_reverse[robot], 0
        acceleration = turning.accelerations[robot]
        headings = fit_headings(times, velocities, yaws, (rate, acceleration), may_reverse)
        if acceleration < SUDDEN:
            spans = np.empty(count)
            for index in range(count):
                spans[index] = span_at(times, index)
            ease_headings(times, spans, velocities, yaws, (rate, acceleration), headings)
        for piece in range(pieces):
            steps, own = _steps(knots, piece, turning.steps[robot] / stretch), slips[robot, piece]
            for half in range(HALVES):
                own[half, X] = own[half, Y] = own[half, EXCESS] = 0.0
            for step in range(steps):
                slip = own[HALVES * step // steps]
                x, y = _slip(velocities[sample], headings[sample], may_reverse)
                if x**2 + y**2 > slip[X] ** 2 + slip[Y] ** 2:
                    slip[WHEN], slip[X], slip[Y] = step / steps, x, y
                haste = _haste(times, headings, sample, rate, acceleration)
                excess = max(np.sqrt(x**2 + y**2) - tolerance, haste - tolerance)
                if excess > 0:
                    slip[EXCESS] = max(slip[EXCESS], excess)
                    fleet.status[robot, piece] = max(fleet.status[robot, piece], UNCHECKED)
                sample += 1


@inlined
def _haste(times: Floats, headings: Floats, sample: int, rate: float, acceleration: float) -> float:
    """The share by which time would have to stretch, for the turn from a sample to the next."""
    after = (headings[sample + 1] - headings[sample]) / (times[sample + 1] - times[sample])
    before = 0.0
    if sample:
        before = (headings[sample] - headings[sample - 1]) / (times[sample] - times[sample - 1])
    change = abs(after - before) / span_at(times, sample)
    return max(abs(after) / rate, np.sqrt(change / acceleration)) - 1


@inlined
def _steps(knots: Knots, piece: int, step: float) -> int:
    steps = int((knots.times[piece + 1] - knots.times[piece]) / step) + 1
    return min(max(steps, HALVES), MOST_STEPS)


@inlined
def _sample(
    fleet: Splines,
    knots: Knots,
    turning: Turning,
    robot: int,
    stretch: float,
    times: Floats,
    velocities: Floats,
) -> None:
    """Times (n,) in seconds, and velocities (n, 2) in speed limits."""
    control, sample = fleet.control[robot], 0
    for piece in range(len(knots.basis)):
        steps = _steps(knots, piece, turning.steps[robot] / stretch)
        span = stretch * (knots.times[piece + 1] - knots.times[piece])
        for step in range(steps):
            times[sample] = stretch * knots.times[piece] + span * step / steps
            for point in range(1, 4):
                share = rate_at(knots.basis[piece], point, step / steps) * turning.scales[robot]
                for axis in range(2):
                    offset = control[piece + point, axis] - control[piece, axis]
                    velocities[sample, axis] += share * offset / span
            sample += 1
    times[sample] = stretch * knots.times[-1]


@inlined
def _hold_yaws(
    fleet: Splines, turning: Turning, robot: int, stretch: float, times: Floats, yaws: Floats
) -> None:
    """A yaw holds from a step before its stay until one after it, as it takes that to set off."""
    timetable, last, first = fleet.timetable, len(times) - 1, 0
    for sample in range(last + 1):
        yaws[sample] = np.nan
    for stay, yaw in enumerate(turning.yaws[robot]):
        if np.isnan(yaw):
            continue
        since = stretch * timetable.arrivals[robot, stay]
        until = since + turning.dwells[robot, stay]
        until = np.inf if timetable.departures[robot, stay] == np.inf else until
        spare = turning.steps[robot] * (0.5 + timetable.is_gate[robot, stay] / 2)
        while first < last and times[first + 1] <= since - spare:
            first += 1
        for sample in range(first, last + 1):
            if not np.isnan(
                yaws[sample]
            ):  # then the jump between two yaws shows that time is short
                continue
            yaws[sample] = yaw
            if times[sample] >= until + spare:
                break


@inlined
def _slip(velocity: Floats, heading: float, may_reverse: bool) -> tuple[float, float]:
    """The part of a velocity (2,) that cannot be driven."""
    cos, sin = np.cos(heading), np.sin(heading)
    along = velocity[0] * cos + velocity[1] * sin
    along = along if may_reverse else max(along, 0.0)
    return velocity[0] - along * cos, velocity[1] - along * sin


@inlined
def slip_excess(slips: Floats, robot: int, piece: int) -> float:
    if not slips.size:
        return 0.0
    return max(slips[robot, piece, 0, EXCESS], slips[robot, piece, 1, EXCESS])


@inlined
def slip_contacts(
    fleet: Splines,
    knots: Knots,
    contacts: Contacts,
    slips: Floats,
    robot: int,
    piece: int,
    speed: float,
    axes: Sized,
) -> None:
    """Two facing half-spaces for each slip. `speed` is the limit on the knots' clock."""
    span, tuning = knots.times[piece + 1] - knots.times[piece], fleet.tuning
    for half in range(HALVES if slips.size else 0):
        slip = slips[robot, piece, half]
        length = np.sqrt(slip[X] ** 2 + slip[Y] ** 2)
        for side in range(2 * (length > NEGLIGIBLE * tuning.slip_tolerance)):
            index = contacts.used[0]
            for point in range(4):
                contacts.basis[index, point] = rate_at(knots.basis[piece], point, slip[WHEN]) / span
            for axis in range(len(axes)):
                contacts.normals[index, axis] = (2 * side - 1) * slip[X + axis] / length
            contacts.pieces[index], contacts.offsets[index] = piece, 0.0
            contacts.weights[index] = tuning.slip_weight * (fleet.size[robot] / speed) ** 2
            contacts.used[0] = min(index + 1, len(contacts.pieces) - 1)
