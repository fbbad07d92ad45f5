"""Lets a robot out that is trapped in another's way: both step aside, and their goals wait."""

from dataclasses import dataclass

import numpy as np

from ..reservation.reservations import Reservations
from ..routing.charts import set_goal
from ..routing.router import CLAIMED, Router
from .passing_places import PassingPlaces, passing_places

TRAPPED = 2.5  # time gaps of waiting for a robot that cannot be pushed, after which both retreat
QUEUED = 0.5  # time gaps more for each further robot nearby, as in a crowd it may just be queueing
SHELTER = 2.0  # time gaps for which the trapped one stays aside
LONGEST = 30.0  # time gaps of a retreat


@dataclass
class Retreat:
    urgency: float
    until: float  # s
    stay: float  # s on its passing place, at most
    partner: int | None  # whose retreat ends as this robot's path gets there


class Retreats:
    def __init__(self, router: Router, reservations: Reservations) -> None:
        self._router, self._reservations = router, reservations
        self._random = np.random.default_rng(0)
        self.under_way: dict[int, Retreat] = {}

    def end_due(self, time: float) -> list[int]:
        """Returns the robots that may go on to their own goals."""
        ended = [robot for robot, retreat in self.under_way.items() if time >= retreat.until]
        for robot in ended:
            del self.under_way[robot]
        return ended

    def free_the_trapped(self, time: float, top_priority: float) -> None:
        """One in an update, which bounds its time."""
        goals, reservations = self._router.goals, self._reservations
        waiting = np.flatnonzero((goals.waiting < time - 1) & (goals.blockers >= 0))
        for robot in waiting[np.argsort(goals.waiting[waiting])].tolist():
            other, time_gap = int(goals.blockers[robot]), reservations.traits.time_gap[robot]
            is_ready = not goals.is_fixed[[robot, other]].any() and goals.status[other] != CLAIMED
            is_ready &= time >= reservations.progress.until[other] + time_gap
            is_ready &= robot not in self.under_way and goals.urgency[other] < goals.urgency[robot]
            waited = (time - goals.waiting[robot]) / time_gap
            if is_ready and waited > TRAPPED + QUEUED * (reservations.crowd(robot) - 1):
                goals.waiting[robot] = time - time_gap
                if places := passing_places(goals, reservations, other, robot, self._random):
                    self._trade_places(other, robot, places, time, top_priority)
                return

    def _trade_places(
        self, trapped: int, robot: int, places: PassingPlaces, time: float, top_priority: float
    ) -> None:
        """The trapped one stays aside until the other can have passed."""
        router, traits = self._router, self._reservations.traits
        longest, apart = LONGEST * traits.time_gap[robot], np.linalg.norm(np.subtract(*places))
        boost = router.goals.urgency[robot] + top_priority * longest
        stay = SHELTER * traits.time_gap[robot] + apart / traits.speed[robot]
        self.under_way[trapped] = Retreat(boost, time + longest, stay, robot)
        self.under_way[robot] = Retreat(0.0, time + longest, longest, None)
        for one, point in zip((trapped, robot), places, strict=True):
            router.clear_goal(one)
            set_goal(router, self._reservations, one, point, stay, time)

    def raise_urgencies(self) -> None:
        urgency = self._router.goals.urgency
        for robot, retreat in self.under_way.items():
            urgency[robot] = max(urgency[robot], retreat.urgency)

    def note_arrivals(self, time: float) -> None:
        """Of paths on their passing places."""
        router, paths = self._router, self._reservations.paths
        for robot, retreat in self.under_way.items():
            if router.goals.status[robot] == CLAIMED:
                due = paths.on(router.occupancy.due, paths.end)[robot]
                retreat.until = min(retreat.until, due + retreat.stay)
                if retreat.partner in self.under_way:
                    self.under_way[retreat.partner].until = time
                router.clear_goal(robot)
