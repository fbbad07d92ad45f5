"""Prioritized planning: a schedule on which the robots take turns.

One after another, those with furthest to go first, robots find their quickest paths past the
reservations of the others. One that finds none is given the highest priority, and those whom it
runs into are planned again. If it keeps failing, it also gets random delays and via points, which
give the others time to step aside. At the end every robot is replanned, which takes those out.
"""

import logging
from collections import Counter, deque
from contextlib import suppress
from functools import lru_cache

import numpy as np

from ..._util.arrays import Flags, Floats
from ..._util.kernels.interrupts import Interrupt
from ..._util.wording import counted, listing
from ...errors import NoPlanError
from ...geometry.polylines import distances_along, interpolated
from ..budget import Budget
from ..schedule import Schedule
from .environment import Environment
from .reservations import FOREVER, ReservationTable, standing
from .roadmap import Roadmap
from .routes import Routes
from .shortcuts import shortcut
from .sipp import Query, quickest_path

TICKS = 5  # in which the fastest robot gets from one sample to the next
HEAD_START = 1.5  # sizes that a robot has the time to go, before others may run over its start
MOST_FAILURES = 500  # of one robot
TRIES = 2  # to get past a random part of the reservations
MOST_REPLANS = 6
THOROUGH_STEPS, MOST_STEPS = 30_000, 2_000_000  # of one search
TABLES = 50_000_000  # distances that are kept, of all robots together
MOST_STOPS = 2000  # points of interest along one route

logger = logging.getLogger(__name__)


def prioritized_schedule(environment: Environment, routes: Routes, budget: Budget) -> Schedule:
    """Raises NoPlanError, naming the robots that were in each other's way."""
    with budget.watched() as interrupt:
        planner = _PrioritizedPlanner(environment, routes, budget, interrupt)
        failures = planner.find_paths()
        with suppress(_OutOfTime):
            for _ in range(min(failures, MOST_REPLANS)):
                if not planner.replan():
                    break
    schedule = planner.schedule()
    logger.info("%s: found a schedule of %.4g s", budget.label, schedule.duration)
    return schedule


class _OutOfTime(Exception):
    """A search was cut short, which says nothing about whether there is a path."""


class _PrioritizedPlanner:
    def __init__(
        self, environment: Environment, routes: Routes, budget: Budget, interrupt: Interrupt
    ) -> None:
        leg, mission = environment.leg, environment.leg.mission
        self._leg, self._budget, self._interrupt = leg, budget, interrupt
        self._obstacles, self._clearance = environment.obstacle_index, environment.least_clearance
        self._random = np.random.default_rng(0)
        straight = np.stack([leg.start, leg.goal], axis=1)
        corners = [routes.corners.get(robot, line) for robot, line in enumerate(straight)]
        interest = np.concatenate([_stops(route, leg.size.max()) for route in corners])
        self._roadmap = roadmap = Roadmap.of(environment, budget, routes.fineness, interest)
        self._distances = lru_cache(max(TABLES // len(roadmap.nodes), 2))(roadmap.distances)

        lengths = np.array([distances_along(route)[-1] for route in corners])
        speeds = np.minimum(mission.max_speed, np.sqrt(mission.max_acceleration * lengths.max()))
        self._metres_per_tick = roadmap.spacing / TICKS
        self._tick = self._metres_per_tick / speeds[~mission.pinned].max()
        self._ticks_per_metre = 1 / (speeds * self._tick)
        self._ticks_per_rise = (mission.dimension == 3) / (mission.max_vertical_speed * self._tick)
        self._horizon = (lengths * self._ticks_per_metre).max()
        order = np.argsort(-lengths * self._ticks_per_metre, kind="stable")
        self._movers: list[int] = order[~mission.pinned[order]].tolist()
        # Each path ends by standing FOREVER, once it is planned.
        self._paths = {robot: self._unplanned(robot) for robot in range(len(lengths))}
        self._displaced: dict[int, list[int]] = {}  # by each robot, when it last had priority

    def find_paths(self) -> int:
        """Returns how often a robot had to be given the highest priority."""
        waiting, failures, budget = deque(self._movers), Counter[int](), self._budget
        while waiting:
            budget.report(f"taking turns, {counted(len(waiting), 'robot')} to go")
            if budget.spent() or max(failures.values(), default=0) > MOST_FAILURES:
                raise self._refusal(failures or Counter(waiting))
            try:
                displaced = self._take_turn(waiting[0], failures)
            except _OutOfTime:
                raise self._refusal(failures or Counter(waiting)) from None
            waiting.popleft()
            for other in displaced:
                self._paths[other] = self._unplanned(other)
                if other not in waiting:
                    waiting.appendleft(other)
        return failures.total()

    def replan(self) -> bool:
        """Plan each robot again among all the others. Returns whether that was worth it."""
        before = sum(path[-2, -1] for path in self._paths.values())
        for robot in sorted(self._movers, key=lambda robot: -self._paths[robot][-2, -1]):
            path = self._quickest(robot, self._reservations(robot))
            if path is not None and path[-2, -1] <= self._paths[robot][-2, -1]:
                self._paths[robot] = path
        return bool(sum(path[-2, -1] for path in self._paths.values()) < 0.99 * before)

    def schedule(self) -> Schedule:
        """Where it can, and while there is time to find out, a robot goes slowly, not waiting."""
        end = max(path[-2, -1] for path in self._paths.values())
        for robot in self._movers:
            path, clearance = self._paths[robot].copy(), self._clearance[robot]
            path[-1, -1] = end
            path = path[:-1] if path[-2, -1] == end else path
            if not self._budget.spent():
                path = shortcut(path, self._obstacles, clearance, self._reservations(robot))
            self._paths[robot] = path
        paths = self._paths.values()
        return Schedule(
            [path[:, :-1] for path in paths],
            [np.minimum(path[:, -1], end) * self._tick for path in paths],
        )

    def _take_turn(self, robot: int, failures: Counter[int]) -> list[int]:
        """Give a robot a path. Returns those that it runs into, in random order."""
        table = self._reservations(robot)
        if (path := self._quickest(robot, table)) is not None:
            self._paths[robot] = path
            return []
        failures[robot] += 1
        name = self._leg.mission.names[robot]
        logger.debug("%s: %s finds no path, and gets priority", self._budget.label, name)
        self._paths[robot] = path = self._with_priority(robot, failures[robot])
        self._displaced[robot] = self._random.permutation(table.crossed_by(path)).tolist()
        return self._displaced[robot]

    def _check_time(self) -> None:
        if self._budget.spent():
            raise _OutOfTime

    def _reservations(self, robot: int, avoided: Flags | bool = True) -> ReservationTable:
        others = np.flatnonzero(self._leg.mission.pinned | avoided).tolist()
        paths = {other: self._paths[other] for other in others}
        return ReservationTable.of(self._leg, robot, paths, self._metres_per_tick)

    def _unplanned(self, robot: int) -> Floats:
        head_start = np.ceil(HEAD_START * self._leg.size[robot] * self._ticks_per_metre[robot])
        is_pinned = self._leg.mission.pinned[robot]
        return standing(self._leg.start[robot], 0, FOREVER if is_pinned else head_start)

    def _quickest(
        self, robot: int, table: ReservationTable, source: int = -1, target: int = -1
    ) -> Floats | None:
        self._check_time()
        roadmap, clearance = self._roadmap, self._clearance[robot]
        source = roadmap.starts[robot] if source < 0 else source
        target = roadmap.goals[robot] if target < 0 else target
        rates = self._ticks_per_metre[robot], self._ticks_per_rise[robot]
        to_go = self._distances(target, clearance)
        # In a long queue, to make sure of the quickest path is to try them all.
        latest = max(path[-2, -1] for path in self._paths.values())
        for good_enough, steps in ((0.0, THOROUGH_STEPS), (latest + 2 * self._horizon, MOST_STEPS)):
            query = Query(clearance, *rates, good_enough, steps, self._interrupt)
            if len(path := quickest_path(roadmap, table, query, source, target, to_go)):
                break
            self._check_time()
        else:
            return None
        path = shortcut(path, self._obstacles, clearance, table, keep_waits=True)
        return np.r_[path, [[*path[-1, :-1], FOREVER]]]

    def _with_priority(self, robot: int, failures: int) -> Floats:
        """A path that avoids only some of the others, or else only those that are pinned."""
        random, table = self._random, self._reservations(robot, avoided=False)
        if (path := self._quickest(robot, table)) is None:
            name = self._leg.mission.names[robot]
            raise self._leg.refusal(f"{name} finds no way past the pinned robots", [name])
        if failures == 1:
            return path
        for _ in range(TRIES * random.integers(2)):
            some = self._reservations(robot, random.random(len(self._paths)) < 0.6)
            if (partial := self._quickest(robot, some)) is not None:
                return partial
        pauses, horizon = random.random(2) * min(failures / 4, 2), self._horizon
        if random.random() < min(failures / 8, 0.75):
            # By way of a node at any scale of distance from the goal, near or far.
            to_go = self._distances(self._roadmap.goals[robot], self._clearance[robot])
            rank = int(np.isfinite(to_go).sum() ** (random.random() ** 0.25)) - 1
            via = int(np.argpartition(to_go, rank)[rank])
            there = self._quickest(robot, table, target=via)
            back = self._quickest(robot, table, source=via)
            if there is not None and back is not None:
                horizon = max(horizon, there[-2, -1])
                path = _joined(there, pauses[1] * horizon, back)
        return _joined(standing(self._leg.start[robot], 0, FOREVER), pauses[0] * horizon, path)

    def _refusal(self, failures: Counter[int]) -> NoPlanError:
        most = max(failures.values())
        robots = {robot for robot, count in failures.items() if count > most / 4}
        if len(robots) == 1:
            robot = min(robots)
            try:
                robots.update(self._reservations(robot).crossed_by(self._with_priority(robot, 1)))
            except _OutOfTime:
                robots.update(self._displaced.get(robot, ()))
        names = [self._leg.mission.names[robot] for robot in sorted(robots)]
        cause = f"{listing(names)} found no room to pass"
        return self._leg.refusal(cause, names, self._budget.spent())


def _joined(path: Floats, pause: float, onward: Floats) -> Floats:
    """A path, and after a pause on its last point, another that starts there."""
    onward = onward.copy()
    onward[:-1, -1] += path[-2, -1] + np.ceil(pause)
    return np.r_[path[:-1], onward]


def _stops(route: Floats, gap: float) -> Floats:
    along = distances_along(route)
    places = np.linspace(0, along[-1], min(int(along[-1] / gap) + 2, MOST_STOPS))
    return interpolated(places, along, route)
