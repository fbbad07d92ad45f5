"""A schedule on which the robots take turns.

One after another, those with furthest to go first, robots find their quickest paths through the
traffic of the others. One that finds none is given the right of way, and those whom it runs into
are planned again. If it keeps failing, it also dawdles at random, which gives the others time to
step aside. At the end every robot tries to hurry, which takes the dawdling out again.
"""

from collections import Counter, deque
from functools import lru_cache

import numpy as np

from ..._util.arrays import Flags, Floats
from ..._util.wording import counted, listing
from ...errors import NoPlanError
from ...geometry.polylines import distances_along, interpolated
from ..budget import Budget
from ..schedule import Schedule
from .roadmap import Roadmap
from .routes import Routes
from .search import Traveller, quickest_path
from .shortcuts import pulled
from .terrain import Terrain
from .traffic import FOREVER, Traffic, standing

TICKS = 5  # in which the fastest robot gets from one sample to the next
HEAD_START = 1.5  # sizes that a robot has the time to go, before others may run over its start
MOST_FAILURES = 500  # of one robot
TRIES = 2  # to get through a random part of the traffic
MOST_HURRIES = 6
THOROUGH_STEPS, MOST_STEPS = 30_000, 2_000_000  # of one search
TABLES = 50_000_000  # distances that are kept, of all robots together
MOST_STOPS = 2000  # points of interest along one route


def coordinate(terrain: Terrain, routes: Routes, budget: Budget) -> Schedule:
    """Raises NoPlanError, naming the robots that were in each other's way."""
    planner = _Coordinator(terrain, routes, budget)
    failures = planner.find_paths()
    for _ in range(min(failures, MOST_HURRIES)):
        if not planner.hurry():
            break
    return planner.schedule()


class _Coordinator:
    def __init__(self, terrain: Terrain, routes: Routes, budget: Budget) -> None:
        leg, mission = terrain.leg, terrain.leg.mission
        self._terrain, self._leg, self._budget = terrain, leg, budget
        self._random = np.random.default_rng(0)
        interest = np.concatenate([_stops(route, leg.size.max()) for route in routes.corners])
        self._roadmap = roadmap = Roadmap.of(terrain, budget, routes.fineness, interest)
        self._distances = lru_cache(max(TABLES // len(roadmap.nodes), 2))(roadmap.distances)

        lengths = np.array([distances_along(route)[-1] for route in routes.corners])
        speeds = np.minimum(mission.max_speed, np.sqrt(mission.max_acceleration * lengths.max()))
        self._stride = roadmap.spacing / TICKS
        self._tick = self._stride / speeds[~mission.pinned].max()
        self._paces = 1 / (speeds * self._tick)
        self._climbing_paces = (mission.dimension == 3) / (mission.max_vertical_speed * self._tick)
        self._horizon = (lengths * self._paces).max()
        order = np.argsort(-lengths * self._paces, kind="stable")
        self._movers: list[int] = order[~mission.pinned[order]].tolist()
        # Each path ends by standing FOREVER, once it is planned.
        self._paths = {robot: self._unplanned(robot) for robot in range(len(lengths))}

    def find_paths(self) -> int:
        """Returns how often a robot had to be given the right of way."""
        waiting, failures, budget = deque(self._movers), Counter[int](), self._budget
        while waiting:
            budget.report(f"taking turns, {counted(len(waiting), 'robot')} to go")
            if budget.spent() or max(failures.values(), default=0) > MOST_FAILURES:
                raise self._refusal(failures or Counter(waiting))
            robot = waiting.popleft()
            traffic = self._traffic(robot)
            if (path := self._quickest(robot, traffic)) is None:
                failures[robot] += 1
                path = self._right_of_way(robot, failures[robot])
                for other in self._random.permutation(traffic.crossed_by(path)).tolist():
                    self._paths[other] = self._unplanned(other)
                    if other not in waiting:
                        waiting.appendleft(other)
            self._paths[robot] = path
        return failures.total()

    def hurry(self) -> bool:
        """Plan each robot again among all the others. Returns whether that was worth it."""
        before = sum(path[-2, -1] for path in self._paths.values())
        for robot in sorted(self._movers, key=lambda robot: -self._paths[robot][-2, -1]):
            if self._budget.spent():
                return False
            path = self._quickest(robot, self._traffic(robot))
            if path is not None and path[-2, -1] <= self._paths[robot][-2, -1]:
                self._paths[robot] = path
        return bool(sum(path[-2, -1] for path in self._paths.values()) < 0.99 * before)

    def schedule(self) -> Schedule:
        """Where it can, a robot now goes slowly instead of waiting."""
        end = max(path[-2, -1] for path in self._paths.values())
        for robot in self._movers:
            path, need = self._paths[robot].copy(), self._terrain.needs[robot]
            path[-1, -1] = end
            path = path[:-1] if path[-2, -1] == end else path
            self._paths[robot] = pulled(
                path, self._terrain.obstacle_index, need, self._traffic(robot)
            )
        paths = self._paths.values()
        return Schedule(
            [path[:, :-1] for path in paths],
            [np.minimum(path[:, -1], end) * self._tick for path in paths],
        )

    def _traffic(self, robot: int, minded: Flags | bool = True) -> Traffic:
        others = np.flatnonzero(self._leg.mission.pinned | minded).tolist()
        return Traffic.of(self._leg, robot, {o: self._paths[o] for o in others}, self._stride)

    def _unplanned(self, robot: int) -> Floats:
        head_start = np.ceil(HEAD_START * self._leg.size[robot] * self._paces[robot])
        is_pinned = self._leg.mission.pinned[robot]
        return standing(self._leg.start[robot], 0, FOREVER if is_pinned else head_start)

    def _quickest(
        self, robot: int, traffic: Traffic, source: int = -1, target: int = -1
    ) -> Floats | None:
        roadmap, need = self._roadmap, self._terrain.needs[robot]
        source = roadmap.starts[robot] if source < 0 else source
        target = roadmap.goals[robot] if target < 0 else target
        paces, ahead = (
            (self._paces[robot], self._climbing_paces[robot]),
            self._distances(target, need),
        )
        # In a long queue, to make sure of the quickest path is to try them all.
        latest = max(path[-2, -1] for path in self._paths.values())
        for effort in ((0.0, THOROUGH_STEPS), (latest + 2 * self._horizon, MOST_STEPS)):
            who = Traveller(need, *paces, *effort)
            if len(path := quickest_path(roadmap, traffic, who, source, target, ahead)):
                break
        else:
            return None
        path = pulled(path, self._terrain.obstacle_index, need, traffic, keep_waits=True)
        return np.r_[path, [[*path[-1, :-1], FOREVER]]]

    def _right_of_way(self, robot: int, failures: int) -> Floats:
        """A path that minds only some of the others, or else only those that are pinned."""
        random, traffic = self._random, self._traffic(robot, minded=False)
        if (path := self._quickest(robot, traffic)) is None:
            name = self._leg.mission.names[robot]
            raise self._leg.refusal(f"{name} finds no way past the pinned robots", [name])
        if failures == 1:
            return path
        for _ in range(TRIES * random.integers(2)):
            some = self._traffic(robot, random.random(len(self._paths)) < 0.6)
            if (polite := self._quickest(robot, some)) is not None:
                return polite
        pauses, horizon = random.random(2) * min(failures / 4, 2), self._horizon
        if random.random() < min(failures / 8, 0.75):
            # By way of a node at any scale of distance from the goal, near or far.
            ahead = self._distances(self._roadmap.goals[robot], self._terrain.needs[robot])
            rank = int(np.isfinite(ahead).sum() ** (random.random() ** 0.25)) - 1
            via = int(np.argpartition(ahead, rank)[rank])
            there = self._quickest(robot, traffic, target=via)
            back = self._quickest(robot, traffic, source=via)
            if there is not None and back is not None:
                horizon = max(horizon, there[-2, -1])
                path = _followed(there, pauses[1] * horizon, back)
        return _followed(standing(self._leg.start[robot], 0, FOREVER), pauses[0] * horizon, path)

    def _refusal(self, failures: Counter[int]) -> NoPlanError:
        most = max(failures.values())
        robots = {robot for robot, count in failures.items() if count > most / 4}
        if len(robots) == 1:
            robot = min(robots)
            robots |= set(self._traffic(robot).crossed_by(self._right_of_way(robot, 1)))
        names = [self._leg.mission.names[robot] for robot in sorted(robots)]
        cause = f"{listing(names)} found no room to pass"
        return self._leg.refusal(cause, names, self._budget.spent())


def _followed(path: Floats, pause: float, onward: Floats) -> Floats:
    """A path, and after a pause on its last point, another that starts there."""
    onward = onward.copy()
    onward[:-1, -1] += path[-2, -1] + np.ceil(pause)
    return np.r_[path[:-1], onward]


def _stops(route: Floats, gap: float) -> Floats:
    along = distances_along(route)
    places = np.linspace(0, along[-1], min(int(along[-1] / gap) + 2, MOST_STOPS))
    return interpolated(places, along, route)
