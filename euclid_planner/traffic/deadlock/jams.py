"""Frees robots that are jammed, one at a time.

The robots around it stop steering, `shunting` finds moves that get it through, and those are
claimed in their order. The most urgent goes first, and urgency grows with age, so none starves.
"""

from collections import deque
from collections.abc import Collection

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.kernels import kernel
from ..reservation.claims import has_room
from ..reservation.paths import OFF_NETWORK, end_point
from ..reservation.reservations import NOBODY, Reservations, is_closed_to
from ..routing.admission import obstructor
from ..routing.pibt import note_yielding, take_step
from ..routing.router import CLAIMED, UNDER_WAY, Router
from .shunting import Move, Shunting
from .struggles import Struggle, Struggles
from .vicinity import vicinity_of

MOST_DISTURBANCES = 3  # by robots that steer on, before all in the vicinity must stand
SIZES = (100, 250, 600)  # vertices of the vicinity, from one attempt to the next
WORK = 15_000  # bits of search in one update, times the vicinity's vertices
MOST_UPDATES = 100  # of one search
LONGEST_WAIT = 20.0  # time gaps for which one move may find no room in its path
GRANTED, NO_ROOM, BLOCKED = range(3)  # a claim


@kernel
def try_claim(
    router: Router, reservations: Reservations, robot: int, target: Floats, vertex: int
) -> int:
    if not has_room(reservations.paths, robot):
        return NO_ROOM
    if is_closed_to(reservations, robot, end_point(reservations.paths, robot), target):
        return BLOCKED
    if obstructor(router, reservations, robot, target, vertex) != NOBODY:
        return BLOCKED
    take_step(router, reservations, robot, target, vertex, True)
    router.routes.counts[robot] = 0
    return GRANTED


class Jams:
    def __init__(self, router: Router, reservations: Reservations) -> None:
        self._router, self._reservations = router, reservations
        self.struggles = Struggles(router, reservations)
        self._attempt: _Attempt | None = None

    def shunted_near(self, robot: int) -> int:
        """The one that is being got through a jam in which a robot is, or NOBODY."""
        attempt = self._attempt
        return attempt.robot if attempt and robot in attempt.vicinity.robots else NOBODY

    def step(
        self, time: float, robots: Collection[int], held: Collection[int], dead: Ints
    ) -> list[int]:
        """For the robots that have goals, before they are steered.

        Returns one that has no way at all, if any, and then those that it cannot pass.
        """
        jammed, struggles = self.struggles.jammed(time, robots, held), self.struggles.of
        if self._attempt is None and jammed:
            robot = max(jammed, key=self._router.goals.urgency.__getitem__)
            self._attempt = _Attempt(
                self._router, self._reservations, robot, struggles[robot], dead
            )
        if (attempt := self._attempt) is None:
            return []
        is_wanted = struggles.get(attempt.robot) is attempt.struggle
        if not (is_wanted and attempt.step(time)):
            self._attempt = None
        return attempt.vicinity.robots if attempt.is_hopeless else []


class _Attempt:
    def __init__(
        self, router: Router, reservations: Reservations, robot: int, struggle: Struggle, dead: Ints
    ) -> None:
        self._router = router
        self._reservations = reservations
        self.robot = robot
        self.struggle = struggle
        size = SIZES[min(struggle.attempts, len(SIZES) - 1)]
        self.vicinity = vicinity_of(router.goals, reservations, robot, size, dead)
        self._search, self._updates = Shunting(self.vicinity.puzzle).search(), 0
        self._moves: deque[Move] | None = None
        self._moved, self.is_hopeless = 0.0, False
        self._is_exclusive = struggle.disturbances >= MOST_DISTURBANCES

    def step(self, time: float) -> bool:
        """Returns whether it goes on. If it was only disturbed, the next begins at once."""
        goals, struggle = self._router.goals, self.struggle
        if goals.status[self.robot] != UNDER_WAY:
            return False
        if self._moves is None and not self._search_on(time):
            return False
        if self._moves and not self._claim(self._moves, time):
            struggle.disturbances += 1
            return False
        if self._moves is not None and not self._moves:
            struggle.advanced, struggle.attempts, struggle.disturbances = time, 0, 0
            goals.status[self.robot] = CLAIMED if self.vicinity.has_goal else UNDER_WAY
            return False
        goals.is_fixed[self._involved()] = True
        return True

    def _involved(self) -> list[int]:
        """All during the search, or after many disturbances. Else those that must move."""
        if self._moves is None or self._is_exclusive:
            return self.vicinity.robots
        return [self.vicinity.robots[index] for index in {0, *(move.robot for move in self._moves)}]

    def _search_on(self, time: float) -> bool:
        """Returns whether there are moves, or may yet be."""
        vicinity, struggle, is_exhausted = self.vicinity, self.struggle, False
        self._updates += 1
        try:
            for _ in range(WORK // len(vicinity.vertices)):
                next(self._search)
        except StopIteration as end:
            if end.value is not None:
                self._moves, self._moved = deque(end.value), time
                return True
            is_exhausted = True
        if not is_exhausted and self._updates < MOST_UPDATES:
            return True
        reservations, paths = self._reservations, self._reservations.paths
        has_one_way = reservations.network.topology.has_one_way  # where the search may miss a way
        latest = paths.on(paths.stamps, paths.end - 1)[vicinity.robots].max()
        if not struggle.attempts or (has_one_way and latest > struggle.stamp):
            struggle.attempts, struggle.stamp = 0, int(reservations.stamp[0])
        struggle.advanced, struggle.attempts = time, struggle.attempts + 1
        is_complete = vicinity.is_whole and not has_one_way
        is_final = (is_exhausted and is_complete) or struggle.attempts > len(SIZES)
        self.is_hopeless = is_final and not vicinity.is_hindered
        return False

    def _claim(self, moves: deque[Move], time: float) -> bool:
        """As many as the paths have room for. Returns whether all is as the search had it."""
        router, reservations, vicinity = self._router, self._reservations, self.vicinity
        traits, points = reservations.traits, vicinity.puzzle.graph.vertices
        while moves:
            index, source, target, shares = moves[0]
            start, end = (points[source] * (1 - one) + points[target] * one for one in shares)
            robot = vicinity.robots[index]
            off = np.linalg.norm(reservations.paths.claimed(robot)[-1] - start)
            if router.goals.is_fixed[robot] or off > traits.scales.slack:
                return False
            vertex = int(vicinity.vertices[target]) if shares[1] == 1 else OFF_NETWORK
            if (answer := try_claim(router, reservations, robot, end, vertex)) != GRANTED:
                is_recent = time - self._moved < LONGEST_WAIT * traits.time_gap[robot]
                return bool(answer == NO_ROOM and is_recent)
            if robot != self.robot:
                note_yielding(router.goals, reservations.paths, robot, self.robot)
            self._moved = time
            moves.popleft()
        return True
