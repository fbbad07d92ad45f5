"""Adds the moves to the robots' tracks one by one, each at the first start that is clear."""

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.kernels import allocating_kernel, inlined
from ..._util.kernels.interrupts import Interrupt, is_set
from ...geometry.obstacle_index import ObstacleIndex
from ...geometry.profiles import ramped
from ...geometry.segments import separation
from ...roadmap.rulebook import Rulebook
from .profiles import FALL, REST, RISE, TIME, TURN, Profiles
from .site_rules import keeps_rules
from .tracks import Tracks, enclose, is_clear, may_meet, needed_distance, stays_away

LEAD = 2  # ticks before any robot moves, as a spline starts on three equal control points
RETRY = 0.25  # ticks between two starts that are tried,
RETRY_SHARE = 0.08  # or this share of the wait so far, so that a long one takes few tries


@allocating_kernel
def append_all(
    moves: Profiles,
    tracks: Tracks,
    obstacles: ObstacleIndex,
    book: Rulebook,
    finishes: Ints,
    interrupt: Interrupt,
) -> bool:
    """Fill `finishes` (moves,) with the knot from which each is over. False if ticks run out."""
    count, ticks, dimension = tracks.control.shape
    kept, scratch = np.empty((ticks, dimension)), np.empty((4, dimension))
    near, start, corners = np.empty(count, np.int64), 0.0, np.empty((3, dimension))
    for move in range(len(moves.robots)):
        robot, timing, ring = moves.robots[move], moves.timing[move], moves.rings[move]
        done, span = tracks.done[robot], timing[TIME] + (timing[RISE] + timing[FALL]) / 2
        if moves.is_bend[move]:
            tracks.bent[robot] = done
        if ring < 0:
            start = _earliest(moves, tracks, finishes, move)
            listed, vacant = _neighbours(moves, tracks, move, int(start) - 1, near)
            start = max(start, vacant - span)
        else:
            listed = 0
            if move == 0 or moves.rings[move - 1] != ring:
                start = _ring_start(moves, tracks, finishes, move, near)
        soonest = start
        _copy(tracks.control[robot], kept, int(start), done)
        for axis in range(dimension):
            corners[0, axis] = tracks.origin[axis] + moves.starts[moves.previous[move], axis]
            corners[1, axis] = tracks.origin[axis] + moves.starts[move, axis]
            corners[2, axis] = tracks.origin[axis] + moves.ends[move, axis]
        while True:
            if timing[TURN] and start > tracks.ready[robot]:  # too late to steer round the bend
                start = max(start, done + LEAD + np.ceil(timing[TURN]))
            if start + span + 3 >= ticks or is_set(interrupt):
                return False
            _superpose(moves, tracks, move, start, done, kept)
            since = max(int(start) - 1, 0)
            is_exact = since > done  # it stays on its edge
            is_free = not _is_blocked(tracks, robot, near[:listed], since, is_exact)
            if is_free and not is_exact:
                is_free = is_clear(tracks, obstacles, robot, since, scratch)
                is_free = is_free and keeps_rules(tracks, book, robot, since, corners, scratch)
            if is_free:
                break
            _copy(kept, tracks.control[robot], int(start), done)
            start += max(RETRY, RETRY_SHARE * (start - soonest), RETRY_SHARE**2 * span)
        enclose(tracks, robot, min(int(start), done))
        tracks.ready[robot], finishes[move] = start + span - timing[FALL], tracks.done[robot]
        for axis in range(dimension):
            tracks.last[robot, axis] = moves.ends[move, axis]
    return True


@inlined
def _copy(source: Floats, target: Floats, first: int, last: int) -> None:
    for point in range(first, last + 1):
        for axis in range(source.shape[1]):
            target[point, axis] = source[point, axis]


@inlined
def _earliest(moves: Profiles, tracks: Tracks, finishes: Ints, move: int) -> float:
    """The tick at which a move could start if nobody were in its way, but for a zone's capacity."""
    robot, rest = moves.robots[move], moves.timing[move, REST]
    start = tracks.ready[robot] if rest < 0 else tracks.done[robot] + LEAD + np.ceil(rest - 1e-9)
    for slot in range(moves.first_vacating[move], moves.first_vacating[move + 1]):
        start = max(start, finishes[moves.vacating[slot]] + LEAD)
    return start


@inlined
def _ring_start(moves: Profiles, tracks: Tracks, finishes: Ints, first: int, near: Ints) -> float:
    """The tick from which a ring's robots and those about them are at rest."""
    move, start = first, 0.0
    while move < len(moves.rings) and moves.rings[move] == moves.rings[first]:
        start = max(start, _earliest(moves, tracks, finishes, move))
        for slot in range(_neighbours(moves, tracks, move, int(start) - 1, near)[0]):
            start = max(start, tracks.done[near[slot]] + LEAD)
        move += 1
    return start


@inlined
def _is_blocked(tracks: Tracks, robot: int, near: Ints, since: int, is_exact: bool) -> bool:
    """Whether it meets one of those near it. That one comes first the next time."""
    for slot in range(len(near)):
        other = near[slot]
        is_still = tracks.done[other] + tracks.lags < since or tracks.done[other] == 0
        if not (is_exact and is_still) and may_meet(tracks, robot, other, since):
            near[slot], near[0] = near[0], other
            return True
    return False


@inlined
def _neighbours(
    moves: Profiles, tracks: Tracks, move: int, since: int, near: Ints
) -> tuple[int, int]:
    """List the robots that come near a move from a tick on.

    Returns how many, and the tick before which the move cannot end, as one is still there.
    """
    robot, end, listed, vacant = moves.robots[move], moves.ends[move], 0, 0
    since = max(since - tracks.lags, 0)
    # The robot gets no further from the move's end than it can drive before the move is over.
    reach = (moves.timing[move, TIME] + moves.timing[move, RISE] + 4) * tracks.stride[robot]
    for other in range(len(near)):
        needed, stride = needed_distance(tracks, robot, other), tracks.stride[other]
        within = needed + reach + 2 * stride
        if stays_away(tracks, other, since, end, within):
            continue
        point, distance = tracks.done[other], separation(tracks.last[other], end, tracks.metric)
        is_near = distance < within
        while other != robot:
            point -= max(int((distance - (needed if is_near else within)) / stride), 1)
            if point < since:
                break
            distance = separation(tracks.control[other, point], end, tracks.metric)
            is_near |= distance < within
            if distance < needed - stride / 2:
                vacant = max(vacant, point + tracks.lags - 1)
                break
        near[listed] = other
        listed += is_near and other != robot
    return listed, vacant


@inlined
def _superpose(
    moves: Profiles, tracks: Tracks, move: int, start: float, done: int, kept: Floats
) -> None:
    """Add a move that starts at a tick, to a robot that stands from control point `done` on."""
    robot, timing = moves.robots[move], moves.timing[move]
    slowing = start + timing[TIME] + (timing[RISE] - timing[FALL]) / 2
    end = tracks.done[robot] = int(np.ceil(slowing + timing[FALL] - 1e-9))
    for point in range(min(int(start), done) + 1, end + 1):
        share = ramped(point - start, timing[RISE]) - ramped(point - slowing, timing[FALL])
        for axis in range(kept.shape[1]):
            origin, target = moves.starts[move, axis], moves.ends[move, axis]
            base = kept[point, axis] if point <= done else origin
            moved = base + (target - origin) * share / timing[TIME]
            tracks.control[robot, point, axis] = target if point == end else moved
