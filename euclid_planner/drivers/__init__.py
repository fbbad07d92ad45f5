"""A driver turns the space that traffic control has released into what one kind of robot takes.

`trajectory` gives timed trajectories, and `path` gives points to drive through at any pace. Both
report each robot's `Progress`. `mixed` hands each robot of a fleet to its own.
"""

from .mixed import Drivers
from .moment import Moment

__all__ = ["Drivers", "Moment"]
