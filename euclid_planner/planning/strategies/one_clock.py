"""Errands flown as formations: all robots go to their next waypoints together, and wait there.

The flowtime suffers, but one clock is planned many times sooner than a clock for each robot.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ...errors import NoPlanError
from ...model.trajectory import NANOSECONDS
from ..leg import Leg
from ..motion import Motion, concatenated, standstill
from .attempt import Attempt, Proposals, Strategy

SHARE = 0.6  # of the time left


def _on_one_clock(attempt: Attempt) -> Proposals:
    if not (timing := attempt.timing.on_one_clock(attempt.leg)):
        return
    strategies = [one for one in attempt.strategies if one.method != "sequential"]
    budget = attempt.budget.share(SHARE)
    with suppress(NoPlanError):
        attempts = (Attempt(strategies, timing, leg, attempt.tuning, budget) for leg in timing.legs)
        yield as_errands(attempt.leg, [next(one.proposals()) for one in attempts])


def _applies(attempt: Attempt, is_first: bool) -> bool:
    is_due = (attempt.leg.options.quality == "first") == is_first
    return is_due and attempt.is_open and attempt.leg.task.is_independent and bool(attempt.routes)


AT_ONCE, AS_FALLBACK = (
    Strategy(
        "the errands on one clock", "optimized", partial(_applies, is_first=first), _on_one_clock
    )
    for first in (True, False)
)


def as_errands(errands: Leg, motions: Sequence[Motion]) -> Motion:
    """From a motion from each of their waypoints to the next."""
    rests = errands.rests[:-1].max(axis=1)
    rests[1:] = np.maximum(rests[1:], errands.robots.headway)
    spans = np.array([motion.times[-1] for motion in motions])
    ends = np.r_[0, np.cumsum(np.ceil(rests * NANOSECONDS).astype(np.int64) + spans)]
    parts = [standstill("", errands.start), *motions]
    whole = concatenated("optimized", parts, ends - np.r_[0, spans])
    # A robot that is through may still have to make way on a later leg.
    moves = np.array([np.ptp(part.positions, axis=1).any(axis=1) for part in parts])
    last = np.maximum(errands.counts - 1, (moves.T * np.arange(len(parts))).max(axis=1))
    return replace(whole, arrivals=ends[np.minimum(np.arange(len(ends))[:, None], last)])
