"""The space that each robot holds, and what odometry shows of it. `ledger` proves commands on it.

A corridor is a polyline, with `slack` around it. A *side* is the segment that begins at a node.
"""

from typing import NamedTuple

import numpy as np

from .._util.arrays import Flags, Floats, Ints
from .._util.kernels import inlined, kernel, view
from .._util.kernels.references import by_reference


@by_reference
class Corridors(NamedTuple):
    """A corridor's nodes are numbered without end, and stored modulo their capacity."""

    nodes: Floats  # (k, capacity, d)
    swept: Floats  # (k, capacity) until when any command that was proven moves on each side, in s
    first: Ints  # (k,)
    last: Ints  # (k,)
    until: Floats  # (k,) when the latest command ends, in s
    boxes: Floats  # (k, d, 2) around each
    bodies: Floats  # (k, d) where each was last seen; if that is near its corridor, the point on it
    is_stray: Flags  # (k,) it was seen off its corridor
    radius: Floats  # (k,) two robots stay the sum of theirs apart
    clearance: Floats  # (k,) from obstacles
    limits: Floats  # (k, 3) on speed, vertical speed and acceleration


@by_reference
class Ledger(NamedTuple):
    corridors: Corridors
    slack: float  # m
    reach: float  # m from a measured position, within which the robot may be taken to be
    metric: Floats  # (d,)
    walls: Floats  # (2, d)
    curve: Floats  # (8, d) scratch


@kernel
def take_sightings(ledger: Ledger, time: float, positions: Floats, obeys: Flags) -> None:
    """Note where the robots (k, d) are. One that is not seen has NaN.

    One that `obeys` (k,) gives back what lies before the first place where it can be.
    """
    corridors = ledger.corridors
    for robot in range(len(positions)):
        position, last = positions[robot], corridors.last[robot]
        if not np.isnan(position[0]):
            _place_body(ledger, robot, position)
        if obeys[robot]:
            for side in range(corridors.first[robot], last):
                if off_side(corridors, robot, side, position) <= ledger.reach:
                    corridors.first[robot] = side
                    break
            is_over = time >= corridors.until[robot]
            if is_over and off_side(corridors, robot, last, position, last) <= ledger.slack:
                corridors.first[robot] = last


@inlined
def _place_body(ledger: Ledger, robot: int, position: Floats) -> None:
    corridors, last = ledger.corridors, ledger.corridors.last[robot]
    nearest, least = last, np.inf
    for side in range(corridors.first[robot], last + 1):
        off = off_side(corridors, robot, side, position, last)
        if off < least:
            nearest, least = side, off
    is_stray = corridors.is_stray[robot] = least > ledger.reach + ledger.slack
    start = node_of(corridors, robot, nearest)
    end = node_of(corridors, robot, min(nearest + 1, last))
    share = _nearest_share(position, start, end)
    for axis in range(len(position)):
        on_side = start[axis] + share * (end[axis] - start[axis])
        corridors.bodies[robot, axis] = position[axis] if is_stray else on_side


@kernel
def has_settled(ledger: Ledger, robot: int, time: float, position: Floats) -> bool:
    """Whether no command can move a robot any more, whichever of them it has got.

    That is so once all have ended on, or gone past, the sides where it can be. With a position of
    NaN, it can be on any.
    """
    corridors, within = ledger.corridors, ledger.reach + ledger.slack
    for side in range(corridors.first[robot], corridors.last[robot]):
        is_swept = corridors.swept[robot, side % corridors.swept.shape[1]] >= time
        if is_swept and not off_side(corridors, robot, side, position) > within:
            return False
    return True


@kernel
def first_contact(ledger: Ledger, robot: int, point: Floats, last: int) -> int:
    """The first side that leads too close to another's body, or -1.

    It is looked for from a point on the robot's corridor up to the node `last`.
    """
    corridors, metric, first = ledger.corridors, ledger.metric, ledger.corridors.first[robot]
    while first < last and off_side(corridors, robot, first, point) > ledger.slack:
        first += 1
    widest, length, found = max(metric[0], metric[-1]), ledger.slack, last
    for side in range(first, last):
        length += apart(node_of(corridors, robot, side), node_of(corridors, robot, side + 1))
    for other in range(len(corridors.bodies) if first < last else 0):
        body = corridors.bodies[other]
        needed = corridors.radius[robot] + corridors.radius[other] + ledger.slack * widest
        squared = 0.0
        for axis in range(len(metric)):
            squared += ((body[axis] - point[axis]) * metric[axis]) ** 2
        if other != robot and squared < (needed + length * widest) ** 2:
            for side in range(first, found):
                start = node_of(corridors, robot, side) if side > first else point
                if approaches(
                    start, node_of(corridors, robot, side + 1), body, body, metric, needed
                ):
                    found = side
                    break
    return found if found < last else -1


@inlined
def approaches(
    start: Floats, end: Floats, one: Floats, two: Floats, metric: Floats, needed: float
) -> bool:
    """Whether a segment comes within a distance of another, other than by leading away from it."""
    own = mixed = theirs = along = across = between = 0.0
    for axis in range(len(metric)):
        move = (end[axis] - start[axis]) * metric[axis]
        side = (two[axis] - one[axis]) * metric[axis]
        offset = (start[axis] - one[axis]) * metric[axis]
        own, mixed, theirs = own + move**2, mixed + move * side, theirs + side**2
        along, across, between = along + move * offset, across + side * offset, between + offset**2
    if min(along, along - mixed) >= 0:
        return False
    # The squared distance is convex in both shares. Three exact steps find its least.
    determinant = own * theirs - mixed**2
    share = (mixed * across - theirs * along) / determinant if determinant > 0 else 0.0
    other = min(max((mixed * min(max(share, 0.0), 1.0) + across) / (theirs + 1e-300), 0.0), 1.0)
    share = min(max((mixed * other - along) / own, 0.0), 1.0)
    squared = between + share * (share * own + 2 * along) + other * (other * theirs - 2 * across)
    return not squared - 2 * share * other * mixed >= needed**2


@view
def node_of(corridors: Corridors, robot: int, node: int) -> Floats:
    return corridors.nodes[robot, node % corridors.nodes.shape[1]]


@inlined
def off_side(corridors: Corridors, robot: int, side: int, point: Floats, last: int = -1) -> float:
    """How far a point is from a side. That of the `last` node has no length."""
    start, end = node_of(corridors, robot, side), node_of(corridors, robot, side + (side != last))
    share, squared = _nearest_share(point, start, end), 0.0
    for axis in range(len(point)):
        squared += (point[axis] - start[axis] - share * (end[axis] - start[axis])) ** 2
    return np.sqrt(squared)


@inlined
def apart(point: Floats, other: Floats) -> float:
    squared = 0.0
    for axis in range(len(point)):
        squared += (point[axis] - other[axis]) ** 2
    return np.sqrt(squared)


@inlined
def _nearest_share(point: Floats, start: Floats, end: Floats) -> float:
    """Of a segment, at which it is nearest to a point."""
    along = length = 0.0
    for axis in range(len(point)):
        along += (point[axis] - start[axis]) * (end[axis] - start[axis])
        length += (end[axis] - start[axis]) ** 2
    return min(max(along / (length + 1e-300), 0.0), 1.0)
