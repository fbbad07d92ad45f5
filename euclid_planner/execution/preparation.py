"""Plans a mission for real robots: from where they stand, with room for how they move."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from .._util.arrays import Floats
from ..certificate import certify
from ..errors import CertificateError, InputError, NoPlanError
from ..model.mission import Mission
from ..model.obstacles import Box
from ..model.trajectory import Plan, Trajectory
from ..planning.budget import Budget
from ..planning.optimizer import Tuning
from ..planning.planner import plan_with
from ..planning.spreading import spread
from .limits import ExecutionLimits
from .spacing import widest_margin

ATTEMPTS = (1.0, 0.4)  # parts of the added margin to try, before none
TIME_SPARE = 1.01  # on the time to reach the first formation, when it is planned again
SNAP = 0.5  # of the tolerance: a robot this close to a point is planned as standing on it


@dataclass(frozen=True)
class Prepared:
    mission: Mission  # as it is flown
    plan: Plan
    tolerance: float  # m that a robot may stray


def prepared(
    mission: Mission,
    standing: Floats,
    limits: ExecutionLimits,
    cancel: threading.Event | None = None,
    *,
    from_standing: bool = True,
    only_last: bool = False,
) -> Prepared:
    """Plan for robots that stand at (k, d).

    With `from_standing`, their positions come before the first formation. Without, they must be
    on it already. `only_last` skips all formations but the last. A margin that was only added
    here is given up, step by step, where it leaves no way through.
    """
    asked, deviation, pause = mission, limits.deviation(mission), limits.turning_time
    mission = replace(mission, dwell=max(mission.dwell, pause))

    def planner(mission: Mission) -> Plan:
        with Budget.started(mission.time_limit, cancel) as budget:
            return plan_with(mission, Tuning(), budget, pause)

    def planned(mission: Mission) -> Prepared:
        tolerance = max(min(deviation, mission.least_margin / 2), limits.least_tolerance)
        start = _snapped(mission, standing, tolerance, from_standing)
        if not from_standing:
            return Prepared(mission, planner(mission), tolerance)
        apart = spread(replace(mission, margin=mission.least_margin), start)
        mission = _starting_from(mission, apart, only_last, planner)
        result = planner(mission)
        if np.linalg.norm(apart - start, axis=1).max() > SNAP * tolerance:
            step = _stepping_apart(mission, start)
            result = _joined(planner(step), result, pause)
            mission, result = _certified_whole(asked, step, mission, result)
        return Prepared(mission, result, tolerance)

    added = widest_margin(mission, limits.margin(mission)).margin - mission.margin
    for part in ATTEMPTS if added > 0 else ():
        with suppress(InputError, NoPlanError):
            margin, limit = mission.margin + part * added, mission.time_limit / (2 * len(ATTEMPTS))
            return planned(replace(mission, margin=margin, time_limit=limit))
    return planned(mission)


def _snapped(mission: Mission, standing: Floats, tolerance: float, from_standing: bool) -> Floats:
    """Where the robots count as standing. Raises InputError for one that should be elsewhere."""
    first = mission.formations[0]
    offsets = np.linalg.norm(standing - first, axis=1)
    if (is_off := (offsets > tolerance) & (mission.pinned | (not from_standing))).any():
        robot = is_off.argmax()
        name = mission.names[robot]
        raise InputError(f"{name} stands {offsets[robot]:.3f} m from its first waypoint", [name])
    return np.where(((offsets <= SNAP * tolerance) | mission.pinned)[:, None], first, standing)


def _starting_from(
    mission: Mission, points: Floats, only_last: bool, planner: Callable[[Mission], Plan]
) -> Mission:
    """With one more formation at first. Given times count from the arrival at the second."""
    onward = mission.formations[-1 if only_last else 0 :]
    longer = replace(mission, formations=np.array([points, *onward]), times=None)
    if mission.times is None or only_last:
        return longer
    approach = TIME_SPARE * planner(replace(longer, formations=longer.formations[:2])).duration
    later = approach + mission.dwell + np.array(mission.times[1:])
    return replace(longer, times=(0, approach, *later))


def _stepping_apart(mission: Mission, standing: Floats) -> Mission:
    """From robots that stand within each other's margin to the mission's first formation.

    The workspace grows only to take in a robot that stands outside it.
    """
    if box := mission.workspace:
        corners = np.r_[standing, [box.min, box.max]]
        box = Box(corners.min(axis=0), corners.max(axis=0))
    bare = replace(
        mission,
        formations=np.array([standing, mission.formations[0]]),
        margin=0,
        waypoint_margin=None,
        times=None,
        workspace=box,
        assignment="fixed",
    )
    return widest_margin(bare, mission.least_margin)


def _certified_whole(
    asked: Mission, step: Mission, onward: Mission, plan: Plan
) -> tuple[Mission, Plan]:
    """The mission that a plan keeps which begins by stepping apart, and that plan once proven.

    Its clearance is over the distance that was asked for, so it may be below 1.
    """
    formations = np.concatenate([step.formations[:1], onward.formations[1:]])
    flown = replace(
        onward,
        formations=formations,
        waypoint_margin=step.margin,
        workspace=step.workspace,
        times=None,
    )
    try:
        clearance = certify(flown, plan)
    except CertificateError:  # the step goes further than a waypoint's margin reaches
        flown = replace(flown, margin=step.margin)
        clearance = certify(flown, plan)
    warnings, body = plan.warnings, 2 * asked.radius.min()
    if step.margin < asked.least_margin:
        share = (body + step.margin) / (body + asked.least_margin)
        clearance = clearance * share if share else 0.0
        warnings += (f"the fleet steps apart with a margin of only {step.margin:.3f} m",)
    if step.workspace != asked.workspace:
        warnings += ("the fleet starts outside the workspace",)
    return flown, replace(plan, clearance=float(clearance), warnings=warnings)


def _joined(before: Plan, after: Plan, pause: float) -> Plan:
    """One plan whose first leg takes in all of `before`."""
    delay = round(before.duration + max(pause, 0.01), 3)
    trajectories = tuple(
        Trajectory(
            one.name,
            np.r_[one.times, other.times + delay],
            np.r_[one.positions, other.positions],
            np.r_[one.velocities, other.velocities],
            np.r_[one.accelerations, other.accelerations],
        )
        for one, other in zip(before.trajectories, after.trajectories, strict=True)
    )
    return replace(after, trajectories=trajectories, arrivals=np.r_[0, after.arrivals[1:] + delay])
