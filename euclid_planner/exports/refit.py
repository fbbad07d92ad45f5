"""Fits a plan's trajectories with fewer pieces, within the mission's constraints.

Each robot keeps the points that it would miss most, and the states there are fitted by least
squares. Where the certificate refuses that, or it is far beyond their limits, the robots take turns
to fit within half-spaces that keep them off walls, obstacles and each other, and near those limits.
The fleet is then slowed to keep them exactly. With `times` it cannot be, so the fit itself must.
Slowing only lengthens rests and headways. A waypoint that is passed at speed keeps its place and
its time, as a point of the fit. So does a take-off, and a yaw keeps its values on the fit's points.
"""

import logging
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._util.arrays import Floats
from ..certificate import certify, check_floor
from ..errors import CertificateError, NoPlanError
from ..model.mission import Mission
from ..model.trajectory import NANOSECONDS, Plan, Trajectory, nanoseconds
from ..roadmap.free_space import floor_of
from .constraints import Constraints
from .knots import knots_of, split_at
from .least_squares import Fit, sample_times

# A buffer, as a share of a robot's size, and the slowing to allow for. They are tried in turn.
ATTEMPTS = ((0.01, 1.05), (0.02, 1.2), (0.01, 1.5), (0.04, 2.0), (0.1, 2.0))
TURNS = 4  # of each robot, in one attempt
SAMPLES = 64  # of a piece
MOST_SAMPLES, FLEET_SAMPLES = 256, 2048  # of a piece, and of one piece of each robot together
NEAR_ENOUGH = 1.02  # to the slowing that was allowed for, for a fit to be taken
HEADROOM = 1.002  # on the slowing, for the peaks between samples

logger = logging.getLogger(__name__)


def refitted(mission: Mission, plan: Plan, pieces: int) -> Plan:
    """A certified plan with no more pieces than that to a robot, from one that is certified.

    Raises:
        NoPlanError: where a robot has too many waypoints.
        CertificateError: with what the last fit breaks.
    """
    fits = {
        robot: _fit(mission, plan, robot, pieces)
        for robot, one in enumerate(plan.trajectories)
        if len(one.times) > pieces + 1
    }
    turns, floor = _turns(mission, plan, fits), floor_of(mission)
    try:
        check_floor(mission, plan, floor)
    except CertificateError:  # a saved plan may go below it, and then so may the fit
        floor = -np.inf
    certified: list[Plan] = []
    for stretch in turns:
        try:
            certified.append(_certified(mission, plan, fits, floor))
        except (CertificateError, NoPlanError) as error:
            logger.info("the fit is refused, as %s", error)
            refusal = error
        if any(one.duration <= NEAR_ENOUGH * stretch * plan.duration for one in certified):
            break
    if not certified:
        raise refusal
    return min(certified, key=lambda one: one.duration)


def _fit(mission: Mission, plan: Plan, robot: int, pieces: int) -> Fit:
    planned = plan.trajectories[robot]
    is_own = mission.task.is_independent and planned.arrivals is not None
    arrivals = np.asarray(planned.arrivals if is_own else plan.arrivals)
    rests = mission.task.rests[: len(arrivals), robot]
    stays = np.column_stack([arrivals, arrivals + rests])
    stays[-1, 1] = max(arrivals[-1], planned.times[-1])
    is_pass = (rests == 0) & is_own
    is_pass[[0, -1]] = False
    planned = split_at(planned, arrivals[is_pass])
    is_low = (planned.positions[:, -1] <= mission.takeoff_height) & mission.site.has_takeoff
    knots = knots_of(planned.joints(), stays[~is_pass], arrivals[is_pass], pieces, is_low)
    return Fit(planned, *knots)


def _turns(mission: Mission, plan: Plan, fits: dict[int, Fit]) -> Iterator[float]:
    """Yields the slowing that the fits allow for: first as they are, then after each change."""
    yield ATTEMPTS[0][1]
    times = _common_times([fit.trajectory for fit in fits.values()])
    if mission.headway:  # others still pass where the last of the fits has been
        times = np.r_[times, times[-1] + np.linspace(0, mission.headway, SAMPLES + 1)[1:]]
    constraints = Constraints(mission, plan, times)
    for robot, fit in fits.items():
        constraints.place(robot, fit.trajectory.at(times))
    for buffer, stretch in ATTEMPTS:
        for _ in range(TURNS):
            has_changed = False
            for robot, fit in fits.items():
                violations = constraints.on(robot, buffer, 1.0 if mission.times else stretch)
                if fit.confine(times, violations):
                    constraints.place(robot, fit.trajectory.at(times))
                    has_changed = True
            if not has_changed:
                break
            yield stretch


def _common_times(trajectories: list[Trajectory]) -> Floats:
    """Samples for the whole fleet, which are dense where its pieces are short.

    Two robots can pass between two samples of a long piece, so a small fleet gets more.
    """
    each = min(max(FLEET_SAMPLES // len(trajectories), SAMPLES), MOST_SAMPLES)
    times = np.sort(np.concatenate([sample_times(one, each) for one in trajectories]))
    return np.unique(times[:: -(-len(trajectories) // 2)])


def _certified(mission: Mission, plan: Plan, fits: dict[int, Fit], floor: float) -> Plan:
    trajectories = tuple(
        _completed(fits[robot].trajectory, one) if robot in fits else one
        for robot, one in enumerate(plan.trajectories)
    )
    fit = replace(plan, trajectories=trajectories)
    fit = fit if mission.times else _slowed(mission, fit)
    clearance = certify(mission, fit)
    check_floor(mission, fit, floor)
    return replace(fit, clearance=clearance)


def _completed(fit: Trajectory, planned: Trajectory) -> Trajectory:
    """With the plan's arrivals, and its yaws on the points that are left."""
    if heading := planned.heading:
        yaws, rates, bends = (heading.at(fit.times, order)[:, 0] for order in range(3))
        rates[-1] = bends[-1] = 0.0
        fit = replace(fit, yaws=yaws, yaw_rates=rates, yaw_accelerations=bends)
    return replace(fit, arrivals=planned.arrivals)


def _slowed(mission: Mission, plan: Plan) -> Plan:
    stretches = (_least_stretch(mission, *pair) for pair in enumerate(plan.trajectories))
    stretch = HEADROOM * max(1, *stretches)

    def later(times: Floats) -> Floats:
        return nanoseconds(times * stretch) / NANOSECONDS

    def slowed(trajectory: Trajectory) -> Trajectory:
        one = trajectory.joints()
        return replace(
            one,
            times=later(one.times),
            velocities=one.velocities / stretch,
            accelerations=one.accelerations / stretch**2,
            arrivals=None if one.arrivals is None else later(one.arrivals),
        ).with_yaw_apart(trajectory.yaws is not None)

    return replace(
        plan,
        trajectories=tuple(map(slowed, plan.trajectories)),
        arrivals=later(plan.arrivals),
        makespan_ratio=plan.makespan_ratio * stretch,
        flowtime_ratio=plan.flowtime_ratio * stretch,
    )


def _least_stretch(mission: Mission, robot: int, trajectory: Trajectory) -> float:
    """By how much time must stretch for the robot to keep its limits."""
    times = sample_times(trajectory, SAMPLES)
    velocities, accelerations, jerks = (trajectory.at(times, order) for order in (1, 2, 3))
    ends = trajectory.at(np.nextafter(trajectory.times[1:], 0), 3)  # the jerk peaks at those
    jerk, heading = np.linalg.norm(np.r_[jerks, ends], axis=1).max(), trajectory.heading
    turning = [np.abs(heading.at(times, order)).max() if heading else 0.0 for order in (1, 2)]
    return max(
        np.cbrt(jerk / mission.max_jerk[robot]),
        turning[0] / mission.max_turn_rate[robot],
        np.sqrt(turning[1] / mission.max_turn_acceleration[robot]),
        np.linalg.norm(velocities, axis=1).max() / mission.max_speed[robot],
        np.abs(velocities[:, 2:]).max(initial=0) / mission.max_vertical_speed[robot],
        np.sqrt(np.linalg.norm(accelerations, axis=1).max() / mission.max_acceleration[robot]),
    )
