"""Tells which robots are jammed: they get no nearer to their goals, and have no excuse."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..reservation.reservations import CROWD, NOBODY, Reservations
from ..routing.charts import shut_out
from ..routing.router import CLAIMED, IDLE, NO_AIM, UNDER_WAY, Router

QUEUED = 4.0  # time gaps beyond `Weights.jammed` for each robot nearby, as a queue is slow
DRIVING = 0.3  # of its top speed, from which a robot that keeps to its route may be on a detour,
DETOUR = 0.3  # so that only this share of the time counts


@dataclass
class Struggle:
    """How a robot has fared on its way to one goal."""

    advanced: float  # when it last got nearer, or had no need to, in s
    nearest: float = np.inf  # the least time to go that it has had, in s
    attempts: int = 0  # at shunting, that have found no moves
    stamp: int = 0  # of the fleet's latest claim, when the first of those failed
    disturbances: int = 0  # of shunting, by robots that got in the way


class Struggles:
    def __init__(self, router: Router, reservations: Reservations) -> None:
        self._router, self._reservations = router, reservations
        self.of: dict[int, Struggle] = {}  # a robot's is to be dropped with its goal
        self._time = -np.inf  # of the last look

    def jammed(self, time: float, robots: Collection[int], held: Collection[int]) -> list[int]:
        """Of these robots, which have goals. The `held` wait their turn at a station."""
        goals, reservations, stuck = self._router.goals, self._reservations, {}
        ends = reservations.paths.on(reservations.paths.vertices, reservations.paths.end)
        to_go = np.where(ends >= 0, goals.to_go[np.arange(len(ends)), ends], np.inf).tolist()
        is_waiting = (goals.status == CLAIMED) | goals.is_fixed
        is_waiting |= shut_out(self._router, reservations)
        is_behind = (goals.waiting < np.inf) & (goals.blockers >= 0)
        is_waiting |= is_behind & (goals.status[goals.blockers] == CLAIMED)  # which will go on
        is_aiming = goals.status == UNDER_WAY
        is_aiming[list(held)] = False
        excuses, gaps = self._excuses(time), reservations.traits.time_gap.tolist()
        soonest = self._router.weights.deadlocked
        for robot in robots:
            own = self.of[robot] = self.of.get(robot) or Struggle(time)
            if is_aiming[robot] and to_go[robot] < own.nearest:
                own.nearest, own.advanced, own.attempts = to_go[robot], time, 0
            elif is_waiting[robot] or robot in held:
                own.advanced = time
            else:
                own.advanced = min(own.advanced + excuses[robot], time)
            if is_aiming[robot] and (lost := (time - own.advanced) / gaps[robot]) > soonest:
                stuck[robot] = lost
        return [
            robot
            for robot, patience in zip(stuck, self._patiences([*stuck]), strict=True)
            if stuck[robot] > patience or self._is_deadlocked(robot, time - soonest * gaps[robot])
        ]

    def _excuses(self, time: float) -> list[float]:
        """The seconds since the last look that do not count for each robot.

        These only slow its clock, or it might be barred and pushed back in turns for ever.
        """
        goals, reservations = self._router.goals, self._reservations
        is_driving = reservations.progress.speed > DRIVING * reservations.traits.speed
        is_driving &= (self._router.routes.counts > 0) & (goals.waiting == np.inf)
        is_excused = (goals.barred_by >= 0) | (goals.aims != NO_AIM)
        elapsed, self._time = time - self._time, time
        excuses = np.select([is_excused, is_driving], [elapsed, (1 - DETOUR) * elapsed])
        return list(excuses.tolist())

    def _patiences(self, robots: list[int]) -> list[float]:
        """The time gaps for which each may get no nearer."""
        if not robots:
            return []
        bodies, within = self._reservations.paths.bodies, CROWD * self._reservations.network.pitch
        tree = cKDTree(bodies, balanced_tree=False)
        near = tree.query_ball_point(bodies[robots], np.nextafter(within, 0), return_length=True)
        return list((self._router.weights.jammed + QUEUED * (near - 1)).tolist())

    def _is_deadlocked(self, robot: int, since: float) -> bool:
        """Whether those that it waits for all stand since then, up to a cycle or an idle one."""
        goals, until, chain = self._router.goals, self._reservations.progress.until, set()
        while robot != NOBODY and until[robot] <= since and not goals.is_fixed[robot]:
            if robot in chain or goals.status[robot] == IDLE:
                return True
            chain.add(robot)
            robot = goals.blockers[robot] if goals.waiting[robot] <= since else NOBODY
        return False
