"""Traffic control: who may use which space, and in which order. It knows no trajectory.

`routing` finds each robot's way. `reservation` turns that into claims, and releases them as the
space comes free. `deadlock` frees robots that are stuck. A driver reports each robot's `Progress`,
and makes a command of what is released. docs/coordinator.md has more.
"""

from .control import TrafficControl
from .destination import Destination

__all__ = ["Destination", "TrafficControl"]
