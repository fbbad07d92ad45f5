"""Settles errands after a relaxation, which leaves them packed tightly.

To hold one robot back would run it into all that it now passes closely, and each of those into
more. So nobody's motion is shifted here. A robot near its goal arrives later, and otherwise the
whole fleet slows down a little.
"""

from dataclasses import replace

from ...._util.arrays import Floats
from ...._util.budget import Budget
from ...leg import Leg
from ..relaxation import CAUTIONS, Relaxation
from ..relaxation.tunings import for_tightening_errands
from ..sweeps import Optimizer
from .optimizer import Histories, IndependentOptimizer
from .rescheduling import Router
from .seeds import relaxed

ARRIVING = 6  # pieces before its arrival, in which a robot can hardly swerve
JAMMED = 40  # sweeps with an overlap, after which detours alone will not do


class RelaxedOptimizer(IndependentOptimizer):
    _stretched_in = 0  # the last sweep that did

    def _remedy(
        self, robot: int, strain: Floats, is_excess: bool, may_reroute: bool, histories: Histories
    ) -> None:
        fleet, piece = self._fleet, int(strain[0].argmax())
        others = {int(scratch.contacts.last_conflict[robot]) for scratch in self._scratches}
        movers = [one for one in {robot, *others} - {-1} if not fleet.pinned[one]]
        arrival, first = min((fleet.timetable.arrivals[one, -1], one) for one in movers)
        is_jammed = histories.overlapping[robot] >= JAMMED
        if strain[0, piece] and arrival <= (piece + ARRIVING) * self._span:
            self._make_way(first, max(piece + 2, int(arrival / self._span)))
        elif (is_excess or is_jammed) and self._stretched_in < self._sweeps:
            self._stretch *= 1 + self._tuning.stretch_rate
            self._stretched_in = self._sweeps

    def _improve(self) -> None:
        """To trim all robots takes longer than to relax them, so that is for a retry."""
        if self._tuning.retry:
            self._trim_all()
        while not self._budget.spent():
            if not self._trim(int(self._fleet.timetable.arrivals[:, -1].argmax())):
                return


def tightened(leg: Leg, settled: Optimizer, router: Router, budget: Budget) -> Optimizer:
    """A relaxation of what has settled, if that settles too and costs no more."""
    for caution in CAUTIONS[:2]:
        if budget.spent():
            break
        seed = settled.as_seed()
        seed = replace(seed, tuning=for_tightening_errands(seed.tuning, caution))
        relaxation = Relaxation(leg, seed.knots, seed.control, seed.tuning)
        rival = RelaxedOptimizer(leg, relaxed(leg, seed, relaxation, budget), router, budget)
        if rival.is_settled:
            return min(rival, settled, key=lambda optimizer: optimizer.cost)
    return settled
