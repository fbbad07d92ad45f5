"""Keeps a way charted to each robot's destination, as the traffic and the blockages change."""

from collections import deque
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from .._util.arrays import Floats, Ints, renumbered
from ..model.scenario import Scenario
from .deadlock.blockages import DEAD, Blockages
from .deadlock.jams import Jams
from .destination import Destination
from .queues import Queues
from .reachability import Reachability
from .reservation.reservations import Reservations
from .routing.charts import gains_by_braking, keeps_its_anchors, set_goal, shut_out
from .routing.router import CLAIMED, UNDER_WAY, Router

MOST_CHARTED = 1_000_000  # edges in one update, which bounds its time
MOST_RECHARTED = 150_000  # edges in one update
STALE = 8.0  # s after which a robot's times to go are found afresh
RETRY = 1.0  # s between two looks at a destination that is cut off
HEAD_START = 5.0  # s that an errand counts older than it is, so that priority tells from the first
MOST_TRIED = 5  # parking places, for a robot that may have no way to the nearest
TIE = 1e-7  # s by which each robot's errand counts older than that of the one before


class Navigator:
    def __init__(self, fleet: Scenario, router: Router, reservations: Reservations) -> None:
        self._router, self._reservations = router, reservations
        self.reachability = Reachability(fleet, reservations)
        self.blockages = Blockages(reservations, fleet.robots.pinned)
        self.jams = Jams(router, reservations)
        self.queues = Queues(router, reservations)
        self._ranks: Mapping[int, tuple[float, float]] = {}  # as `rank` was last given them
        self.destinations: dict[int, Destination] = {}
        # Those who have no way there, and which robots are to blame; none if it is the map.
        self.cut_off: dict[int, list[int]] = {}
        self._uncharted: deque[int] = deque()
        self._deferred: dict[int, float] = {}  # when each is to be charted again, in s
        self._quota = 0

    def inherit(self, old: "Navigator", kept: Ints) -> None:
        """Take over these of another's robots, as the first of its own.

        They go on by their old charts until they have new ones, which may take many updates.
        """
        self.destinations = renumbered(old.destinations, kept)
        self.cut_off = {
            robot: [] for robot, others in renumbered(old.cut_off, kept).items() if not others
        }
        self.jams.struggles.of = renumbered(old.jams.struggles.of, kept)
        shared = self._reservations.network.shared_with(old._reservations.network)
        self._router.goals.take_over(old._router.goals, kept, shared)
        held = renumbered(old.queues.held, kept)
        for robot in range(len(kept)):
            if robot in held or not keeps_its_anchors(self._router, self._reservations, robot):
                self._router.clear_goal(robot)
        self._uncharted += sorted(self.destinations, key=self._router.goals.status.__getitem__)
        for robot, destination in self.destinations.items():
            self.queues.join(robot, destination)

    def send(self, robot: int, destination: Destination | None) -> None:
        """In place of any that the robot has. It sets out from the end of its path."""
        for known in (self.destinations, self.cut_off, self.jams.struggles.of):
            known.pop(robot, None)
        self._router.clear_goal(robot)
        self.queues.join(robot, destination)
        if destination:
            self.destinations[robot] = destination
            self._uncharted.appendleft(robot)

    def rank(self, errands: Mapping[int, tuple[float, float]]) -> None:
        """By each one's priority and age in s. So every robot comes first in the end."""
        goals, urgency, self._ranks = self._router.goals, self._router.goals.urgency, errands
        urgency[:] = 0
        for robot, (priority, age) in errands.items():
            urgency[robot] = priority * (age + HEAD_START) + TIE * robot
        urgency[shut_out(self._router, self._reservations)] = 0  # they make way while they wait
        urgency[list(self.queues.held)] = 0
        barred = np.flatnonzero(goals.barred_by >= 0)  # who is waited for must be able to come out
        np.maximum.at(urgency, goals.barred_by[barred], urgency[barred] + TIE / 2)

    def review(self, time: float, cut_back: Iterable[int]) -> list[int]:
        """Begin an update, in which some paths have been cut back. Returns what `Jams` does."""
        self._quota, status = self._share_of(MOST_CHARTED), self._router.goals.status
        for robot in [robot for robot in cut_back if status[robot] == CLAIMED]:
            self._router.clear_goal(robot)
            self._uncharted.appendleft(robot)
        if self.blockages.refresh(time):
            self.chart_anew()
        dead = self.blockages.dead(time)
        hopeless = self.jams.step(time, self.destinations, self.queues.held, dead)
        self._rechart(time)
        return hopeless

    def chart_anew(self) -> None:
        """All ways, as edges have closed or opened."""
        self._uncharted += sorted(self.destinations.keys() - set(self._uncharted))

    def heed_closures(self) -> None:
        self._router.routes.counts[:] = 0
        self.jams.struggles.of.clear()
        self.chart_anew()

    def chart(self, time: float) -> list[int]:
        """The ways that are due. Returns the robots that are better off braking for theirs."""
        for robot in [robot for robot, when in self._deferred.items() if time >= when]:
            del self._deferred[robot]
            self._uncharted.append(robot)
        called_back = []
        for robot in self.queues.step(time, self.destinations, self._ranks):
            self.jams.struggles.of.pop(robot, None)
            self._router.clear_goal(robot)
            self._uncharted.appendleft(robot)
        while self._uncharted and self._quota:
            robot = self._uncharted.popleft()
            if robot in self.destinations and self._router.goals.status[robot] != CLAIMED:
                called_back += [robot] * self._chart(robot, time)
                self._quota -= 1
        return called_back

    def after_steering(self) -> None:
        self.queues.note_arrivals()

    def in_the_way(self, idle: list[int]) -> set[int]:
        """Which of these stand on somebody's destination, or in a dead end before it."""
        paths, goals = self._reservations.paths, self._router.goals
        ends, widest = paths.on(paths.points, paths.end)[idle], self._widest()
        are_near = self.queues.holding_points.are_near(widest, ends, self._wanted())
        return {*np.array(idle)[are_near | np.isin(idle, goals.barred_by)].tolist()}

    def is_vacant(self, robot: int, point: Floats, taken: list[Floats]) -> bool:
        """Whether nobody else is on a point, is bound for it, or is about to pass it."""
        paths, routes = self._reservations.paths, self._router.routes
        steps = routes.vertices[np.arange(routes.vertices.shape[1]) < routes.counts[:, None]]
        ends = np.delete(paths.on(paths.points, paths.end), robot, axis=0)
        passed = self._reservations.network.graph.vertices[steps]
        others = np.r_[self._wanted(taken), ends, passed]
        return not self.queues.holding_points.are_near(robot, point[None], others)[0]

    def parking_place(self, robot: int, places: Floats, taken: list[Floats]) -> Floats | None:
        """The nearest free one of these (places, d). Or else, for one in a dead end, outside."""
        paths, holding = self._reservations.paths, self.queues.holding_points
        ends, wanted = paths.on(paths.points, paths.end), self._wanted(taken)
        free = places[~holding.are_near(robot, places, np.r_[wanted, ends])]
        for place in free[np.argsort(np.linalg.norm(free - ends[robot], axis=1))][:MOST_TRIED]:
            if not self.reachability.fault(robot, place[None]):
                return np.asarray(place)
        if robot not in self._router.goals.barred_by:
            return None
        return holding.choose(robot, np.r_[wanted, ends[[robot]]], wanted[:0])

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

    def _wanted(self, more: Sequence[Floats] = ()) -> Floats:
        """(points, d) all destinations, and these too."""
        points = [*(one.point for one in self.destinations.values()), *more]
        return np.reshape(points, (-1, self._router.goals.points.shape[1]))

    def _widest(self) -> int:
        return int(self._reservations.traits.radius.argmax())

    def _share_of(self, edges: int) -> int:
        """For how many robots so many edges will do."""
        return max(edges // (len(self._reservations.network.graph.targets) + 1), 1)

    def _rechart(self, time: float) -> None:
        """The traffic changes, so the way that was charted longest ago is done again."""
        goals = self._router.goals
        ages = (time - goals.charted + STALE * goals.is_stale) * (goals.status == UNDER_WAY)
        count = min(self._share_of(MOST_RECHARTED), (ages > STALE).sum())
        for robot in np.argsort(-ages, kind="stable")[:count].tolist():
            self._chart(robot, time)

    def _chart(self, robot: int, time: float) -> bool:
        """Returns whether the robot is better off braking."""
        router, reservations, there = self._router, self._reservations, self.destinations[robot]
        if reservations.progress.is_braking[robot]:  # so it is not known where its path ends
            self._deferred[robot] = time
            return False
        may_turn_back, there.may_turn_back = there.may_turn_back, False
        if robot in self.queues.held:
            if (point := self.queues.held[robot]) is None:
                return False
            if not set_goal(router, reservations, robot, point, 0.0, time):
                self.queues.held[robot] = None
            return False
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
