"""Each robot's last commands, as places along its path on the fleet's ticks."""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Flags, Floats, Ints
from ..._util.kernels import by_reference, inlined, kernel
from ...geometry.angles import wrapped, wrapped_angle
from ...traffic.reservation.paths import Paths, along_of

MOST_TICKS = 400  # of a command
REMEMBERED = 8  # commands
NO_COMMAND = -1
PLACE, SPEED, YAW = range(3)  # what a command's samples hold


@by_reference
class History(NamedTuple):
    """Commands are numbered without end, and stored modulo `REMEMBERED`."""

    issued: Ints  # (k,) the last one's number
    believed: Ints  # (k,) the one that the robot is taken to drive
    jitter: Floats  # (k,) how far it has lately been seen from that, in m
    is_due: Flags  # (k,) it needs another, even without more space
    limit: Floats  # (k,) the place beyond which a stop may not lead, even if it must be a hard one
    parents: Ints  # (k, REMEMBERED) the one that each continues, or NO_COMMAND
    starts: Ints  # (k, REMEMBERED) the tick of its first sample; it starts one later
    counts: Ints  # (k, REMEMBERED) of samples
    samples: Floats  # (k, REMEMBERED, 3, MOST_TICKS)

    @classmethod
    def of(cls, count: int) -> "History":
        shape = count, REMEMBERED
        return cls(
            issued=np.zeros(count, np.int64),
            believed=np.zeros(count, np.int64),
            jitter=np.zeros(count),
            is_due=np.zeros(count, bool),
            limit=np.full(count, np.inf),
            parents=np.full(shape, NO_COMMAND),
            starts=np.full(shape, -2),
            counts=np.ones(shape, np.int64),
            samples=np.zeros((*shape, 3, MOST_TICKS)),
        )

    def final(self, what: int) -> Floats:
        """(k,) the PLACE or the YAW with which the believed commands end."""
        robots, slots = np.arange(len(self.issued)), self.believed % REMEMBERED
        return self.samples[robots, slots, what, self.counts[robots, slots] - 1]

    def restart(self, robot: int, place: float, heading: float) -> None:
        """Forget the commands of a robot that stands. Without a heading, it faces as told."""
        yaw = self.final(YAW)[robot]
        yaw += 0.0 if np.isnan(heading) else wrapped(heading - yaw)
        for rows, fresh in zip(self, History.of(1), strict=True):
            rows[robot] = fresh[0]
        self.samples[robot, :, PLACE], self.samples[robot, :, YAW] = place, yaw


@inlined
def sample_at(history: History, robot: int, number: int, what: int, tick: int) -> float:
    """A command's PLACE, SPEED or YAW on a tick. It ends at rest."""
    slot = number % REMEMBERED
    index = min(max(tick - history.starts[robot, slot], 0), history.counts[robot, slot] - 1)
    return history.samples[robot, slot, what, index]


@inlined
def believed_at(history: History, robot: int, what: int, tick: int) -> float:
    """The same for the believed command."""
    return sample_at(history, robot, history.believed[robot], what, tick)


@kernel
def driven_at(history: History, robot: int, what: int, tick: float) -> float:
    """The same at about a time in ticks, for that command or those that it continues."""
    return sample_at(history, robot, running(history, robot, tick), what, int(np.rint(tick)))


@inlined
def running(history: History, robot: int, tick: float) -> int:
    """The believed command, or the last before it in its line, that has started by then."""
    number = history.believed[robot]
    while history.starts[robot, number % REMEMBERED] + 1 > tick + 1e-6:
        parent = history.parents[robot, number % REMEMBERED]
        if parent <= max(history.issued[robot] - REMEMBERED, NO_COMMAND):
            break
        number = parent
    return number


@inlined
def has_ended(history: History, robot: int, tick: float) -> bool:
    """Whether the believed command has."""
    slot = history.believed[robot] % REMEMBERED
    return bool(tick >= history.starts[robot, slot] + history.counts[robot, slot])


@inlined
def begin(history: History, robot: int, parent: int, start: int, count: int) -> int:
    """The slot for the samples of a new command, which begin on a tick. It is believed."""
    history.believed[robot] = history.issued[robot] = history.issued[robot] + 1
    slot = history.issued[robot] % REMEMBERED
    history.parents[robot, slot], history.starts[robot, slot] = parent, start
    history.counts[robot, slot] = count
    return slot


@kernel
def stand(history: History, paths: Paths, robot: int, place: float, heading: float) -> None:
    """Take a robot to be at rest on a place of its corridor, facing as it is seen or meant."""
    place = min(place, along_of(paths, robot, paths.released[robot]))
    place = max(place, along_of(paths, robot, paths.first[robot]))
    slot, index = history.issued[robot] % REMEMBERED, 0
    while (
        index + 1 < history.counts[robot, slot]
        and history.samples[robot, slot, PLACE, index] < place
    ):
        index += 1
    meant = history.samples[robot, slot, YAW, index]
    off = 0.0 if np.isnan(heading) else wrapped_angle(heading - meant, 2 * np.pi)
    samples = history.samples[robot, begin(history, robot, NO_COMMAND, -2, 1)]
    samples[PLACE, 0], samples[SPEED, 0], samples[YAW, 0] = place, 0.0, meant + off
    history.is_due[robot] = True
