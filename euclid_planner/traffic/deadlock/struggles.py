"""Tells which robots are jammed: they get no nearer to their goals, and have no excuse."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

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
        goals, reservations, jammed = self._router.goals, self._reservations, []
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
            stuck = (time - own.advanced) / gaps[robot]
            if is_aiming[robot] and stuck > soonest and self._is_jammed(robot, stuck, time):
                jammed.append(robot)
        return jammed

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

    def _is_jammed(self, robot: int, stuck: float, time: float) -> bool:
        """After so many time gaps."""
        reservations, bodies = self._reservations, self._reservations.paths.bodies
        weights, gap = self._router.weights, reservations.traits.time_gap[robot]
        if self._is_deadlocked(robot, time - weights.deadlocked * gap):
            return True
        if stuck <= weights.jammed:
            return False
        away = np.linalg.norm(np.delete(bodies, robot, axis=0) - bodies[robot], axis=1)
        crowd = (away < CROWD * reservations.network.pitch).sum()
        return bool(stuck > weights.jammed + QUEUED * crowd)

    def _is_deadlocked(self, robot: int, since: float) -> bool:
        """Whether those that it waits for all stand since then, up to a cycle or an idle one."""
        goals, until, chain = self._router.goals, self._reservations.progress.until, set()
        while robot != NOBODY and until[robot] <= since and not goals.is_fixed[robot]:
            if robot in chain or goals.status[robot] == IDLE:
                return True
            chain.add(robot)
            robot = goals.blockers[robot] if goals.waiting[robot] <= since else NOBODY
        return False
