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
from .braking import braking_time
from .options import option
from .spacing import spread, widest_margin

TURN_ROOM = 1.0  # times acceleration / turn rate²: how far a differential base cuts a sharp corner
TURN_SLACK = 0.5  # s on top of a quarter turn, for the turn to settle
REACTION = 0.15  # s for the supervisor to notice that a robot strays, and for the others to obey
WIDEST_MARGIN = 4  # radii that are added for stopping, at most
ATTEMPTS = (1.0, 0.4)  # parts of the added margin to try, before none
SNAP = 0.5  # of the tolerance: a robot this close to a point is planned as standing on it


@dataclass(frozen=True)
class Allowances:
    tracking_tolerance: float = option(
        0.1, "m that a robot may stray, if the mission has no margin"
    )
    least_tolerance: float = option(0.05, "m that a robot may stray, however small the margin")
    max_turn_rate: float = option(0.0, "rad/s of differential bases; 0 where there are none")
    braking_factor: float = option(2.0, "the braking limit over max_acceleration", least=1.1)
    braking_delay: float = option(0.08, "s for braking trajectories to arrive", least=0.001)

    @property
    def turning_time(self) -> float:
        """How long a robot must stand to face any way, in s."""
        return np.pi / 2 / self.max_turn_rate + TURN_SLACK if self.max_turn_rate else 0.0

    def share(self, mission: Mission) -> float:
        """How far a robot may stray where there is room for that, in m."""
        share = mission.margin / 2 or self.tracking_tolerance
        if self.max_turn_rate:
            share += TURN_ROOM * mission.max_acceleration.max() / self.max_turn_rate**2
        return float(share)

    def margin(self, mission: Mission) -> float:
        """Two shares, and for a mission without a margin, room to stop in a crossing too.

        A robot that sticks in a right-angle crossing leaves the next √2 margins to stop in.
        """
        share = self.share(mission)
        if mission.margin:
            return 2 * share
        rolling = REACTION + self.braking_delay + braking_time(mission, self.braking_factor) / 2
        stopping = (share + rolling * mission.max_speed.max()) / np.sqrt(2)
        return max(2 * share, float(min(stopping, WIDEST_MARGIN * mission.radius.max())))


@dataclass(frozen=True)
class Prepared:
    mission: Mission  # as it is flown
    plan: Plan
    tolerance: float  # m that a robot may stray


def prepared(
    mission: Mission,
    standing: Floats,
    allowances: Allowances,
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
    share, pause = allowances.share(mission), allowances.turning_time
    mission = replace(mission, dwell=max(mission.dwell, pause))

    def planned(mission: Mission) -> Prepared:
        tolerance = max(min(share, mission.margin / 2), allowances.least_tolerance)
        start = _snapped(mission, standing, tolerance, from_standing)
        if not from_standing:
            return Prepared(mission, plan(mission, cancel=cancel), tolerance)
        apart, onward = spread(mission, start), mission.formations[-1 if only_last else 0 :]
        mission = replace(mission, formations=np.array([apart, *onward]))
        result = plan(mission, cancel=cancel)
        if np.linalg.norm(apart - start, axis=1).max() > SNAP * tolerance:
            result = _joined(_stepping_apart(mission, start, cancel), result, pause)
        return Prepared(mission, result, tolerance)

    added = widest_margin(mission, allowances.margin(mission)).margin - mission.margin
    for part in ATTEMPTS if added > 0 else ():
        with suppress(InputError, NoPlanError):
            margin, limit = mission.margin + part * added, mission.time_limit / (2 * len(ATTEMPTS))
            return planned(replace(mission, margin=margin, time_limit=limit))
    return planned(mission)


def _snapped(mission: Mission, standing: Floats, tolerance: float, from_standing: bool) -> Floats:
    """Where the robots count as standing. Raises InputError for one that should be elsewhere."""
    first = mission.formations[0]
    offsets = np.linalg.norm(standing - first, axis=1)
    for robot in np.flatnonzero((offsets > tolerance) & (mission.pinned | (not from_standing)))[:1]:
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
