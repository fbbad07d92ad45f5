"""Frees robots that have got no nearer to their goals for long, one at a time.

The robots around it stop steering, `shunting` finds moves that get it through, and those are
claimed in their order. The most urgent goes first, and urgency grows with age, so none starves.
"""

from collections import deque

import numpy as np

from .._util.arrays import Floats
from .._util.kernels import kernel
from .._util.wording import listing, point_text
from .agenda import Agenda
from .blockages import dead
from .claims import blocker, claim, has_room
from .errands import Errand
from .fleet import Fleet
from .paths import CAPACITY
from .shunting import Move, Shunting
from .state import CLAIMED, NOBODY, UNDER_WAY, State
from .yards import site_around

JAMMED = 12.0  # gaps without getting nearer,
QUEUED = 3.0  # and so many more for each robot nearby, as a queue is slow
MOST_DISTURBANCES = 3  # by robots that steer on, before all in the yard must stand
SIZES = (100, 250, 600)  # vertices of the yard, from one attempt to the next
WORK = 15_000  # bits of search in one update, times the yard's vertices
MOST_UPDATES = 100  # of one search
LONGEST_WAIT = 20.0  # gaps for which one move may find no room in its path
GRANTED, NO_ROOM, BLOCKED = range(3)  # a claim


@kernel
def try_claim(state: State, robot: int, target: Floats, vertex: int) -> int:
    if not has_room(state, robot):
        return NO_ROOM
    if blocker(state, robot, target) != NOBODY:
        return BLOCKED
    claim(state, robot, target, vertex, True)
    state.routes.counts[robot], state.goals.waiting[robot] = 0, np.inf
    return GRANTED


class Jams:
    def __init__(self, fleet: Fleet, agenda: Agenda) -> None:
        self._fleet, self._agenda = fleet, agenda
        self._attempt: _Attempt | None = None

    def step(self, time: float) -> None:
        """Before the robots are steered."""
        jammed = self._jammed(time)
        if self._attempt is None and jammed:
            robot = max(jammed, key=self._fleet.state.robots.urgency.__getitem__)
            self._attempt = _Attempt(self._fleet, robot, self._agenda.errands[robot], time)
        if (attempt := self._attempt) is None:
            return
        if self._agenda.errands.get(attempt.robot) is not attempt.errand or not attempt.step(time):
            self._attempt = None
            if attempt.is_hopeless:
                self._agenda.fail(attempt.robot, attempt.reason())

    def _jammed(self, time: float) -> list[int]:
        state, everyone = self._fleet.state, np.arange(len(self._fleet.mission.names))
        vertices = state.paths.vertices[everyone, state.paths.end % CAPACITY]
        to_go = np.where(vertices >= 0, state.goals.to_go[everyone, vertices], np.inf).tolist()
        is_waiting = (state.goals.status == CLAIMED) | state.robots.is_fixed
        is_under_way, least = (state.goals.status == UNDER_WAY).tolist(), JAMMED * state.robots.gap
        overdue = {}
        for robot, errand in self._agenda.errands.items():
            is_aiming = is_under_way[robot] and not self._agenda.retreats(robot)
            if is_aiming and to_go[robot] < errand.nearest:
                errand.nearest, errand.advanced = to_go[robot], time
            elif is_waiting[robot] or errand.advanced is None:
                errand.advanced = time
            elif is_aiming and time - errand.advanced > least[robot]:
                overdue[robot] = time - errand.advanced - least[robot]
        return [robot for robot, more in overdue.items() if more > self._queueing_time(robot)]

    def _queueing_time(self, robot: int) -> float:
        return float(QUEUED * self._fleet.crowd(robot) * self._fleet.state.robots.gap[robot])


class _Attempt:
    def __init__(self, fleet: Fleet, robot: int, errand: Errand, time: float) -> None:
        self._fleet, self.robot, self.errand, self._aim = fleet, robot, errand, errand.aim
        size = SIZES[min(errand.attempts, len(SIZES) - 1)]
        self._site = site_around(fleet, robot, size, dead(fleet, time))
        self._search, self._updates = Shunting(self._site.yard).search(), 0
        self._moves: deque[Move] | None = None
        self._moved, self.is_hopeless = time, False
        self._is_exclusive = errand.disturbances >= MOST_DISTURBANCES

    def step(self, time: float) -> bool:
        """Returns whether it goes on. If it was only disturbed, the next begins at once."""
        state, site = self._fleet.state, self._site
        is_aiming = np.array_equal(state.goals.points[self.robot], self.errand.points[self._aim])
        if state.goals.status[self.robot] != UNDER_WAY or not is_aiming:
            return False
        if self._moves is None and not self._search_on(time):
            return False
        if self._moves and not self._claim(self._moves, time):
            self.errand.disturbances += 1
            return False
        if self._moves is not None and not self._moves:
            self.errand.advanced, self.errand.attempts, self.errand.disturbances = time, 0, 0
            state.goals.status[self.robot] = CLAIMED if site.has_goal else UNDER_WAY
            return False
        state.robots.is_fixed[self._involved()] = True
        return True

    def reason(self) -> str:
        name, *others = (self._fleet.mission.names[robot] for robot in self._site.robots)
        goal = f"waypoint {self._aim} at {point_text(self.errand.points[self._aim])}"
        return f"{name} finds no way to {goal}" + f" past {listing(others)}" * bool(others)

    def _involved(self) -> list[int]:
        """All during the search, or after many disturbances. Else those that must move."""
        if self._moves is None or self._is_exclusive:
            return self._site.robots
        return [self._site.robots[index] for index in {0, *(move[0] for move in self._moves)}]

    def _search_on(self, time: float) -> bool:
        """Returns whether there are moves, or may yet be."""
        site, errand, is_exhausted = self._site, self.errand, False
        self._updates += 1
        try:
            for _ in range(WORK // len(site.points)):
                next(self._search)
        except StopIteration as end:
            if end.value is not None:
                self._moves, self._moved = deque(end.value), time
                return True
            is_exhausted = True
        if not is_exhausted and self._updates < MOST_UPDATES:
            return True
        errand.advanced, errand.attempts = time, errand.attempts + 1
        is_final = (is_exhausted and site.is_whole) or errand.attempts > len(SIZES)
        self.is_hopeless = is_final and not site.is_hindered
        return False

    def _claim(self, moves: deque[Move], time: float) -> bool:
        """As many as the paths have room for. Returns whether all is as the search had it."""
        state, site = self._fleet.state, self._site
        while moves:
            index, source, target = moves[0]
            robot, point = site.robots[index], site.points[target]
            off = np.linalg.norm(self._fleet.path(robot)[-1] - site.points[source])
            if state.robots.is_fixed[robot] or off > state.scales.slack:
                return False
            if (answer := try_claim(state, robot, point, int(site.vertices[target]))) != GRANTED:
                is_recent = time - self._moved < LONGEST_WAIT * state.robots.gap[robot]
                return bool(answer == NO_ROOM and is_recent)
            self._moved = time
            moves.popleft()
        return True
