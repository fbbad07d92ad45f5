"""The kinds of robot that can be driven."""

from collections.abc import Sequence

from .._util.wording import counted, listing, quoted
from ..errors import InputError

HOLONOMIC, DIFFERENTIAL, DRONE = KINDS = ("holonomic", "differential", "drone")


def kinds_of(kinds: Sequence[str], count: int) -> list[str]:
    """One kind for each robot, from one for all or one for each."""
    for kind in kinds:
        if kind not in KINDS:
            raise InputError(f"a robot's kind must be {listing(KINDS, 'or')}, not {quoted(kind)}")
    if len(kinds) not in (1, count):
        raise InputError(f"there are {len(kinds)} kinds for {counted(count, 'robot')}")
    return list(kinds) * (count // len(kinds))
