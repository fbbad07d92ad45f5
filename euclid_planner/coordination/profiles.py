"""The quickest way along a path from a robot's present motion to rest, as a command.

The speed profile is sampled on the fleet's ticks, and the samples are the control points of a cubic
B-spline. That keeps the profile's limits. With the first three taken from the command before, it
continues that one in position, velocity and acceleration.
"""

import numpy as np

from .._util.arrays import Floats
from .._util.kernels import inlined, kernel
from .paths import CAPACITY, along_of, cell_at, curvature_of, locate
from .state import State

PLACE, SQUARED, CURVATURE = range(3)  # what `State.stations` holds
USED = 0.99  # of the acceleration limit, as two profiles are not cut into quite the same steps
USED_SPEED = 1 - 1e-5


@kernel
def fill_profile(
    state: State, robot: int, place: float, speed: float, last: int, places: Floats, speeds: Floats
) -> int:
    """Places and speeds (ticks,) from a state to rest on a node. Returns their count; 0 if full."""
    stations, tick = state.stations, state.scales.tick
    count = _list_stations(state, robot, place, last)
    acceleration = USED * state.robots.acceleration[robot]
    for index in range(count - 2, 0, -1):
        most = _reachable(stations, index, stations[index + 1, SQUARED], acceleration)
        stations[index, SQUARED] = min(stations[index, SQUARED], most)
    stations[0, SQUARED], time, filled = speed**2, 0.0, 0
    for index in range(count - 1):
        most = _reachable(stations, index, stations[index, SQUARED], acceleration)
        stations[index + 1, SQUARED] = min(stations[index + 1, SQUARED], most)
        before, after = np.sqrt(stations[index, SQUARED]), np.sqrt(stations[index + 1, SQUARED])
        span = 2 * (stations[index + 1, PLACE] - stations[index, PLACE]) / (before + after)
        while filled * tick - time < span:
            elapsed = filled * tick - time
            if filled + 3 >= len(places):
                return 0
            speeds[filled] = before + (after - before) * elapsed / span
            places[filled] = stations[index, PLACE] + elapsed * (before + speeds[filled]) / 2
            filled += 1
        time += span
    places[filled], speeds[filled] = stations[count - 1, PLACE], 0.0
    return filled + 1


@kernel
def earliest_stop(state: State, robot: int, place: float, speed: float) -> int:
    """The first node on which a robot can come to rest from a state."""
    paths, squared = state.paths, speed**2
    node, acceleration = (
        cell_at(paths, robot, place),
        0.95 * USED * state.robots.acceleration[robot],
    )
    while node < paths.released[robot] and (squared > 0 or along_of(paths, robot, node) < place):
        left = np.sqrt(
            max(acceleration**2 - (squared * curvature_of(paths, robot, node)) ** 2, 0.0)
        )
        squared -= (
            2 * left * (along_of(paths, robot, node + 1) - max(place, along_of(paths, robot, node)))
        )
        node += 1
    return node


@inlined
def _list_stations(state: State, robot: int, place: float, last: int) -> int:
    """The place, the nodes after it and the middles of their cells, each with its speed limit."""
    paths, stations, count = state.paths, state.stations, 0
    stations[0, PLACE], stations[0, SQUARED] = place, np.inf
    for node in range(cell_at(paths, robot, place), last):
        begun, end, curvature = (
            stations[count, PLACE],
            along_of(paths, robot, node + 1),
            curvature_of(paths, robot, node),
        )
        if end - begun < 1e-7 * state.scales.slack:
            continue
        rise = abs(paths.tangents[robot, node % CAPACITY, -1])
        rise += abs(paths.bends[robot, node % CAPACITY, -1]) * (end - along_of(paths, robot, node))
        speed = min(state.robots.speed[robot], state.robots.climb[robot] / (rise + 1e-300))
        squared = min(
            (USED_SPEED * speed) ** 2,
            USED * state.robots.acceleration[robot] / (curvature + 1e-300),
        )
        stations[count, SQUARED] = min(stations[count, SQUARED], squared)
        for index, along in ((count + 1, (begun + end) / 2), (count + 2, end)):
            stations[index - 1, CURVATURE] = curvature
            stations[index, PLACE], stations[index, SQUARED] = along, squared
        count += 2
        if paths.is_corner[robot, (node + 1) % CAPACITY]:
            stations[count, SQUARED] = 0.0
    stations[count, PLACE], stations[count, SQUARED] = along_of(paths, robot, last), 0.0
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
    state: State, robot: int, last: int, places: Floats, times: Floats, states: Floats
) -> int:
    """Times (points,) and states (points, 3, d) for the spline of these places. Returns how many.

    Knots at which the jerk does not change are left out.
    """
    paths, tick, count, control = state.paths, state.scales.tick, len(places), states[2:, 0]
    node = cell_at(paths, robot, places[0])
    for index in range(count + 2):
        place = places[min(index, count - 1)]
        while node < last and along_of(paths, robot, node + 1) <= place:
            node += 1
        locate(paths, robot, node, place, control[index])
    kept, noise = 0, 1e-9 * state.robots.acceleration[robot] * tick**2
    for knot in range(count):
        for axis in range(control.shape[1]):
            before, middle, after = (
                control[knot, axis],
                control[knot + 1, axis],
                control[knot + 2, axis],
            )
            bend = (after - middle) - (middle - before)
            states[kept, 0, axis], states[kept, 1, axis] = (
                middle + bend / 6,
                (after - before) / tick / 2,
            )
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
