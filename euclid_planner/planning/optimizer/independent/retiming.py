"""Gives one robot more time on a run, or less, by resampling its control points."""

import numpy as np

from ...._util.arrays import Floats
from ...._util.kernels import allocating_kernel, kernel
from ..contacts.approaches import is_static
from ..splines import SETTLED, UNCHECKED, Splines
from ..timetable import count_until

FEWEST_PIECES = 5  # of a run, so that some of its control points are free
SPREAD = 6  # pieces on each side of a strained one that share its time, for a gentle change
LEAST_SLACK = 0.5  # pieces, for a run to be tried on one less
LEAST_STRAIN = 0.3  # of the most strained run's, for another run to get time as well


@kernel
def fix_rests(fleet: Splines, times: Floats, robot: int) -> None:
    """Put a robot's control points on the waypoints where it rests, and fix just those."""
    timetable, control = fleet.timetable, fleet.control[robot]
    for point in range(len(control)):
        timetable.is_fixed[robot, point] = False
    for stay in range(timetable.arrivals.shape[1]):
        if timetable.is_gate[robot, stay]:
            continue
        first = count_until(times, timetable.arrivals[robot, stay]) - 1
        for point in range(first, count_until(times, timetable.departures[robot, stay]) + 2):
            timetable.is_fixed[robot, point] = True
            for axis in range(control.shape[1]):
                control[point, axis] = timetable.points[robot, stay, axis]
        if timetable.departures[robot, stay] == np.inf:
            break


@allocating_kernel
def retime(fleet: Splines, times: Floats, centres: Floats, robot: int, added: Floats) -> None:
    """Make each of a robot's first pieces last `added` seconds longer.

    The knots are evenly spaced but for the first. Over each run, what is added must sum to whole
    pieces, so that rests stay on knots. `centres` are those of the knots.
    """
    timetable, control, span = fleet.timetable, fleet.control[robot], times[2] - times[1]
    warped, old, unchanged = np.zeros(len(times)), control.copy(), len(times)
    for piece in range(len(times) - 1):
        more = added[piece] if piece < len(added) else 0.0
        warped[piece + 1] = warped[piece] + times[piece + 1] - times[piece] + more
        unchanged = min(unchanged, piece) if more else unchanged
    for point in range(max(unchanged - 1, 0), len(control)):
        piece, share = _located(warped, centres[point])
        source, share = _located(centres, times[piece] + share * (times[piece + 1] - times[piece]))
        for axis in range(control.shape[1]):
            before = old[source, axis]
            control[point, axis] = before + share * (old[source + 1, axis] - before)
    finish = timetable.arrivals[robot, -1]
    for moments in (timetable.arrivals[robot], timetable.departures[robot]):
        for stay in range(len(moments)):
            if 0 < moments[stay] < np.inf:
                piece, share = _located(times, moments[stay])
                moments[stay] = warped[piece] + share * (warped[piece + 1] - warped[piece])
                if not timetable.is_gate[robot, stay]:
                    moments[stay] = times[count_until(times, moments[stay] + span / 2) - 1]
    fix_rests(fleet, times, robot)
    finish = count_until(times, max(finish, timetable.arrivals[robot, -1]))
    for piece in range(max(unchanged - 4, 0), min(finish + 1, len(times) - 1)):
        if fleet.status[robot, piece] == SETTLED:
            fleet.status[robot, piece] = UNCHECKED


@kernel
def apportion(
    fleet: Splines, robot: int, strain: Floats, gain: float, span: float, added: Floats
) -> None:
    """Fill `added` (m,) with whole spans for the runs with most strain (m,), where they have it.

    A run gets `gain` spans for each unit of strain, and at least one.
    """
    pieces, most = len(added), 0.0
    for is_adding in (False, True):
        first = 0
        while first < pieces:
            end, total, weights = first, 0.0, 0.0
            while end < pieces and not is_static(fleet, robot, end):
                total, end = total + strain[end], end + 1
            most = max(most, total)
            if is_adding and total > LEAST_STRAIN * most:
                for piece in range(max(first, 1), end):
                    for near in range(max(piece - SPREAD, first), min(piece + SPREAD + 1, end)):
                        added[piece] += strain[near] * (SPREAD + 1 - abs(near - piece))
                    weights += added[piece]
                for piece in range(first, end):
                    added[piece] *= max(round(gain * total), 1) * span / weights
            first = end + 1


@kernel
def compress(fleet: Splines, robot: int, share: float, span: float, added: Floats) -> None:
    """Fill `added` (m,) so that each run loses about a share of its time, in whole spans."""
    first = 0
    while first < len(added):
        end = first
        while end < len(added) and not is_static(fleet, robot, end):
            end += 1
        lost = min(round(share * (end - first)), max(end - first - FEWEST_PIECES, 0))
        for piece in range(max(first, 1), end):
            added[piece] = -lost * span / (end - max(first, 1))
        first = end + 1


@kernel
def take_slack(fleet: Splines, robot: int, span: float, added: Floats) -> bool:
    """Fill `added` (m,) so that the run with most slack loses one span, mainly where it has slack.

    A piece's slack is the share of both limits that it leaves unused. Returns whether there is any.
    """
    control, (speed, _, acceleration) = fleet.control[robot], fleet.limits[robot]
    first, total, best = 1, 0.0, (0, 0, LEAST_SLACK)
    for piece in range(1, len(added)):
        if is_static(fleet, robot, piece):
            if total > best[2] and piece - first > FEWEST_PIECES:
                best = first, piece, total
            first, total = piece + 1, 0.0
            continue
        moved = bent = 0.0
        for axis in range(control.shape[1]):
            before, middle = control[piece, axis], control[piece + 1, axis]
            after, beyond = control[piece + 2, axis], control[piece + 3, axis]
            moved += (after - middle) ** 2
            bent += (beyond - after - middle + before) ** 2
        of_speed = np.sqrt(moved) / (span * speed)
        of_acceleration = np.sqrt(np.sqrt(bent) / (2 * span**2 * acceleration))
        added[piece] = max(1 - max(of_speed, of_acceleration), 0.0)
        total += added[piece]
    first, end, total = best
    for piece in range(len(added)):
        share = (added[piece] / total + 1 / (end - first)) / 2 if first <= piece < end else 0.0
        added[piece] = -span * share
    return end > 0


@kernel
def _located(marks: Floats, place: float) -> tuple[int, float]:
    """Between which two rising marks a place is, and how far along; whole steps are exact."""
    index = min(max(count_until(marks, place) - 1, 0), len(marks) - 2)
    share = (place - marks[index]) / (marks[index + 1] - marks[index])
    return index, 0.0 if share < 1e-9 else 1.0 if share > 1 - 1e-9 else share
