"""Plans a mission for real robots: from where they stand, with room for how they move."""

import threading
from dataclasses import dataclass, replace

import numpy as np

from ..._util.arrays import Floats
from ..._util.budget import Budget
from ...certificate import certify
from ...errors import CertificateError, InputError
from ...model.mission import Mission, on_one_clock
from ...model.site.obstacles import Box
from ...model.trajectory import STATES, Plan, Trajectory
from ...planning.optimizer import Tuning
from ...planning.planner import plan_with
from ...planning.staging.spreading import spread
from ..limits import ExecutionLimits
from .approach import errands_from, formations_from
from .fallback import safest
from .spacing import widest_margin
from .turning import drivable, with_turning_pauses

SNAP = 0.5  # of the tolerance: a robot this close to a point is planned as standing on it


@dataclass(frozen=True)
class Prepared:
    mission: Mission  # as it is flown
    plan: Plan
    tolerance: float  # m that a robot may stray
    needed_headway: float = 0.0  # s, which the mission lacks where that had no plan


def prepared(
    mission: Mission,
    standing: Floats,
    limits: ExecutionLimits,
    cancel: threading.Event | None = None,
    *,
    from_standing: bool = True,
    only_last: bool = False,
    skip_first: bool = False,
    headings: Floats | None = None,
) -> Prepared:
    """Plan for robots that stand at (k, d), with `headings` (k,) that count if the mission has any.

    With `from_standing`, their positions come before the first formation. Without, they must be
    on it already. `only_last` skips all waypoints but the last, and `skip_first` the first. A
    margin or a headway that was only added here is given up, step by step, where it has no plan.
    """
    asked, deviation, pause = mission, limits.deviation(mission), limits.turning_time
    first, unknown = -1 if only_last else int(skip_first), np.full(len(standing), np.nan)
    facing = headings if headings is not None and mission.has_headings else unknown

    def planner(mission: Mission) -> Plan:
        with Budget.started(mission.time_limit, cancel) as budget:
            return plan_with(mission, Tuning(), budget, pause)

    def planned(mission: Mission) -> Prepared:
        tolerance, headway = limits.tolerance(mission, deviation), limits.headway(mission)
        start = apart = _snapped(mission, standing, tolerance, from_standing)
        if from_standing:
            apart = spread(replace(mission, margin=mission.robots.least_margin), start)
            if mission.task.is_independent:
                mission = errands_from(mission, apart, facing, first, tolerance)
            else:
                mission = formations_from(mission, apart, facing, first, planner)
        elif not np.isnan(facing).all():
            mission = replace(mission, yaws=np.array([facing, *mission.task.headings[1:]]))
        mission, result = drivable(with_turning_pauses(mission, pause), planner, limits, tolerance)
        if np.linalg.norm(apart - start, axis=1).max() > SNAP * tolerance:
            step = _stepping_apart(mission, start)
            result = _joined(planner(step), result, max(pause, mission.headway))
            mission, result = _certified_whole(asked, step, mission, result)
        return Prepared(mission, result, tolerance, headway)

    return safest(with_turning_pauses(mission, pause), limits, planned)


def _snapped(mission: Mission, standing: Floats, tolerance: float, from_standing: bool) -> Floats:
    """Where the robots count as standing. Raises InputError for one that should be elsewhere."""
    first = mission.formations[0]
    offsets = np.linalg.norm(standing - first, axis=1)
    if (is_off := (offsets > tolerance) & (mission.pinned | (not from_standing))).any():
        robot = is_off.argmax()
        name = mission.names[robot]
        raise InputError(f"{name} stands {offsets[robot]:.3f} m from its first waypoint", [name])
    return np.where(((offsets <= SNAP * tolerance) | mission.pinned)[:, None], first, standing)


def _stepping_apart(mission: Mission, standing: Floats) -> Mission:
    """From robots that stand within each other's margin to the mission's first formation.

    The workspace grows only to take in a robot that stands outside it.
    """
    if box := mission.workspace:
        corners = np.r_[standing, [box.min, box.max]]
        box = Box(corners.min(axis=0), corners.max(axis=0))
    bare = on_one_clock(
        mission,
        formations=np.array([standing, mission.formations[0]]),
        margin=0,
        waypoint_margin=None,
        times=None,
        workspace=box,
        assignment="fixed",
        yaws=mission.task.headings[[0, 0]],
    )
    return widest_margin(bare, mission.robots.least_margin)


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
    if step.margin < asked.robots.least_margin:
        share = (body + step.margin) / (body + asked.robots.least_margin)
        clearance = clearance * share if share else 0.0
        warnings += (f"the fleet steps apart with a margin of only {step.margin:.3f} m",)
    if step.workspace != asked.workspace:
        warnings += ("the fleet starts outside the workspace",)
    return flown, replace(plan, clearance=float(clearance), warnings=warnings)


def _joined(before: Plan, after: Plan, pause: float) -> Plan:
    """One plan whose first leg takes in all of `before`."""
    delay = np.ceil(1e3 * (before.duration + max(pause, 0.01))) / 1e3

    def delayed(arrivals: Floats) -> Floats:
        return np.r_[0, arrivals[1:] + delay]

    def joined(one: Trajectory, other: Trajectory) -> Trajectory:
        has_yaw = one.yaws is not None and other.yaws is not None
        if one.yaws is not None and other.yaws is not None:  # they may be whole turns apart
            other = replace(other, yaws=other.yaws + (one.yaws[-1] - other.yaws[0]))
        one, other = one.joints(), other.joints()
        p, v, a = (np.r_[getattr(one, key), getattr(other, key)] for key in STATES)
        arrivals = None if other.arrivals is None else delayed(other.arrivals)
        whole = Trajectory(one.name, np.r_[one.times, other.times + delay], p, v, a, arrivals)
        return whole.with_yaw_apart(has_yaw)

    trajectories = tuple(map(joined, before.trajectories, after.trajectories))
    return replace(after, trajectories=trajectories, arrivals=delayed(after.arrivals))
