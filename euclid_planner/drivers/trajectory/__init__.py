"""The driver for robots that track a timed trajectory.

`tracking` tells from a pose which command a robot drives, and `supervision` what follows from
that. `commands` decides who gets a new one, and how far. `profile` times it along the path,
`headings` adds its yaws, `easing` fits both to a turn acceleration, and `spline` makes a
trajectory of them.
"""

from .drives import HARD_BRAKING, slack_for
from .supervision import TrajectoryDriver

__all__ = ["HARD_BRAKING", "TrajectoryDriver", "slack_for"]
