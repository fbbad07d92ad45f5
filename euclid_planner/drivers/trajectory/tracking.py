"""Which of its commands a robot's odometry shows it to drive, and how that gets it along."""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Flags, Floats
from ..._util.kernels import by_reference, inlined, kernel
from ...geometry.angles import wrapped_angle
from ...geometry.segments import distance, share_of_segment
from ...traffic.progress import FORESEEN
from ...traffic.reservation.paths import Paths, along_of, locate, point_along, point_of
from ...traffic.reservation.reservations import Reservations
from .drives import ROUNDOFF, Drives, Ticks
from .history import (
    NO_COMMAND,
    PLACE,
    REMEMBERED,
    SPEED,
    YAW,
    History,
    driven_at,
    has_ended,
    running,
    sample_at,
)

CLEARLY = 10.0  # times the error of another command, and the jitter, from which that is believed
EXACT = 0.05  # of the slack: an error that says nothing
FORGETTING = 0.1  # the share of a robot's jitter that each sighting replaces
OFF_HEADING = 0.05  # rad off the end of a command, from which a robot's own heading counts
OFF_TURN, TURN_LAG = 0.4, 0.15  # rad and s of turning, beyond which it is not on its command
BRAKING = 1.15  # times the braking distance on a line, as braking on an arc is weaker
DOUBT = 1.5  # tolerances behind its command, within which a robot is expected to keep its space


@by_reference
class Commanded(NamedTuple):
    """What the believed commands ask of the robots at one time."""

    points: Floats  # (k, d)
    is_over: Flags  # (k,)
    is_misturned: Flags  # (k,) it is to stand and turn, and faces another way
    scratch: Floats  # (2, d)

    @classmethod
    def of(cls, count: int, dimension: int) -> "Commanded":
        is_over, is_misturned = np.zeros((2, count), bool)
        return cls(np.zeros((count, dimension)), is_over, is_misturned, np.zeros((2, dimension)))


@kernel
def match(
    history: History,
    drives: Drives,
    reservations: Reservations,
    tick: float,
    positions: Floats,
    headings: Floats,
    commanded: Commanded,
) -> None:
    """Believe the commands that fit positions (k, d), and fill in what they ask.

    A position or a heading (k,) that is not known is NaN. No comparison with that holds.
    """
    paths = reservations.paths
    slack = reservations.traits.scales.slack
    tolerance = reservations.traits.scales.tolerance
    for robot in drives.robots:
        position, point, scratch = positions[robot], commanded.points[robot], commanded.scratch
        _point_at(history, paths, robot, running(history, robot, tick), tick, point, scratch[0])
        error = distance(point, position)
        if error > EXACT * slack:
            best, least = _best_fit(history, paths, robot, tick, position, slack, scratch)
            if error <= tolerance:
                is_better = CLEARLY * max(least, history.jitter[robot]) < error
            else:
                is_better = least <= max(tolerance, error - tolerance / 2)
            if is_better:
                history.believed[robot], history.is_due[robot], error = best, True, least
                _point_at(history, paths, robot, best, tick, point, scratch[0])
        commanded.is_over[robot] = has_ended(history, robot, tick)
        commanded.is_misturned[robot] = False
        if error <= tolerance:
            history.jitter[robot] += FORGETTING * (error - history.jitter[robot])
            if drives.turn_rate[robot] and not driven_at(history, robot, SPEED, tick):
                follows = _follows_turn(
                    history, robot, tick, headings[robot], drives.turn_rate[robot]
                )
                commanded.is_misturned[robot] = not follows


@inlined
def _follows_turn(history: History, robot: int, tick: float, heading: float, rate: float) -> bool:
    """For a robot that stands. Once its command is over, the next starts from its own heading."""
    off = wrapped_angle(heading - driven_at(history, robot, YAW, tick), 2 * np.pi)
    if not has_ended(history, robot, tick):
        return not abs(off) > OFF_TURN + TURN_LAG * rate
    if abs(off) > OFF_HEADING:
        slot = history.believed[robot] % REMEMBERED
        history.samples[robot, slot, YAW, history.counts[robot, slot] - 1] += off
    return True


@inlined
def _best_fit(
    history: History,
    paths: Paths,
    robot: int,
    tick: float,
    position: Floats,
    slack: float,
    scratch: Floats,
) -> tuple[int, float]:
    """Of the commands under way, the latest that fits best, and its error.

    One that is over is left out. A real robot may just be slow to start, or else it has stalled.
    """
    held, best, least = along_of(paths, robot, paths.first[robot]), NO_COMMAND, np.inf
    for number in range(history.issued[robot], max(history.issued[robot] - REMEMBERED, -1), -1):
        start = history.starts[robot, number % REMEMBERED]
        count = history.counts[robot, number % REMEMBERED]
        is_under_way = start + 1 <= tick + 1e-6 and tick < start + count
        if is_under_way and sample_at(history, robot, number, PLACE, int(tick) + 1) >= held:
            _point_at(history, paths, robot, number, tick, scratch[1], scratch[0])
            if distance(scratch[1], position) < least - 1e-3 * EXACT * slack:
                best, least = number, distance(scratch[1], position)
    return best, least


@kernel
def _point_at(
    history: History,
    paths: Paths,
    robot: int,
    number: int,
    tick: float,
    point: Floats,
    control: Floats,
) -> None:
    """Put where a command's spline is on a tick into `point` (d,). `control` is scratch."""
    knot = int(np.floor(tick))
    share = tick - knot
    rest, cubed = (1 - share) ** 3 / 6, share**3 / 6
    second = 3 * cubed - share**2 + 2 / 3
    for axis in range(len(point)):
        point[axis] = 0.0
    for index, weight in enumerate((rest, second, 1 - rest - second - cubed, cubed)):
        point_along(
            paths, robot, sample_at(history, robot, number, PLACE, knot - 1 + index), control
        )
        for axis in range(len(point)):
            point[axis] += weight * control[axis]


@kernel
def projected(
    paths: Paths, robot: int, position: Floats, slack: float, point: Floats
) -> tuple[float, float]:
    """The place on a corridor that is nearest to a position, and how near. `point` is scratch."""
    nearest = along_of(paths, robot, paths.first[robot])
    least = distance(point_of(paths, robot, paths.first[robot]), position)
    for node in range(paths.first[robot], paths.released[robot]):
        share = share_of_segment(
            position, point_of(paths, robot, node), point_of(paths, robot, node + 1)
        )
        along = along_of(paths, robot, node)
        place = along + share * (along_of(paths, robot, node + 1) - along)
        locate(paths, robot, node, place, point)
        if distance(point, position) < least - 1e-6 * slack:
            nearest, least = place, distance(point, position)
    return nearest, least


@kernel
def report(history: History, drives: Drives, reservations: Reservations, ticks: Ticks) -> None:
    """Fill in the places and the speeds of `Progress`, from the believed commands."""
    progress, traits = reservations.progress, reservations.traits
    doubt = DOUBT * traits.scales.tolerance + traits.scales.slack
    for robot in drives.robots:
        progress.place[robot] = driven_at(history, robot, PLACE, ticks.now)
        progress.speed[robot] = driven_at(history, robot, SPEED, ticks.now)
        speed = driven_at(history, robot, SPEED, ticks.horizon)
        room = BRAKING * speed**2 / (2 * drives.acceleration[robot]) + 2.5 * traits.cell[robot]
        progress.needed[robot] = driven_at(history, robot, PLACE, ticks.horizon) + room
        is_doubtful = progress.is_braking[robot] or progress.is_unseen[robot]
        is_doubtful |= progress.stalled_since[robot] < np.inf
        for updates in range(1, FORESEEN + 1):
            place = driven_at(history, robot, PLACE, float(tick_of_update(ticks, updates)))
            progress.passed[robot, updates] = -np.inf if is_doubtful else place - doubt


@inlined
def tick_of_update(ticks: Ticks, updates: int) -> int:
    """The last tick before the update that is so many ahead."""
    return int(np.floor(ticks.now + updates * ticks.period + ROUNDOFF))
