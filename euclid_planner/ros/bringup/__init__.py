"""Starting a simulated fleet: from a launch file, in Gazebo, or as plain processes."""

from .fleet import Bringup, parameter_file

__all__ = ["Bringup", "parameter_file"]
