"""The time of an update."""

from typing import NamedTuple


class Moment(NamedTuple):
    """In s."""

    origin: float  # the first update's time on the caller's clock
    time: float  # since then
    elapsed: float  # since the last, but never much more than usual
    period: float  # until the next, as far as that is known
