"""Proves that a command is safe to finish, whatever becomes of any other. It knows no search.

Each robot holds a corridor: a polyline, with `slack` around it. The ledger keeps three claims:

1. Every command that a robot may still be driving lies in its corridor, and ends at rest.
2. No two corridors are closer than their robots must stay. Time plays no part in that.
3. A corridor is given back only as odometry shows that the robot has left it.

Robots that stand too close to begin with may still part: a corridor may grow away from another.
"""

from collections.abc import Sized
from typing import NamedTuple

import numpy as np

from .._util.arrays import Floats, Ints
from .._util.kernels import inlined, kernel, view
from .._util.kernels.references import by_reference
from ..model.tolerances import TOLERANCE
from .contacts import Surroundings, find_contact
from .hulls import DEPTH, find_exit

FINE = 1e-4  # of a piece: for a step so short, a corridor that doubles back is searched to its end
PROVEN, MALFORMED, BEYOND_LIMITS, OBSTRUCTED, ASTRAY, TOO_CLOSE = range(6)  # verdicts
FAULTS = {
    MALFORMED: "does not end at rest, or its times do not rise",
    BEYOND_LIMITS: "exceeds a limit",
    OBSTRUCTED: "hits an obstacle or leaves the workspace",
    ASTRAY: "leaves its corridor",
    TOO_CLOSE: "needs space that another robot holds",
}


@by_reference
class Corridors(NamedTuple):
    """A corridor's nodes are numbered without end, and stored modulo their capacity."""

    nodes: Floats  # (k, capacity, d)
    first: Ints  # (k,)
    last: Ints  # (k,)
    stop: Ints  # (k,) the node at or before which the latest command ends,
    until: Floats  # (k,) and when, in s
    boxes: Floats  # (k, d, 2) around each
    seen: Floats  # (k, d) the last measured positions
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


class Command(NamedTuple):
    start: float  # s
    times: Floats  # (points,) from the start
    states: Floats  # (points, 3, d or more) position, velocity and acceleration; more is not read


@kernel
def give_back(ledger: Ledger, time: float, positions: Floats) -> None:
    """Drop what lies before the first place on its corridor where each robot (k, d) can be.

    One that has obeyed a command to stop short also gives back what lies beyond.
    """
    corridors = ledger.corridors
    for robot in range(len(positions)):
        for node in range(corridors.first[robot], corridors.last[robot]):
            if _off_side(corridors, robot, node, positions[robot]) <= ledger.reach:
                corridors.first[robot] = node
                break
        stop, position, seen = corridors.stop[robot], positions[robot], corridors.seen[robot]
        is_over = time >= corridors.until[robot]
        is_still = _apart(position, seen) <= ledger.slack
        if is_over and is_still and corridors.first[robot] <= stop < corridors.last[robot]:
            beyond = _apart(position, _node(corridors, robot, stop + 1))
            if _apart(position, _node(corridors, robot, stop)) <= min(ledger.reach, beyond):
                corridors.last[robot] = stop
        if (
            is_over
            and _apart(position, _node(corridors, robot, corridors.last[robot])) <= ledger.slack
        ):
            corridors.first[robot] = corridors.last[robot]
        for axis in range(len(seen)):
            seen[axis] = position[axis]


@kernel
def prove(
    ledger: Ledger, around: Surroundings, robot: int, command: Command, more: Floats, axes: Sized
) -> int:
    """The verdict on a command. If it is proven, the corridor grows by `more` nodes (nodes, d)."""
    corridors, capacity = ledger.corridors, ledger.corridors.nodes.shape[1]
    held, last = corridors.last[robot], corridors.last[robot] + len(more)
    if last - corridors.first[robot] >= capacity or not _is_well_formed(command):
        return MALFORMED
    for node in range(len(more)):
        for axis in range(len(axes)):
            corridors.nodes[robot, (held + 1 + node) % capacity, axis] = more[node, axis]
    node = corridors.first[robot]
    for piece in range(len(command.times) - 1):
        span = command.times[piece + 1] - command.times[piece]
        _load(command, piece, span, ledger.curve)
        if not _keeps_limits(ledger, robot, span):
            return BEYOND_LIMITS
        if not _keeps_clear(ledger, around, robot, axes):
            return OBSTRUCTED
        node = _followed(ledger, robot, node, last, span)
        if node < 0:
            return ASTRAY
    for other in range(len(corridors.first)):
        if other != robot and _intrudes(ledger, robot, held, last, other):
            return TOO_CLOSE
    corridors.last[robot], corridors.until[robot] = last, command.start + command.times[-1]
    corridors.stop[robot] = _stop(ledger, robot, node, command.states[-1, 0, : len(axes)])
    for axis in range(len(axes)):
        box = corridors.boxes[robot, axis]
        box[0], box[1] = np.inf, -np.inf
        for node in range(corridors.first[robot], last + 1):
            value = _node(corridors, robot, node)[axis]
            box[0], box[1] = min(box[0], value), max(box[1], value)
    return PROVEN


@inlined
def _is_well_formed(command: Command) -> bool:
    """No comparison with NaN holds, so such times are refused too."""
    is_fine = len(command.times) > 1 and command.times[0] == 0
    for piece in range(len(command.times) - 1):
        is_fine &= command.times[piece + 1] > command.times[piece]
    for value in command.states.flat:
        is_fine &= abs(value) < np.inf
    for speed in command.states[-1, 1]:
        is_fine &= speed == 0
    return is_fine


@inlined
def _load(command: Command, piece: int, span: float, curve: Floats) -> None:
    """The Bézier points of a quintic Hermite piece."""
    for axis in range(curve.shape[1]):
        for end, row, sign in ((piece, 0, 1), (piece + 1, 5, -1)):
            state = command.states[end, :, axis]
            step, bend = sign * state[1] * span / 5, state[2] * span**2 / 20
            curve[row, axis], curve[row + sign, axis] = state[0], state[0] + step
            curve[row + 2 * sign, axis] = state[0] + 2 * step + bend


@inlined
def _keeps_limits(ledger: Ledger, robot: int, span: float) -> bool:
    curve, (speed, climb, acceleration) = ledger.curve, ledger.corridors.limits[robot]
    for point in range(5):
        fastest = hardest = 0.0
        for axis in range(curve.shape[1]):
            step = curve[point + 1, axis] - curve[point, axis]
            fastest += step**2
            if point:
                hardest += (step - curve[point, axis] + curve[point - 1, axis]) ** 2
            if axis == 2 == curve.shape[1] - 1 and 5 * abs(step) > climb * span * (1 + TOLERANCE):
                return False
        is_slow = 5 * np.sqrt(fastest) <= speed * span * (1 + TOLERANCE)
        if not (is_slow and 20 * np.sqrt(hardest) <= acceleration * span**2 * (1 + TOLERANCE)):
            return False
    return True


@inlined
def _keeps_clear(ledger: Ledger, around: Surroundings, robot: int, axes: Sized) -> bool:
    curve, clearance = ledger.curve[:6], ledger.corridors.clearance[robot]
    needed = clearance * (1 - TOLERANCE)
    if len(around.solids.radius) and find_contact(around, curve, needed, axes)[0] >= 0:
        return False
    for point in range(6):
        for axis in range(len(axes)):
            around.stack.parts[0, point, axis] = curve[point, axis]
    return (
        find_exit(around.stack, ledger.walls[0], ledger.walls[1], TOLERANCE * ledger.slack)[0] < 0
    )


@inlined
def _followed(ledger: Ledger, robot: int, node: int, last: int, span: float) -> int:
    """The side of its corridor, from this one on, along which a piece ends; -1 if it strays.

    Over a time t, the curve is within max_acceleration · t² / 8 of its chord. A chord is as near
    to a side as both of its ends are.
    """
    corridors, here, there = ledger.corridors, ledger.curve[6], ledger.curve[7]
    sag = corridors.limits[robot, 2] * (1 + TOLERANCE) * span**2 / 8
    done, step = 0.0, 1.0
    _evaluate(ledger.curve, 0.0, here)
    while done < 1:
        step = min(step, 1 - done)
        _evaluate(ledger.curve, done + step, there)
        room, was_near = ledger.slack - sag * step**2, False
        for side in range(node, last + 1):
            near = _off_side(corridors, robot, side, here, last)
            if near <= room and _off_side(corridors, robot, side, there, last) <= room:
                node, done, step = side, done + step, 4 * step
                for axis in range(len(here)):
                    here[axis] = there[axis]
                break
            if was_near and near > ledger.slack and step > FINE:
                break
            was_near |= near <= ledger.slack
        step /= 2
        if step < 0.5**DEPTH:
            return -1
    return node


@inlined
def _evaluate(curve: Floats, share: float, point: Floats) -> None:
    for axis in range(len(point)):
        point[axis], weight = 0.0, 1.0
        for row in range(6):
            point[axis] = point[axis] * (1 - share) + weight * curve[row, axis]
            weight *= share * (5 - row) / (row + 1)


@inlined
def _stop(ledger: Ledger, robot: int, side: int, end: Floats) -> int:
    """The node on which a command ends, at or after a side; else the corridor's last."""
    corridors = ledger.corridors
    for node in range(corridors.last[robot], side - 1, -1):
        if _apart(end, _node(corridors, robot, node)) <= TOLERANCE * ledger.slack:
            return node
    return corridors.last[robot]


@inlined
def _intrudes(ledger: Ledger, robot: int, held: int, last: int, other: int) -> bool:
    """Whether the sides from node `held` to `last` come too close to another's corridor."""
    corridors, metric = ledger.corridors, ledger.metric
    widest = max(metric[0], metric[-1])
    needed = corridors.radius[robot] + corridors.radius[other] + 2 * ledger.slack * widest
    their_last = corridors.last[other]
    for side in range(held, last):
        start, end = _node(corridors, robot, side), _node(corridors, robot, side + 1)
        gap, box = 0.0, corridors.boxes[other]
        for axis in range(len(metric)):
            low, high = min(start[axis], end[axis]), max(start[axis], end[axis])
            gap = max(gap, max(box[axis, 0] - high, low - box[axis, 1]) * metric[axis])
        if gap >= needed:
            continue
        for theirs in range(corridors.first[other], max(their_last, corridors.first[other] + 1)):
            one = _node(corridors, other, theirs)
            two = _node(corridors, other, min(theirs + 1, their_last))
            if _approaches(start, end, one, two, metric, needed * (1 - TOLERANCE)):
                return True
    return False


@inlined
def _approaches(
    start: Floats, end: Floats, one: Floats, two: Floats, metric: Floats, needed: float
) -> bool:
    """Whether a segment comes within a distance of another, other than by leading away from it."""
    own = mixed = theirs = along = across = apart = 0.0
    for axis in range(len(metric)):
        move = (end[axis] - start[axis]) * metric[axis]
        side = (two[axis] - one[axis]) * metric[axis]
        offset = (start[axis] - one[axis]) * metric[axis]
        own, mixed, theirs = own + move**2, mixed + move * side, theirs + side**2
        along, across, apart = along + move * offset, across + side * offset, apart + offset**2
    if min(along, along - mixed) >= 0:
        return False
    # The squared distance is convex in both shares. Three exact steps find its least.
    determinant = own * theirs - mixed**2
    share = (mixed * across - theirs * along) / determinant if determinant > 0 else 0.0
    other = min(max((mixed * min(max(share, 0.0), 1.0) + across) / (theirs + 1e-300), 0.0), 1.0)
    share = min(max((mixed * other - along) / own, 0.0), 1.0)
    squared = apart + share * (share * own + 2 * along) + other * (other * theirs - 2 * across)
    return not squared - 2 * share * other * mixed >= needed**2


@view
def _node(corridors: Corridors, robot: int, node: int) -> Floats:
    return corridors.nodes[robot, node % corridors.nodes.shape[1]]


@inlined
def _off_side(corridors: Corridors, robot: int, side: int, point: Floats, last: int = -1) -> float:
    """How far a point is from the side that begins at a node. The `last` one's has no length."""
    end = _node(corridors, robot, side + (side != last))
    return _off_segment(point, _node(corridors, robot, side), end)


@inlined
def _apart(point: Floats, other: Floats) -> float:
    return _off_segment(point, other, other)


@inlined
def _off_segment(point: Floats, start: Floats, end: Floats) -> float:
    along = length = squared = 0.0
    for axis in range(len(point)):
        along += (point[axis] - start[axis]) * (end[axis] - start[axis])
        length += (end[axis] - start[axis]) ** 2
    share = min(max(along / (length + 1e-300), 0.0), 1.0)
    for axis in range(len(point)):
        squared += (point[axis] - start[axis] - share * (end[axis] - start[axis])) ** 2
    return np.sqrt(squared)
