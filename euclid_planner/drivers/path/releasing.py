"""How much of a path a robot is released, and the few points that stand for its many cells."""

import numpy as np

from ..._util.arrays import Flags, Floats, Ints
from ..._util.kernels import inlined, kernel
from ...certificate.reservations.ledger import first_contact, reach_of
from ...geometry.segments import distance
from ...traffic.reservation.paths import CAPACITY, Paths, along_of, point_of
from ...traffic.reservation.release import frontier, release, settled_node
from ...traffic.reservation.reservations import Reservations

DOUBLING_BACK = 1.5  # times the distance of two nodes that the path between them may be long
STRAIGHT = 1e-7  # between two directions of unit length


@kernel
def release_up_to(reservations: Reservations, robot: int, wanted: float) -> int:
    """As much as is free, up to about a place. Returns the ledger's verdict."""
    paths, by_steps = reservations.paths, reservations.traits.keeps_to_edges[robot]
    held, settled = paths.released[robot], settled_node(reservations, robot)
    last = held
    while last < settled and (
        along_of(paths, robot, last) < wanted or (by_steps and not _ends_step(paths, robot, last))
    ):
        last += 1
    last = _before_doubling_back(reservations, robot, frontier(reservations, robot, held, last, 0))
    while by_steps and last > held and not _ends_step(paths, robot, last):
        last -= 1
    verdict = release(reservations, robot, last)
    paths.committed[robot] = paths.released[robot]
    return verdict


@inlined
def _ends_step(paths: Paths, robot: int, node: int) -> bool:
    stamps = paths.stamps[robot]
    return node == paths.end[robot] or stamps[node % CAPACITY] != stamps[(node - 1) % CAPACITY]


@inlined
def _before_doubling_back(reservations: Reservations, robot: int, last: int) -> int:
    """A pose must tell how far a robot has got, so its corridor never comes back to itself.

    It is released round a sharp corner once it has been seen there.
    """
    paths, within = reservations.paths, 2 * reach_of(reservations.ledger, robot)
    for node in range(paths.released[robot] + 1, last + 1):
        for earlier in range(max(paths.first[robot], paths.reached[robot]), node - 1):
            apart = distance(point_of(paths, robot, node), point_of(paths, robot, earlier))
            between = along_of(paths, robot, node) - along_of(paths, robot, earlier)
            is_near = apart <= within + reservations.traits.cell[robot]
            if is_near and between > DOUBLING_BACK * apart:
                return node - 1
    return last


@kernel
def find_bodies_ahead(reservations: Reservations, robots: Ints, is_blocked: Flags) -> None:
    """Fill `is_blocked` (k,) for these robots: whether a body is in the way of what they hold."""
    paths = reservations.paths
    for robot in robots:
        first, last = paths.first[robot], paths.released[robot]
        side = first_contact(reservations.ledger, robot, first, paths.bodies[robot], last)
        is_blocked[robot] = side >= 0


def corners_of(
    reservations: Reservations, robot: int, since: int, is_named: Flags
) -> tuple[Ints, Floats]:
    """The nodes that a robot needs of those from `since` to the last released, with both of these.

    They are where its direction or its speed limit changes, or it `is_named` (nodes,). Also
    returns the limit between each two.
    """
    paths, traits = reservations.paths, reservations.traits
    slots = np.arange(since, paths.released[robot] + 1) % CAPACITY
    limits = np.minimum(paths.speeds[robot, slots[:-1]], traits.speed[robot])
    if traits.keeps_to_edges[robot]:  # so each step has one limit
        steps = np.flatnonzero(np.diff(paths.stamps[robot, slots[:-1]], prepend=-1))
        limits = np.repeat(np.minimum.reduceat(limits, steps), np.diff(steps, append=len(limits)))
    tangents, bends = paths.tangents[robot, slots[:-1]], paths.bends[robot, slots[:-1]].any(axis=1)
    turns = (np.abs(np.diff(tangents, axis=0)).max(axis=1) > STRAIGHT) | bends[:-1] | bends[1:]
    kept = np.flatnonzero(np.r_[True, turns | (np.diff(limits) != 0) | is_named[1:-1], True])
    return since + kept, limits[kept[:-1]]
