"""Gives new commands to the robots that need one, if the space is released and they are proven.

A command heads for a gentle stop on the node `gentle`. If that is beyond the node `last`, up to
which its path is released, it ends there in a hard stop, which the next command is to replace.
`firm`, `released` and `wanted` are nodes too, and `bound` is a place in metres.
"""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.kernels import by_reference, inlined, kernel
from ...certificate.reservations.ledger import PROVEN
from ...certificate.reservations.trajectories import Command, CommandLog, verify
from ...geometry.easing import COLUMNS, SPARE_ROWS
from ...model.robots import SUDDEN
from ...traffic.progress import FORESEEN, SAME_YAW
from ...traffic.reservation.paths import CAPACITY, along_of, cell_at, firm_node
from ...traffic.reservation.release import frontier, release, settled_node
from ...traffic.reservation.reservations import Reservations
from .drives import HARD_BRAKING, ROUNDOFF, Drives, Ticks
from .easing import ease_yaws
from .headings import fill_yaws, turn_left
from .history import MOST_TICKS, PLACE, YAW, History, begin, believed_at
from .profile import GENTLY, GRID_SHAPE, SHORTEST, Stop, fill_profile
from .spline import fill_spline
from .tracking import tick_of_update

CAUTION = 0.93  # of the hard braking that is counted on, as later profiles are cut into other steps


@by_reference
class Outbox(NamedTuple):
    counts: Ints  # (k,) the points of each one's new command, or 0
    verdicts: Ints  # (k,)
    times: Floats  # (k, points)
    states: Floats  # (k, points, 3, d + 1) with the yaw last
    # Scratch.
    samples: Floats  # (3, MOST_TICKS)
    grid: Floats  # as `fill_profile` needs it
    frontiers: Ints  # (FORESEEN + 1,)
    lines: Floats  # (3, MOST_TICKS)
    easing: Floats  # as `ease` needs it

    @classmethod
    def of(cls, count: int, dimension: int) -> "Outbox":
        return cls(
            counts=np.zeros(count, np.int64),
            verdicts=np.zeros(count, np.int64),
            times=np.zeros((count, MOST_TICKS + 4)),
            states=np.zeros((count, MOST_TICKS + 4, 3, dimension + 1)),
            samples=np.zeros((3, MOST_TICKS)),
            grid=np.zeros(GRID_SHAPE),
            frontiers=np.zeros(FORESEEN + 1, np.int64),
            lines=np.zeros((3, MOST_TICKS)),
            easing=np.zeros((MOST_TICKS + SPARE_ROWS, COLUMNS)),
        )


@by_reference
class Job(NamedTuple):
    """What the commands of one update are made from, and into."""

    drives: Drives
    history: History
    reservations: Reservations
    log: CommandLog
    outbox: Outbox
    ticks: Ticks


@kernel
def make_commands(job: Job) -> None:
    """For those who would otherwise brake too soon, and for those who must brake."""
    drives, reservations, outbox, start = job.drives, job.reservations, job.outbox, job.ticks.start
    for robot in drives.robots:
        outbox.counts[robot], outbox.verdicts[robot] = 0, PROVEN
        is_stop = reservations.progress.is_braking[robot]
        gentle, last, count = _braking(job, robot) if is_stop else _driving(job, robot)
        if not count:
            continue
        total = fill_yaws(drives, reservations, robot, last, outbox.samples, count)
        if drives.turn_rate[robot] and drives.turn_acceleration[robot] < SUDDEN:
            total = ease_yaws(
                drives, robot, is_stop, outbox.samples, count, total, outbox.lines, outbox.easing
            )
        samples = outbox.samples[:, :total]
        times, states = outbox.times[robot], outbox.states[robot]
        points = fill_spline(drives, reservations.paths, robot, last, samples, times, states)
        verdict = release(reservations, robot, last)
        if verdict == PROVEN:
            command = Command(start * drives.tick, times[:points], states[:points], is_stop)
            verdict = verify(reservations.ledger, job.log, robot, command)
        outbox.verdicts[robot] = verdict
        if verdict == PROVEN:
            outbox.counts[robot], job.history.is_due[robot] = points, False
            reservations.paths.committed[robot] = gentle
            if not (is_stop and _is_repeat(job, robot, samples)):
                _remember(job.history, robot, start, samples)


@inlined
def _is_repeat(job: Job, robot: int, samples: Floats) -> bool:
    """Whether the believed command has the same samples. Repeats would crowd out older ones."""
    count = samples.shape[1]
    shortest = SHORTEST * job.reservations.traits.scales.slack
    is_same = True
    for index in range(count + 1):
        tick = job.ticks.start - 1 + index + MOST_TICKS * (index == count)
        own = min(index, count - 1)
        is_same &= (
            abs(believed_at(job.history, robot, PLACE, tick) - samples[PLACE, own]) <= shortest
        )
        is_same &= abs(believed_at(job.history, robot, YAW, tick) - samples[YAW, own]) <= SAME_YAW
    return is_same


@inlined
def _remember(history: History, robot: int, start: int, samples: Floats) -> None:
    slot = begin(history, robot, history.believed[robot], start - 1, samples.shape[1])
    for what in range(3):
        for index in range(samples.shape[1]):
            history.samples[robot, slot, what, index] = samples[what, index]


@inlined
def _braking(job: Job, robot: int) -> tuple[int, int, int]:
    """As `_driving`, for a stop. It is a gentle one, if there is room for that."""
    paths = job.reservations.paths
    released, firm = paths.released[robot], firm_node(paths, robot)
    if not job.history.is_due[robot]:
        return firm, released, 0
    count = _sample(job, robot, Stop(firm, firm, HARD_BRAKING, GENTLY))[0]
    end = job.outbox.samples[PLACE, count - 1] if count else along_of(paths, robot, firm)
    gentle = cell_at(paths, robot, end)
    gentle += along_of(paths, robot, gentle) < end
    if not count or end > job.history.limit[robot]:
        last, slowing = released, HARD_BRAKING
    else:
        last = frontier(job.reservations, robot, released, max(gentle, released), 0)
        slowing = GENTLY
    return gentle, last, _sample(job, robot, Stop(firm, last, HARD_BRAKING, slowing))[0]


@inlined
def _driving(job: Job, robot: int) -> tuple[int, int, int]:
    """The nodes of `_stops`, and how many samples the new command has; 0 if there is none."""
    gentle, last = _stops(job, robot)
    while last >= 0:
        count = _sample(job, robot, Stop(gentle, last, HARD_BRAKING, 0.0))[0]
        if count:
            return gentle, last, count
        gentle = last = last - 1  # as it is too long for one command
    return gentle, last, 0


@inlined
def _stops(job: Job, robot: int) -> tuple[int, int]:
    """The nodes on which a new command would stop gently, and on which it ends; or -1 for none."""
    paths, progress = job.reservations.paths, job.reservations.progress
    released, firm, bound = paths.released[robot], firm_node(paths, robot), progress.bound[robot]
    if progress.is_unseen[robot] or (
        bound >= progress.needed[robot] and not job.history.is_due[robot]
    ):
        return -1, -1
    if progress.stalled_since[robot] < np.inf:
        return released, released if along_of(paths, robot, released) > bound else -1
    wanted = _wanted_node(job, robot)
    last = frontier(job.reservations, robot, released, wanted, 0)
    gentle = max(_boldest(job, robot, last, wanted), firm)
    is_further = along_of(paths, robot, last) > bound or gentle > firm
    if last == paths.end[robot] and not is_further:
        angle = turn_left(job.drives, paths, robot, progress.heading[robot], last, bound)
        is_further = abs(angle) > SAME_YAW
    return gentle, last if is_further else -1


@inlined
def _wanted_node(job: Job, robot: int) -> int:
    """No further than a corner that the robot has yet to stop at, as a spline would cut that."""
    paths, last = job.reservations.paths, settled_node(job.reservations, robot)
    place = believed_at(job.history, robot, PLACE, job.ticks.start - 1)
    for node in range(paths.released[robot], last):
        if paths.is_corner[robot, node % CAPACITY] and place < along_of(paths, robot, node):
            return node
    return last


@inlined
def _boldest(job: Job, robot: int, last: int, wanted: int) -> int:
    """The furthest node that a robot may head for, as the others are about to give it the space.

    It counts only on such of their motion as no command can change any more. At each update until
    then, the space must be there before its hard stop would begin.
    """
    frontiers, ticks, count = job.outbox.frontiers, job.ticks, 1
    frontiers[0] = last
    while (
        count < len(frontiers) and last < wanted and tick_of_update(ticks, count) <= ticks.start + 1
    ):
        frontiers[count] = frontier(job.reservations, robot, frontiers[count - 1], wanted, count)
        count += 1
    for gentle in range(
        frontiers[count - 1], max(last, firm_node(job.reservations.paths, robot)), -1
    ):
        is_in_time = True
        for update in range(count):
            if is_in_time and frontiers[update] < gentle:
                stop = Stop(gentle, frontiers[update], CAUTION * HARD_BRAKING, 0.0)
                samples, calm = _sample(job, robot, stop)
                is_in_time = samples > 0 and calm >= np.ceil((update + 1) * ticks.period - ROUNDOFF)
        if is_in_time:
            return gentle
    return last


@kernel
def _sample(job: Job, robot: int, stop: Stop) -> tuple[int, float]:
    """`fill_profile` into `outbox.samples`, after those from the tick before the start."""
    samples, grid = job.outbox.samples, job.outbox.grid
    for what in range(3):
        for index in range(3):
            samples[what, index] = believed_at(
                job.history, robot, what, job.ticks.start - 1 + index
            )
    spin = (samples[YAW, 2] - samples[YAW, 1]) / job.drives.tick
    count, calm = fill_profile(
        job.drives, job.reservations, robot, stop, spin, samples[:, 2:], grid
    )
    return count + 2 if count else 0, calm
