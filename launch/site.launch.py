"""Starts a simulated site, on whose lanes a coordinator's fleet works off endless errands."""

from pathlib import Path

from launch import LaunchDescription

from euclid_planner.ros.bringup.launching import coordinated_description


def generate_launch_description() -> LaunchDescription:
    return coordinated_description(Path(__file__).parent.parent, "site.yaml")
