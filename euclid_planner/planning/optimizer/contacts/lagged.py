"""Closest approaches of two pieces, where their times may differ by up to the headway."""

from collections.abc import Sized

import numpy as np

from ...._util.arrays import Floats
from ...._util.kernels import inlined, kernel
from .cubics import NEWTON_STEPS, bend_at, rate_at, value_at

SECTIONS = 16  # of the golden-section search along the own piece
PARTS = 3  # of a bent piece, each of which is searched
COARSENESS = 2.0  # times the distance from touching: a bracket this short is not searched further
PRECISION = 1e-3  # of the distance needed, likewise
GOLDEN = (np.sqrt(5) - 1) / 2


@inlined
def closest_with_lag(
    times: Floats,
    cubics: Floats,
    piece: int,
    theirs: int,
    headway: float,
    needed: float,
    axes: Sized,
) -> tuple[float, float, float]:
    """Where on two cubics (2, 4, d) they are closest within the headway, and how close.

    Between straight pieces the distance has one minimum. Bent ones can hide another, which is
    looked for where it might be too close.
    """
    span, bend = times[piece + 1] - times[piece], 0.0
    low = max((times[theirs] - headway - times[piece]) / span, 0.0)
    high = min((times[theirs + 1] + headway - times[piece]) / span, 1.0)
    best = _searched(times, cubics, piece, theirs, headway, needed, low, high, axes)
    for axis in range(len(axes)):
        bend += bend_at(cubics[0], axis, 0.5) ** 2 + bend_at(cubics[1], axis, 0.5) ** 2
    if needed < best[2] < needed + np.sqrt(bend) / 8:  # about how far they are off their chords
        for part in range(PARTS):
            since, width = low + (high - low) * part / PARTS, (high - low) / PARTS
            found = _searched(
                times, cubics, piece, theirs, headway, needed, since, since + width, axes
            )
            best = found if found[2] < best[2] else best
    return best


@kernel
def _searched(
    times: Floats,
    cubics: Floats,
    piece: int,
    theirs: int,
    headway: float,
    needed: float,
    low: float,
    high: float,
    axes: Sized,
) -> tuple[float, float, float]:
    """A local minimum on a range of the own piece: the more exact, the nearer it is to `needed`."""
    span, their_span = times[piece + 1] - times[piece], times[theirs + 1] - times[theirs]
    best, inner, at_inner, slope = (low, 0.0, np.inf), low, np.inf, 0.0
    for axis in range(len(axes)):
        slope += (
            rate_at(cubics[0], axis, 0.5) ** 2
            + (rate_at(cubics[1], axis, 0.5) * span / their_span) ** 2
        )
    slope = np.sqrt(2 * slope)  # about the most by which the distance changes along the piece
    for section in range(SECTIONS + 3):  # both ends, and then always the larger side of the best
        far = high if high - inner > inner - low else low
        when = (
            (low, high, high - GOLDEN * (high - low))[section]
            if section < 3
            else far + GOLDEN * (inner - far)
        )
        middle = (times[piece] + when * span - times[theirs]) / their_span
        since = max(middle - headway / their_span, 0.0)
        until = min(middle + headway / their_span, 1.0)
        then, squared = _projected(cubics, when, since, until, axes)
        if squared < best[2]:
            best = when, then, squared
        if section > 2:
            is_better, is_above = squared < at_inner, when > inner
            bound = inner if is_better else when
            low, high = (bound, high) if is_better == is_above else (low, bound)
        if section > 1 and squared < at_inner:
            inner, at_inner = when, squared

        if (
            section > 1
            and slope * (high - low)
            < COARSENESS * abs(np.sqrt(best[2]) - needed) + PRECISION * needed
        ):
            break
    return best[0], best[1], np.sqrt(best[2])


@inlined
def _projected(
    cubics: Floats, when: float, since: float, until: float, axes: Sized
) -> tuple[float, float]:
    """Where in a range the second cubic is closest to the first's point; the squared distance.

    Newton's method needs the curve's bend, or it overshoots where a slow robot turns away.
    """
    then, least, guess = since, np.inf, (since + until) / 2
    for _ in range(NEWTON_STEPS):
        squared = slope = speed = bend = 0.0
        for axis in range(len(axes)):
            offset = value_at(cubics[1], axis, guess) - value_at(cubics[0], axis, when)
            rate = rate_at(cubics[1], axis, guess)
            squared, slope, speed = squared + offset**2, slope + offset * rate, speed + rate**2
            bend += offset * bend_at(cubics[1], axis, guess)
        if squared < least:
            then, least = guess, squared
        step = slope / (max(speed + bend, speed / 4) + 1e-300)
        previous, guess = guess, min(max(guess - step, since), until)
        if abs(guess - previous) < 1e-4:
            break
    return then, least
