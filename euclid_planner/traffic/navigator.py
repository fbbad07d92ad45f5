"""Keeps a way charted to each robot's destination, as the traffic and the blockages change."""

from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from .._util.arrays import Floats, Ints, renumbered
from ..model.scenario import Scenario
from .deadlock.blockages import DEAD, Blockages
from .deadlock.jams import Jams
from .deadlock.retreats import Retreats
from .reachability import Reachability
from .reservation.reservations import Reservations
from .routing.charts import gains_by_braking, set_goal, shut_out
from .routing.router import CLAIMED, UNDER_WAY, Router

MOST_CHARTED = 3_000_000  # edges in one update, which bounds its time
MOST_RECHARTED = 150_000  # edges in one update
STALE = 8.0  # s after which a robot's times to go are found afresh
RETRY = 1.0  # s between two looks at a destination that is cut off
HEAD_START = 5.0  # s that an errand counts older than it is, so that priority tells from the first
TIE = 1e-7  # s by which each robot's errand counts older than that of the one before


@dataclass
class Destination:
    point: Floats  # (d,)
    stay: float = 0.0  # s for which others should expect the robot there
    yaw: float = np.nan
    may_turn_back: bool = False  # the robot brakes for it, if that is quicker than to drive on


class Navigator:
    def __init__(self, fleet: Scenario, router: Router, reservations: Reservations) -> None:
        self._router, self._reservations = router, reservations
        self.reachability = Reachability(fleet, reservations)
        self.blockages = Blockages(reservations, fleet.robots.pinned)
        self._retreats, self._jams = Retreats(router, reservations), Jams(router, reservations)
        self.destinations: dict[int, Destination] = {}
        # Those who have no way there, and which robots are to blame; none if it is the map.
        self.cut_off: dict[int, list[int]] = {}
        self._uncharted: deque[int] = deque()
        self._deferred: dict[int, float] = {}  # when each is to be charted again, in s
        self._top_priority, self._quota = 1.0, 0

    def inherit(self, old: "Navigator", kept: Ints) -> None:
        """Take over these of another's robots, as the first of its own."""
        self.destinations = renumbered(old.destinations, kept)
        self.cut_off = {
            robot: [] for robot, others in renumbered(old.cut_off, kept).items() if not others
        }
        self._jams.struggles = renumbered(old._jams.struggles, kept)
        self._uncharted += self.destinations

    def send(self, robot: int, destination: Destination | None) -> None:
        """In place of any that the robot has. It sets out from the end of its path."""
        for known in (
            self.destinations,
            self.cut_off,
            self._retreats.under_way,
            self._jams.struggles,
        ):
            known.pop(robot, None)
        self._router.clear_goal(robot)
        if destination:
            self.destinations[robot] = destination
            self._uncharted.appendleft(robot)

    def rank(self, errands: Mapping[int, tuple[float, float]]) -> None:
        """By each one's priority and age in s. So every robot comes first in the end."""
        urgency = self._router.goals.urgency
        urgency[:] = 0
        for robot, (priority, age) in errands.items():
            urgency[robot] = priority * (age + HEAD_START) + TIE * robot
        urgency[shut_out(self._router, self._reservations)] = 0  # they make way while they wait
        self._top_priority = max((priority for priority, _ in errands.values()), default=1.0)
        self._retreats.raise_urgencies()

    def review(self, time: float, cut_back: Iterable[int]) -> list[int]:
        """Begin an update, in which some paths have been cut back. Returns what `Jams` does."""
        retreats, status = self._retreats, self._router.goals.status
        self._quota = self._share_of(MOST_CHARTED)
        for robot in [robot for robot in cut_back if status[robot] == CLAIMED] + retreats.end_due(
            time
        ):
            self._router.clear_goal(robot)
            self._uncharted.appendleft(robot)
        if self.blockages.refresh(time):
            self.chart_anew()
        dead = self.blockages.dead(time)
        hopeless = self._jams.step(time, self.destinations, retreats.under_way, dead)
        retreats.free_the_trapped(time, self._top_priority)
        self._rechart(time)
        return hopeless

    def chart_anew(self) -> None:
        """All ways, as edges have closed or opened."""
        self._uncharted += sorted(self.destinations.keys() - set(self._uncharted))

    def heed_closures(self) -> None:
        self._router.routes.counts[:] = 0
        self._jams.struggles.clear()
        self.chart_anew()

    def chart(self, time: float) -> list[int]:
        """The ways that are due. Returns the robots that are better off braking for theirs."""
        for robot in [robot for robot, when in self._deferred.items() if time >= when]:
            del self._deferred[robot]
            self._uncharted.append(robot)
        called_back = []
        while self._uncharted and self._quota:
            robot = self._uncharted.popleft()
            is_settled = (
                robot in self._retreats.under_way or self._router.goals.status[robot] == CLAIMED
            )
            if robot in self.destinations and not is_settled:
                called_back += [robot] * self._chart(robot, time)
                self._quota -= 1
        return called_back

    def after_steering(self, time: float) -> None:
        self._retreats.note_arrivals(time)

    def expect_stay(self, robot: int, seconds: float) -> None:
        """A robot will stand on its destination for so much longer."""
        self._router.goals.stay[robot] = seconds

    def wedged(self, time: float) -> dict[int, int]:
        """Who has long been denied a claim by a dead robot, and by which."""
        goals = self._router.goals
        waiting = np.flatnonzero(time - goals.waiting >= DEAD).tolist()
        blockers = {robot: int(goals.blockers[robot]) for robot in waiting}
        return {
            robot: other for robot, other in blockers.items() if other in self.blockages.dead(time)
        }

    def _share_of(self, edges: int) -> int:
        """For how many robots so many edges will do."""
        return max(edges // (len(self._reservations.network.graph.targets) + 1), 1)

    def _rechart(self, time: float) -> None:
        """The traffic changes, so the way that was charted longest ago is done again."""
        goals = self._router.goals
        ages = np.where(goals.status == UNDER_WAY, time - goals.charted, 0)
        count = min(self._share_of(MOST_RECHARTED), (ages > STALE).sum())
        for robot in np.argsort(-ages, kind="stable")[:count].tolist():
            if robot not in self._retreats.under_way:
                self._chart(robot, time)

    def _chart(self, robot: int, time: float) -> bool:
        """Returns whether the robot is better off braking."""
        router, reservations, there = self._router, self._reservations, self.destinations[robot]
        if reservations.progress.is_braking[robot]:  # so it is not known where its path ends
            self._deferred[robot] = time
            return False
        may_turn_back, there.may_turn_back = there.may_turn_back, False
        is_placed = self.reachability.has_room(robot, there.point)
        others = self.blockages.on(robot, there.point) if is_placed else []
        if (
            is_placed
            and not others
            and set_goal(router, reservations, robot, there.point, there.stay, time)
        ):
            router.goals.yaws[robot] = there.yaw
            self.cut_off.pop(robot, None)
            return may_turn_back and gains_by_braking(router, reservations, robot)
        router.clear_goal(robot)
        if is_placed and not others:
            others = self.blockages.around(router.goals.to_go[robot] < np.inf)
        self.cut_off[robot], self._deferred[robot] = others, time + RETRY
        return False
