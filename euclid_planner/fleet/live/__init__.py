"""A `Coordinator` on real robots, whose odometry is noisy, late or missing. Time is an argument.

`pickup` finds out where a fleet stands, `sightings` gives the coordinator its positions, and
`path_links` joins it to the robots that keep their own pace. `live_fleet` holds them together with
the callers' `orders` and `site_changes`, and tells a `keeper` of those. `simulation` plays the
robots, where there are none.
"""

from .keeper import Keeper
from .limits import LiveLimits
from .live_fleet import LiveFleet
from .orders import Order

__all__ = ["Keeper", "LiveFleet", "LiveLimits", "Order"]
