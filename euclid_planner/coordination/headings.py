"""A command's yaws. A differential drive faces along its path, and stands while it turns onto it.

They are sampled on the fleet's ticks like the places, as the control points of a cubic B-spline.
"""

import numpy as np

from .._util.arrays import Floats
from .._util.kernels import inlined, kernel
from .paths import CAPACITY, along_of, cell_at, end_point
from .robots import distance
from .state import CLAIMED, REMEMBERED, State

PLACE, SPEED, YAW = range(3)  # what a command's samples hold
ALIGNED = 0.02  # rad off its path, within which a robot turns as it sets off
SETTLING = 0.1  # s that it stands after a turn, for a real one to catch up
EXACT = 1e-9  # rad
BEHIND = 2.1  # rad off its heading, beyond which a robot may back to a point
ON_NODE = 1e-7  # of the slack


@inlined
def turn_between(heading: float, wanted: float, period: float) -> float:
    return (wanted - heading + period / 2) % period - period / 2


@inlined
def course_at(state: State, robot: int, node: int, place: float) -> float:
    """The direction of a path at a place on a node's cell; the opposite where a robot backs."""
    tangent, bend = (
        state.paths.tangents[robot, node % CAPACITY],
        state.paths.bends[robot, node % CAPACITY],
    )
    curvature = tangent[0] * bend[1] - tangent[1] * bend[0]
    ahead = place - along_of(state.paths, robot, node)
    gear = np.pi * state.paths.is_backward[robot, node % CAPACITY]
    return np.arctan2(tangent[1], tangent[0]) + curvature * ahead + gear


@inlined
def has_backed(state: State, robot: int) -> bool:
    """Whether its path ends in reverse."""
    paths, end = state.paths, state.paths.end[robot]
    return bool(paths.is_backward[robot, (end - 1) % CAPACITY])


@inlined
def backs_to(state: State, robot: int, target: Floats) -> bool:
    """Whether a point is just behind the end of a robot's path. It never backs twice in a row."""
    paths, motions, here = state.paths, state.motions, end_point(state.paths, robot)
    if distance(here, target) > state.robots.backing[robot] or has_backed(state, robot):
        return False
    end, slot = paths.end[robot], motions.believed[robot] % REMEMBERED
    along, last = along_of(paths, robot, end), motions.counts[robot, slot] - 1
    heading = motions.yaws[robot, slot, last]
    if motions.places[robot, slot, last] < along:
        heading = course_at(state, robot, end - 1, along)
    bearing = np.arctan2(target[1] - here[1], target[0] - here[0])
    return bool(abs(turn_between(heading, bearing, 2 * np.pi)) > BEHIND)


@inlined
def turn_onto(state: State, robot: int, heading: float, course: float) -> float:
    """The least angle by which a differential drive gets to face a course, in any gear it may."""
    return turn_between(heading, course, np.pi if state.robots.may_reverse[robot] else 2 * np.pi)


@kernel
def turning_time(state: State, robot: int, heading: float, node: int, place: float) -> float:
    """For how many seconds a robot with a heading stands on a place, before it can drive on."""
    angle = abs(turn_onto(state, robot, heading, course_at(state, robot, node, place)))
    seconds = angle / state.robots.turn_rate[robot] + state.scales.tick + SETTLING
    return seconds if angle > ALIGNED else 0.0


@kernel
def turn_left(state: State, robot: int, heading: float, node: int, place: float) -> float:
    """The angle by which a robot has yet to turn, on a place of a node's cell or its path's end."""
    if not state.robots.turn_rate[robot]:
        return 0.0
    is_through = node == state.paths.end[robot]
    if state.robots.is_differential[robot] and not is_through:
        return turn_onto(state, robot, heading, course_at(state, robot, node, place))
    is_there = state.goals.status[robot] == CLAIMED or not state.robots.is_differential[robot]
    wanted = state.goals.yaws[robot]
    return turn_between(heading, wanted, 2 * np.pi) if is_there and not np.isnan(wanted) else 0.0


@kernel
def fill_yaws(state: State, robot: int, last: int, samples: Floats, count: int) -> int:
    """After the first three of a command's samples (3, ticks), which end on the node `last`.

    Unless the robot brakes, more are added to finish a turn. Returns how many there are.
    """
    paths, most = state.paths, state.robots.turn_rate[robot] * state.scales.tick
    node, index = cell_at(paths, robot, samples[PLACE, 2]), 3
    while index < samples.shape[1] - 1:
        place, heading = samples[PLACE, min(index, count - 1)], samples[YAW, index - 1]
        while (
            node < last and along_of(paths, robot, node + 1) <= place + ON_NODE * state.scales.slack
        ):
            node += 1
        angle = turn_left(state, robot, heading, node, place)
        if index >= count:
            if abs(angle) <= EXACT or state.motions.is_braking[robot]:
                break
            samples[PLACE, index], samples[SPEED, index] = place, 0.0
        samples[YAW, index], index = heading + min(max(angle, -most), most), index + 1
    return index
