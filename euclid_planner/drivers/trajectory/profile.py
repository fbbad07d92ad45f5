"""The quickest way along a path from a robot's present motion to rest.

It is found on a grid of places, backwards for the braking and then forwards, and is sampled on the
fleet's ticks. A command may end in a stop that is harder than the limit. The next one comes before
that begins, unless there is a fault.
"""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats
from ..._util.kernels import inlined, kernel
from ...model.robots import SUDDEN
from ...traffic.reservation.paths import CAPACITY, Paths, along_of, cell_at, course_at, curvature_of
from ...traffic.reservation.reservations import Reservations
from .drives import Drives
from .easing import easing_speed
from .headings import turning_time
from .history import PLACE, SPEED, YAW

# What the grid holds after its PLACE: squared speeds for a gentle and for a hard stop, and so on.
GENTLE, HARD, CURVATURE, NODE = range(1, 5)
GRID_SHAPE = 2 * CAPACITY + 1, 5
SHORTEST = 1e-7  # of the slack: a step
USED = 0.99  # of the acceleration limit, as two profiles are not cut into quite the same steps
GENTLY = 1.005  # times that, for a stop, so that a robot can slow down even in a tight turn
USED_SPEED = 1 - 1e-5
AT_REST = 1e-4  # of the speed limit


class Stop(NamedTuple):
    """How a profile ends."""

    gentle: int  # the node on which the robot drives as if to stop,
    last: int  # until it must brake harder to rest on this one, which may be nearer:
    hardness: float  # by up to so many times its limit.
    slowing: (
        float  # Above zero, it brakes so many times its limit at once, and rests where that ends
    )


@kernel
def fill_profile(
    drives: Drives,
    reservations: Reservations,
    robot: int,
    stop: Stop,
    spin: float,
    samples: Floats,
    grid: Floats,
) -> tuple[int, float]:
    """Fill the places and speeds of `samples` (3, ticks) from the first on. `grid` is scratch.

    On the first, the robot turns at `spin` rad/s.
    Returns how many samples there are, or 0 if too many; and for how many ticks it keeps the limit.
    """
    (gentle, last, hardness, slowing), paths, tick = stop, reservations.paths, drives.tick
    places = samples[PLACE]
    speeds = samples[SPEED]
    shortest = SHORTEST * reservations.traits.scales.slack
    count = _fill_grid(drives, paths, robot, places[0], gentle, shortest, grid)
    usual = USED * drives.acceleration[robot]
    end, hard = along_of(paths, robot, last), hardness * usual
    for index in range(count - 2, 0, -1):
        if grid[index, PLACE] > end - shortest:
            grid[index, HARD], count = 0.0, index + 1
        for column, limit in ((GENTLE, usual), (HARD, hard)):
            most = _reachable(grid, index, grid[index + 1, column], limit)
            grid[index, column] = min(grid[index, column], most)
    squared, time, filled, calm = speeds[0] ** 2, 0.0, 0, np.inf
    end = places[0] if slowing and not squared else end
    for index in range(count - 1 if end - places[0] >= shortest else 0):
        is_at_rest = squared < (AT_REST * drives.speed[robot]) ** 2
        if drives.is_differential[robot] and is_at_rest and not slowing:
            time += _wait_at(drives, paths, robot, grid, index, samples[YAW, 0], spin)
            while filled * tick < time and filled + 3 < len(places):
                places[filled], speeds[filled], filled = grid[index, PLACE], 0.0, filled + 1
            if 2 * filled > len(places) and not index:  # a slow turn gets a command of its own
                return 1, calm
        step = grid[index + 1, PLACE] - grid[index, PLACE]
        meant = min(grid[index + 1, GENTLE], _reachable(grid, index, squared, usual))
        across = squared * grid[index, CURVATURE]
        braking = np.sqrt(max(hard**2 - across**2, 0.0))
        onward = min(max(meant, squared - 2 * step * braking), grid[index + 1, HARD])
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
            places[filled] = grid[index, PLACE] + elapsed * (before + speeds[filled]) / 2
            filled += 1
        time += span
        if slowing and not squared:
            end = min(end, grid[index, PLACE] + step)
            break
    places[filled], speeds[filled] = end, 0.0
    return filled + 1, calm


@inlined
def _wait_at(
    drives: Drives, paths: Paths, robot: int, grid: Floats, index: int, heading: float, spin: float
) -> float:
    """For how long a robot at rest on the grid turns. Heading and spin are of its first place."""
    place, node = grid[index, PLACE], int(grid[index, NODE])
    if index:
        heading, spin = course_at(paths, robot, int(grid[index - 1, NODE]), place), 0.0
    return turning_time(drives, paths, robot, heading, spin, node, place)


@inlined
def _fill_grid(
    drives: Drives, paths: Paths, robot: int, place: float, last: int, shortest: float, grid: Floats
) -> int:
    """The place, the nodes after it and the middles of their cells, each with its speed limit."""
    count, before = 0, 0.0
    grid[0, PLACE], grid[0, GENTLE] = place, np.inf
    for node in range(cell_at(paths, robot, place), last):
        begun, end = grid[count, PLACE], along_of(paths, robot, node + 1)
        curvature = curvature_of(paths, robot, node)
        if end - begun < shortest:
            continue
        rise = abs(paths.tangents[robot, node % CAPACITY, -1])
        rise += abs(paths.bends[robot, node % CAPACITY, -1]) * (end - along_of(paths, robot, node))
        limit = min(drives.speed[robot], paths.speeds[robot, node % CAPACITY])
        speed = min(limit, drives.climb[robot] / (rise + 1e-300))
        if drives.is_differential[robot]:
            speed = min(speed, USED * drives.turn_rate[robot] / (curvature + 1e-300))
            if drives.turn_acceleration[robot] < SUDDEN:
                speed = min(speed, easing_speed(drives, paths, robot, node))
        squared = min(
            (USED_SPEED * speed) ** 2,
            USED * drives.acceleration[robot] / (curvature + 1e-300),
        )
        grid[count, GENTLE] = min(grid[count, GENTLE], squared)
        if count and limit != before:  # the spline would carry the higher speed over the line
            dipped = max(min(limit, before) - drives.acceleration[robot] * drives.tick, 0.0)
            grid[count, GENTLE] = min(grid[count, GENTLE], dipped**2)
        before = limit
        for index, along in ((count + 1, (begun + end) / 2), (count + 2, end)):
            grid[index - 1, CURVATURE], grid[index - 1, NODE] = curvature, node
            grid[index, PLACE], grid[index, GENTLE] = along, squared
        count += 2
        if paths.is_corner[robot, (node + 1) % CAPACITY]:
            grid[count, GENTLE] = 0.0
    grid[count, PLACE], grid[count, GENTLE] = along_of(paths, robot, last), 0.0
    for index in range(count + 1):
        grid[index, HARD] = grid[index, GENTLE]
    return count + 1


@inlined
def _reachable(grid: Floats, index: int, squared: float, acceleration: float) -> float:
    """The greatest squared speed at one end of a step, given that at the other.

    The acceleration along the path is even, and adds to that across it at the faster end.
    """
    doubled = 2 * (grid[index + 1, PLACE] - grid[index, PLACE])
    turned = (doubled * grid[index, CURVATURE]) ** 2
    spare = (doubled * acceleration) ** 2 * (1 + turned) - turned * squared**2
    return max((squared + np.sqrt(max(spare, 0.0))) / (1 + turned), squared)
