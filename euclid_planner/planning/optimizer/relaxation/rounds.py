"""The rounds of a relaxation, and how its weights change from the first to the last."""

from collections.abc import Sized
from typing import NamedTuple

import numpy as np

from ...._util.kernels import inlined, kernel
from ..knots import Knots
from ..tuning import Tuning
from .bands import Bands
from .moves import Weights, move
from .pairs import Pairs, list_pairs
from .repulsion import repel

MOST_RELEASE = 0.3  # of the strain in one round, or the duration would overshoot
TRAILS_GROWN = 0.97  # of the progress. They grow from nothing, so that no path starts across one


class State(NamedTuple):
    progress: float = 0.0  # from 0 to 1
    stretch: float = 1.0
    strain: float = 0.0  # the largest mean excess of a robot over its limits
    travel: float = np.inf  # sizes that a typical band has moved since the pairs were listed


class Part(NamedTuple):
    """What one thread works on: the pieces of its `pairs`, and a range of the packs."""

    bands: Bands
    pairs: Pairs
    first: int
    end: int


@kernel
def make_rounds(
    part: Part,
    knots: Knots,
    tuning: Tuning,
    state: State,
    count: int,
    repels: bool,
    pace: float,
    axes: Sized,
) -> tuple[float, float, float, float]:
    """So many rounds at most, each of which makes `pace` of progress. With none, nobody moves.

    Returns the fields of the new state.
    """
    (bands, pairs, first, end), (progress, stretch, strain, travel) = part, state
    until = tuning.arriving if progress < tuning.arriving else 1.0
    for _ in range(count):
        grown = 1.0 if tuning.tightening else min(progress / TRAILS_GROWN, 1.0)
        headway = grown * bands.headway / stretch
        if travel > tuning.relisting:
            travel = 0.0
            if repels:
                list_pairs(pairs, bands, knots, tuning.skin, headway, axes)
        if repels:
            trailing = repel(bands, pairs, knots, tuning.relaxed_buffer, headway, axes)
            strain += tuning.trail_strain * trailing / (bands.robots * len(knots.basis))
        if not pace:
            break
        easing = pace * progress**tuning.release_power
        stretch *= 1 + min(tuning.release * easing, MOST_RELEASE) * strain
        stretch /= 1 + tuning.tightening * pace * (1 - progress) ** 2
        weights = Weights(
            stretch,
            _between(tuning.early_limit_weight, tuning.late_limit_weight, progress),
            _between(tuning.early_tension, tuning.late_tension, progress),
            max(1 - _between(tuning.early_friction, tuning.late_friction, progress), 0.0),
            _between(tuning.early_haste, tuning.late_haste, progress / until) * (until < 1),
            _between(tuning.early_nearness, tuning.late_nearness, progress / until),
            tuning.postponing * easing * (tuning.arriving > 0),
        )
        strain, moved = move(bands, knots, weights, tuning, first, end, axes)
        progress, travel = progress + pace, travel + moved
        if progress >= until:
            break
    return progress, stretch, strain, travel


@inlined
def _between(early: float, late: float, progress: float) -> float:
    return early * (late / early) ** progress
