"""Proves that a command is safe to finish, whatever becomes of any other. It knows no search.

Each robot holds a corridor. The ledger keeps four claims:

1. Every command that a robot may still be driving lies in its corridor, and ends at rest.
2. No corridor grows closer to another than their robots must stay. Time plays no part in that.
3. A corridor is given back only as odometry shows that the robot has left it.
4. No command leads too close to a body that is seen, or to an obstacle, unless it is a stop within
   the corridor. To hold that back would leave the robot with a command that goes further.

Robots that stand too close may still part: a corridor may grow away from another.
"""

from collections.abc import Sized
from typing import NamedTuple

import numpy as np

from .._util.arrays import Floats
from .._util.kernels import inlined, kernel
from ..model.tolerances import TOLERANCE
from .contacts import Surroundings, find_contact
from .corridors import Ledger, apart, approaches, first_contact, node_of, off_side
from .hulls import DEPTH, find_exit

FINE = 1e-4  # of a piece: for a step so short, a corridor that doubles back is searched to its end
PROVEN, MALFORMED, BEYOND_LIMITS, OBSTRUCTED, ASTRAY, TOO_CLOSE = range(6)  # verdicts
FAULTS = {
    MALFORMED: "does not end at rest, or its times do not rise",
    BEYOND_LIMITS: "exceeds a limit",
    OBSTRUCTED: "hits an obstacle or leaves the workspace",
    ASTRAY: "leaves its corridor",
    TOO_CLOSE: "needs space where another robot is, or that one holds",
}


class Command(NamedTuple):
    start: float  # s
    times: Floats  # (points,) from the start
    states: Floats  # (points, 3, d or more) position, velocity and acceleration; more is not read
    is_stop: bool = False  # it only brakes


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
    node, is_exempt = corridors.first[robot], command.is_stop and not len(more)
    for piece in range(len(command.times) - 1):
        span = command.times[piece + 1] - command.times[piece]
        _load(command, piece, span, ledger.curve)
        if not _keeps_limits(ledger, robot, span):
            return BEYOND_LIMITS
        if not (is_exempt or _keeps_clear(ledger, around, robot, axes)):
            return OBSTRUCTED
        node = _followed(ledger, robot, node, last, command.start + command.times[piece], span)
        if node < 0:
            return ASTRAY
    for other in range(len(corridors.first)):
        if other != robot and _intrudes(ledger, robot, held, last, other):
            return TOO_CLOSE
    if not is_exempt and first_contact(ledger, robot, command.states[0, 0, : len(axes)], last) >= 0:
        return TOO_CLOSE
    corridors.last[robot], corridors.until[robot] = last, command.start + command.times[-1]
    for axis in range(len(axes)):
        box = corridors.boxes[robot, axis]
        box[0], box[1] = np.inf, -np.inf
        for node in range(corridors.first[robot], last + 1):
            value = node_of(corridors, robot, node)[axis]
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
def _followed(ledger: Ledger, robot: int, node: int, last: int, start: float, span: float) -> int:
    """The side of its corridor, from this one on, along which a piece ends; -1 if it strays.

    Notes until when it sweeps each side. For a command that is refused, that only delays.

    Over a time t, the curve is within max_acceleration · t² / 8 of its chord. A chord is as near
    to a side as both of its ends are.
    """
    corridors, here, there = ledger.corridors, ledger.curve[6], ledger.curve[7]
    sag = corridors.limits[robot, 2] * (1 + TOLERANCE) * span**2 / 8
    done, step, moves = 0.0, 1.0, False
    for point in range(1, 6):
        moves |= apart(ledger.curve[point], ledger.curve[0]) > TOLERANCE * ledger.slack
    _evaluate(ledger.curve, 0.0, here)
    while done < 1:
        step = min(step, 1 - done)
        _evaluate(ledger.curve, done + step, there)
        room, was_near = ledger.slack - sag * step**2, False
        for side in range(node, last + 1):
            near = off_side(corridors, robot, side, here, last)
            if near <= room and off_side(corridors, robot, side, there, last) <= room:
                node, done, step = side, done + step, 4 * step
                if moves:
                    swept, slot = corridors.swept[robot], side % corridors.swept.shape[1]
                    swept[slot] = max(swept[slot], start + done * span)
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
def _intrudes(ledger: Ledger, robot: int, held: int, last: int, other: int) -> bool:
    """Whether the sides from node `held` to `last` come too close to another's corridor."""
    corridors, metric = ledger.corridors, ledger.metric
    widest = max(metric[0], metric[-1])
    needed = corridors.radius[robot] + corridors.radius[other] + 2 * ledger.slack * widest
    their_last = corridors.last[other]
    for side in range(held, last):
        start, end = node_of(corridors, robot, side), node_of(corridors, robot, side + 1)
        gap, box = 0.0, corridors.boxes[other]
        for axis in range(len(metric)):
            low, high = min(start[axis], end[axis]), max(start[axis], end[axis])
            gap = max(gap, max(box[axis, 0] - high, low - box[axis, 1]) * metric[axis])
        if gap >= needed:
            continue
        for theirs in range(corridors.first[other], max(their_last, corridors.first[other] + 1)):
            one = node_of(corridors, other, theirs)
            two = node_of(corridors, other, min(theirs + 1, their_last))
            if approaches(start, end, one, two, metric, needed * (1 - TOLERANCE)):
                return True
    return False
