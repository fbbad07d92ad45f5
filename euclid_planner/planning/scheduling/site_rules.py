"""What lanes and zones ask of a schedule: where corners are rounded, and who waits for whom."""

from collections import deque

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.kernels import kernel
from ...geometry.segments import distance
from ...roadmap.rulebook import Rulebook, limits_along, touches
from ..leg import Leg
from .ordering import Ordering
from .tracks import Tracks, control_at, sag_at

PAD = 5e-4  # m from a zone or a mask's cell, within which a move is in it
USED = 0.999  # of a speed limit
MOST_PARTS = 16  # of a side, each of which needs one lane that holds it


def speed_limits(leg: Leg, ordering: Ordering) -> Floats:
    """(moves,) in m/s. Infinite where the site sets none below the robot's own."""
    own, moves = (
        leg.robots.max_speed[ordering.robots],
        np.stack([ordering.starts, ordering.ends], 1),
    )
    limits = Rulebook.of(leg.site).speeds(moves, own, PAD)
    return np.where((limits < own) & (limits > 0), USED * limits, np.inf)


def vacating_moves(leg: Leg, ordering: Ordering) -> tuple[Ints, Ints]:
    """For each move into a zone with a capacity, those that must be over, as they make room.

    Returns the range (moves + 1,) that each move has in a list of such, and that list.
    """
    book, pairs = Rulebook.of(leg.site), []
    moves = np.stack([ordering.starts, ordering.ends], axis=1)
    for zone, capacity in enumerate(book.rules.zones.capacities.tolist()):
        if capacity >= len(leg.names):
            continue
        held = len(book.touching(zone, np.stack([leg.start] * 2, axis=1), PAD))
        berths = deque([-1] * int(capacity - held))  # by the move that has left each
        starts, ends = (
            set(book.touching(zone, moves[:, [end] * 2], PAD).tolist()) for end in (0, 1)
        )
        for move in book.touching(zone, moves, PAD).tolist():
            if move not in starts and berths and (earlier := berths.popleft()) >= 0:
                pairs.append((move, earlier))
            berths += [move] * (move not in ends)
    waiting, awaited = np.array(sorted(pairs), np.int64).reshape(-1, 2).T
    return np.searchsorted(waiting, np.arange(len(moves) + 1)), awaited.copy()


@kernel
def keeps_rules(
    tracks: Tracks, book: Rulebook, robot: int, since: int, corners: Floats, scratch: Floats
) -> bool:
    """Whether a robot does as it blends two moves, which lead through `corners` (3, d)."""
    lanes, zones, start, end = book.rules.lanes, book.rules.zones, scratch[0], scratch[1]
    for point in range(since, tracks.bent[robot] + 2 if book.rules.are_any else since):
        sag, longest = sag_at(tracks, robot, point), 0.0
        for side in range(point - 1, point + 2):  # the spline's speed is a mean of these sides'
            _put_part(tracks, robot, side, 0, 1, scratch)
            longest = max(longest, distance(start, end))
        parts = (
            min(int(2 * longest / (lanes.tolerance + 1e-9)) + 1, MOST_PARTS)
            if lanes.are_binding
            else 1
        )
        for part in range(parts):
            _put_part(tracks, robot, point, part, parts, scratch)
            speed, share = limits_along(book, start, end, lanes.tolerance - sag, sag + PAD)
            limit = min(speed, share * tracks.max_speed[robot])
            if limit < tracks.max_speed[robot] and longest / tracks.tick > limit * (1 + USED) / 2:
                return False
            for zone in range(len(zones.capacities)):
                if zones.capacities[zone] < len(tracks.done) and touches(
                    zones, zone, start, end, sag + PAD
                ):
                    is_meant = touches(zones, zone, corners[0], corners[1], PAD)
                    if not (is_meant or touches(zones, zone, corners[1], corners[2], PAD)):
                        return False
    return True


@kernel
def _put_part(tracks: Tracks, robot: int, side: int, part: int, parts: int, ends: Floats) -> None:
    """The two ends of one of the even parts of a control polygon's side, on the site."""
    for axis in range(ends.shape[1]):
        here, there = (
            control_at(tracks, robot, side, axis),
            control_at(tracks, robot, side + 1, axis),
        )
        for end in range(2):
            ends[end, axis] = tracks.origin[axis] + here + (there - here) * (part + end) / parts
