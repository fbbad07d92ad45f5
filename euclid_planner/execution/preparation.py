"""Plans a mission for real robots: from where they stand, with room for how they move."""

import threading
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from .._util.arrays import Floats
from ..errors import InputError, NoPlanError
from ..model.mission import Mission
from ..model.trajectory import Plan, Trajectory
from ..planning import plan
from .limits import ExecutionLimits
from .spacing import spread, widest_margin

ATTEMPTS = (1.0, 0.4)  # parts of the added margin to try, before none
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
    deviation, pause = limits.deviation(mission), limits.turning_time
    mission = replace(mission, dwell=max(mission.dwell, pause))

    def planned(mission: Mission) -> Prepared:
        tolerance = max(min(deviation, mission.margin / 2), limits.least_tolerance)
        start = _snapped(mission, standing, tolerance, from_standing)
        if not from_standing:
            return Prepared(mission, plan(mission, cancel=cancel), tolerance)
        apart, onward = spread(mission, start), mission.formations[-1 if only_last else 0 :]
        mission = replace(mission, formations=np.array([apart, *onward]))
        result = plan(mission, cancel=cancel)
        if np.linalg.norm(apart - start, axis=1).max() > SNAP * tolerance:
            result = _joined(_stepping_apart(mission, start, cancel), result, pause)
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


def _stepping_apart(mission: Mission, standing: Floats, cancel: threading.Event | None) -> Plan:
    """From robots that stand within each other's margin to the mission's first formation."""
    bare = replace(
        mission,
        formations=np.array([standing, mission.formations[0]]),
        margin=0,
        workspace=None,
        assignment="fixed",
    )
    return plan(widest_margin(bare, mission.margin), cancel=cancel)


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
