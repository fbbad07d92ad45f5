"""A `Coordinator` on real robots, whose odometry is noisy, late or missing. Time is an argument.

`pickup` finds out where a fleet stands, `sightings` gives the coordinator its positions, and
`fleet` holds them together with the callers' `orders`.
"""

from .limits import LiveLimits
from .live_fleet import LiveFleet
from .orders import Order

__all__ = ["LiveFleet", "LiveLimits", "Order"]
