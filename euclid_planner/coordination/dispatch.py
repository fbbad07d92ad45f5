"""Gives new commands to the robots that need one, if the ledger proves them."""

from collections.abc import Sized
from typing import NamedTuple

import numpy as np

from .._util.arrays import Floats, Ints
from .._util.kernels import inlined, kernel
from .._util.kernels.references import by_reference
from ..certificate.contacts import Surroundings
from ..certificate.corridors import Ledger
from ..certificate.ledger import PROVEN, Command, prove
from .headings import EXACT, YAW, fill_yaws, turn_left
from .motions import begin, sample_at, stopping_place, yaw_at
from .paths import CAPACITY, along_of, cell_at, enclose, firm_node, point_of
from .profiles import GENTLY, SHORTEST, fill_command, fill_profile
from .release import PRESENT, frontier, wanted_node
from .robots import HARD_BRAKING
from .state import MOST_TICKS, State

CAUTION = 0.93  # of the hard braking that is counted on, as later profiles are cut into other steps
ROUNDOFF = 1e-4  # ticks


class Timing(NamedTuple):
    """Of an update, in ticks."""

    now: float
    period: float  # until the next one
    start: int  # of its commands
    horizon: float  # until which they must last


@by_reference
class Outbox(NamedTuple):
    counts: Ints  # (k,) the points of each one's new command, or 0
    verdicts: Ints  # (k,)
    times: Floats  # (k, points)
    states: Floats  # (k, points, 3, d + 1) with the yaw last
    samples: Floats  # (3, MOST_TICKS) scratch: places, speeds and yaws
    nodes: Floats  # (CAPACITY, d) scratch

    @classmethod
    def of(cls, count: int, dimension: int) -> "Outbox":
        return cls(
            counts=np.zeros(count, np.int64),
            verdicts=np.zeros(count, np.int64),
            times=np.zeros((count, MOST_TICKS + 4)),
            states=np.zeros((count, MOST_TICKS + 4, 3, dimension + 1)),
            samples=np.zeros((3, MOST_TICKS)),
            nodes=np.zeros((CAPACITY, dimension)),
        )


@kernel
def dispatch(
    state: State,
    ledger: Ledger,
    around: Surroundings,
    outbox: Outbox,
    timing: Timing,
    axes: Sized,
) -> None:
    """Commands for those who would otherwise brake too soon, and for those who must brake."""
    start = timing.start
    paths, motions = state.paths, state.motions
    for robot in range(len(paths.end)):
        enclose(paths, robot, paths.first[robot], paths.end[robot], state.boxes[robot])
        for axis in range(len(axes)):
            box, value = state.boxes[robot, axis], paths.bodies[robot, axis]
            box[0], box[1] = min(box[0], value), max(box[1], value)
    for robot in range(len(paths.end)):
        outbox.counts[robot], outbox.verdicts[robot] = 0, PROVEN
        is_stop = motions.is_braking[robot]
        if is_stop:
            gentle, last, count = _braking(state, outbox, robot, start)
        else:
            gentle, last, count = _driving(state, outbox, robot, timing)
        if not count:
            continue
        count = fill_yaws(state, robot, last, outbox.samples, count)
        times, states = outbox.times[robot], outbox.states[robot]
        points = fill_command(state, robot, last, outbox.samples[:, :count], times, states)
        more = max(last - paths.released[robot], 0)
        for index in range(more):
            for axis in range(len(axes)):
                outbox.nodes[index, axis] = point_of(paths, robot, last - more + 1 + index)[axis]
        command = Command(start * state.scales.tick, times[:points], states[:points], is_stop)
        outbox.verdicts[robot] = prove(ledger, around, robot, command, outbox.nodes[:more], axes)
        if outbox.verdicts[robot] == PROVEN:
            outbox.counts[robot], motions.is_due[robot] = points, False
            paths.committed[robot] = gentle
            if not (is_stop and _is_repeat(state, outbox, robot, start, count)):
                _remember(state, outbox, robot, start, count)


@inlined
def _is_repeat(state: State, outbox: Outbox, robot: int, start: int, count: int) -> bool:
    """Whether the believed command has the same samples. Repeats would crowd out older ones."""
    believed, is_same = state.motions.believed[robot], True
    for index in range(count + 1):
        tick, own = start - 1 + index + MOST_TICKS * (index == count), min(index, count - 1)
        off = sample_at(state, robot, believed, tick)[0] - outbox.samples[0, own]
        is_same &= abs(off) <= SHORTEST * state.scales.slack
        is_same &= abs(yaw_at(state, robot, believed, tick) - outbox.samples[YAW, own]) <= EXACT
    return is_same


@inlined
def _remember(state: State, outbox: Outbox, robot: int, start: int, count: int) -> None:
    motions = state.motions
    slot = begin(state, robot, motions.believed[robot], start - 1)
    motions.counts[robot, slot] = count
    for index in range(count):
        motions.places[robot, slot, index] = outbox.samples[0, index]
        motions.speeds[robot, slot, index] = outbox.samples[1, index]
        motions.yaws[robot, slot, index] = outbox.samples[YAW, index]


@inlined
def _braking(state: State, outbox: Outbox, robot: int, start: int) -> tuple[int, int, int]:
    """As `_driving`, for a stop. It is a gentle one, if there is room for that."""
    paths, released, firm = state.paths, state.paths.released[robot], firm_node(state.paths, robot)
    if not state.motions.is_due[robot]:
        return firm, released, 0
    count = _sample(state, outbox, robot, start, firm, firm, HARD_BRAKING, GENTLY)[0]
    end = outbox.samples[0, count - 1] if count else along_of(paths, robot, firm)
    gentle = cell_at(paths, robot, end)
    gentle += along_of(paths, robot, gentle) < end
    if not count or end > state.motions.limit[robot]:
        last, slowing = released, HARD_BRAKING
    else:
        last, slowing = frontier(state, robot, released, max(gentle, released), PRESENT), GENTLY
    return gentle, last, _sample(state, outbox, robot, start, firm, last, HARD_BRAKING, slowing)[0]


@inlined
def _driving(state: State, outbox: Outbox, robot: int, timing: Timing) -> tuple[int, int, int]:
    """The nodes of `_stops`, and how many samples the new command has; 0 if there is none."""
    gentle, last = _stops(state, outbox, robot, timing)
    while last >= 0:
        count = _sample(state, outbox, robot, timing.start, gentle, last, HARD_BRAKING, 0.0)[0]
        if count:
            return gentle, last, count
        gentle = last = last - 1  # as it is too long for one command
    return gentle, last, 0


@inlined
def _stops(state: State, outbox: Outbox, robot: int, timing: Timing) -> tuple[int, int]:
    """The nodes on which a new command would stop gently, and on which it ends; or -1 for none."""
    paths, believed, start = state.paths, state.motions.believed[robot], timing.start
    final = sample_at(state, robot, believed, start + MOST_TICKS)[0]
    released, firm = paths.released[robot], firm_node(paths, robot)
    if state.motions.is_unseen[robot]:
        return -1, -1
    if final >= stopping_place(state, robot, timing.horizon) and not state.motions.is_due[robot]:
        return -1, -1
    if state.robots.stalled[robot] < np.inf:
        return released, released if along_of(paths, robot, released) > final else -1
    wanted = wanted_node(state, robot, start + 1)
    last = frontier(state, robot, released, wanted, PRESENT)
    gentle = max(_boldest(state, outbox, robot, last, wanted, timing), firm)
    is_further = along_of(paths, robot, last) > final or gentle > firm
    if last == paths.end[robot] and not is_further:
        heading = yaw_at(state, robot, believed, start + MOST_TICKS)
        is_further = abs(turn_left(state, robot, heading, last, final)) > EXACT
    return gentle, last if is_further else -1


@inlined
def _boldest(
    state: State, outbox: Outbox, robot: int, last: int, wanted: int, timing: Timing
) -> int:
    """The furthest node that a robot may head for, as the others are about to give it the space.

    It counts only on such of their motion as no command can change any more. At each update until
    then, the space must be there before its hard stop would begin.
    """
    frontiers, count = state.frontiers, 1
    frontiers[0] = last
    while count < len(frontiers) and last < wanted:
        tick = int(np.floor(timing.now + count * timing.period + ROUNDOFF))
        if tick > timing.start + 1:
            break
        frontiers[count] = frontier(state, robot, frontiers[count - 1], wanted, tick)
        count += 1
    for gentle in range(frontiers[count - 1], max(last, firm_node(state.paths, robot)), -1):
        is_in_time = True
        for update in range(count):
            if is_in_time and frontiers[update] < gentle:
                start, end, hardness = timing.start, frontiers[update], CAUTION * HARD_BRAKING
                ticks, calm = _sample(state, outbox, robot, start, gentle, end, hardness, 0.0)
                is_in_time = ticks > 0 and calm >= np.ceil((update + 1) * timing.period - ROUNDOFF)
        if is_in_time:
            return gentle
    return last


@kernel
def _sample(
    state: State,
    outbox: Outbox,
    robot: int,
    start: int,
    gentle: int,
    last: int,
    hardness: float,
    slowing: float,
) -> tuple[int, float]:
    """`fill_profile` into `outbox.samples`, after those from the tick before the start."""
    samples = outbox.samples
    for index in range(3):
        sample = sample_at(state, robot, state.motions.believed[robot], start - 1 + index)
        samples[0, index], samples[1, index] = sample
        samples[YAW, index] = yaw_at(state, robot, state.motions.believed[robot], start - 1 + index)
    count, calm = fill_profile(state, robot, gentle, last, hardness, slowing, samples[:, 2:])
    return count + 2 if count else 0, calm
