"""Decides how long each robot may take, where each has its own clock.

Every robot starts with the least time for each run, so one with a clear way keeps its own lower
bound. One whose faults do not fall gets a remedy that fits them:

- If it exceeds its limits, it gets more time just there.
- If it overlaps another that moves, it is held back before that place.
- If it is stuck at one that has arrived, it gets another route, or that one makes way.
"""

import logging
from copy import deepcopy

import numpy as np

from ..._util.arrays import Flags, Floats, Ints
from ..bounds import errand_bounds
from .rescheduling import ReschedulingOptimizer
from .sweeps import BETTER, LEAST_COMPRESSION
from .tuning import Tuning

SWEEP_LINE = "%d robots at fault, by %.3g, at a cost of %.4g s"


class Histories:
    """How each robot (k,) has fared since its last remedy, and which remedies it has had."""

    def __init__(self, count: int, tuning: Tuning) -> None:
        self._tuning = tuning
        self._least, self._stalls = np.full(count, np.inf), np.zeros(count, np.int64)
        # Sweeps with an overlap, delays, and times that a parked robot was in its way.
        self.overlapping, self.delays, self.blockages = np.zeros((3, count), np.int64)

    def due(self, robots: Ints, strain: Floats, priority: Floats) -> tuple[Flags, Flags]:
        """Record a sweep's `Scratch.strain` (3, robots, m).

        Returns which of the robots need a remedy, and which are mainly beyond their limits.
        """
        tuning, (overlaps, excesses, onward) = self._tuning, strain.sum(axis=2)
        faults, least = overlaps + excesses, self._least[robots]
        is_better = faults < (1 - tuning.own_progress) * least
        stalls = np.where(is_better, 0, self._stalls[robots] + 1)
        is_excess = excesses > tuning.excess_ratio * overlaps
        wait = np.where(is_excess, tuning.excess_patience, tuning.overlap_patience)
        # One that is pushed ahead would only be more in the way if it were later.
        wait = wait * np.where(onward > tuning.leading * faults, tuning.leader_patience, 1)
        is_due = stalls >= wait * np.sqrt(priority[robots])
        self._least[robots] = np.where(is_due, np.inf, np.where(is_better, faults, least))
        self._stalls[robots] = stalls * ~is_due
        self.overlapping[robots] += overlaps > 0
        return is_due, is_excess


class IndependentOptimizer(ReschedulingOptimizer):
    def _solve(self) -> bool:
        self._take_turns_at_stations()
        if reason := self._settle(self._tuning.most_stretch * self._cost()):
            self._log(logging.INFO, "gave up, as %s", reason)
        return reason is None

    def _improve(self) -> None:
        """Speed all runs up, for as long as the fleet then settles on less than before."""
        step = self._tuning.compression
        while step >= LEAST_COMPRESSION and not self._budget.spent():
            knots, fleet, cost = self._knots, deepcopy(self._fleet), self._cost()
            for robot in np.flatnonzero(fleet.timetable.arrivals[:, -1]).tolist():
                self._speed_up(robot, step)
            self._smooth()
            if reason := self._settle(cost):
                self._log(logging.DEBUG, "took back a compression, as %s", reason)
                self._take(knots, fleet)
            if self._cost() > (1 - step / 4) * cost:
                step /= 2
        self._trim_all()

    def _trim_all(self) -> None:
        """Delays come in steps and outlast their causes, so each robot tries to do with less."""
        arrivals = self._fleet.timetable.arrivals[:, -1]
        spare = arrivals - errand_bounds(self._leg.mission) - self._leg.rests.sum(axis=0)
        for robot in np.argsort(-arrivals * self._fleet.priority, kind="stable").tolist():
            for _ in range(int(spare[robot] / self._span - 0.5)):
                if self._budget.spent() or not self._trim(robot):
                    break

    def _settle(self, most_cost: float) -> str | None:
        """Sweep until all pieces are settled. Returns why it stopped short of that, if it did."""
        tuning, histories = self._tuning, Histories(len(self._leg.start), self._tuning)
        best, stalled = np.inf, 0
        while self._fleet.status.any():
            if stalled > tuning.stall_limit:
                return f"{stalled} sweeps made no progress"
            if (cost := self._cost()) > most_cost:
                return "the errands grew too long"
            if self._budget.spent():
                return "its time ran out"
            perturbations, phase = divmod(stalled, tuning.errand_detour_period)
            faults = self._sweep(0 if phase else perturbations).sum()
            best, stalled = (faults, 0) if faults < BETTER * best else (best, stalled + 1)
            robots = np.flatnonzero(self._at_fault)
            self._log(logging.DEBUG, SWEEP_LINE, len(robots), faults, cost)
            strain = np.sum([scratch.strain[:, robots] for scratch in self._scratches], axis=0)
            is_due, is_excess = histories.due(robots, strain, self._fleet.priority)
            for row in np.flatnonzero(is_due).tolist():
                if not self._budget.spent():
                    self._remedy(int(robots[row]), strain[:, row], is_excess[row], histories)
            if is_due.any():
                self._take_turns_at_stations()
        return None

    def _remedy(self, robot: int, strain: Floats, is_excess: bool, histories: Histories) -> None:
        piece = int(strain[0].argmax())
        parked = self._parked_in_the_way(robot, piece) if strain[0, piece] else None
        if parked is not None and histories.overlapping[robot] >= self._tuning.parking_patience:
            histories.overlapping[robot] = 0
            histories.blockages[robot] += 1
            if histories.blockages[robot] % 2 == 0 or not self._reroute(robot, piece):
                self._make_way(parked, piece + 2)
        elif is_excess:
            self._slow_down(robot, np.ascontiguousarray(strain[1]))
        elif parked is None:
            pieces = round(1 + self._tuning.escalation * histories.delays[robot])
            self._hold_back(robot, piece, pieces)
            histories.delays[robot] += 1

    def _parked_in_the_way(self, robot: int, piece: int) -> int | None:
        """The robot that is nearest on a piece, if that one has arrived for good."""
        fleet = self._fleet
        offsets = (fleet.control[:, piece + 1 : piece + 3]).sum(axis=1) * fleet.metric / 2
        gaps = np.linalg.norm(offsets - offsets[robot], axis=1) - fleet.radius
        gaps[robot] = np.inf
        other = int(gaps.argmin())
        is_parked = fleet.timetable.arrivals[other, -1] <= self._knots.times[piece + 1]
        is_near = gaps[other] < 2 * fleet.size[robot]
        return other if is_parked and is_near and not fleet.pinned[other] else None
