"""The quickest way along a path from a robot's present motion to rest, as a command.

The speed profile is sampled on the fleet's ticks, and the samples are the control points of a cubic
B-spline. That keeps the profile's limits. With the first three taken from the command before, it
continues that one in position, velocity and acceleration.

A command may end in a stop that is harder than the limit. The next one comes before that begins,
unless there is a fault.
"""

import numpy as np

from .._util.arrays import Floats
from .._util.kernels import inlined, kernel
from .headings import YAW, course_at, turning_time
from .paths import CAPACITY, along_of, cell_at, curvature_of, locate
from .state import State

PLACE, GENTLE, HARD, CURVATURE, NODE = range(5)  # what `State.stations` holds
SHORTEST = 1e-7  # of the slack: a step
USED = 0.99  # of the acceleration limit, as two profiles are not cut into quite the same steps
GENTLY = 1.005  # times that, for a stop, so that a robot can slow down even in a tight turn
USED_SPEED = 1 - 1e-5
AT_REST = 1e-4  # of the speed limit


@kernel
def fill_profile(
    state: State,
    robot: int,
    gentle: int,
    last: int,
    hardness: float,
    slowing: float,
    samples: Floats,
) -> tuple[int, float]:
    """Fill places and speeds (2, ticks) from the first ones on, until rest on the node `last`.

    The robot drives as if to stop on the node `gentle`, which may be further, until it must brake
    `hardness` times harder than its limit. With a `slowing` above zero, it brakes so many times
    harder than its limit from the start, and rests wherever that ends.

    Returns how many samples there are, or 0 if too many; and for how many ticks it keeps the limit.
    """
    places, speeds, stations, tick = samples[0], samples[1], state.stations, state.scales.tick
    count = _list_stations(state, robot, places[0], gentle)
    usual = USED * state.robots.acceleration[robot]
    end, hard = along_of(state.paths, robot, last), hardness * usual
    for index in range(count - 2, 0, -1):
        if stations[index, PLACE] > end - SHORTEST * state.scales.slack:
            stations[index, HARD], count = 0.0, index + 1
        for column, limit in ((GENTLE, usual), (HARD, hard)):
            most = _reachable(stations, index, stations[index + 1, column], limit)
            stations[index, column] = min(stations[index, column], most)
    squared, time, filled, calm = speeds[0] ** 2, 0.0, 0, np.inf
    end = places[0] if slowing and not squared else end
    for index in range(count - 1 if end - places[0] >= SHORTEST * state.scales.slack else 0):
        is_at_rest = squared < (AT_REST * state.robots.speed[robot]) ** 2
        if state.robots.is_differential[robot] and is_at_rest and not slowing:
            time += _wait_at(state, robot, index, samples[YAW, 0])
            while filled * tick < time and filled + 3 < len(places):
                places[filled], speeds[filled], filled = stations[index, PLACE], 0.0, filled + 1
            if 2 * filled > len(places) and not index:  # a slow turn gets a command of its own
                return 1, calm
        step = stations[index + 1, PLACE] - stations[index, PLACE]
        meant = min(stations[index + 1, GENTLE], _reachable(stations, index, squared, usual))
        across = squared * stations[index, CURVATURE]
        braking = np.sqrt(max(hard**2 - across**2, 0.0))
        onward = min(max(meant, squared - 2 * step * braking), stations[index + 1, HARD])
        if slowing:
            braking = np.sqrt(max((slowing * usual) ** 2 - across**2, 0.0))
            onward = max(min(onward, squared - 2 * step * braking), 0.0)
            step = min(step, squared / (2 * braking))
        calm = min(calm, time / tick) if onward < meant else calm
        before, after, squared = np.sqrt(squared), np.sqrt(onward), onward
        span = 2 * step / (before + after)
        while filled * tick - time < span:
            elapsed = filled * tick - time
            if filled + 3 >= len(places):
                return 0, calm
            speeds[filled] = before + (after - before) * elapsed / span
            places[filled] = stations[index, PLACE] + elapsed * (before + speeds[filled]) / 2
            filled += 1
        time += span
        if slowing and not squared:
            end = min(end, stations[index, PLACE] + step)
            break
    places[filled], speeds[filled] = end, 0.0
    return filled + 1, calm


@inlined
def _wait_at(state: State, robot: int, index: int, heading: float) -> float:
    """For how long a robot at rest on a station turns. On the first, it has this heading."""
    place, node = state.stations[index, PLACE], int(state.stations[index, NODE])
    if index:
        heading = course_at(state, robot, int(state.stations[index - 1, NODE]), place)
    return turning_time(state, robot, heading, node, place)


@inlined
def _list_stations(state: State, robot: int, place: float, last: int) -> int:
    """The place, the nodes after it and the middles of their cells, each with its speed limit."""
    paths, stations, count = state.paths, state.stations, 0
    stations[0, PLACE], stations[0, GENTLE] = place, np.inf
    for node in range(cell_at(paths, robot, place), last):
        begun, end = stations[count, PLACE], along_of(paths, robot, node + 1)
        curvature = curvature_of(paths, robot, node)
        if end - begun < SHORTEST * state.scales.slack:
            continue
        rise = abs(paths.tangents[robot, node % CAPACITY, -1])
        rise += abs(paths.bends[robot, node % CAPACITY, -1]) * (end - along_of(paths, robot, node))
        speed = min(state.robots.speed[robot], state.robots.climb[robot] / (rise + 1e-300))
        if state.robots.is_differential[robot]:
            speed = min(speed, USED * state.robots.turn_rate[robot] / (curvature + 1e-300))
        squared = min(
            (USED_SPEED * speed) ** 2,
            USED * state.robots.acceleration[robot] / (curvature + 1e-300),
        )
        stations[count, GENTLE] = min(stations[count, GENTLE], squared)
        for index, along in ((count + 1, (begun + end) / 2), (count + 2, end)):
            stations[index - 1, CURVATURE], stations[index - 1, NODE] = curvature, node
            stations[index, PLACE], stations[index, GENTLE] = along, squared
        count += 2
        if paths.is_corner[robot, (node + 1) % CAPACITY]:
            stations[count, GENTLE] = 0.0
    stations[count, PLACE], stations[count, GENTLE] = along_of(paths, robot, last), 0.0
    for index in range(count + 1):
        stations[index, HARD] = stations[index, GENTLE]
    return count + 1


@inlined
def _reachable(stations: Floats, index: int, squared: float, acceleration: float) -> float:
    """The greatest squared speed at one end of a step, given that at the other.

    The acceleration along the path is even, and adds to that across it at the faster end.
    """
    doubled = 2 * (stations[index + 1, PLACE] - stations[index, PLACE])
    turned = (doubled * stations[index, CURVATURE]) ** 2
    spare = (doubled * acceleration) ** 2 * (1 + turned) - turned * squared**2
    return max((squared + np.sqrt(max(spare, 0.0))) / (1 + turned), squared)


@kernel
def fill_command(
    state: State, robot: int, last: int, samples: Floats, times: Floats, states: Floats
) -> int:
    """Times (points,) and states (points, 3, d + 1) for the spline of samples. Returns how many.

    The last coordinate is the yaw. Knots at which the jerk does not change are left out.
    """
    paths, tick, places, control = state.paths, state.scales.tick, samples[0], states[2:, 0]
    count = len(places)
    node = cell_at(paths, robot, places[0])
    for index in range(count + 2):
        place = places[min(index, count - 1)]
        while node < last and along_of(paths, robot, node + 1) <= place:
            node += 1
        locate(paths, robot, node, place, control[index, :-1])
        control[index, -1] = samples[YAW, min(index, count - 1)]
    kept, noise = 0, 1e-9 * state.robots.acceleration[robot] * tick**2
    for knot in range(count):
        for axis in range(control.shape[1]):
            before, middle = control[knot, axis], control[knot + 1, axis]
            after = control[knot + 2, axis]
            bend = (after - middle) - (middle - before)
            states[kept, 0, axis] = middle + bend / 6
            states[kept, 1, axis] = (after - before) / tick / 2
            states[kept, 2, axis] = bend / tick**2
        times[kept], kept = knot * tick, kept + 1
    return _thinned(times, states, kept, noise / tick**2)


@inlined
def _thinned(times: Floats, states: Floats, count: int, noise: float) -> int:
    kept = 1
    for knot in range(1, count):
        is_kink = knot == count - 1
        for axis in range(0 if is_kink else states.shape[2]):
            jerk = (states[knot, 2, axis] - states[kept - 1, 2, axis]) / (
                times[knot] - times[kept - 1]
            )
            expected = states[knot, 2, axis] + jerk * (times[knot + 1] - times[knot])
            is_kink |= abs(states[knot + 1, 2, axis] - expected) > noise
        if is_kink:
            times[kept] = times[knot]
            for order in range(3):
                for axis in range(states.shape[2]):
                    states[kept, order, axis] = states[knot, order, axis]
            kept += 1
    return kept
