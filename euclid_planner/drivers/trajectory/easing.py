"""What a limit on the turn acceleration asks of a command: slower arcs, and eased yaws."""

import numpy as np

from ..._util.arrays import Floats
from ..._util.kernels import inlined, kernel
from ...geometry.easing import WANTED, ease
from ...traffic.reservation.paths import CAPACITY, Paths, along_of, turning_of
from ...traffic.traits import LAGGING_SLIP
from .drives import Drives
from .headings import quickest_turn
from .history import PLACE, SPEED, YAW

RECENT = 32  # cells, within which a turn rate has caught up with its path
REWEIGHTINGS = 4  # of the samples that slip too much, at most
STEADY = 1e-3  # of a tick or a rate, that count as nothing


@kernel
def easing_speed(drives: Drives, paths: Paths, robot: int, node: int) -> float:
    """The most on a cell, while a robot's turn rate may be catching up with its path.

    A change of curvature may be claimed too late to be eased into. If it asks for ω more at once,
    the heading falls behind by ω² / 2α, and has made that up after (1 + √2) ω / α.
    """
    acceleration, own = drives.turn_acceleration[robot], turning_of(paths, robot, node)
    allowed, most = 2 * acceleration * LAGGING_SLIP * drives.speed[robot], np.inf
    if own:
        most = np.cbrt(allowed / own**2)
    for earlier in range(node - 1, node - RECENT, -1):
        if paths.is_corner[robot, (earlier + 1) % CAPACITY]:
            break
        change = abs(own - turning_of(paths, robot, earlier))
        if change:
            speed = np.cbrt(allowed / change**2)
            behind = along_of(paths, robot, node) - along_of(paths, robot, earlier + 1)
            is_felt = behind < (1 + np.sqrt(2)) * speed**2 * change / acceleration
            most = min(most, speed if is_felt else np.inf)
    return most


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
        abs(spin) / acceleration if is_stop else quickest_turn(drives, robot, final - yaws[2], spin)
    )
    if drives.is_differential[robot] and moving > 3 and not is_stop:
        curving, lately = 0.0, drives.turn_rate[robot] / acceleration / tick
        for index in range(int(max(moving - lately, 1)), moving - 1):
            curving = max(curving, abs(yaws[index] - yaws[index - 1]) / tick)
        settling = quickest_turn(drives, robot, abs(final - yaws[moving - 2]), -curving)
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
