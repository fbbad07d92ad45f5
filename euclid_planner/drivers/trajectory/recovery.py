"""Where a robot starts again that has come to rest off its command.

A controller may refuse a command that does not begin just where the robot is, and a pose can be off
by the whole tolerance. So while a robot ignores its commands, each begins at another guess.
"""

from dataclasses import dataclass

import numpy as np

from ..._util.arrays import Floats
from ..._util.random import GOLDEN
from ...traffic.deadlock.blockages import DEAD
from ...traffic.reservation.paths import CAPACITY, Paths
from ...traffic.traits import Scales
from ..pose_window import PoseWindow
from .tracking import projected

LAST_RESORT = 15.0  # s of ignoring commands along its corridor, until one begins beside that
GUESSES = 3  # by its error while it drove, by its pose, and anywhere within the tolerance of that
REVERSED = 1e-3  # rad short of a half turn


@dataclass
class Recovery:
    """Of one robot, from when it is found at rest until it is seen to drive a command again."""

    window: PoseWindow
    scales: Scales
    meant: Floats | None  # (d,) where its last command ended, until that has been tried
    reckoned: Floats  # (d,) where it rests, if its pose is as far off as while it drove
    offers: int = 0
    has_left: bool = False  # the corridor that it drove, for one that begins at a guess

    def guess_on_corridor(self, paths: Paths, robot: int, lost: float) -> float | None:
        """The place to start from; None where it must be relocated. It has been `lost` so long."""
        scales, seen = self.scales, self.window.resting_place(robot)
        place, off = projected(paths, robot, seen, scales.slack, seen.copy())
        is_spent = self.offers >= GUESSES if self.has_left else lost >= LAST_RESORT
        is_in_vain = is_spent and off > scales.slack and lost < DEAD
        is_back = self.offers > 1 and self._fits(self.meant, seen)
        if off > scales.tolerance or is_in_vain or is_back:
            return None
        turn, guess = divmod(self.offers, GUESSES)
        if guess == 0 and self._fits(self.reckoned, seen):
            place = projected(paths, robot, self.reckoned, scales.slack, seen.copy())[0]
        elif guess == 2:
            place += scales.tolerance * (2 * ((turn + 1) * GOLDEN % 1) - 1)
        self.offers += 1
        return _turned_round(paths, robot, place, 2 * scales.tolerance)

    def guess_beside(self, robot: int) -> Floats:
        """The point (d,) to relocate it to, once no command can move it any more."""
        point = self.window.resting_place(robot)
        if self.meant is not None and self._fits(self.meant, point):
            point, self.meant = self.meant, None
        else:
            self.has_left = True
        self.reckoned, self.offers = point, 0
        return point

    def _fits(self, guess: Floats | None, seen: Floats) -> bool:
        return guess is not None and bool(np.linalg.norm(guess - seen) <= self.scales.shortfall)


def _turned_round(paths: Paths, robot: int, place: float, within: float) -> float:
    """The same point on the way back, if the corridor doubles back so soon after a place.

    From before that, a robot would stand and turn, and nobody could tell whether it obeys.
    """
    slots = np.arange(paths.first[robot] + 1, paths.released[robot]) % CAPACITY
    tangents, ahead = paths.tangents[robot], paths.along[robot, slots] - place
    is_reversal = np.linalg.norm(tangents[slots] + tangents[slots - 1], axis=1) < REVERSED
    return place + 2 * float(ahead[is_reversal & (ahead <= within)].max(initial=0.0))
