"""Guarantee 4 with independent timing: each robot is on its waypoints at its own arrivals."""

import numpy as np

from ..._util.arrays import Floats, first_true
from ..._util.wording import counted, point_text
from ...errors import CertificateError
from ...model.scenario import Scenario
from ...model.tolerances import TOLERANCE
from ...model.trajectory import Plan, Trajectory
from .confinement import find_escape
from .curves import LATEST_TIME, Curves, position_tolerance
from .rests import broken, find_wrong_yaw, states_at


def check_errands(mission: Scenario, plan: Plan, curves: Curves, headings: Curves | None) -> None:
    """A robot with one waypoint visits it twice: at the start, and when it is back for good."""
    counts, tolerance = mission.task.counts, position_tolerance(mission)
    own = [_arrivals(*pair) for pair in zip(plan.trajectories, counts.tolist(), strict=True)]
    _check_end(plan, max(times[-1] for times in own))
    # From here on, a row is one visit.
    robots = np.repeat(np.arange(len(own)), [len(times) for times in own])
    visits = np.concatenate([np.arange(len(times)) for times in own])
    waypoints, is_last = np.minimum(visits, counts[robots] - 1), np.roll(visits, -1) == 0
    arrivals = np.rint(np.concatenate(own) * 1e9)
    rests = np.where(is_last, np.inf, mission.task.rests[visits, robots])
    departures = arrivals + np.rint(rests * 1e9)

    def fault(row: int, time: float, text: str) -> CertificateError:
        return broken(mission, robots[row], time, text.format(f"waypoint {waypoints[row]}"))

    is_early = arrivals[1:] < departures[:-1] - 2 * np.spacing(arrivals[1:])
    if (row := first_true(is_early & ~is_last[:-1])) is not None:
        text = f"must rest on {{}} until {departures[row] * 1e-9:.3f} s, but is on the next"
        raise fault(row, arrivals[row + 1] * 1e-9, text)

    points = mission.task.formations[visits, robots]
    radii = mission.task.acceptance_radii[visits, robots]
    stays = arrivals, departures
    row, time, miss = find_escape(curves, robots, stays, points, points, radii + tolerance)
    if row >= 0:
        beyond = "beyond the tolerance of" if radii[row] else "off"
        raise fault(row, time, f"is {miss - radii[row]:.3g} m {beyond} {{}}")

    places, speeds = states_at(curves, robots, arrivals)
    is_moving = (rests > 0) & (speeds > TOLERANCE * mission.robots.max_speed[robots])
    if (row := first_true(is_moving)) is not None:
        text = f"passes {{}} at {speeds[row]:.3g} m/s, without resting,"
        raise fault(row, arrivals[row] * 1e-9, text)
    leeway = np.where(rests > 0, tolerance, np.inf)
    row, time, drift = find_escape(curves, robots, stays, places, places, leeway)
    if row >= 0:
        raise fault(row, time, f"must rest on {{}}, but has moved {drift:.3g} m")
    row, time, miss = find_wrong_yaw(headings, robots, stays, mission.task.headings[visits, robots])
    if row >= 0:
        raise fault(row, time, f"is {miss:.3g} rad off its yaw on {{}}")


def _arrivals(trajectory: Trajectory, count: int) -> Floats:
    """The times in s of a robot's visits, which are two or more."""
    name, given = trajectory.name, trajectory.arrivals
    seconds = np.asarray([] if given is None else given, float)
    visits = np.append(0.0, seconds) if count == 1 else seconds
    is_in_range = seconds.shape == (count,) and (np.abs(seconds) < LATEST_TIME).all()
    if not is_in_range or visits[0] != 0 or (np.diff(visits) < 0).any():
        order = "from 0 on" if count == 1 else "in order and starting with 0"
        found = point_text(seconds.ravel()[: count + 2]) if seconds.size else "none"
        raise CertificateError(
            f"with independent timing, {name} needs {counted(count, 'arrival time')} of its own,"
            f" {order}, but has {found}",
            [name],
            guarantee=4,
        )
    return visits


def _check_end(plan: Plan, end: float) -> None:
    seconds = np.asarray(plan.arrivals, float)
    rounding = 1e-9 + 2 * np.spacing(end)
    if seconds.shape != (2,) or seconds[0] != 0 or not abs(seconds[1] - end) <= rounding:
        raise CertificateError(
            "with independent timing, the plan's arrivals must be 0 and the last robot's,"
            f" {end:.12g} s, but are {point_text(seconds.ravel()[:4])}",
            guarantee=4,
        )
