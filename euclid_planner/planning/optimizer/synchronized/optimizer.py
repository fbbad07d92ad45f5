"""Decides how long a leg may take, where the fleet shares one clock."""

import logging

import numpy as np

from ...._util.arrays import Floats
from ..relaxation import CAUTIONS, Relaxation, can_tighten
from ..relaxation.tunings import for_tightening
from ..splines import SETTLED, UNCHECKED
from ..sweeps import BETTER, LEAST_COMPRESSION, Optimizer
from .standoffs import end_standoffs

STALLED = 8  # sweeps without a new best, after which the leg is stretched whatever the cause
JAM_SWEEP = 10  # by which a crowd that has room has spread out
MOST_STANDOFFS = 40  # that are ended one by one; more make a queue, which needs a search
AFTER_TIGHTENING = 0.05  # share by which sweeps try to shorten the leg further
SWEEP_LINE = "overlap %.3g, excess %.3g, stretch %.4g"


class SynchronizedOptimizer(Optimizer):
    """All knots' times are stretched by one factor, while the fleet makes no progress."""

    def _solve(self) -> bool:
        longest = self._tuning.most_stretch * self._seed_cost
        if reason := self._settle(longest / self._knots.times[-1]):
            self._log(logging.INFO, "gave up, as %s", reason)
        return reason is None

    def _improve(self) -> None:
        """Shorten a settled fleet's paths and duration, for as long as it settles again."""
        step = self._tuning.compression + self._tuning.recovery * (1 - 1 / self.growth)
        may_tighten = step >= LEAST_COMPRESSION and can_tighten(self._leg, self._tuning)
        if may_tighten and any(map(self._tighten, CAUTIONS)):
            step = min(step, AFTER_TIGHTENING)
        while step >= LEAST_COMPRESSION and not self._budget.spent():
            control, stretch = self._fleet.control.copy(), self._stretch
            self._stretch *= 1 - step
            self._smooth()
            if reason := self._settle(stretch * (1 - step / 3)):
                self._log(logging.DEBUG, "took back a compression, as %s", reason)
                self._put(control, stretch, SETTLED)
                step /= 2

    def _tighten(self, caution: float) -> bool:
        """Relax the fleet. Returns whether it then settles, and is no slower."""
        if self._budget.spent():
            return False
        control, stretch = self._fleet.control.copy(), self._stretch
        relaxation = Relaxation(
            self._leg, self._knots, control, for_tightening(self._tuning, caution)
        )
        self._put(*relaxation.run(control, stretch, self._budget), UNCHECKED)
        self._fleet.conflict_count[:] = self._tuning.activation_delay
        if reason := self._settle(stretch):
            self._log(logging.DEBUG, "took back a tightening, as %s", reason)
            self._put(control, stretch, SETTLED)
        return reason is None

    def _put(self, control: Floats, stretch: float, status: int) -> None:
        self._fleet.control[:], self._stretch = control, stretch
        self._activate(True, status)
        vars(self).pop("_grid", None)

    def _settle(self, most_stretch: float) -> str | None:
        """Sweep until all pieces are settled. Returns why it stopped short of that, if it did."""
        tuning, late = self._tuning, self._budget.left() / 2
        faults: list[float] = []
        best, stalled, standoffs = np.inf, 0, MOST_STANDOFFS
        while self._fleet.status.any():
            if stalled > tuning.stall_limit:
                return f"{stalled} sweeps made no progress"
            if self._stretch > most_stretch:
                return "the leg grew too long"
            if self._budget.spent():
                return "its time ran out"
            perturbations, phase = divmod(stalled, tuning.detour_period)
            overlap, excess = self._sweep(0 if phase else perturbations)
            faults.append(overlap + excess)
            best, stalled = (faults[-1], 0) if faults[-1] < BETTER * best else (best, stalled + 1)
            self._log(logging.DEBUG, SWEEP_LINE, overlap, excess, self._stretch)
            is_time = self._sweeps == JAM_SWEEP or self._budget.left() < late
            if is_time and overlap > tuning.most_jam * len(self._order):
                return "the crowd is stuck"
            if stalled == STALLED and (ended := self._end_standoffs(standoffs)):
                best, stalled, standoffs = np.inf, 0, standoffs - ended
            if not (excess or self._leg.robots.headway):
                continue
            if stalled > STALLED or self._budget.left() < late:
                self._stretch *= 1 + tuning.stretch_boost * tuning.stretch_rate
            elif len(faults) > 3 and faults[-1] > (1 - tuning.least_progress) * faults[-4]:
                self._stretch *= 1 + tuning.stretch_rate * (excess >= tuning.excess_ratio * overlap)
        return None

    def _end_standoffs(self, most: int) -> int:
        """Between the robots that last ran into each other, if they are few. Returns how many."""
        has_passages = self._leg.site.has_solids
        if not (has_passages and self._tuning.first_detour):  # a schedule's order is kept
            return 0
        others = np.max([scratch.contacts.last_conflict for scratch in self._scratches], axis=0)
        stuck = np.flatnonzero(self._at_fault & (others >= 0))
        pairs = np.unique(np.sort([stuck, others[stuck]], axis=0), axis=1).T.tolist()
        if len(pairs) > most:
            return 0
        ended = end_standoffs(self._fleet, self._knots, pairs, self._stretch, self._sweeps)
        self._log(logging.DEBUG, "ended %d of %d standoffs", ended, len(pairs))
        vars(self).pop("_grid", None)
        return ended
