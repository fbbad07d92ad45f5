"""Where a robot starts again that has come to rest off its command.

A controller may refuse a command that does not begin just where the robot is, and a pose can be off
by the whole tolerance. So while a robot ignores its commands, each begins at another guess.
"""

from dataclasses import dataclass

import numpy as np

from .._util.arrays import Floats
from .blockages import DEAD
from .fleet import Fleet
from .motions import projected, stand
from .pose_window import PoseWindow

LAST_RESORT = 15.0  # s of ignoring commands along its corridor, until one begins beside that
GUESSES = 3  # by its error while it drove, by its pose, and anywhere within the tolerance of that
GOLDEN = (np.sqrt(5) - 1) / 2  # its multiples spread evenly between whole numbers


@dataclass
class Recovery:
    """Of one robot, from when it is found at rest until it is seen to drive a command again."""

    window: PoseWindow
    tolerance: float  # m
    shortfall: float  # m from a command's end, within which a robot has got there
    meant: Floats | None  # (d,) where its last command ended, until that has been tried
    reckoned: Floats  # (d,) where it rests, if its pose is as far off as while it drove
    offers: int = 0
    has_left: bool = False  # the corridor that it drove, for one that begins at a guess

    @classmethod
    def of(cls, fleet: Fleet, robot: int, window: PoseWindow) -> "Recovery":
        reckoned = window.resting_place(robot) - window.usual_error(robot)
        scales = fleet.state.scales
        return cls(window, scales.tolerance, scales.shortfall, fleet.final_point(robot), reckoned)

    def restart_on_corridor(self, fleet: Fleet, robot: int, heading: float, lost: float) -> bool:
        """Returns False where it must be relocated instead. It has been `lost` so many seconds."""
        state, seen = fleet.state, self.window.resting_place(robot)
        place, off = projected(state, robot, seen)
        is_spent = self.offers >= GUESSES if self.has_left else lost >= LAST_RESORT
        is_in_vain = is_spent and off > state.scales.slack and lost < DEAD
        is_back = self.offers > 1 and self._fits(self.meant, seen)
        if off > self.tolerance or is_in_vain or is_back:
            return False
        turn, guess = divmod(self.offers, GUESSES)
        if guess == 0 and self._fits(self.reckoned, seen):
            place = projected(state, robot, self.reckoned)[0]
        elif guess == 2:
            place += self.tolerance * (2 * ((turn + 1) * GOLDEN % 1) - 1)
        stand(state, robot, place, heading)
        self.offers += 1
        return True

    def relocate(self, fleet: Fleet, robot: int, heading: float) -> None:
        """Once no command can move the robot any more."""
        place = self.window.resting_place(robot)
        if self.meant is not None and self._fits(self.meant, place):
            place, self.meant = self.meant, None
        else:
            self.has_left = True
        fleet.relocate(robot, place, heading)
        self.reckoned, self.offers = place, 0

    def _fits(self, guess: Floats | None, seen: Floats) -> bool:
        return guess is not None and bool(np.linalg.norm(guess - seen) <= self.shortfall)
