"""How far along its path a robot may be sent: up to the first cell that another must pass first."""

import numpy as np

from ..._util.kernels import inlined, kernel
from ...certificate.reservations.ledger import PROVEN, reserve
from ...geometry.segments import closest_ahead, separation
from ..traits import Scales, held_distance
from .capacities import before_a_full_zone
from .corners import ROUNDING
from .neighbours import neighbours
from .paths import (
    CAPACITY,
    Paths,
    along_of,
    bound,
    curvature_of,
    firm_node,
    point_of,
    unrounded_of,
)
from .reservations import NOBODY, Reservations


@kernel
def release(reservations: Reservations, robot: int, last: int) -> int:
    """Have the ledger reserve a path up to a node that `frontier` gave. Returns its verdict.

    If that is PROVEN, `paths.released` has moved on, as the ledger shares that array.
    """
    paths, points = reservations.paths, reservations.points
    count = last - paths.released[robot]
    for index in range(count):
        for axis in range(points.shape[1]):
            points[index, axis] = point_of(paths, robot, last - count + 1 + index)[axis]
    return reserve(reservations.ledger, robot, points[:count]) if count > 0 else PROVEN


@inlined
def settled_node(reservations: Reservations, robot: int) -> int:
    """Up to which a path is final, as no arc will take its place."""
    paths, last = reservations.paths, reservations.paths.end[robot]
    room = along_of(paths, robot, last) - ROUNDING * reservations.network.pitch * (1 - 1e-6)
    least = max(firm_node(paths, robot), paths.straight[robot])
    while paths.may_turn[robot] and last > least and along_of(paths, robot, last) > room:
        last -= 1
    return last


@kernel
def frontier(reservations: Reservations, robot: int, first: int, last: int, updates: int) -> int:
    """The node, of those from `first` to `last`, up to which a robot can be released.

    That is so many updates from now, if the others get on as their `Progress` says.
    """
    if last <= first:
        return last
    paths, traits, box = reservations.paths, reservations.traits, reservations.box
    last = before_a_full_zone(reservations, robot, first, last)
    bound(paths, robot, first, last, box)
    for other in neighbours(reservations, robot, box[0], box[1], traits.scales.slack):
        last = _before_another(reservations, robot, first, last, other, updates)
    return last


@kernel
def first_to_pass(reservations: Reservations, robot: int) -> int:
    """For whom a robot's path cannot be released to its end, or NOBODY."""
    paths, traits, box = reservations.paths, reservations.traits, reservations.box
    first, last, found = paths.released[robot], paths.end[robot], NOBODY
    bound(paths, robot, first, last, box)
    for other in neighbours(reservations, robot, box[0], box[1], traits.scales.slack):
        node = _before_another(reservations, robot, first, last, other, 0)
        if node < last:
            last, found = node, other
    return found


@inlined
def _before_another(
    reservations: Reservations, robot: int, first: int, last: int, other: int, updates: int
) -> int:
    """As `frontier`, for one of the others."""
    paths, traits = reservations.paths, reservations.traits
    needed = held_distance(traits, robot, other)
    theirs = _first_held(paths, other, reservations.progress.passed[other, updates])
    for node in range(first, last):
        if _must_yield(paths, traits.scales, robot, node, other, theirs, needed):
            last = node
            break
    if reservations.network.topology.has_one_way:
        last = _before_a_corner(reservations, robot, first, last, other)
    return last


@kernel
def _before_a_corner(
    reservations: Reservations, robot: int, first: int, last: int, other: int
) -> int:
    """The node, of these, at which a robot waits for another that is to round a corner first.

    That one may yet give up its arc. It then needs the corner itself, and cannot be pushed back.
    """
    paths, scales = reservations.paths, reservations.traits.scales
    needed = held_distance(reservations.traits, robot, other) + scales.slack
    for theirs in range(paths.first[other], paths.end[other]):
        is_ahead = along_of(paths, other, theirs) > reservations.progress.place[other]
        if is_ahead and curvature_of(paths, other, theirs):
            point, stamp = (
                unrounded_of(paths, other, theirs),
                paths.stamps[other, theirs % CAPACITY],
            )
            for node in range(first, last):
                start, end = point_of(paths, robot, node), point_of(paths, robot, node + 1)
                is_later = paths.stamps[robot, node % CAPACITY] > stamp
                if is_later and closest_ahead(point, start, end, scales.metric) < needed:
                    last = node
                    break
    return last


@inlined
def _first_held(paths: Paths, robot: int, passed: float) -> int:
    """The first node that the ledger leaves a robot which has passed a place."""
    node = paths.first[robot]
    while node + 1 < paths.released[robot] and along_of(paths, robot, node + 1) < passed:
        node += 1
    return node


@inlined
def _must_yield(
    paths: Paths, scales: Scales, robot: int, node: int, other: int, theirs: int, needed: float
) -> bool:
    """Whether a cell is too close to what another holds from a node on, or has claimed earlier.

    Or to its body, if that has strayed.
    """
    metric = scales.metric
    start, end = point_of(paths, robot, node), point_of(paths, robot, node + 1)
    if paths.is_stray[other] and closest_ahead(paths.bodies[other], start, end, metric) < needed:
        return True
    stamp = paths.stamps[robot, node % CAPACITY]
    cell = along_of(paths, robot, node + 1) - along_of(paths, robot, node)
    far = -np.inf  # how far along their path it is certainly out of reach
    while True:
        point, along = point_of(paths, other, theirs), along_of(paths, other, theirs)
        if along >= far and closest_ahead(point, start, end, metric) < needed:
            return True
        is_held = theirs < paths.released[other]
        is_later = not is_held and paths.stamps[other, theirs % CAPACITY] > stamp
        if theirs == paths.end[other] or is_later:
            return False
        if along_of(paths, other, theirs + 1) < far:
            theirs += 1
            continue
        onward, apart = point_of(paths, other, theirs + 1), separation(point, end, metric)
        far = along + (apart - needed) / scales.widest - cell
        if apart < needed + cell * scales.widest + separation(point, onward, metric):
            # The end of the cell may be nearest to the middle of theirs.
            nearest = min(
                closest_ahead(point, start, end, metric), closest_ahead(onward, start, end, metric)
            )
            if nearest < np.inf and closest_ahead(end, point, onward, metric) < needed:
                return True
        theirs += 1
