"""A corridor enters no zone that is closed, or that others' corridors fill."""

from ..._util.arrays import Floats
from ..._util.kernels import inlined, kernel
from ...model.site.rules import Zones
from ...model.tolerances import TOLERANCE
from ..outlines import to_zone
from .corridors import Corridors, node_of


@kernel
def nears_a_closure(zones: Zones, start: Floats, end: Floats, clearance: float) -> bool:
    """A robot that is inside may leave, and one that is too near may keep its distance."""
    for zone in range(len(zones.is_closed)):
        if zones.is_closed[zone]:
            needed = min(to_zone(zones, zone, start, start, clearance), clearance)
            if to_zone(zones, zone, start, end, clearance) < needed - TOLERANCE * clearance:
                return True
    return False


@kernel
def overfills(zones: Zones, corridors: Corridors, robot: int, last: int, slack: float) -> bool:
    """Whether a corridor does, as it grows up to a node."""
    first, held = corridors.first[robot], corridors.last[robot]
    for zone in range(len(zones.capacities)):
        room = zones.capacities[zone]
        if room >= len(corridors.first) or not _meets(
            zones, zone, corridors, robot, held, last, slack
        ):
            continue
        if _meets(zones, zone, corridors, robot, first, held, slack):
            continue
        for other in range(len(corridors.first)):
            since, until, body = (
                corridors.first[other],
                corridors.last[other],
                corridors.bodies[other],
            )
            is_in = corridors.is_stray[other] and to_zone(zones, zone, body, body, 0.0) == 0
            is_in = is_in or _meets(zones, zone, corridors, other, since, until, slack)
            room -= is_in and other != robot
        if room < 1:
            return True
    return False


@inlined
def _meets(
    zones: Zones, zone: int, corridors: Corridors, robot: int, first: int, last: int, slack: float
) -> bool:
    within = slack + corridors.tolerance[robot]
    for node in range(first, max(last, first + 1)):
        start, end = node_of(corridors, robot, node), node_of(corridors, robot, min(node + 1, last))
        if to_zone(zones, zone, start, end, within) <= within:
            return True
    return False
