"""Decides how long each robot may take, where each has its own clock.

Every robot starts with the least time for each run, so one with a clear way keeps its own lower
bound. One whose faults do not fall gets a remedy that fits them:

- If it exceeds its limits, it gets more time just there.
- If it overlaps another that moves, it is held back before that place.
- If it is stuck at one that has arrived, it gets another route, or that one makes way.
"""

import logging
from copy import deepcopy
from functools import cached_property

import numpy as np

from ...._util.arrays import Flags, Floats, Ints
from ...bounds import errand_bounds
from ..sweeps import BETTER, LEAST_COMPRESSION
from ..tuning import Tuning
from .rescheduling import ReschedulingOptimizer

USUAL_SHARE = 0.8  # of the robots: once these have arrived, and the longest could, one is late
LOOK_AHEAD = 256  # pieces from the first that is unsettled; far more than a fault spreads over
RECOVERIES = 2  # a third gains next to nothing
SWEEP_LINE = "%d robots at fault, by %.3g, at a cost of %.4g s"


def patience_with(arrivals: Floats, bounds: Floats, priority: Floats, tuning: Tuning) -> Floats:
    """(k,) more for a priority, and for the last to arrive, so that others are delayed instead."""
    usual = max(bounds.max(), np.sort(arrivals)[int(USUAL_SHARE * len(arrivals))])
    lateness = np.clip(arrivals / (usual or np.inf) - 1, 0, 1)
    return np.sqrt(priority) * (1 + tuning.late_patience * lateness)


class Histories:
    """How each robot (k,) has fared since its last remedy, and which remedies it has had."""

    def __init__(self, count: int, tuning: Tuning) -> None:
        self._tuning = tuning
        self._least, self._stalls = np.full(count, np.inf), np.zeros(count, np.int64)
        # Sweeps with an overlap, and times that a parked robot was in its way.
        self.overlapping, self.blockages = np.zeros((2, count), np.int64)

    def due(self, robots: Ints, strain: Floats, patience: Floats) -> tuple[Flags, Flags]:
        """Record a sweep's `Scratch.strain` (3, robots, m). `patience` (k,) scales their waits.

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
        is_due = stalls >= wait * patience[robots]
        self._least[robots] = np.where(is_due, np.inf, np.where(is_better, faults, least))
        self._stalls[robots] = stalls * ~is_due
        self.overlapping[robots] += overlaps > 0
        return is_due, is_excess


class IndependentOptimizer(ReschedulingOptimizer):
    @cached_property
    def _bounds(self) -> Floats:
        """(k,) the earliest that each robot can arrive, in s."""
        return errand_bounds(self._leg) + self._leg.rests.sum(axis=0)

    def _solve(self) -> bool:
        self._take_turns_at_shared_waypoints()
        if reason := self._settle(self._tuning.most_stretch * self._cost()):
            self._log(logging.INFO, "gave up, as %s", reason)
        return reason is None

    def _improve(self) -> None:
        """Speed the runs up, for as long as the fleet then settles on less than before."""
        step = self._tuning.compression
        while step >= LEAST_COMPRESSION and not self._budget.spent():
            cost = self._cost()
            self._compress(np.full(len(self._bounds), step))
            if self._cost() > (1 - step / 4) * cost:
                step /= 2
        self._recover()
        self._trim_all()

    def _recover(self) -> None:
        """Robots were delayed while the fleet was in disorder, and by more than they now need."""
        for _ in range(RECOVERIES if self._tuning.recovery else 0):
            arrivals = self._fleet.timetable.arrivals[:, -1]
            delays = np.maximum(1 - self._bounds / np.maximum(arrivals, self._span), 0)
            if self._budget.spent() or not self._compress(self._tuning.recovery * delays, False):
                return

    def _compress(self, shares: Floats, may_reroute: bool = True) -> bool:
        """Take shares (k,) of their time from the robots. Returns whether the fleet gains by it."""
        knots, fleet, cost = self._knots, deepcopy(self._fleet), self._cost()
        for robot in np.flatnonzero(fleet.timetable.arrivals[:, -1]).tolist():
            self._speed_up(robot, shares[robot])
        self._smooth()
        if reason := self._settle(cost, may_reroute):
            self._log(logging.DEBUG, "took back a compression, as %s", reason)
            self._take(knots, fleet)
        return self._cost() < cost

    def _trim_all(self) -> None:
        """Delays come in steps and outlast their causes, so each robot tries to do with less."""
        arrivals = self._fleet.timetable.arrivals[:, -1]
        spare = arrivals - self._bounds
        for robot in np.argsort(-arrivals * self._fleet.priority, kind="stable").tolist():
            for _ in range(int(spare[robot] / self._span - 0.5)):
                if self._budget.spent() or not self._trim(robot):
                    break

    def _settle(self, most_cost: float, may_reroute: bool = True) -> str | None:
        """Sweep until all pieces are settled. Returns why it stopped short of that, if it did.

        A remedy shifts all of a robot's later motion, so long errands are settled from their start.
        """
        tuning, histories = self._tuning, Histories(len(self._leg.start), self._tuning)
        best, stalled, until = np.inf, 0, 0
        while (unsettled := self._fleet.status.any(axis=0)).any():
            first = int(unsettled.argmax())
            if until - LOOK_AHEAD // 2 <= first and until < unsettled.size:
                best, stalled, until = np.inf, 0, first + LOOK_AHEAD
            if stalled > tuning.stall_limit:
                return f"{stalled} sweeps made no progress"
            if (cost := self._cost()) > most_cost:
                return "the errands grew too long"
            if self._budget.spent():
                return "its time ran out"
            perturbations, phase = divmod(stalled, tuning.errand_detour_period)
            faults = self._sweep(0 if phase else perturbations, until).sum()
            best, stalled = (faults, 0) if faults < BETTER * best else (best, stalled + 1)
            robots = np.flatnonzero(self._at_fault)
            self._log(logging.DEBUG, SWEEP_LINE, len(robots), faults, cost)
            strain = np.sum([scratch.strain[:, robots] for scratch in self._scratches], axis=0)
            arrivals = self._fleet.timetable.arrivals[:, -1]
            patience = patience_with(arrivals, self._bounds, self._fleet.priority, tuning)
            is_due, is_excess = histories.due(robots, strain, patience)
            may_reroute &= stalled <= tuning.rerouting_limit
            for row in np.flatnonzero(is_due).tolist():
                if not self._budget.spent():
                    robot, own = int(robots[row]), strain[:, row]
                    self._remedy(robot, own, is_excess[row], may_reroute, histories)
            if is_due.any():
                self._take_turns_at_shared_waypoints()
        return None

    def _remedy(
        self, robot: int, strain: Floats, is_excess: bool, may_reroute: bool, histories: Histories
    ) -> None:
        piece = int(strain[0].argmax())
        parked = self._parked_in_the_way(robot, piece) if strain[0, piece] else None
        if parked is not None and histories.overlapping[robot] >= self._tuning.parking_patience:
            histories.overlapping[robot] = 0
            histories.blockages[robot] += 1
            if not (may_reroute and histories.blockages[robot] % 2 and self._reroute(robot, piece)):
                self._make_way(parked, piece + 2)
        elif is_excess:
            self._slow_down(robot, np.ascontiguousarray(strain[1]))
        elif parked is None:
            self._hold_back(robot, piece)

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
