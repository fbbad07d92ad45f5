"""Decides how long each robot may take, where each has its own clock.

Every robot starts with the least time for each run. One whose faults do not fall gets more, at the
place where it has them. So a robot with a clear way keeps its own lower bound.
"""

import logging
from copy import deepcopy
from functools import cached_property

import numpy as np

from ..._util.arrays import Floats
from ..bounds import rest_to_rest
from .errands import FEWEST_PIECES, SPARE, even_knots
from .fleet import UNCHECKED
from .grid import refile
from .retiming import apportion, fix_rests, retime
from .stations import Stations
from .sweeps import Optimizer

BETTER = 0.95  # of the fleet's least faults so far, to count as progress
LEAST_GAIN = 0.01  # share of the cost that a compression must save, for another to follow


class IndependentOptimizer(Optimizer):
    @property
    def _span(self) -> float:
        return float(self._knots.times[2] - self._knots.times[1])

    @cached_property
    def _stations(self) -> Stations:
        return Stations(self._leg)

    def _solve(self) -> bool:
        for robot in range(len(self._leg.start)) if not self._sweeps else ():
            fix_rests(self._fleet, self._knots.times, robot)
        self._take_turns_at_stations()
        if reason := self._settle(self._tuning.most_stretch * self._cost()):
            self._log(logging.INFO, "gave up, as %s", reason)
        return reason is None

    def _improve(self) -> None:
        """Take the time that robots do not use, for as long as the fleet settles on less."""
        while self._tuning.compression and not self._budget.spent():
            knots, fleet, cost = self._knots, deepcopy(self._fleet), self._cost()
            self._compress()
            if self._settle(cost) or self._cost() >= cost:
                self._take(knots, fleet)
            self._log(logging.DEBUG, "compressed to %.4g s", self._cost())
            if self._cost() > (1 - LEAST_GAIN) * cost:
                return

    def _compress(self) -> None:
        pass

    def _settle(self, most_cost: float) -> str | None:
        """Sweep until all pieces are settled. Returns why it stopped short of that, if it did."""
        tuning, count = self._tuning, len(self._leg.start)
        least, stalls, lasting = np.full(count, np.inf), np.zeros(count), np.zeros(count)
        patience = np.sqrt(self._fleet.priority / np.median(self._fleet.priority))
        best, stalled = np.inf, 0
        while self._fleet.status.any():
            if stalled > tuning.stall_limit:
                return f"{stalled} sweeps made no progress"
            if self._cost() > most_cost:
                return "the errands grew too long"
            if self._budget.spent():
                return "its time ran out"
            perturbations, phase = divmod(stalled, tuning.detour_period)
            faults = self._sweep(0 if phase else perturbations).sum()
            best, stalled = (faults, 0) if faults < BETTER * best else (best, stalled + 1)
            robots = np.flatnonzero(self._at_fault)
            strain = sum(scratch.strain[:, robots] for scratch in self._scratches)
            overlaps, excesses = strain.sum(axis=2)
            self._log(
                logging.DEBUG,
                "%d robots, overlap %.3g, excess %.3g, cost %.4g",
                len(robots),
                overlaps.sum(),
                excesses.sum(),
                self._cost(),
            )
            is_better = overlaps + excesses < (1 - tuning.own_progress) * least[robots]
            least[robots[is_better]] = (overlaps + excesses)[is_better]
            stalls[robots] = np.where(is_better, 0, stalls[robots] + 1)
            lasting[robots] += overlaps > 0
            is_excess = excesses > tuning.excess_ratio * overlaps
            wait = np.where(is_excess, tuning.excess_patience, tuning.overlap_patience)
            due = np.flatnonzero(stalls[robots] >= wait * patience[robots])
            for row in due.tolist():
                robot = int(robots[row])
                if is_excess[row]:
                    self._slow_down(robot, strain[1, row], tuning.growth_gain)
                elif (
                    parked := self._parked_in_the_way(robot, int(strain[0, row].argmax()))
                ) is None:
                    self._slow_down(robot, strain[0, row], 0.0)
                elif lasting[robot] >= tuning.parking_patience:
                    self._make_way(parked, int(np.flatnonzero(strain[0, row])[-1]))
                    lasting[robot] = 0
                least[robot], stalls[robot] = np.inf, 0
            if len(due):
                self._take_turns_at_stations()
        return None

    def _slow_down(self, robot: int, strain: Floats, gain: float) -> None:
        added = np.zeros(self._fleet.status.shape[1])
        apportion(
            self._fleet,
            robot,
            np.pad(strain, (0, len(added) - len(strain))),
            gain,
            self._span,
            added,
        )
        self._retime(robot, added)

    def _retime(self, robot: int, added: Floats) -> None:
        self._reserve(self._fleet.timetable.arrivals[robot, -1] + added.sum())
        added = np.pad(added, (0, self._fleet.status.shape[1] - len(added)))
        retime(self._fleet, self._knots.times, self._knots.centres, robot, added)
        refile(self._grid, self._fleet, self._knots, robot, 0, len(added), self._axes)

    def _reserve(self, time: float) -> None:
        """See to it that the knots reach well beyond a time."""
        if time + FEWEST_PIECES * self._span < self._knots.times[-1]:
            return
        fleet, timetable, old = self._fleet, self._fleet.timetable, self._knots.times
        knots = even_knots(self._span, int(SPARE * time / self._span) + 2 * FEWEST_PIECES)
        knots.times[: len(old)], more = old, [(0, 0), (0, len(knots.times) - len(old))]
        timetable = timetable._replace(is_fixed=np.pad(timetable.is_fixed, more, "edge"))
        control = np.pad(fleet.control, [*more, (0, 0)], "edge")
        self._take(
            knots,
            fleet._replace(control=control, status=np.pad(fleet.status, more), timetable=timetable),
        )

    def _parked_in_the_way(self, robot: int, piece: int) -> int | None:
        """The robot that it is too close to on a piece, if that one has arrived for good."""
        fleet, chords = self._fleet, self._grid.chords
        middles = (chords[:, piece, :-1] + chords[:, piece + 1, :-1]) / 2
        gaps = np.linalg.norm(middles - middles[robot], axis=1) - fleet.radius
        gaps[robot] = np.inf
        other = int(gaps.argmin())
        is_parked = fleet.timetable.arrivals[other, -1] <= self._knots.times[piece + 1]
        return other if is_parked and not fleet.pinned[other] else None

    def _make_way(self, robot: int, piece: int) -> None:
        """Free a robot that has arrived, until it can be back after a piece."""
        size, (speed, _, acceleration) = self._fleet.size[robot], self._fleet.limits[robot]
        way_back = float(rest_to_rest(size / 2, speed, acceleration)) + self._leg.mission.headway
        self._postpone(robot, self._knots.times[piece + 1] + way_back)

    def _postpone(self, robot: int, time: float) -> None:
        """Let a robot reach its last waypoint no sooner than this, on the path that it has."""
        arrivals, departures = (times[robot] for times in self._fleet.timetable[4:6])
        time = max(time, departures[departures < np.inf].max() + FEWEST_PIECES * self._span)
        self._reserve(time + self._span)
        fleet, times = self._fleet, self._knots.times
        since, until = np.searchsorted(times, [arrivals[-1], max(time, arrivals[-1])])
        arrivals[departures == np.inf] = times[until]
        fix_rests(fleet, times, robot)
        fleet.status[robot, max(since - 3, 0) : until] = UNCHECKED

    def _take_turns_at_stations(self) -> None:
        """A robot that has to wait for its turn drives there more slowly."""
        timetable, span = self._fleet.timetable, self._span
        delays = self._stations.delays(timetable.arrivals, timetable.departures, span)
        for robot, index in np.argwhere(delays).tolist():
            since, until = timetable.departures[robot, index - 1], timetable.arrivals[robot, index]
            if until > since:
                times = self._knots.times
                shares = np.maximum(np.minimum(times[1:], until) - np.maximum(times[:-1], since), 0)
                self._retime(robot, shares * (delays[robot, index] / shares.sum()))
            else:
                self._postpone(robot, until + delays[robot, index])
