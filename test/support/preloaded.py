"""What the fork server of `support.forking` loads once, so that no node has to."""

import gc

from euclid_planner import planning
from euclid_planner.coordination import precompilation as coordination
from euclid_planner.ros.nodes import coordinator, follower, planner, simulator  # noqa: F401

planning.warm_up()
coordination.warm_up()
gc.freeze()
