"""What the fork server of `support.forking` loads once, so that no node has to."""

import gc
import inspect
import sys

from rosidl_generator_py import import_type_support

from euclid_planner import planning
from euclid_planner.fleet import precompilation as fleet_kernels
from euclid_planner.ros.nodes import coordinator, follower, path_follower, planner, simulator  # noqa: F401

planning.warm_up()
fleet_kernels.warm_up()
for package in [name.removesuffix(".msg") for name in sys.modules if name.endswith(".msg")]:
    import_type_support(package)
# rclpy's logger asks who called it, and the first answer resolves the path of every module.
inspect.getmodule(inspect.currentframe())
gc.freeze()
