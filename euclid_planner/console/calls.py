"""What passes between the server's process and the fleet's."""

from typing import Any, NamedTuple

# These overtake all others. Those that undo them go the same way, and so stay in order with them.
URGENT = ("stop", "resume", "pause")


class Call(NamedTuple):
    number: int
    method: str  # of the `Desk`
    arguments: tuple[Any, ...]


class Answer(NamedTuple):
    number: int
    status: int  # of HTTP
    value: Any  # or what is wrong, in words
