"""What each robot does when, and for whom it waits, worked out from the trajectories."""

from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._util.arrays import Flags, Floats, Ints
from .blockers import NOBODY, Occupancy
from .scene import Scene

STEP = 0.05  # s between samples, where the work allows it
SAMPLES = (200, 20_000)  # at least, and at most
WORK = 2_000_000  # samples times robots
CRAWL = 0.1  # of a robot's speed limit, or of the fleet's top speed if that is less
SHORTEST_WAIT = 0.5  # s, beyond the time that braking from a crawl and setting off take
ON_POINT = 0.2  # of its radius: a robot that drifts less from its goal has not left it
LEAST_DRIFT = 1e-3  # s at the fleet's top speed, which stands in for that where robots are points


class Activity(IntEnum):
    DRIVES = 0
    DWELLS = 1
    WAITS = 2
    MAKES_WAY = 3
    ARRIVED = 4


class Span(NamedTuple):
    start: float  # s
    end: float  # s
    activity: Activity
    blocker: int  # the robot for which it waits or makes way, or NOBODY


def timeline_of(scene: Scene) -> list[list[Span]]:
    """For each robot, spans that follow one another from the plan's start to its end."""
    fleet = _SampledFleet(scene)
    return [fleet.spans_of(robot) for robot in range(len(scene.mission.names))]


class _SampledFleet:
    def __init__(self, scene: Scene) -> None:
        assert scene.plan
        self._scene, self._trajectories = scene, scene.plan.trajectories
        mission = scene.mission
        count = np.clip(min(scene.duration / STEP, WORK / len(mission.names)), *SAMPLES)
        self._times = np.linspace(0, scene.duration, int(count) + 1)
        self._positions = np.stack([one.at(self._times) for one in self._trajectories])
        self._speeds = np.linalg.norm(np.diff(self._positions, axis=1), axis=2) / self._times[1]
        self._crawl = CRAWL * np.minimum(mission.robots.max_speed, self._speeds.max())
        self._shortest = SHORTEST_WAIT + 2 * self._crawl / mission.robots.max_acceleration
        self._on_point = np.maximum(
            ON_POINT * mission.robots.radius, LEAST_DRIFT * self._speeds.max()
        )
        self._rests = mission.task.rests
        self._occupancy = Occupancy(mission, self._times, self._positions)

    def spans_of(self, robot: int) -> list[Span]:
        """The time is cut into cells, at each sample, arrival and end of a dwell."""
        arrivals, duration = self._scene.arrivals[robot], self._scene.duration
        is_idle = len(arrivals) == 1
        arrivals = np.r_[0, arrivals] if is_idle else arrivals
        rests = np.r_[self._rests[:, robot], np.zeros(len(arrivals))][: len(arrivals)]
        departures = np.minimum(arrivals + rests, duration)
        edges = np.unique(np.r_[self._times, arrivals, departures])
        starts = edges[:-1]
        samples = np.searchsorted(self._times, starts, "right") - 1
        legs = np.searchsorted(arrivals[1:-1], starts, "right")
        is_slow = self._speeds[robot, samples] <= self._crawl[robot]
        is_away, is_done = self._progress(robot, arrivals, samples, legs, is_slow, is_idle)

        moving = np.where(is_away, Activity.MAKES_WAY, Activity.DRIVES)
        activities = np.where(is_slow, Activity.WAITS, moving)
        activities[starts < departures[legs]] = Activity.DWELLS
        activities[is_done | (starts >= arrivals[-1])] = Activity.ARRIVED

        # On one clock, no robot drives on into the next leg before the fleet does.
        is_independent = self._scene.mission.task.is_independent
        horizons = np.full(len(legs), duration) if is_independent else arrivals[legs + 1]
        blockers = np.full(len(starts), NOBODY)
        for first, last in _runs(is_away):
            if is_away[first]:
                blockers[first:last] = self._occupancy.first_visitor(robot, *edges[[first, last]])
        for first, last in _runs(activities, horizons):
            if activities[first] != Activity.WAITS:
                continue
            cells, end = slice(first, last), edges[last]
            if end - edges[first] < self._shortest[robot]:
                activities[cells] = moving[cells]
            else:
                horizon = max(end, horizons[first])
                blockers[cells] = self._occupancy.blockers(robot, starts[cells], end, horizon)
        blockers[~np.isin(activities, [Activity.WAITS, Activity.MAKES_WAY])] = NOBODY
        return [
            Span(edges[first], edges[last], Activity(activities[first]), int(blockers[first]))
            for first, last in _runs(activities, blockers)
        ]

    def _progress(
        self, robot: int, arrivals: Floats, samples: Ints, legs: Ints, is_slow: Flags, is_idle: bool
    ) -> tuple[Flags, Flags]:
        """In which cells it has left a goal that it had already, and in which it is on its last."""
        points = self._trajectories[robot].at(arrivals)
        goals, lengths = points[1:], np.linalg.norm(np.diff(points, axis=0), axis=1)
        # A tolerance lets an idle robot come back to a point beside the one that it left.
        near = self._on_point[robot] + is_idle * lengths[0]
        is_on = np.linalg.norm(self._positions[robot, samples] - goals[legs], axis=1) <= near
        has_rested = is_on & (is_slow | (lengths <= near)[legs])
        has_settled = np.maximum.accumulate(np.where(has_rested, legs, -1)) == legs
        last_moving_leg = np.flatnonzero(lengths > near).max(initial=-1)
        return has_settled & ~is_on, has_settled & is_on & (legs >= last_moving_leg)


def _runs(*columns: Flags | Ints | Floats) -> list[tuple[int, int]]:
    """The ranges of indices over which no column changes."""
    changes = np.any([column[1:] != column[:-1] for column in columns], axis=0)
    return list(pairwise([0, *(np.flatnonzero(changes) + 1).tolist(), len(columns[0])]))
