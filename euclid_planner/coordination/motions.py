"""What each robot has been commanded, and which of that its odometry shows it to drive."""

from typing import NamedTuple

import numpy as np

from .._util.arrays import Flags, Floats
from .._util.kernels import inlined, kernel
from .headings import turn_between
from .paths import along_of, cell_at, locate, point_of
from .robots import distance
from .state import REMEMBERED, State

NONE = -1  # in place of a command's number
CLEARLY = 10.0  # times the error of another command, and the jitter, from which that is believed
EXACT = 0.05  # of the slack: an error that says nothing
FORGETTING = 0.1  # the share of a robot's jitter that each sighting replaces
OFF_HEADING = 0.05  # rad off the end of a command, from which a robot's own heading counts
OFF_TURN, TURN_LAG = 0.4, 0.15  # rad and s of turning, beyond which it is not on its command
BRAKING = 1.15  # times the braking distance on a line, as braking on an arc is weaker


class Commanded(NamedTuple):
    """What the believed commands ask of the robots at one time."""

    points: Floats  # (k, d)
    speeds: Floats  # (k,)
    is_over: Flags  # (k,)
    is_misturned: Flags  # (k,) it is to stand and turn, and faces another way

    @classmethod
    def of(cls, count: int, dimension: int) -> "Commanded":
        return cls(np.zeros((count, dimension)), np.zeros(count), *np.zeros((2, count), bool))


@inlined
def sample_at(state: State, robot: int, number: int, tick: int) -> tuple[float, float]:
    """The place and the speed that a command has on a tick. It ends at rest."""
    motions, slot = state.motions, number % REMEMBERED
    index = min(max(tick - motions.starts[robot, slot], 0), motions.counts[robot, slot] - 1)
    return motions.places[robot, slot, index], motions.speeds[robot, slot, index]


@inlined
def yaw_at(state: State, robot: int, number: int, tick: int) -> float:
    motions, slot = state.motions, number % REMEMBERED
    index = min(max(tick - motions.starts[robot, slot], 0), motions.counts[robot, slot] - 1)
    return motions.yaws[robot, slot, index]


@kernel
def place_at(state: State, robot: int, number: int, tick: float) -> tuple[float, float]:
    """The same at about a time in ticks, for a command or those that it continues."""
    return sample_at(state, robot, _running(state, robot, number, tick), int(np.rint(tick)))


@inlined
def stopping_place(state: State, robot: int, tick: float) -> float:
    """How far along its path a robot needs space, if it is not to brake for that by a tick."""
    place, speed = place_at(state, robot, state.motions.believed[robot], tick)
    braking = BRAKING * speed**2 / (2 * state.robots.acceleration[robot])
    return place + braking + 2.5 * state.robots.cell[robot]


@inlined
def _running(state: State, robot: int, number: int, tick: float) -> int:
    """The command, or the last before it in its line, that has started by a time in ticks."""
    motions = state.motions
    while motions.starts[robot, number % REMEMBERED] + 1 > tick + 1e-6:
        parent = motions.parents[robot, number % REMEMBERED]
        if parent <= max(motions.issued[robot] - REMEMBERED, NONE):
            break
        number = parent
    return number


@inlined
def begin(state: State, robot: int, parent: int, start: int) -> int:
    """The slot of a new command, whose first place is on this tick. It is believed."""
    motions = state.motions
    motions.believed[robot] = motions.issued[robot] = motions.issued[robot] + 1
    slot = motions.issued[robot] % REMEMBERED
    motions.parents[robot, slot], motions.starts[robot, slot] = parent, start
    return slot


@kernel
def stand(state: State, robot: int, place: float, heading: float) -> None:
    """Take a robot to be at rest on a place of its corridor, facing as it is seen or meant."""
    paths = state.paths
    place = min(place, along_of(paths, robot, paths.released[robot]))
    place = max(place, along_of(paths, robot, paths.first[robot]))
    motions, slot, index = state.motions, state.motions.issued[robot] % REMEMBERED, 0
    while index + 1 < motions.counts[robot, slot] and motions.places[robot, slot, index] < place:
        index += 1
    meant, slot = motions.yaws[robot, slot, index], begin(state, robot, NONE, -2)
    off = 0.0 if np.isnan(heading) else turn_between(meant, heading, 2 * np.pi)
    motions.yaws[robot, slot, 0] = meant + off
    motions.places[robot, slot, 0], motions.speeds[robot, slot, 0] = place, 0.0
    motions.counts[robot, slot], motions.is_due[robot] = 1, True


@kernel
def match(
    state: State, time: float, positions: Floats, headings: Floats, commanded: Commanded
) -> None:
    """Believe the commands that fit positions (k, d), and fill in what they ask.

    A position or a heading (k,) that is not known is NaN. No comparison with that holds.
    """
    motions, tolerance, tick = state.motions, state.scales.tolerance, time / state.scales.tick
    for robot in range(len(positions)):
        position, point = positions[robot], commanded.points[robot]
        _point_at(state, robot, _running(state, robot, motions.believed[robot], tick), tick, point)
        error = distance(point, position)
        if error > EXACT * state.scales.slack:
            best, least = _best_fit(state, robot, tick, position)
            if error <= tolerance:
                is_better = CLEARLY * max(least, motions.jitter[robot]) < error
            else:
                is_better = least <= max(tolerance, error - tolerance / 2)
            if is_better:
                motions.believed[robot], motions.is_due[robot], error = best, True, least
                _point_at(state, robot, best, tick, point)
        speed = commanded.speeds[robot] = place_at(state, robot, motions.believed[robot], tick)[1]
        commanded.is_over[robot], commanded.is_misturned[robot] = (
            _is_over(state, robot, tick),
            False,
        )
        if error <= tolerance:
            motions.jitter[robot] += FORGETTING * (error - motions.jitter[robot])
            if state.robots.turn_rate[robot] and not speed:
                is_misturned = not _follows_turn(state, robot, tick, headings[robot])
                commanded.is_misturned[robot] = is_misturned


@inlined
def _follows_turn(state: State, robot: int, tick: float, heading: float) -> bool:
    """For a robot that stands. Once its command is over, the next starts from its own heading."""
    motions, believed = state.motions, state.motions.believed[robot]
    meant = yaw_at(state, robot, _running(state, robot, believed, tick), int(np.rint(tick)))
    off, slot = turn_between(meant, heading, 2 * np.pi), believed % REMEMBERED
    if not _is_over(state, robot, tick):
        return not abs(off) > OFF_TURN + TURN_LAG * state.robots.turn_rate[robot]
    if abs(off) > OFF_HEADING:
        motions.yaws[robot, slot, motions.counts[robot, slot] - 1] += off
    return True


@inlined
def _is_over(state: State, robot: int, tick: float) -> bool:
    """Whether the command that is believed has ended."""
    slot = state.motions.believed[robot] % REMEMBERED
    return bool(tick >= state.motions.starts[robot, slot] + state.motions.counts[robot, slot])


@inlined
def _best_fit(state: State, robot: int, tick: float, position: Floats) -> tuple[int, float]:
    """Of the commands under way, the latest that fits best, and its error.

    One that is over is left out. A real robot may just be slow to start, or else it has stalled.
    """
    motions, point, best, least = state.motions, state.vectors[1], NONE, np.inf
    held = along_of(state.paths, robot, state.paths.first[robot])
    for number in range(motions.issued[robot], max(motions.issued[robot] - REMEMBERED, -1), -1):
        slot = number % REMEMBERED
        start, count = motions.starts[robot, slot], motions.counts[robot, slot]
        is_under_way = start + 1 <= tick + 1e-6 and tick < start + count
        if is_under_way and sample_at(state, robot, number, int(tick) + 1)[0] >= held:
            _point_at(state, robot, number, tick, point)
            if distance(point, position) < least - 1e-3 * EXACT * state.scales.slack:
                best, least = number, distance(point, position)
    return best, least


@kernel
def _point_at(state: State, robot: int, number: int, tick: float, point: Floats) -> None:
    """Put where a command's spline is at a time in ticks into `point` (d,)."""
    knot, control = int(np.floor(tick)), state.vectors[2]
    share = tick - knot
    rest, cubed = (1 - share) ** 3 / 6, share**3 / 6
    second = 3 * cubed - share**2 + 2 / 3
    for axis in range(len(point)):
        point[axis] = 0.0
    for index, weight in enumerate((rest, second, 1 - rest - second - cubed, cubed)):
        point_along(state, robot, sample_at(state, robot, number, knot - 1 + index)[0], control)
        for axis in range(len(point)):
            point[axis] += weight * control[axis]


@kernel
def point_along(state: State, robot: int, place: float, point: Floats) -> None:
    """Put a place on a robot's corridor into `point` (d,)."""
    locate(state.paths, robot, cell_at(state.paths, robot, place), place, point)


@kernel
def projected(state: State, robot: int, position: Floats) -> tuple[float, float]:
    """The place on a robot's corridor that is nearest to a position, and how near."""
    paths, first = state.paths, state.paths.first[robot]
    nearest = along_of(paths, robot, first)
    least = distance(point_of(paths, robot, first), position)
    for node in range(first, paths.released[robot]):
        start, end = point_of(paths, robot, node), point_of(paths, robot, node + 1)
        length, away = distance(start, end), distance(start, position)
        ahead = (length**2 + away**2 - distance(end, position) ** 2) / (2 * length)
        cell = along_of(paths, robot, node + 1) - along_of(paths, robot, node)
        place = along_of(paths, robot, node) + cell * min(max(ahead / length, 0.0), 1.0)
        locate(paths, robot, node, place, state.vectors[2])
        off = distance(state.vectors[2], position)
        if off < least - 1e-6 * state.scales.slack:
            nearest, least = place, off
    return nearest, least
