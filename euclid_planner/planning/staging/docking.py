"""Docks with independent timing: errands are planned between staging points with the whole margin.

A robot rests on a staging point for as long as it takes to drive into the dock, dwell there and
come back, and those moves are then put into its trajectory. Only where robots start or end too
close to each other do they leave or enter together, as `undocking` has it.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._util.arrays import Flags, Floats, Ints
from ..._util.budget import Budget
from ...model.trajectory import NANOSECONDS, Plan, Trajectory, nanoseconds
from ..headings.stops import headings_after, turning_through
from ..leg import Leg
from ..motion import Motion
from .undocking import crowded, departure, exits, no_place

LEAST_PAUSE = 1e-3  # s between a dock's move and the rest of a trajectory


class _Move(NamedTuple):
    robot: int
    waypoint: int  # from the arrival at whose staging point it is timed; -1 for the plan's end
    delay: float  # s
    motion: Motion
    is_arrival: bool


class Docking:
    """`staged` is the task to plan. Robots rest for `pause` s between docking and driving."""

    def __init__(self, leg: Leg, pause: float, budget: Budget) -> None:
        self._leg, self._pause = leg, max(pause, leg.robots.headway, LEAST_PAUSE)
        self._moves: list[_Move] = []
        self._last = np.maximum(leg.counts - 1, 1)
        points = np.array([exits(leg, row) for row in leg.waypoints])
        self._rests, self._yaws = np.array(leg.task.rests), np.array(leg.headings)
        for index, robot in np.argwhere((points != leg.waypoints).any(axis=2)).tolist():
            if 0 < index < self._last[robot]:
                self._visit(robot, index, points[index, robot])
        points[0] = self._leave(points[0], budget)
        is_last = np.arange(len(points))[:, None] >= self._last
        points = np.where(is_last[..., None], self._enter(points[-1], budget), points)
        self.staged = replace(
            leg.task,
            formations=points,
            dwells=self._rests,
            waypoint_counts=self._last + 1,
            yaws=self._yaws if leg.has_headings else None,
        )

    def plan_of(self, staged: Plan) -> Plan:
        """From a plan for the staged task."""
        trajectories = []
        for robot, one in enumerate(staged.trajectories):
            assert one.arrivals is not None
            times, arrivals = np.r_[one.arrivals, staged.duration], one.arrivals.copy()
            for move in (move for move in self._moves if move.robot == robot):
                start = times[move.waypoint] + move.delay
                one = _with_move(one, move, start)
                if move.is_arrival:
                    arrivals[move.waypoint] = start + _seconds(move.motion)
            trajectories.append(replace(one, arrivals=arrivals[-self._leg.counts[robot] :]))
        end = max(one.arrivals[-1] for one in trajectories if one.arrivals is not None)
        return replace(staged, trajectories=tuple(trajectories), arrivals=np.array([0, end]))

    def _way(self, robot: int, index: int, staging: Floats) -> Floats:
        """Keyframes on which one robot leaves a dock."""
        keyframes = np.array([self._leg.waypoints[index]] * 2)
        keyframes[1, robot] = staging
        return keyframes

    def _outward(self, index: int, way: Floats) -> Motion:
        """From a waypoint along keyframes. Robots keep on the staging points the yaw they have."""
        docked = self._leg.headings[index]
        staged = self._yaws[index] = self._staged_yaws(index, way, 1)
        yaws = np.where(_movers(way), [docked, staged], np.nan)
        return turning_through("", self._leg, way, yaws, self._pause)

    def _inward(self, index: int, way: Floats) -> Motion:
        """The same, backwards."""
        docked = self._leg.headings[index]
        staged = self._staged_yaws(index, way, -1)
        self._yaws[self._own(index)] = staged
        yaws = np.where(_movers(way), [staged, docked], np.nan)
        return turning_through("", self._leg, way[::-1], yaws, self._pause)

    def _staged_yaws(self, index: int, way: Floats, sign: int) -> Floats:
        after = headings_after(self._leg.robots, way, self._leg.headings[index], sign)
        return np.where(_movers(way), after, self._yaws[self._own(index)])

    def _own(self, index: int) -> tuple[Ints, Ints]:
        """Indexes each robot's waypoint of this number in an array (n, k), or else its last."""
        return np.minimum(index, self._last), np.arange(len(self._last))

    def _visit(self, robot: int, index: int, staging: Floats) -> None:
        way, stay = self._way(robot, index, staging), max(self._rests[index, robot], self._pause)
        inward, docked = self._inward(index, way), self._leg.headings[index]
        staged = np.where(_movers(way), self._yaws[index], np.nan)
        yaws = np.array([np.where(np.isnan(docked), staged, docked), staged])
        outward = turning_through("", self._leg, way, yaws)
        leaving = self._pause + _seconds(inward) + stay
        self._moves.append(_Move(robot, index, self._pause, inward, True))
        self._moves.append(_Move(robot, index, leaving, outward, False))
        self._rests[index, robot] = leaving + _seconds(outward) + self._pause

    def _leave(self, staging: Floats, budget: Budget) -> Floats:
        leg, rests = self._leg, self._rests[0]
        if not crowded(leg, staging).any():
            for robot in np.flatnonzero((staging != leg.start).any(axis=1)).tolist():
                motion = self._outward(0, self._way(robot, 0, staging[robot]))
                self._moves.append(_Move(robot, 0, rests[robot], motion, False))
                rests[robot] += _seconds(motion) + self._pause
            return staging
        keyframes, movers = self._together(0, leg.waypoints[1], budget)
        motion, wait = self._outward(0, keyframes), rests[movers].max()
        self._moves += [_Move(r, 0, wait, motion, False) for r in np.flatnonzero(movers).tolist()]
        rests[:] = np.maximum(rests, wait + _seconds(motion) + self._pause)
        return keyframes[-1]

    def _enter(self, staging: Floats, budget: Budget) -> Floats:
        leg, last = self._leg, len(self._leg.waypoints) - 1
        if not crowded(leg, staging).any():
            for robot in np.flatnonzero((staging != leg.goal).any(axis=1)).tolist():
                motion = self._inward(last, self._way(robot, last, staging[robot]))
                self._moves.append(_Move(robot, self._last[robot], self._pause, motion, True))
            return staging
        keyframes, movers = self._together(last, leg.start, budget)
        motion = self._inward(last, keyframes)
        for robot in np.flatnonzero(movers).tolist():
            self._moves.append(_Move(robot, -1, self._pause, motion, True))
        return keyframes[-1]

    def _together(self, index: int, onward: Floats, budget: Budget) -> tuple[Floats, Flags]:
        leg, points = self._leg, self._leg.waypoints[index]
        if (keyframes := departure(leg, points, onward, budget)) is None:
            raise no_place(leg, points, f"their {'last' if index else 'first'} waypoints")
        return keyframes, _movers(keyframes)


def _movers(keyframes: Floats) -> Flags:
    return np.asarray((keyframes != keyframes[0]).any(axis=(0, 2)))


def _seconds(motion: Motion) -> float:
    return float(motion.times[-1] / NANOSECONDS)


def _with_move(one: Trajectory, move: _Move, start: float) -> Trajectory:
    """With a move from `start` on, while it was at rest. From its start, the move comes first."""
    motion, robot = move.motion, move.robot
    kept = motion.kept[robot]
    times, own = nanoseconds(start) + motion.times[kept], nanoseconds(one.times)
    before, after = own < times[0], own > times[-1]
    positions = one.positions.copy()
    if move.waypoint == 0:
        positions[before] = motion.positions[robot, 0]
    assert one.arrivals is not None
    if move.is_arrival and move.waypoint in (-1, len(one.arrivals) - 1):
        after[:] = False
    pairs = zip(
        (positions, one.velocities, one.accelerations),
        (motion.positions, motion.velocities, motion.accelerations),
        strict=True,
    )
    positions, velocities, accelerations = (
        np.r_[old[before], new[robot, kept], old[after]] for old, new in pairs
    )
    seconds = np.r_[own[before], times, own[after]] / NANOSECONDS
    return Trajectory(one.name, seconds, positions, velocities, accelerations, one.arrivals)
