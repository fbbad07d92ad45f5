"""Proves that a trajectory stays in its robot's corridor, within its limits, and ends at rest."""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats
from ..._util.kernels import by_reference, inlined, kernel
from ...model.tolerances import TOLERANCE
from ..hulls import DEPTH, load_end
from ..rules import KEPT, Driving, find_breach
from .corridors import apart, off_side
from .ledger import (
    ASTRAY,
    BEYOND_LIMITS,
    MALFORMED,
    OBSTRUCTED,
    PROVEN,
    TOO_CLOSE,
    UNLAWFUL,
    Ledger,
    first_contact,
    keeps_clear,
)

FINE = 1e-4  # of a piece: for a step so short, a corridor that doubles back is searched to its end


class Command(NamedTuple):
    start: float  # s
    times: Floats  # (points,) from the start
    states: Floats  # (points, 3, d) position, velocity and acceleration; or d + 1 with a yaw
    is_stop: bool = False  # it only brakes


@by_reference
class CommandLog(NamedTuple):
    """What the commands that were proven may still have their robots do."""

    swept: Floats  # (k, capacity) until when any of them moves on each side, in s
    until: Floats  # (k,) when the latest ends, in s
    limits: Floats  # (k, 4) on speed, vertical speed, acceleration and turn acceleration

    @classmethod
    def of(cls, count: int, capacity: int, limits: Floats) -> "CommandLog":
        return cls(np.full((count, capacity), -np.inf), np.full(count, -np.inf), limits)


@kernel
def verify(ledger: Ledger, log: CommandLog, robot: int, command: Command) -> int:
    """The verdict on a command, in the corridor that its robot has."""
    if not _is_well_formed(command):
        return MALFORMED
    first, last = ledger.corridors.first[robot], ledger.corridors.last[robot]
    side, start = first, command.states[0, 0, : len(ledger.metric)]
    speed, climb, acceleration, turning = log.limits[robot]
    for piece in range(len(command.times) - 1):
        since, span = command.times[piece], command.times[piece + 1] - command.times[piece]
        if command.states.shape[2] > len(start) and turning < np.inf:
            _load(ledger.curve, 0, command.states[piece:, :, len(start)], span)
            if not _keeps_limits(ledger.curve[:, :1], np.inf, np.inf, turning, span):
                return BEYOND_LIMITS
        for axis in range(len(start)):
            _load(ledger.curve, axis, command.states[piece:, :, axis], span)
        if not _keeps_limits(ledger.curve, speed, climb, acceleration, span):
            return BEYOND_LIMITS
        if not (command.is_stop or keeps_clear(ledger, robot)):
            return OBSTRUCTED
        if ledger.inspector.rules.are_any and not command.is_stop:
            driving = Driving(speed, ledger.corridors.leeway[robot], False)
            if find_breach(ledger.inspector, ledger.curve[:6], span, driving)[0] != KEPT:
                return UNLAWFUL
        side = _followed(ledger, log, robot, side, command.start + since, span)
        if side < 0:
            return ASTRAY
    if not command.is_stop and first_contact(ledger, robot, first, start, last) >= 0:
        return TOO_CLOSE
    log.until[robot] = command.start + command.times[-1]
    return PROVEN


@kernel
def has_settled(ledger: Ledger, log: CommandLog, robot: int, time: float, position: Floats) -> bool:
    """Whether no command can move a robot any more, whichever of them it has got.

    That is so once all have ended on, or gone past, the sides where it can be. With a position of
    NaN, it can be on any.
    """
    corridors, within = ledger.corridors, ledger.reach + ledger.slack
    for side in range(corridors.first[robot], corridors.last[robot]):
        is_swept = log.swept[robot, side % log.swept.shape[1]] >= time
        if is_swept and not off_side(corridors, robot, side, position) > within:
            return False
    return True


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
def _load(curve: Floats, axis: int, states: Floats, span: float) -> None:
    """One axis of a piece, from the first two of its states (points, 3)."""
    for end in range(2):
        load_end(curve, axis, end, states[end, 0], states[end, 1], states[end, 2], span)


@inlined
def _keeps_limits(
    curve: Floats, speed: float, climb: float, acceleration: float, span: float
) -> bool:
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
def _followed(
    ledger: Ledger, log: CommandLog, robot: int, node: int, start: float, span: float
) -> int:
    """The side of its corridor, from this one on, along which a piece ends; -1 if it strays.

    Notes until when it sweeps each side. For a command that is refused, that only delays.

    Over a time t, the curve is within max_acceleration · t² / 8 of its chord. A chord is as near
    to a side as both of its ends are.
    """
    corridors, here, there = ledger.corridors, ledger.curve[6], ledger.curve[7]
    sag = log.limits[robot, 2] * (1 + TOLERANCE) * span**2 / 8
    last, done, step, moves = corridors.last[robot], 0.0, 1.0, False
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
                    swept, slot = log.swept[robot], side % log.swept.shape[1]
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
