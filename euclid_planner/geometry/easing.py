"""Eases headings into a limit on their acceleration, as near to what they were as that allows.

    minimize Σ (weight · (θ − θ₀) / SLIP)² + GENTLENESS · Σ (θ" / acceleration)²
    with |θ'| ≤ rate and |θ"| ≤ acceleration, at rest on both ends

This quadratic program is banded, so each step of a primal-dual interior-point method is linear in
the number of samples. Its limits give way a little, so that it has a solution for any input.
"""

import numpy as np

from .._util.arrays import Floats
from .._util.banded import solve
from .._util.kernels import inlined, kernel

SLIP = 0.01  # rad at a weight of 1, that cost 1
GENTLENESS = 0.01  # the cost of a sample at the full acceleration
ANCHORING = 1e-6  # the cost of a squared radian where the weight is zero
GIVE = 1e-10  # of a limit, for each unit of its multiplier
STIFF_START = 1e6  # of the multipliers, which fall more quickly than they can rise
CENTRING, TO_BOUNDARY, CONVERGED, MOST_STEPS = 0.15, 0.99, 1e-5, 80

# The columns of the scratch. A sample has a limit of each order, which has three factors on the
# headings around it. Each of a limit's two sides has a slack and a multiplier.
WANTED, STEP, BAND, FACTORS, SLACKS, MULTIPLIERS, COLUMNS = 0, 1, 2, 6, 12, 16, 20
SPARE_ROWS = 4  # that the scratch needs beyond those of the samples


@kernel
def ease(
    times: Floats,
    spans: Floats,
    weights: Floats,
    rate: float,
    acceleration: float,
    headings: Floats,
    scratch: Floats,
) -> None:
    """Change headings (n,) at rising times in place. Those with an infinite weight stay.

    The rates before and after a sample differ by its acceleration times its span (n,).
    """
    count, worst = len(headings), 0.0
    for sample in range(count):
        _fill_factors(times, spans, weights, rate, acceleration, sample, scratch[sample])
        scratch[sample, WANTED] = headings[sample]
        for limit in range(2):
            used = _used(scratch, headings, sample, limit)
            worst = max(worst, abs(used))
            for side in range(2):
                scratch[sample, SLACKS + 2 * limit + side] = 1 + 2 * abs(used)
                scratch[sample, MULTIPLIERS + 2 * limit + side] = STIFF_START
    residual = worst * (worst > 1)
    for _ in range(MOST_STEPS if residual else 0):
        gap = 0.0
        for sample in range(count):
            for bound in range(4):
                gap += scratch[sample, SLACKS + bound] * scratch[sample, MULTIPLIERS + bound]
        gap /= 4 * count
        if max(gap, residual) < CONVERGED:
            break
        barrier = CENTRING * max(gap, CONVERGED)
        _find_step(weights, headings, barrier, scratch)
        share = min(TO_BOUNDARY * _advance(headings, barrier, 0.0, scratch), 1.0)
        _advance(headings, barrier, share, scratch)
        for sample in range(count):
            headings[sample] += share * scratch[sample, STEP]
        residual *= 1 - share


@inlined
def _fill_factors(
    times: Floats,
    spans: Floats,
    weights: Floats,
    rate: float,
    acceleration: float,
    sample: int,
    row: Floats,
) -> None:
    """Zero for a limit that no heading which may change has a part in."""
    earlier, later = max(sample - 1, 0), min(sample + 1, len(times) - 1)
    before = 1 / (times[sample] - times[earlier]) if earlier < sample else 0.0
    after = 1 / (times[later] - times[sample]) if later > sample else 0.0
    is_free = min(weights[sample], weights[later]) < np.inf
    row[FACTORS], row[FACTORS + 2] = 0.0, is_free * after / rate
    row[FACTORS + 1] = -row[FACTORS + 2]
    scale = (is_free or weights[earlier] < np.inf) / (acceleration * spans[sample])
    row[FACTORS + 3], row[FACTORS + 5] = scale * before, scale * after
    row[FACTORS + 4] = -scale * (before + after)


@inlined
def _used(scratch: Floats, values: Floats, sample: int, limit: int) -> float:
    """The signed share of a sample's limit on the rate (0) or the acceleration (1)."""
    earlier, later = max(sample - 1, 0), min(sample + 1, len(values) - 1)
    before, after = scratch[sample, FACTORS + 3 * limit], scratch[sample, FACTORS + 3 * limit + 2]
    return before * (values[earlier] - values[sample]) + after * (values[later] - values[sample])


@inlined
def _linearized(row: Floats, bound: int, used: float, barrier: float) -> tuple[float, float]:
    """How a multiplier changes in a step: for each unit of `used` that it adds, and besides."""
    slack, multiplier = row[SLACKS + bound], row[MULTIPLIERS + bound]
    stiffness = multiplier / (slack + GIVE * multiplier)
    return stiffness, stiffness * (used - 1 - GIVE * multiplier + barrier / multiplier)


@kernel
def _find_step(weights: Floats, headings: Floats, barrier: float, scratch: Floats) -> None:
    count, band, step = len(headings), scratch[:, BAND:FACTORS], scratch[:, STEP]
    for sample in range(count + SPARE_ROWS):
        is_free = sample < count and weights[sample] < np.inf
        cost = (weights[sample] / SLIP) ** 2 + ANCHORING if is_free else 1.0
        step[sample] = cost * (scratch[sample, WANTED] - headings[sample]) if is_free else 0.0
        for column in range(4):
            band[sample, column] = cost * (column == 0)
    for sample in range(count):
        row = scratch[sample]
        for limit in range(2):
            used, stiffness = _used(scratch, headings, sample, limit), GENTLENESS * limit
            force = stiffness * used
            for side in range(2):
                sign, bound = 2 * side - 1, 2 * limit + side
                own, change = _linearized(row, bound, sign * used, barrier)
                stiffness += own
                force += sign * (row[MULTIPLIERS + bound] + change)
            first = FACTORS + 3 * limit + 1 - sample
            for one in range(max(sample - 1, 0), min(sample + 2, count)):
                factor = row[first + one] * (weights[one] < np.inf)
                step[one] -= factor * force
                for other in range(one, min(sample + 2, count)):
                    onward = row[first + other] * (weights[other] < np.inf)
                    band[one, other - one] += stiffness * factor * onward
    solve(band, step, 0, count, (0,))


@kernel
def _advance(headings: Floats, barrier: float, share: float, scratch: Floats) -> float:
    """Take a share of the step in slacks and multipliers. Returns that at which one would be 0."""
    most, step = np.inf, scratch[: len(headings), STEP]
    for sample in range(len(headings)):
        row = scratch[sample]
        for bound in range(4):
            sign, limit = 2 * (bound % 2) - 1, bound // 2
            used = sign * _used(scratch, headings, sample, limit)
            stiffness, change = _linearized(row, bound, used, barrier)
            change += stiffness * sign * _used(scratch, step, sample, limit)
            slack, multiplier = row[SLACKS + bound], row[MULTIPLIERS + bound]
            slackening = (barrier - slack * (multiplier + change)) / multiplier
            most = min(most, -multiplier / change if change < 0 else np.inf)
            most = min(most, -slack / slackening if slackening < 0 else np.inf)
            row[SLACKS + bound] += share * slackening
            row[MULTIPLIERS + bound] += share * change
    return most
