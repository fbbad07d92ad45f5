"""A command's yaws. A differential drive faces along its path, and stands while it turns onto it.

They are sampled on the fleet's ticks like the places, as the control points of a cubic B-spline.
"""

import numpy as np

from ..._util.arrays import Floats
from ..._util.kernels import inlined, kernel
from ...geometry.angles import wrapped_angle
from ...traffic.progress import SAME_YAW
from ...traffic.reservation.paths import Paths, along_of, cell_at, course_at
from ...traffic.reservation.reservations import Reservations
from .drives import Drives
from .history import PLACE, SPEED, YAW

ALIGNED = 0.02  # rad off its path, within which a robot turns as it sets off,
ALIGNING = 0.15  # and s in which it must be able to do half of that
SETTLING = 0.1  # s that it stands after a turn, for a real one to catch up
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
    return quickest_turn(drives, robot, angle, spin) + drives.tick + SETTLING


@inlined
def quickest_turn(drives: Drives, robot: int, angle: float, spin: float) -> float:
    """The seconds to rest at an angle. It is a part of a turn from rest, or follows a stop."""
    acceleration = drives.turn_acceleration[robot]
    stopping = spin * abs(spin) / (2 * acceleration)
    sense = 1.0 if angle >= stopping else -1.0
    whole = max(sense * angle + abs(stopping), 0.0)
    peak = min(drives.turn_rate[robot], np.sqrt(whole * acceleration))
    return whole / max(peak, 1e-300) + (peak - sense * spin) / acceleration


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
