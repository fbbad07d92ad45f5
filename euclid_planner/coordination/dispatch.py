"""Gives new commands to the robots that need one, if the ledger proves them."""

from collections.abc import Sized
from typing import NamedTuple

import numpy as np

from .._util.arrays import Floats, Ints
from .._util.kernels import inlined, kernel
from .._util.kernels.references import by_reference
from ..certificate.contacts import Surroundings
from ..certificate.ledger import PROVEN, Command, Ledger, prove
from .motions import LOST, begin, sample_at, stopping_place
from .paths import CAPACITY, along_of, point_of
from .profiles import earliest_stop, fill_command, fill_profile
from .release import frontier
from .state import MOST_TICKS, State


@by_reference
class Outbox(NamedTuple):
    counts: Ints  # (k,) the points of each one's new command, or 0
    verdicts: Ints  # (k,)
    times: Floats  # (k, points)
    states: Floats  # (k, points, 3, d)
    samples: Floats  # (2, MOST_TICKS) scratch: places and speeds
    nodes: Floats  # (CAPACITY, d) scratch

    @classmethod
    def of(cls, count: int, dimension: int) -> "Outbox":
        return cls(
            counts=np.zeros(count, np.int64),
            verdicts=np.zeros(count, np.int64),
            times=np.zeros((count, MOST_TICKS + 4)),
            states=np.zeros((count, MOST_TICKS + 4, 3, dimension)),
            samples=np.zeros((2, MOST_TICKS)),
            nodes=np.zeros((CAPACITY, dimension)),
        )


@kernel
def dispatch(
    state: State,
    ledger: Ledger,
    around: Surroundings,
    outbox: Outbox,
    start: int,
    horizon: float,
    axes: Sized,
) -> None:
    """Commands that start on a tick, for those who would otherwise brake before the `horizon`."""
    paths, motions = state.paths, state.motions
    for robot in range(len(paths.end)):
        outbox.counts[robot], outbox.verdicts[robot] = 0, PROVEN
        if motions.believed[robot] == LOST:
            continue
        last = _last_node(state, robot, start, horizon)
        if last < 0:
            continue
        count = _sample(state, outbox, robot, start, last)
        while not count:  # too long for one command
            last -= 1
            count = _sample(state, outbox, robot, start, last)
        times, states = outbox.times[robot], outbox.states[robot]
        points = fill_command(state, robot, last, outbox.samples[0, :count], times, states)
        more = max(last - paths.released[robot], 0)
        for index in range(more):
            for axis in range(len(axes)):
                outbox.nodes[index, axis] = point_of(paths, robot, last - more + 1 + index)[axis]
        command = Command(start * state.scales.tick, times[:points], states[:points])
        outbox.verdicts[robot] = prove(ledger, around, robot, command, outbox.nodes[:more], axes)
        if outbox.verdicts[robot] == PROVEN:
            outbox.counts[robot], motions.is_due[robot] = points, False
            slot = begin(state, robot, motions.believed[robot], start - 1)
            motions.counts[robot, slot] = count
            for index in range(count):
                motions.places[robot, slot, index] = outbox.samples[0, index]
                motions.speeds[robot, slot, index] = outbox.samples[1, index]


@inlined
def _last_node(state: State, robot: int, start: int, horizon: float) -> int:
    """On which a new command is to end, or -1 if none is needed."""
    paths, believed, last = state.paths, state.motions.believed[robot], state.paths.released[robot]
    final = sample_at(state, robot, believed, start + MOST_TICKS)[0]
    if state.motions.is_braking[robot]:
        place, speed = sample_at(state, robot, believed, start + 1)
        last = earliest_stop(state, robot, place, speed)
        return last if along_of(paths, robot, last) < final else -1
    if final >= stopping_place(state, robot, horizon) and not state.motions.is_due[robot]:
        return -1
    if state.robots.stalled[robot] == np.inf:
        last = frontier(state, robot, start + 1)
    return last if along_of(paths, robot, last) > final else -1


@inlined
def _sample(state: State, outbox: Outbox, robot: int, start: int, last: int) -> int:
    """Fill `outbox.samples`, from the tick before the start. Returns how many, or 0."""
    places, speeds = outbox.samples[0], outbox.samples[1]
    for index in range(3):
        sample = sample_at(state, robot, state.motions.believed[robot], start - 1 + index)
        places[index], speeds[index] = sample
    count = fill_profile(state, robot, places[2], speeds[2], last, places[2:], speeds[2:])
    return count + 2 if count else 0
