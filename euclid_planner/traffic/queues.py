"""Queues at stations: only the next robot waits close by, and the others until it is time to go.

A station is any point that several robots are bound for. Their turns are played through: whenever
it comes free, it goes to the one with the highest priority of those that could be there, and among
those to the oldest errand, and then to the nearest. A robot that would come too early for its turn
is *held*.
"""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._util.arrays import Floats
from ..graph import Query, shortest_paths
from .destination import Destination
from .holding_points import HoldingPoints
from .reservation.paths import CAPACITY
from .reservation.reservations import NOBODY, Reservations
from .routing.router import CLAIMED, Router

PERIOD = 1.0  # s between two looks at a queue to which nobody has come
SHORTEST = 3  # robots, of which one is served and one is next
TURNOVER = 1.5  # time gaps from the end of one robot's stay to the start of the next
PACE = 1.25  # times as long as on an empty floor, that a robot is expected to take
MIDWAY = 0.35  # of a robot's stay, by when the next is to come, so as not to hinder the turnover
EARLY = 2.0  # time gaps before it is needed, from which a robot is held

Station = tuple[float, ...]  # its point


class Turn(NamedTuple):
    begins: float  # in s
    after: int  # the robot whose turn comes before, or NOBODY


class Queues:
    def __init__(self, router: Router, reservations: Reservations) -> None:
        self._router, self._reservations = router, reservations
        self.holding_points = HoldingPoints(router, reservations)
        self._members: dict[Station, set[int]] = defaultdict(set)
        self._stations: dict[int, Station] = {}
        self._due: dict[Station, float] = {}  # when each that is long enough is looked at, in s
        self._to_go: dict[Station, tuple[Floats, Floats]] = {}  # from each vertex, in s and in m
        # The holding point to which each robot that is held is going, or None once it is there.
        self.held: dict[int, Floats | None] = {}
        self._spots: dict[int, Floats] = {}  # the latest of each
        self.turns: dict[int, Turn] = {}  # as they were last played through

    def join(self, robot: int, destination: Destination | None) -> None:
        """In place of the queue that it is in."""
        self.held.pop(robot, None)
        self.turns.pop(robot, None)
        if (station := self._stations.pop(robot, None)) is not None:
            self._members[station].remove(robot)
            if station in self._due:
                self._due[station] = -np.inf
            elif not self._members[station]:
                del self._members[station]
        if destination and destination.stay:
            station = self._stations[robot] = tuple(destination.point.tolist())
            self._members[station].add(robot)
            if len(self._members[station]) >= SHORTEST:
                self._due[station] = -np.inf

    def step(
        self,
        time: float,
        destinations: Mapping[int, Destination],
        ranks: Mapping[int, tuple[float, float]],
    ) -> list[int]:
        """`ranks` are priorities and ages. Returns the robots whose goals have changed."""
        changed = []
        for station in [station for station, due in self._due.items() if time >= due]:
            self._due[station], members = time + PERIOD, self._members[station]
            stays = {robot: destinations[robot].stay for robot in sorted(members)}
            spare = self._times_to_spare(station, time, stays, ranks)
            for robot in stays:
                if self._hold(robot, station, spare.get(robot, 0.0), destinations):
                    changed.append(robot)
            if len(members) < SHORTEST and not members & self.held.keys():
                del self._due[station], self._to_go[station]
                if not members:
                    del self._members[station]
        return changed

    def note_arrivals(self) -> None:
        """Of paths on their holding points. Those robots then make way as idle ones do."""
        for robot, point in self.held.items():
            if point is not None and self._router.goals.status[robot] == CLAIMED:
                self.held[robot] = None
                self._router.clear_goal(robot)

    def _times_to_spare(
        self,
        station: Station,
        time: float,
        stays: dict[int, float],
        ranks: Mapping[int, tuple[float, float]],
    ) -> dict[int, float]:
        """How much sooner each would be there than it should, during the turn before its own."""
        goals, gaps = self._router.goals, self._reservations.traits.time_gap
        arrivals, free = self._arrivals(station, time, list(stays)), time
        turns: list[tuple[int, float]] = []
        served = [robot for robot in arrivals if goals.status[robot] == CLAIMED]
        for robot in stays:  # so that those before and after each other are in no cycle
            self.turns.pop(robot, None)
        for robot in served:
            free = max(free, arrivals.pop(robot) + goals.stay[robot] + TURNOVER * gaps[robot])
        waiting = dict(arrivals)
        while waiting:
            free = max(free, min(waiting.values()))
            there = [robot for robot, arrival in waiting.items() if arrival <= free]
            robot = max(there, key=lambda one: (ranks.get(one, (0.0, 0.0)), -arrivals[one]))
            self.turns[robot] = Turn(free, turns[-1][0] if turns else next(iter(served), NOBODY))
            turns.append((robot, free + MIDWAY * stays[robot]))
            free += stays[robot] + TURNOVER * gaps[robot]
            del waiting[robot]
        return {robot: due - arrivals[robot] for (_, due), (robot, _) in pairwise(turns)}

    def _arrivals(self, station: Station, time: float, robots: list[int]) -> dict[int, float]:
        """When each could be there, if it went now. Those who cannot are left out."""
        reservations, goals = self._reservations, self._router.goals
        paths, progress, arrivals = reservations.paths, reservations.progress, {}
        seconds = self._ways_to(station, next(iter(self._members[station]), 0))[0]
        claimed = paths.on(paths.along, paths.end) - progress.place
        for robot in robots:
            here = goals.whereabouts[[robot]]
            here = here if here[0] >= 0 else reservations.links(robot)[:1]
            onward = 0.0 if goals.status[robot] == CLAIMED else seconds[here].min(initial=np.inf)
            if onward < np.inf and progress.stalled_since[robot] == np.inf:
                left = max(claimed[robot], 0.0) / reservations.traits.speed[robot] + onward
                arrivals[robot] = time + PACE * left
        return arrivals

    def _ways_to(self, station: Station, robot: int) -> tuple[Floats, Floats]:
        if station not in self._to_go:
            reservations, network = self._reservations, self._reservations.network
            traits, graph = reservations.traits, network.graph
            anchors = reservations.links_at(robot, np.array(station), is_arrival=True)[:1]
            query = Query(traits.clearance.min(), is_backward=True)
            seconds = shortest_paths(
                graph, anchors, query, network.seconds(traits.speed[robot])
            ).costs
            self._to_go[station] = seconds, seconds * traits.speed[robot]
        return self._to_go[station]

    def _hold(
        self, robot: int, station: Station, spare: float, destinations: Mapping[int, Destination]
    ) -> bool:
        """Or let it go, with so many seconds to spare. Returns whether its goal has changed."""
        is_held, gap = robot in self.held, self._reservations.traits.time_gap[robot]
        if spare <= EARLY * gap * (not is_held):
            self.held.pop(robot, None)
            return is_held
        if is_held and self.held[robot] is not None:
            return False
        paths, goals = self._reservations.paths, self._router.goals
        end = paths.points[robot, paths.end[robot] % CAPACITY]
        is_barring = (goals.barred_by == robot).any()
        if is_held and not (
            is_barring or self._is_moved(robot, end) or self._is_wanted(robot, end)
        ):
            return False
        others = [one for other, one in self.held.items() if other != robot and one is not None]
        wanted = np.array(
            [*(one.point for one in destinations.values()), *others, *[end] * int(is_barring)]
        )
        stations, to_go = np.array(list(self._due)), self._to_go[station][1]
        if (point := self.holding_points.choose(robot, wanted, stations, to_go)) is None:
            self.held.pop(robot, None)
            return is_held
        self._spots[robot] = point
        self.held[robot] = None if np.array_equal(point, end) else point
        return True

    def _is_moved(self, robot: int, end: Floats) -> bool:
        return bool(
            np.linalg.norm(end - self._spots[robot]) > self._reservations.traits.cell[robot]
        )

    def _is_wanted(self, robot: int, end: Floats) -> bool:
        return bool(
            self.holding_points.are_near(robot, end[None], np.array(list(self._members)))[0]
        )
