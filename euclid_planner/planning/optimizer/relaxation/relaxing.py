"""Runs a relaxation within its budget, and that of a large fleet on two threads."""

import numpy as np

from ...._util.arrays import Floats, Ints
from ...._util.budget import Budget
from ...._util.kernels import axes_of
from ...._util.kernels.simd import packed, unpacked
from ...._util.threads import each
from ...leg import Leg
from ..knots import Knots
from ..tuning import Tuning
from .arrivals import fix_arrivals
from .bands import Bands
from .distances import DistanceField
from .pairs import Pairs
from .rounds import Part, State, make_rounds

WORTH_DIVIDING = 40_000  # pieces of a fleet, from which a second thread pays for its start
BATCH = 16  # rounds of a smaller fleet between two looks at the budget
TIME_SHARE = 0.6  # of the time left, within which the rounds are hurried to their end
MOST_CROWDING = 7.0  # factor on the rounds, beyond which more of them gain next to nothing
SEAM = 3  # pieces between two halves of the leg, so that those share no control point
CAUTIONS = (1.0, 2.5, 6.0)  # for one try at tightening after another


def can_relax(leg: Leg, tuning: Tuning) -> bool:
    """Whether straight lines can be untangled."""
    return _is_plain(leg, tuning) and not leg.site.has_solids


def can_tighten(leg: Leg, tuning: Tuning) -> bool:
    """Whether a fleet that has settled among obstacles can be made quicker."""
    return _is_plain(leg, tuning) and leg.site.has_solids and DistanceField.fits(leg)


def _is_plain(leg: Leg, tuning: Tuning) -> bool:
    """Whether the leg has nothing that only the sweeps know of."""
    robots = leg.robots
    is_special = leg.has_headings or np.isfinite(robots.max_jerk).any() or np.ptp(robots.priority)
    return bool(tuning.rounds and leg.counts.max() == 2 and not (is_special or leg.rests.any()))


class Relaxation:
    """Of control points (k, m + 3, d), which are relative to the leg's origin."""

    def __init__(self, leg: Leg, knots: Knots, control: Floats, tuning: Tuning) -> None:
        self._knots, self._tuning, self._axes = knots, tuning, axes_of(control.shape[2])
        bands = self._bands = Bands.of(leg, control)
        pieces, packs = len(knots.basis), len(bands.control)
        if bands.robots * pieces < WORTH_DIVIDING:
            self._parts = [Part(bands, Pairs.of(bands, 0, pieces), 0, packs)]
            return
        seam, half = (pieces - SEAM) // 2, packs // 2
        self._parts = [
            Part(bands.with_own_scratch(), Pairs.of(bands, 0, seam), 0, half),
            Part(bands.with_own_scratch(), Pairs.of(bands, seam + SEAM, pieces), half, packs),
            Part(bands.with_own_scratch(), Pairs.of(bands, seam, seam + SEAM), 0, 0),
        ]

    def overlaps(self) -> Floats | None:
        """(k,) how much each overlaps others, in its sizes; None in too dense a crowd to tell."""
        overlaps = self._measure()
        return None if any(part.pairs.is_full[0] for part in self._parts) else overlaps

    def run(self, control: Floats, stretch: float, budget: Budget) -> tuple[Floats, float]:
        """Relax from these control points. Returns the new ones, and the stretch that they need."""
        bands, tuning = self._bands, self._tuning
        bands.control[:] = packed(control)
        crowding = max(self._measure().mean(), 1.0) ** tuning.crowding_power
        rounds = tuning.rounds * min(crowding, MOST_CROWDING)
        state, time = State(stretch=stretch / (1 + tuning.squeeze), travel=0.0), budget.left()
        for until in (tuning.arriving, 1.0):
            while state.progress < until and not budget.spent():
                budget.report(f"relaxing, {state.progress:.0%} done")
                state = self._advance(state, 1 / rounds)
                hurried = (1 - budget.left() / time) / TIME_SHARE
                state = state._replace(progress=max(state.progress, hurried))
            if 0 < until < 1:
                fix_arrivals(bands, self._knots)
        # An errand's excess is its own, and need not slow the fleet.
        needed = state.stretch * (1 + state.strain * (not tuning.arriving))
        least = 0.0 if tuning.tightening else stretch
        return unpacked(bands.control, bands.robots), max(least, needed)

    @property
    def ends(self) -> Ints:
        """(k,) the first control point from which each robot rests on its goal."""
        return unpacked(self._bands.ends, self._bands.robots).astype(int)

    def _measure(self) -> Floats:
        bands, before = self._bands, self._bands.overlap.copy()
        self._advance(State(), 0.0)
        bands.loads[:] = 0
        return unpacked((bands.overlap - before) / bands.size, bands.robots)

    def _advance(self, state: State, pace: float) -> State:
        """Threads take a half of the leg each to repel, and then a half of the fleet to move."""

        def make(part: Part, count: int, repels: bool, pace: float) -> State:
            knots, tuning = self._knots, self._tuning
            return State(*make_rounds(part, knots, tuning, state, count, repels, pace, axes))

        axes, overlap = self._axes, self._bands.overlap
        if len(self._parts) == 1:
            return make(self._parts[0], BATCH, True, pace)
        *halves, seam = self._parts
        pressed = [*each(lambda half: make(half, 1, True, 0.0), halves), make(seam, 1, True, 0.0)]
        added = sum(one.strain - state.strain for one in pressed)
        state = state._replace(strain=state.strain + added)
        overlap += sum(part.bands.overlap - overlap for part in self._parts)
        for part in self._parts:
            part.bands.overlap[:] = overlap
        return State(*map(max, *each(lambda half: make(half, 1, False, pace), halves)))
