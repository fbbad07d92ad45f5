"""Claims extend paths, and fix the order in which robots pass a place: first claimed, first passed.

A claim is admitted if it keeps clear of the *ends* of all other paths. So the fleet could make all
claimed moves one at a time, in the order of their stamps, and waiting for that order cannot end in
a deadlock. A corner is rounded only where that stays true.
"""

import numpy as np

from ..._util.arrays import Flags, Floats
from ..._util.kernels import inlined, kernel
from ...geometry.angles import wrapped_angle
from ...geometry.segments import closest_ahead, distance, interpolate
from ..traits import held_distance, needed_distance
from .capacities import ends_in, enters, is_in, zone_count
from .corners import smooth_corner
from .neighbours import enclose, neighbours
from .paths import (
    CAPACITY,
    MOST_CELLS,
    Paths,
    along_of,
    append_line,
    cells_of,
    course_at,
    end_point,
    firm_node,
    point_of,
    unrounded_of,
)
from .reservations import NOBODY, SAME, Reservations, misses_all_of, resting_node, speed_limit

CRAWL = 0.12  # s of accelerating: to or from a lower speed limit than that gives, a robot stops
BEHIND = 2.1  # rad off its heading, beyond which a robot may back to a point


@kernel
def blocker(reservations: Reservations, robot: int, target: Floats) -> int:
    """Somebody who keeps a robot from claiming the way to a point."""
    start = end_point(reservations.paths, robot)
    for other in neighbours(reservations, robot, start, target, 0.0):
        if _blocks_line(reservations, other, robot, start, target):
            return other
    return NOBODY


@kernel
def is_blocked(
    reservations: Reservations, robot: int, start: Floats, target: Floats, counts: Flags
) -> bool:
    """Whether one of the robots that count (k,) would be a `blocker` from a start."""
    for other in neighbours(reservations, robot, start, target, 0.0):
        if counts[other] and _blocks_line(reservations, other, robot, start, target):
            return True
    return False


@inlined
def _blocks_line(
    reservations: Reservations, other: int, robot: int, start: Floats, target: Floats
) -> bool:
    """The whole, or its first cell.

    A line at right angles to a robot that stands close may lead away from it, while rounding turns
    that cell towards it. It could then never be released.
    """
    if _blocks(reservations, other, robot, start, target):
        return True
    cells = cells_of(distance(start, target), reservations.traits.cell[robot])
    second = reservations.points[0]
    interpolate(start, target, 1 / cells, second)
    return _blocks(reservations, other, robot, start, second)


@inlined
def _blocks(reservations: Reservations, other: int, robot: int, start: Floats, end: Floats) -> bool:
    needed = needed_distance(reservations.traits, robot, other)
    is_near = _ends_near(reservations, other, start, end, needed)
    return is_near and not misses_all_of(reservations, robot, start, end, other)


@inlined
def _ends_near(
    reservations: Reservations, other: int, start: Floats, end: Floats, needed: float
) -> bool:
    paths, metric = reservations.paths, reservations.traits.scales.metric
    if paths.is_stray[other] and closest_ahead(paths.bodies[other], start, end, metric) < needed:
        return True
    for node in range(resting_node(reservations, other), paths.end[other] + 1):
        if _passes(reservations, other, node, start, end, needed):
            return True
    return False


@inlined
def _passes(
    reservations: Reservations, other: int, node: int, start: Floats, end: Floats, needed: float
) -> bool:
    """Whether a move comes so near a node of another's path, with or without its arc."""
    paths, metric = reservations.paths, reservations.traits.scales.metric
    if closest_ahead(point_of(paths, other, node), start, end, metric) < needed:
        return True
    has_one_way = reservations.network.topology.has_one_way
    return (
        has_one_way and closest_ahead(unrounded_of(paths, other, node), start, end, metric) < needed
    )


@inlined
def has_room(paths: Paths, robot: int) -> bool:
    """Whether its path can store another claim."""
    return paths.end[robot] - paths.first[robot] < CAPACITY - 4 * MOST_CELLS


@kernel
def claim(
    reservations: Reservations,
    robot: int,
    target: Floats,
    vertex: int,
    rounding: float,
    is_manoeuvre: bool,
) -> None:
    """Extend a path to a point, which has no `blocker`, and is this vertex.

    An arc may begin `rounding` metres before the present end. A manoeuvre is a step after which
    the robot is likely to stand, so it may be done in reverse.
    """
    paths, traits, end = reservations.paths, reservations.traits, reservations.paths.end[robot]
    reservations.stamp[0] += 1
    if distance(point_of(paths, robot, end), target) > SAME * traits.scales.slack:
        fresh = min(max(firm_node(paths, robot), paths.straight[robot]), end)  # an arc may begin
        has_backed = paths.is_backward[robot, (end - 1) % CAPACITY]
        backs = is_manoeuvre and not has_backed and _is_just_behind(reservations, robot, target)
        if backs or has_backed or not smooth_corner(reservations, robot, target, rounding):
            paths.is_corner[robot, end % CAPACITY] = True
        append_line(paths, robot, target, traits.cell[robot], reservations.stamp[0])
        for node in range(end, paths.end[robot] if backs else end):
            paths.is_backward[robot, node % CAPACITY] = True
        _limit_speeds(reservations, robot, fresh)
        enclose(reservations, robot, fresh, paths.end[robot])
    paths.vertices[robot, paths.end[robot] % CAPACITY] = vertex


@inlined
def _limit_speeds(reservations: Reservations, robot: int, first: int) -> None:
    """On the cells from a node on."""
    paths, are_any = reservations.paths, reservations.network.book.rules.are_any
    for node in range(first, paths.end[robot] if are_any else first):
        before = paths.speeds[robot, (node - 1) % CAPACITY]
        speed = paths.speeds[robot, node % CAPACITY] = speed_limit(reservations, robot, node)
        if speed != before and min(speed, before) < CRAWL * reservations.traits.acceleration[robot]:
            paths.is_corner[robot, node % CAPACITY] = True


@inlined
def _is_just_behind(reservations: Reservations, robot: int, target: Floats) -> bool:
    """Whether a robot can back to a point from the end of its path."""
    paths = reservations.paths
    progress = reservations.progress
    here = end_point(reservations.paths, robot)
    if distance(here, target) > reservations.traits.backing[robot]:
        return False
    heading, along = progress.heading[robot], along_of(paths, robot, paths.end[robot])
    if progress.bound[robot] < along:
        heading = course_at(paths, robot, paths.end[robot] - 1, along)
    bearing = np.arctan2(target[1] - here[1], target[0] - here[0])
    return bool(abs(wrapped_angle(bearing - heading, 2 * np.pi)) > BEHIND)


@kernel
def withdraw_void_claims(reservations: Reservations) -> None:
    is_void = reservations.paths.is_void
    for robot in range(len(is_void)):
        if is_void[robot]:
            is_void[robot] = False
            _withdraw(reservations, robot)


@inlined
def _withdraw(reservations: Reservations, robot: int) -> None:
    """Give up what a robot has claimed, but is not committed to. One that has stalled is to none.

    Later claims of others that lead through its new end, or count on it, go too, and so on.
    """
    paths, pending, count = reservations.paths, reservations.pending, 1
    if reservations.progress.stalled_since[robot] < np.inf:
        paths.committed[robot] = paths.released[robot]
    _cut(reservations, robot, firm_node(paths, robot))
    pending[0] = robot
    while count:
        count -= 1
        parked = pending[count]
        stamp = -1
        if paths.end[parked] > paths.released[parked]:
            stamp = paths.stamps[parked, (paths.end[parked] - 1) % CAPACITY]
        box, more = reservations.boxes.corners[parked], np.inf if zone_count(reservations) else 0.0
        for other in neighbours(reservations, parked, box[0], box[1], more):
            safe = paths.released[other]
            for node in range(safe, paths.end[other]):
                start, end = point_of(paths, other, node), point_of(paths, other, node + 1)
                if paths.vertices[other, node % CAPACITY] >= 0 or node == paths.committed[other]:
                    safe = node
                is_later = paths.stamps[other, node % CAPACITY] > stamp
                needed = needed_distance(reservations.traits, other, parked)
                if node < paths.committed[other]:  # a berth is not worth a hard stop
                    needed = held_distance(reservations.traits, other, parked)
                is_through = is_later and (
                    _ends_near(reservations, parked, start, end, needed)
                    or _shares_a_zone(reservations, parked, start, end)
                )
                if is_through or _counts_on(reservations, other, node, parked, needed):
                    _cut(reservations, other, safe)
                    is_listed = False
                    for slot in range(count):
                        is_listed |= pending[slot] == other
                    pending[count], count = other, count + (not is_listed)
                    break
        paths.dropped[parked, 0] = paths.dropped[parked, 1] = 0


@kernel
def _counts_on(
    reservations: Reservations, robot: int, node: int, parked: int, needed: float
) -> bool:
    """Whether a cell was claimed after a way through there, which another has now given up.

    On one-way lanes that may be the other's only way out, so it must stay free.
    """
    paths, (first, last) = reservations.paths, reservations.paths.dropped[parked]
    start, end = point_of(paths, robot, node), point_of(paths, robot, node + 1)
    for theirs in range(first, last if reservations.network.topology.has_one_way else first):
        if paths.stamps[parked, theirs % CAPACITY] < paths.stamps[robot, node % CAPACITY]:
            if _passes(reservations, parked, theirs + 1, start, end, needed):
                return True
            point = point_of(paths, parked, theirs + 1)
            for zone in range(zone_count(reservations)):
                if is_in(reservations, zone, point, point) and enters(
                    reservations, zone, start, end
                ):
                    return True
    return False


@inlined
def _shares_a_zone(reservations: Reservations, parked: int, start: Floats, end: Floats) -> bool:
    """Whether a move enters a zone with a capacity, in which another's path ends."""
    for zone in range(zone_count(reservations)):
        if enters(reservations, zone, start, end) and ends_in(reservations, zone, parked):
            return True
    return False


@inlined
def _cut(reservations: Reservations, robot: int, node: int) -> None:
    paths, slot = reservations.paths, node % CAPACITY
    paths.committed[robot] = min(paths.committed[robot], node)
    if node == paths.end[robot] and paths.straight[robot] <= node:
        return
    if node < paths.end[robot]:
        paths.dropped[robot, 0] = node
        paths.dropped[robot, 1] = max(paths.dropped[robot, 1], paths.end[robot])
    vertex = paths.vertices[robot, slot]
    point, slack = paths.points[robot, slot], reservations.traits.scales.slack
    if vertex >= 0 and distance(reservations.network.graph.vertices[vertex], point) > SAME * slack:
        paths.vertices[robot, slot] = -1  # the middle of an arc
    paths.end[robot], paths.straight[robot] = node, min(paths.straight[robot], node)
    paths.cut[robot] = min(paths.cut[robot], paths.along[robot, slot])
