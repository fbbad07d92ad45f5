"""The forces between robots: a spring at each closest approach that is too close."""

from collections.abc import Sized

import numpy as np

from ...._util.arrays import Floats
from ...._util.kernels import inlined, kernel
from ...._util.kernels.simd import WIDTH, Lanes, bits_of, gather, lanes_of, lowest_bit
from ....model.tolerances import TOUCH
from ..contacts.cubics import rate_at, value_at
from ..knots import Knots
from .bands import Bands, expand
from .pairs import Pairs


@kernel
def repel(
    bands: Bands, pairs: Pairs, knots: Knots, buffer: float, headway: float, axes: Sized
) -> float:
    """Add each contact's force to the `loads` of both robots, and any overlap to theirs.

    With a headway, a pair also meets with either robot that much ahead of the other. Returns the
    overlap that this adds, and that a slower leg would be rid of, in shares of the distance needed.
    """
    times, total = knots.times, 0.0
    for piece in range(pairs.since, pairs.until):
        if not pairs.counts[piece]:
            continue
        span, middle = times[piece + 1] - times[piece], (times[piece] + times[piece + 1]) / 2
        shift = min(headway / 2, middle, times[-1] - middle) / span
        for version in range(3 if headway else 1):
            _shift(knots.basis[piece], (0.0, shift, -shift)[version], bands.bases[version])
            expand(bands, bands.bases[version], piece, bands.cubics[version], axes)
        for version in range(3 if headway else 1):
            found = _repel_on(bands, pairs, knots, piece, version, -version % 3, buffer, axes)
            total += found / 2 if version else -found
    return max(total, 0.0)


@inlined
def _shift(basis: Floats, by: float, shifted: Floats) -> None:
    """A piece's basis (4, 4) at s + by, to the second order."""
    for point in range(4):
        one, two, three = basis[1, point], basis[2, point], basis[3, point]
        shifted[0, point] = basis[0, point] + by * (one + by * two)
        shifted[1, point] = one + by * (2 * two + 3 * by * three)
        shifted[2, point], shifted[3, point] = two + 3 * by * three, three


@inlined
def _repel_on(
    bands: Bands,
    pairs: Pairs,
    knots: Knots,
    piece: int,
    own: int,
    theirs: int,
    buffer: float,
    axes: Sized,
) -> float:
    """Between two versions of a piece in `cubics`.

    The force is the depth, needed + min(buffer · needed, buffer_growth · t²) − distance, at t
    seconds from the nearer end of the leg.
    """
    cubic, times, total = lanes_of(bands.contacts), knots.times, 0.0
    for pack in range(pairs.firsts[piece], pairs.firsts[piece + 1]):
        ones, others = pairs.robots[0, pack], pairs.robots[1, pack]
        for axis in range(len(axes)):
            for power in range(4):
                one = gather(bands.cubics[own, axis, power], ones)
                cubic[power, axis] = one - gather(bands.cubics[theirs, axis, power], others)
        when, squared = _closest(cubic, axes), 0.0
        for axis in range(len(axes)):
            offset = cubic[0, axis] = value_at(cubic, axis, when)
            squared = squared + offset * offset
        needed = gather(bands.radius, ones) + gather(bands.radius, others)
        time = times[piece] + when * (times[piece + 1] - times[piece])
        away, distance = np.minimum(time, times[-1] - time), np.sqrt(squared)
        depth = needed - distance + np.minimum(buffer * needed, bands.buffer_growth * away * away)
        listed = min(pairs.counts[piece] - (pack - pairs.firsts[piece]) * WIDTH, WIDTH)
        touching = bits_of(depth) & ((1 << listed) - 1)
        if not touching:
            continue
        overlap = np.maximum(needed * (1 - TOUCH) - distance, 0.0)
        per_offset, shares = depth / np.maximum(distance, TOUCH * needed), overlap / needed
        for axis in range(len(axes)):
            cubic[0, axis] *= per_offset * bands.metric[axis]
        for point in range(4):
            cubic[4, point] = value_at(bands.bases[own], point, when)
            cubic[5, point] = value_at(bands.bases[theirs], point, when)
        while touching:
            pair, touching = lowest_bit(touching), touching & (touching - 1)
            total += shares[pair]
            _load(bands, ones[pair], piece, pair, 0, overlap[pair], axes)
            _load(bands, others[pair], piece, pair, 1, overlap[pair], axes)
    return total


@inlined
def _closest(cubic: Lanes, axes: Sized) -> Lanes:
    """About where a cubic (4, d) is closest to zero: where its chord is, and one Newton step on."""
    closing = moved = 0.0
    for axis in range(len(axes)):
        move = cubic[1, axis] + cubic[2, axis] + cubic[3, axis]
        closing, moved = closing - cubic[0, axis] * move, moved + move * move
    when = np.minimum(np.maximum(closing / (moved + 1e-300), 0.0), 1.0)
    slope = speed = bend = 0.0
    for axis in range(len(axes)):
        value, rate = value_at(cubic, axis, when), rate_at(cubic, axis, when)
        slope, speed = slope + value * rate, speed + rate * rate
        bend = bend + value * (2 * cubic[2, axis] + 6 * when * cubic[3, axis])
    step = slope / (np.maximum(speed + bend, speed / 4) + 1e-300)
    return np.minimum(np.maximum(when - step, 0.0), 1.0)


@inlined
def _load(
    bands: Bands, robot: int, piece: int, pair: int, side: int, overlap: float, axes: Sized
) -> None:
    """Share out the force `contacts[0]` among four control points, as `contacts[4 + side]` says."""
    pack, lane = robot // WIDTH, robot % WIDTH
    bands.overlap[pack, lane] += overlap
    if not bands.overlap[pack, lane]:
        return
    for point in range(4):
        share, loads = bands.contacts[4 + side, point, pair], bands.loads[pack, piece + point]
        for axis in range(len(axes)):
            loads[axis, lane] += (1 - 2 * side) * share * bands.contacts[0, axis, pair]
        loads[len(axes), lane] += abs(share)
