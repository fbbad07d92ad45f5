"""The order of claims has no cycle, but by a rounding error a robot may wait for ever."""

import logging
from collections.abc import Sequence

import numpy as np

from ..._util.arrays import Flags
from ..reservation.reservations import Reservations

STUCK = 12.0  # time gaps of standing with a claim that is not released

logger = logging.getLogger(__name__)


class Watchdog:
    def __init__(self, reservations: Reservations, names: Sequence[str]) -> None:
        self._reservations, self._names = reservations, names
        self._held_up = np.zeros(len(names))  # for how long, in s

    def step(self, time: float, elapsed: float, is_fixed: Flags) -> None:
        paths, progress = self._reservations.paths, self._reservations.progress
        is_waiting = (paths.end > paths.released) & ~is_fixed & (time >= progress.until)
        self._held_up = (self._held_up + elapsed) * is_waiting
        is_stuck = self._held_up > STUCK * self._reservations.traits.time_gap
        for robot in np.flatnonzero(is_stuck).tolist():
            logger.info("%s gives up claims that it waits for in vain", self._names[robot])
            paths.is_void[robot], paths.committed[robot] = True, paths.released[robot]
