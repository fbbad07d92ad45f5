"""All that traffic control knows of how robots are driven. Only a driver writes it."""

from typing import NamedTuple

import numpy as np

from .._util.arrays import Flags, Floats
from .._util.kernels import by_reference

FORESEEN = 4  # updates
SAME_YAW = 1e-9  # rad within which a driver turns no further, and a waypoint's yaw is reached


@by_reference
class Progress(NamedTuple):
    """A place is so many metres along a robot's path. Each array has a row for each robot.

    `speed` and `passed` only make forecasts better, and may be left as they are.
    """

    place: Floats  # where it is meant to be now
    speed: Floats
    needed: Floats  # the place up to which its path must be claimed, or it would have to slow down
    bound: Floats  # the place on which its command ends,
    heading: Floats  # with this yaw,
    until: Floats  # and at this time in s
    passed: Floats  # (k, FORESEEN + 1) a place that it is sure to have left, so many updates on
    stalled_since: Floats  # in s, or infinity while it obeys
    is_braking: Flags  # it is to stop as soon as it can
    is_unseen: Flags

    @classmethod
    def of(cls, count: int) -> "Progress":
        """Of robots at rest on the start of their paths."""
        return cls(
            place=np.zeros(count),
            speed=np.zeros(count),
            needed=np.zeros(count),
            bound=np.zeros(count),
            heading=np.zeros(count),
            until=np.full(count, -np.inf),
            passed=np.full((count, FORESEEN + 1), -np.inf),
            stalled_since=np.full(count, np.inf),
            is_braking=np.zeros(count, bool),
            is_unseen=np.zeros(count, bool),
        )
