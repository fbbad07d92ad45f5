"""Gives differential bases time to turn, where their mission takes them for holonomic."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..._util.arrays import Flags, Floats
from ...model.mission import Mission
from ...model.trajectory import Plan
from ..limits import ExecutionLimits

STEP = 0.02  # s between two samples of a turn
SLIP_SHARE = 0.5  # of the tracking tolerance that a turn may use up
MOST_ROUNDS = 3  # of planning again, as a stop changes the turns before and after it


def with_turning_pauses(mission: Mission, pause: float) -> Mission:
    """Wherever a robot rests on its way, it does so for `pause` seconds or more."""
    if not mission.task.is_independent:
        return replace(mission, dwell=max(mission.dwell, pause))
    return _resting(mission, mission.task.rests > 0, pause)


def drivable(
    mission: Mission,
    planner: Callable[[Mission], Plan],
    limits: ExecutionLimits,
    tolerance: float,
) -> tuple[Mission, Plan]:
    """A plan, and its mission with a stop on each waypoint whose turn is too tight to drive."""
    # A base cannot mend a slip sideways once it stands, so it must not exceed what arrival allows.
    plan, allowed = planner(mission), min(SLIP_SHARE * tolerance, limits.arrival_tolerance)
    for _ in range(MOST_ROUNDS if mission.task.is_independent and limits.max_turn_rate else 0):
        too_tight = _sideslip(mission, plan, limits) > allowed
        if not too_tight.any():
            break
        mission = _resting(mission, too_tight, limits.turning_time)
        plan = planner(mission)
    return mission, plan


def _resting(mission: Mission, where: Flags, pause: float) -> Mission:
    longer = where & (mission.task.rests < pause)
    if not longer.any():
        return mission
    given = np.nan if mission.dwells is None else mission.dwells
    return replace(mission, dwells=np.where(longer, pause, given))


def _sideslip(mission: Mission, plan: Plan, limits: ExecutionLimits) -> Floats:
    """(n, k) how many m the plan moves across a base's heading, around each waypoint it passes.

    That is ∫ |v| |sin(course - heading)| dt, for a heading that turns toward the course at up to
    `max_turn_rate`. Either end may lead. A base has turned before it first sets off.
    """
    index = np.arange(len(mission.formations))[:, None]
    has_left = np.cumsum((mission.formations != mission.formations[0]).any(axis=2), axis=0) > 0
    is_passed = has_left & (index < mission.counts - 1) & (mission.task.rests == 0)
    window = np.arange(-limits.turning_time, limits.turning_time, STEP)
    velocities = [
        one.at(one.arrivals[passed[: len(one.arrivals)]][:, None] + window, 1)
        for one, passed in zip(plan.trajectories, is_passed.T, strict=True)
        if one.arrivals is not None
    ]
    x, y = np.concatenate(velocities).T[:2]  # (samples, passed waypoints)
    speeds, courses, most = np.hypot(x, y), np.arctan2(y, x), limits.max_turn_rate * STEP
    heading = courses[(speeds > 0).argmax(axis=0), np.arange(x.shape[1])]
    slip = np.zeros(is_passed.shape)
    for speed, course in zip(speeds, courses, strict=True):
        off = np.where(speed > 0, (course - heading + np.pi / 2) % np.pi - np.pi / 2, 0)
        turn = np.clip(off, -most, most)
        heading = heading + turn
        slip.T[is_passed.T] += speed * np.abs(np.sin(off - turn)) * STEP
    return slip
