"""Guarantee 4: the fleet rests on each formation with its yaws, and pinned robots never move."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from ..._util.arrays import Floats, Ints, first_true
from ..._util.kernels import kernel
from ..._util.wording import point_text, told_apart
from ...errors import CertificateError
from ...model.scenario import Scenario
from ...model.tolerances import TOLERANCE
from ...model.trajectory import Plan
from .confinement import find_escape
from .curves import (
    LATEST_TIME,
    Curves,
    piece_at,
    position_curve,
    position_tolerance,
    trim,
    velocity_curve,
)


def check_rests(mission: Scenario, plan: Plan, curves: Curves, headings: Curves | None) -> Floats:
    """Returns the waypoints (n, k, d) that each robot takes."""
    waypoints, yaws = mission.task.formations.copy(), mission.task.headings
    everyone, tolerance = np.arange(len(mission.names)), position_tolerance(mission)
    for index, (arrival, departure) in enumerate(_stays(mission, plan)):
        places, speeds = states_at(curves, everyone, np.full(len(everyone), arrival))
        is_free = index and mission.task.assignment == "free"
        taken = _matched(mission, index, places, arrival) if is_free else everyone
        points = waypoints[index] = mission.task.formations[index, taken]
        robot, time, miss = find_escape(
            curves, everyone, (arrival, departure), points, points, tolerance
        )
        if robot >= 0:
            raise broken(mission, robot, time, f"is {miss:.3g} m off formation {index}")
        if (moving := first_true(speeds > TOLERANCE * mission.robots.max_speed)) is not None:
            fault = f"passes formation {index} at {speeds[moving]:.3g} m/s, without resting,"
            raise broken(mission, moving, arrival * 1e-9, fault)
        row, time, miss = find_wrong_yaw(
            headings, everyone, (arrival, departure), yaws[index, taken]
        )
        if row >= 0:
            raise broken(mission, row, time, f"is {miss:.3g} rad off its yaw in formation {index}")
    return waypoints


def find_wrong_yaw(
    headings: Curves | None, robots: Ints, stays: tuple[ArrayLike, ArrayLike], yaws: Floats
) -> tuple[int, float, float]:
    """As `find_escape`, for yaws (rows,) that count modulo 2π, and not at all where NaN."""
    rows = np.flatnonzero(~np.isnan(yaws))
    if headings is None or not len(rows):
        return -1, 0.0, 0.0
    since, until = (np.full(len(yaws), times, float)[rows] for times in stays)
    reached, wanted = states_at(headings, robots[rows], since)[0], yaws[rows, None]
    wanted = wanted + 2 * np.pi * np.rint((reached - wanted) / (2 * np.pi))
    row, time, miss = find_escape(headings, robots[rows], (since, until), wanted, wanted, TOLERANCE)
    return int(rows[row]) if row >= 0 else -1, time, miss


def check_pinned(mission: Scenario, curves: Curves) -> None:
    pinned, tolerance = np.flatnonzero(mission.robots.pinned), position_tolerance(mission)
    pins = mission.task.formations[0, pinned]
    row, time, miss = find_escape(curves, pinned, (0.0, np.inf), pins, pins, tolerance)
    if row >= 0:
        raise broken(mission, pinned[row], time, f"is pinned, but has moved {miss:.3g} m")


def broken(mission: Scenario, robot: int, time: float, fault: str) -> CertificateError:
    name = mission.names[robot]
    return CertificateError(f"{name} {fault} at {time:.3f} s", [name], guarantee=4, time=time)


def check_ends(mission: Scenario, curves: Curves, headings: Curves | None, at_start: bool) -> None:
    starts = [(curves.first[:-1], "starts")] if at_start else []
    for points, verb in [*starts, (curves.first[1:] - 1, "ends")]:
        has_jerk_limit = np.isfinite(mission.robots.max_jerk)[:, None]
        zeros = {
            "a velocity": curves.velocities[points],
            "a jerk limit and an acceleration": curves.accelerations[points] * has_jerk_limit,
        } | ({"a yaw rate": headings.velocities[points]} if headings else {})
        for what, values in zeros.items():
            if (robot := first_true(np.asarray(values.any(axis=1)))) is not None:
                time = curves.starts[points[robot]] * 1e-9
                raise broken(mission, robot, time, f"{verb} with {what} that is not zero")


def _stays(mission: Scenario, plan: Plan) -> list[tuple[float, float]]:
    """From when to when the fleet must stand on each formation, in ns."""
    count, seconds = len(mission.task.formations), np.asarray(plan.arrivals, float)
    if seconds.shape != (count,) or seconds[0] != 0 or not (np.abs(seconds) < LATEST_TIME).all():
        raise CertificateError(
            f"the plan needs {count} arrival times, one for each of the mission's formations and"
            f" starting with 0, but has {point_text(seconds.ravel()[: count + 2])}",
            guarantee=4,
        )
    arrivals = np.rint(seconds * 1e9)
    due = np.rint(np.multiply(mission.task.times, 1e9)) if mission.task.times else arrivals
    if (index := first_true(np.abs(arrivals - due) > 1 + 2 * np.spacing(due))) is not None:
        reached, wanted = told_apart(seconds[index], due[index] * 1e-9)
        raise CertificateError(
            f"formation {index} is reached at {reached} s, and times has it at {wanted} s",
            guarantee=4,
            time=seconds[index],
        )
    departures = np.r_[0, arrivals[1:-1] + np.rint(mission.task.dwell * 1e9), np.inf]
    is_early = arrivals[1:] < departures[:-1] - 2 * np.spacing(arrivals[1:])
    if (index := first_true(is_early)) is not None:
        raise CertificateError(
            f"formation {index + 1} is reached at {seconds[index + 1]:.3f} s, before the fleet"
            f" may leave formation {index} at {departures[index] * 1e-9:.3f} s",
            guarantee=4,
            time=seconds[index + 1],
        )
    return list(zip(arrivals, departures, strict=True))


def _matched(mission: Scenario, index: int, places: Floats, arrival: float) -> Ints:
    """(k,) which of the formation's points is nearest to each robot."""
    points = mission.task.formations[index]
    taken = cKDTree(points).query(places)[1]
    if (point := first_true(np.bincount(taken, minlength=len(points)) == 0)) is not None:
        raise CertificateError(
            f"nobody takes the point listed for {mission.names[point]} in formation {index}",
            guarantee=4,
            time=arrival * 1e-9,
        )
    return taken


def states_at(curves: Curves, robots: Ints, times: Floats) -> tuple[Floats, Floats]:
    """The positions (rows, d) and speeds (rows,) of robots, each at a time in ns."""
    dimension = curves.positions.shape[1]
    places, speeds = np.zeros((len(robots), dimension)), np.zeros(len(robots))
    _add_states(curves, robots, times, places, speeds, np.zeros((6, dimension)))
    return places, speeds


@kernel
def _add_states(
    curves: Curves, robots: Ints, times: Floats, places: Floats, speeds: Floats, curve: Floats
) -> None:
    for row, time in enumerate(times):
        piece = piece_at(curves, robots[row], time)
        position_curve(curves, piece, time, curves.ends[piece], places[row], curve)
        for axis in range(places.shape[1]):
            places[row, axis] = curve[0, axis]
        if curves.ends[piece] < np.inf:
            velocity_curve(curves, piece, curve)
            elapsed = time - curves.starts[piece]
            trim(curve[:5], elapsed / (curves.ends[piece] - curves.starts[piece]), 1.0)
            for axis in range(places.shape[1]):
                speeds[row] = np.hypot(speeds[row], curve[0, axis])
