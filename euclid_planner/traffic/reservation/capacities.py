"""Zones with a capacity, which are claimed and released as places are: first claimed, first in."""

from ..._util.arrays import Flags, Floats, Ints
from ..._util.kernels import inlined, kernel
from ...roadmap.rulebook import touches
from .paths import CAPACITY, along_of, end_point, point_of
from .reservations import NOBODY, Reservations, resting_node


@inlined
def is_in(reservations: Reservations, zone: int, start: Floats, end: Floats) -> bool:
    network = reservations.network
    return touches(network.book.rules.zones, zone, start, end, network.pad)


@inlined
def enters(reservations: Reservations, zone: int, start: Floats, end: Floats) -> bool:
    """Whether a move does, if that zone could be full."""
    capacity = reservations.network.book.rules.zones.capacities[zone]
    if capacity >= len(reservations.paths.end) or not is_in(reservations, zone, start, end):
        return False
    return not is_in(reservations, zone, start, start)


@inlined
def zone_count(reservations: Reservations) -> int:
    return len(reservations.network.book.rules.zones.capacities)


@kernel
def occupant(
    reservations: Reservations, robot: int, target: Floats, is_fixed: Flags, turn: int
) -> int:
    """One of those whose paths' ends fill a zone on the way to a point, each in its turn."""
    paths, listed = reservations.paths, reservations.pending
    for zone in range(zone_count(reservations)):
        if enters(reservations, zone, end_point(paths, robot), target):
            count = 0
            for other in range(len(paths.end)):
                listed[count] = other
                count += other != robot and ends_in(reservations, zone, other)
            if count >= reservations.network.book.rules.zones.capacities[zone]:
                return _movable(listed[:count], is_fixed, turn)
    return NOBODY


@inlined
def _movable(robots: Ints, is_fixed: Flags, turn: int) -> int:
    for slot in range(turn, turn + len(robots)):
        if not is_fixed[robots[slot % len(robots)]]:
            return robots[slot % len(robots)]
    return robots[0]


@kernel
def ends_in(reservations: Reservations, zone: int, robot: int) -> bool:
    first = resting_node(reservations, robot)
    return _uses(reservations, zone, robot, first, reservations.paths.end[robot])


@kernel
def _uses(reservations: Reservations, zone: int, robot: int, first: int, last: int) -> bool:
    """Whether these nodes of a path do, or a body that has strayed."""
    paths = reservations.paths
    for node in range(first, max(last, first + 1)):
        start, end = point_of(paths, robot, node), point_of(paths, robot, min(node + 1, last))
        if is_in(reservations, zone, start, end):
            return True
    body = paths.bodies[robot]
    return paths.is_stray[robot] and is_in(reservations, zone, body, body)


@kernel
def before_a_full_zone(reservations: Reservations, robot: int, first: int, last: int) -> int:
    """The node, of these, at which a robot waits for those who hold a zone or claimed it earlier.

    As far as its claim lets it, it keeps its whole body outside.
    """
    paths = reservations.paths
    for zone in range(zone_count(reservations)):
        capacity = reservations.network.book.rules.zones.capacities[zone]
        for node in range(first, paths.end[robot] if capacity < len(paths.end) else first):
            start, end = point_of(paths, robot, node), point_of(paths, robot, node + 1)
            stamp, wait = paths.stamps[robot, node % CAPACITY], node
            if (
                enters(reservations, zone, start, end)
                and _ahead(reservations, zone, robot, stamp) >= capacity
            ):
                outside = along_of(paths, robot, node) - reservations.traits.radius[robot]
                while wait > first and along_of(paths, robot, wait) > outside:
                    if paths.stamps[robot, (wait - 1) % CAPACITY] != stamp:
                        break
                    wait -= 1
                last = min(last, wait)
                break
    return last


@kernel
def full_zone_ahead(reservations: Reservations, robot: int, target: Floats) -> tuple[int, int]:
    """The first on what is claimed, and a step on to a point, and one who fills it; or NOBODY."""
    paths = reservations.paths
    for node in range(paths.released[robot], paths.end[robot] + 1):
        start, end, stamp = point_of(paths, robot, node), target, reservations.stamp[0] + 1
        if node < paths.end[robot]:
            end, stamp = point_of(paths, robot, node + 1), paths.stamps[robot, node % CAPACITY]
        for zone in range(zone_count(reservations)):
            if enters(reservations, zone, start, end):
                capacity = reservations.network.book.rules.zones.capacities[zone]
                if _ahead(reservations, zone, robot, stamp) >= capacity:
                    return zone, reservations.pending[0]
    return NOBODY, NOBODY


@inlined
def _ahead(reservations: Reservations, zone: int, robot: int, stamp: int) -> int:
    """How many others hold some of a zone, or have claimed it before a stamp. It lists them."""
    paths, count = reservations.paths, 0
    for other in range(len(paths.end)):
        last = paths.released[other]
        while last < paths.end[other] and paths.stamps[other, last % CAPACITY] < stamp:
            last += 1
        reservations.pending[count] = other
        count += other != robot and _uses(reservations, zone, other, paths.first[other], last)
    return count
