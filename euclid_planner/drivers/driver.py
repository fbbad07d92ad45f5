"""What the coordinator asks of a driver."""

from typing import NamedTuple, Protocol, TypeVar

from .._util.arrays import Floats, Ints

Command = TypeVar("Command")


class Moment(NamedTuple):
    """Of an update, in s."""

    origin: float  # the first update's time on the caller's clock
    time: float  # since then
    elapsed: float  # since the last, but never much more than usual
    period: float  # until the next, as far as that is known


class Driver(Protocol[Command]):
    """It works on one `TrafficControl`, whose robots it numbers alike."""

    is_stopped: bool  # all robots are to brake, and to stand until this is cleared

    def observe(self, moment: Moment, positions: Floats, headings: Floats) -> None:
        """Report poses (k, d) and (k,), NaN where unknown, and fill in each robot's `Progress`."""

    def commands(self, moment: Moment) -> tuple[dict[int, Command], dict[int, str]]:
        """After the steering: those that are due, and what is wrong with any that are held back."""

    def brake(self, robot: int) -> None:
        """From this update on, until it stands or is told to `drive_on`."""

    def drive_on(self, robot: int) -> None: ...

    def place(self, robot: int, position: Floats, heading: float) -> None:
        """A robot stands there, and no command can move it."""

    def adopt(self, kept: Ints) -> None:
        """Traffic control has another site, or these of the robots and then new ones."""
