"""Poses, commands and points as they are on the wire, of which a large fleet has thousands.

rclpy builds some forty objects for each Odometry that it decodes. Here the few numbers that count
are read from the bytes, which is far quicker.
"""

from .states import OdometryBytes, command_bytes, command_in, measurement_in
from .trajectories import head_in, points_in, trajectory_bytes

__all__ = [
    "OdometryBytes",
    "command_bytes",
    "command_in",
    "head_in",
    "measurement_in",
    "points_in",
    "trajectory_bytes",
]
