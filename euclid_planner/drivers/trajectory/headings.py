"""A command's yaws. A differential drive faces along its path, and stands while it turns onto it.

They are sampled on the fleet's ticks like the places, as the control points of a cubic B-spline.
"""

import numpy as np

from ..._util.arrays import Floats
from ..._util.kernels import inlined, kernel
from ...geometry.angles import wrapped_angle
from ...geometry.easing import WANTED, ease
from ...traffic.progress import SAME_YAW
from ...traffic.reservation.paths import CAPACITY, Paths, along_of, cell_at, course_at
from ...traffic.reservation.reservations import Reservations
from ...traffic.traits import LAGGING_SLIP
from .drives import Drives
from .history import PLACE, SPEED, YAW

ALIGNED = 0.02  # rad off its path, within which a robot turns as it sets off,
ALIGNING = 0.15  # and s in which it must be able to do half of that
SETTLING = 0.1  # s that it stands after a turn, for a real one to catch up
REWEIGHTINGS = 4
RECENT = 32  # cells, within which it has caught up
STEADY = 1e-3  # of a tick or a rate, that count as nothing
ON_NODE = 1e-7  # of the slack


@inlined
def _turn_onto(
    drives: Drives, paths: Paths, robot: int, heading: float, node: int, place: float
) -> float:
    """The least angle by which a differential drive gets to face its path, in any gear it may."""
    period = np.pi if drives.may_reverse[robot] else 2 * np.pi
    return wrapped_angle(course_at(paths, robot, node, place) - heading, period)


@kernel
def turning_time(
    drives: Drives, paths: Paths, robot: int, heading: float, spin: float, node: int, place: float
) -> float:
    """For how many seconds a robot stands on a place before it can drive on.

    It has a heading, which changes by `spin` rad/s.
    """
    angle = _turn_onto(drives, paths, robot, heading, node, place)
    acceleration = drives.turn_acceleration[robot]
    if max(abs(angle), spin**2 / (2 * acceleration)) <= min(ALIGNED, acceleration * ALIGNING**2):
        return 0.0
    return _quickest_turn(drives, robot, angle, spin) + drives.tick + SETTLING


@inlined
def _quickest_turn(drives: Drives, robot: int, angle: float, spin: float) -> float:
    """The seconds to rest at an angle. It is a part of a turn from rest, or follows a stop."""
    acceleration = drives.turn_acceleration[robot]
    stopping = spin * abs(spin) / (2 * acceleration)
    sense = 1.0 if angle >= stopping else -1.0
    whole = max(sense * angle + abs(stopping), 0.0)
    peak = min(drives.turn_rate[robot], np.sqrt(whole * acceleration))
    return whole / max(peak, 1e-300) + (peak - sense * spin) / acceleration


@kernel
def easing_speed(drives: Drives, paths: Paths, robot: int, node: int) -> float:
    """The most on a cell, while a robot's turn rate may be catching up with its path.

    A change of curvature may be claimed too late to be eased into. If it asks for ω more at once,
    the heading falls behind by ω² / 2α, and has made that up after (1 + √2) ω / α.
    """
    acceleration, own = drives.turn_acceleration[robot], _turning_of(paths, robot, node)
    allowed, most = 2 * acceleration * LAGGING_SLIP * drives.speed[robot], np.inf
    if own:
        most = np.cbrt(allowed / own**2)
    for earlier in range(node - 1, node - RECENT, -1):
        if paths.is_corner[robot, (earlier + 1) % CAPACITY]:
            break
        change = abs(own - _turning_of(paths, robot, earlier))
        if change:
            speed = np.cbrt(allowed / change**2)
            behind = along_of(paths, robot, node) - along_of(paths, robot, earlier + 1)
            is_felt = behind < (1 + np.sqrt(2)) * speed**2 * change / acceleration
            most = min(most, speed if is_felt else np.inf)
    return most


@inlined
def _turning_of(paths: Paths, robot: int, node: int) -> float:
    """The curvature of a cell, which is positive to the left."""
    tangent, bend = paths.tangents[robot, node % CAPACITY], paths.bends[robot, node % CAPACITY]
    return tangent[0] * bend[1] - tangent[1] * bend[0]


@kernel
def turn_left(
    drives: Drives, paths: Paths, robot: int, heading: float, node: int, place: float
) -> float:
    """The angle by which a robot has yet to turn, on a place of a node's cell or its path's end."""
    if not drives.turn_rate[robot]:
        return 0.0
    if drives.is_differential[robot] and node != paths.end[robot]:
        return _turn_onto(drives, paths, robot, heading, node, place)
    is_there = paths.is_complete[robot] or not drives.is_differential[robot]
    wanted = paths.yaws[robot]
    return wrapped_angle(wanted - heading, 2 * np.pi) if is_there and not np.isnan(wanted) else 0.0


@kernel
def fill_yaws(
    drives: Drives, reservations: Reservations, robot: int, last: int, samples: Floats, count: int
) -> int:
    """After the first three of a command's samples (3, ticks), which end on the node `last`.

    Unless the robot brakes, more are added to finish a turn. Returns how many there are.
    """
    paths, most = reservations.paths, drives.turn_rate[robot] * drives.tick
    on_node = ON_NODE * reservations.traits.scales.slack
    node, index = cell_at(paths, robot, samples[PLACE, 2]), 3
    while index < samples.shape[1] - 1:
        place, heading = samples[PLACE, min(index, count - 1)], samples[YAW, index - 1]
        while node < last and along_of(paths, robot, node + 1) <= place + on_node:
            node += 1
        angle = turn_left(drives, paths, robot, heading, node, place)
        if index >= count:
            if abs(angle) <= SAME_YAW or reservations.progress.is_braking[robot]:
                break
            samples[PLACE, index], samples[SPEED, index] = place, 0.0
        samples[YAW, index], index = heading + min(max(angle, -most), most), index + 1
    return index


@kernel
def ease_yaws(
    drives: Drives,
    robot: int,
    is_stop: bool,
    samples: Floats,
    moving: int,
    count: int,
    lines: Floats,
    scratch: Floats,
) -> int:
    """Bring what `fill_yaws` gave within the turn acceleration. Returns how many samples it has.

    The first `moving` are the profile's. `lines` (3, ticks) is scratch too.
    """
    yaws, tick, acceleration = samples[YAW], drives.tick, drives.turn_acceleration[robot]
    spin, final = (yaws[2] - yaws[1]) / tick, yaws[count - 1]
    seconds = (
        abs(spin) / acceleration
        if is_stop
        else _quickest_turn(drives, robot, final - yaws[2], spin)
    )
    if drives.is_differential[robot] and moving > 3 and not is_stop:
        curving, lately = 0.0, drives.turn_rate[robot] / acceleration / tick
        for index in range(int(max(moving - lately, 1)), moving - 1):
            curving = max(curving, abs(yaws[index] - yaws[index - 1]) / tick)
        settling = _quickest_turn(drives, robot, abs(final - yaws[moving - 2]), -curving)
        seconds = max(seconds, (moving - 3) * tick + settling if settling > STEADY * tick else 0.0)
    needed = max(count, 5 + int(seconds / tick) if seconds > STEADY * tick else 0)
    total, (times, spans, weights) = min(needed, len(yaws)), (lines[0], lines[1], lines[2])
    for index in range(total):
        for what in range(3 if index >= count else 0):
            samples[what, index] = samples[what, count - 1]
        times[index], spans[index] = index * tick, tick
        # It must face even the shortest move, or each new command would wait for that turn again.
        is_left = index + 1 < count and samples[PLACE, index + 1] > samples[PLACE, index]
        share = samples[SPEED, index] / drives.speed[robot] or 1.0 * is_left
        weights[index] = np.inf if index < 3 else drives.is_differential[robot] * share
    if not is_stop and total > 3:
        weights[total - 1] = np.inf if total == needed else 1.0
    _ease_within_slip(drives, robot, samples[:, :total], times, spans, weights, scratch)
    return total


@inlined
def _ease_within_slip(
    drives: Drives,
    robot: int,
    samples: Floats,
    times: Floats,
    spans: Floats,
    weights: Floats,
    scratch: Floats,
) -> None:
    """Least squares may slip much for a moment, to slip less for long. That then weighs more."""
    yaws, count = samples[YAW], samples.shape[1]
    rate, acceleration = drives.turn_rate[robot] * (1 + STEADY), drives.turn_acceleration[robot]
    most = LAGGING_SLIP * drives.speed[robot] if drives.is_differential[robot] else np.inf
    for attempt in range(REWEIGHTINGS + 1):
        for index in range(count if attempt else 0):
            yaws[index] = scratch[index, WANTED]
        ease(times[:count], spans[:count], weights[:count], rate, acceleration, yaws, scratch)
        slips = False
        for index in range(3, count):
            if samples[SPEED, index] * abs(yaws[index] - scratch[index, WANTED]) > most:
                weights[index], slips = 3 * weights[index], True
        if not slips:
            return
