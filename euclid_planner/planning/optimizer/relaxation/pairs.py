"""Lists the robots that come near each other on each piece, to last for several rounds.

Robots are sorted into cells, which are numbered row after row and wrap around. So the cells that
adjoin a robot's in one row hold a run of the sorted robots.
"""

from collections.abc import Sized
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._util.arrays import Flags, Floats, Ints
from ...._util.kernels import by_reference, inlined, kernel
from ...._util.kernels.simd import WIDTH, aligned_zeros, bits_of, lanes_of, lowest_bit
from ..knots import Knots
from .bands import Bands, expand

USUAL_PAIRS = 12  # for each robot and piece, at most; a denser crowd is listed in part
MOST_PAIRS = 64  # the same on any one piece
WITH_TRAILS = 3  # factor on the first, for a headway
FEWEST_CELLS = 128  # with fewer, a cell could adjoin another on both sides


@by_reference
class Pairs(NamedTuple):
    since: int  # the first piece
    until: int  # and the one after the last
    robots: NDArray[np.int32]  # (2, capacity, WIDTH) the pairs, piece after piece
    firsts: Ints  # (m + 1,) each piece's first pack of them
    counts: Ints  # (m,) how many it has
    is_full: Flags  # (1,) whether any pair was ever left out
    # Scratch. A chord is its middle (d), its move (d), and the radius of the body around it.
    chords: Floats  # (packs, 2 d + 1, WIDTH)
    sorted_chords: Floats  # (2 packs, 2 d + 1, WIDTH) twice in a row, for the runs that wrap
    order: Ints  # (2 k,) whose those are
    cells: Ints  # (k,) each robot's
    cell_starts: Ints  # (cells + 2,) in the order
    row: int  # cells

    @classmethod
    def of(cls, bands: Bands, since: int, until: int) -> "Pairs":
        (packs, points, dimension, _), count = bands.control.shape, bands.robots
        cells = max(FEWEST_CELLS, 2 ** round(np.log2(count)))
        usual = USUAL_PAIRS * (WITH_TRAILS if bands.headway else 1)
        return cls(
            since,
            until,
            np.zeros((2, packs * (usual * (until - since) + MOST_PAIRS), WIDTH), np.int32),
            np.zeros(points - 2, np.int64),
            np.zeros(points - 3, np.int64),
            np.zeros(1, bool),
            aligned_zeros(packs, 2 * dimension + 1, WIDTH),
            aligned_zeros(2 * packs, 2 * dimension + 1, WIDTH),
            np.zeros(2 * count, np.int64),
            np.zeros(count, np.int64),
            np.zeros(cells + 2, np.int64),
            int(cells ** (1 / min(dimension, 3))),
        )


@kernel
def list_pairs(
    pairs: Pairs, bands: Bands, knots: Knots, skin: float, headway: float, axes: Sized
) -> None:
    """List those whose chords come within `skin` sizes of touching, up to a headway apart."""
    for piece in range(pairs.since, pairs.until):
        expand(bands, knots.basis[piece], piece, bands.cubics[0], axes)
        trail = headway / (knots.times[piece + 1] - knots.times[piece])
        _sort(pairs, bands.robots, _draw_chords(pairs, bands, skin, trail, axes), axes)
        first = pairs.firsts[piece]
        room = min(MOST_PAIRS * len(bands.control), pairs.robots.shape[1] - first)
        end = _pair_up(pairs, bands.robots, first * WIDTH, (first + room) * WIDTH, axes)
        pairs.counts[piece], pairs.firsts[piece + 1] = end - first * WIDTH, -(-end // WIDTH)
        pairs.is_full[0] |= end == (first + room) * WIDTH


@inlined
def _draw_chords(pairs: Pairs, bands: Bands, skin: float, trail: float, axes: Sized) -> float:
    """A body takes in half of a `trail` of so many pieces each way.

    Returns the furthest that a body gets from the middle of its chord.
    """
    cubics, chords, dimension = lanes_of(bands.cubics[0]), lanes_of(pairs.chords), len(axes)
    radius = lanes_of(bands.radius)
    reach = radius[0]
    for pack in range(len(chords)):
        moved = bent = 0.0
        for axis in range(dimension):
            move = cubics[axis, 1, pack] + cubics[axis, 2, pack] + cubics[axis, 3, pack]
            bend = cubics[axis, 2, pack] + 1.5 * cubics[axis, 3, pack]
            chords[pack, axis] = cubics[axis, 0, pack] + move / 2
            chords[pack, dimension + axis] = move
            moved, bent = moved + move * move, bent + bend * bend
        half = np.sqrt(moved) / 2
        body = radius[pack] * (1 + skin) + np.sqrt(bent) / 4 + trail * half
        chords[pack, 2 * dimension], reach = body, np.maximum(reach, body + half)
    furthest = 0.0
    for lane in range(WIDTH):
        furthest = max(furthest, reach[lane])
    return furthest


@inlined
def _sort(pairs: Pairs, count: int, reach: float, axes: Sized) -> None:
    """A counting sort by cell, along the first three axes."""
    starts, density = pairs.cell_starts, 1 / (2 * reach)
    for cell in range(len(starts)):
        starts[cell] = 0
    for robot in range(count):
        cell = 0
        for axis in range(min(len(axes), 3)):
            middle = pairs.chords[robot // WIDTH, axis, robot % WIDTH]
            cell = cell * pairs.row + int(np.floor(middle * density))
        cell = pairs.cells[robot] = cell & (len(starts) - 3)
        starts[cell + 2] += 1
    for cell in range(2, len(starts)):
        starts[cell] += starts[cell - 1]
    for robot in range(count):
        place = starts[pairs.cells[robot] + 1]
        starts[pairs.cells[robot] + 1] += 1
        for copy in (place, place + count):
            pairs.order[copy] = robot
            for field in range(2 * len(axes) + 1):
                value = pairs.chords[robot // WIDTH, field, robot % WIDTH]
                pairs.sorted_chords[copy // WIDTH, field, copy % WIDTH] = value


@inlined
def _pair_up(pairs: Pairs, count: int, slot: int, end: int, axes: Sized) -> int:
    """Fill slots up to `end` at most. Each robot looks only ahead. Returns the next free slot."""
    row = pairs.row
    for place in range(count):
        robot = pairs.order[place]
        for ahead in range(2 if len(axes) == 2 else 5):
            cell = pairs.cells[robot] + (ahead * row if ahead < 2 else (row + ahead - 3) * row)
            first = _start_of(pairs, cell - 1, count) if ahead else place + 1
            last = _start_of(pairs, cell + 2, count)
            for pack in range(first // WIDTH, -(-last // WIDTH)):
                low, high = max(first - pack * WIDTH, 0), min(last - pack * WIDTH, WIDTH)
                near = _meeting(pairs, place, pack, axes) & ((1 << high) - (1 << low))
                while near:
                    if slot == end:
                        return slot
                    other = pairs.order[pack * WIDTH + lowest_bit(near)]
                    pairs.robots[0, slot // WIDTH, slot % WIDTH] = robot
                    pairs.robots[1, slot // WIDTH, slot % WIDTH] = other
                    slot, near = slot + 1, near & (near - 1)
    return slot


@inlined
def _start_of(pairs: Pairs, cell: int, count: int) -> int:
    cells = len(pairs.cell_starts) - 2
    return pairs.cell_starts[cell & (cells - 1)] + count * (cell >= cells)


@inlined
def _meeting(pairs: Pairs, place: int, pack: int, axes: Sized) -> int:
    """A bit for each chord of a pack whose body meets that of the chord at a place."""
    theirs, own = lanes_of(pairs.sorted_chords)[pack], pairs.sorted_chords[place // WIDTH]
    lane, dimension = place % WIDTH, len(axes)
    apart = closing = moved = 0.0
    for axis in range(dimension):
        offset = own[axis, lane] - theirs[axis]
        move = own[dimension + axis, lane] - theirs[dimension + axis]
        apart, moved = apart + offset * offset, moved + move * move
        closing = closing - offset * move
    when = np.minimum(np.maximum(closing / (moved + 1e-300), -0.5), 0.5)
    near = own[2 * dimension, lane] + theirs[2 * dimension]
    return bits_of(near * near - apart - when * (when * moved - 2 * closing))
