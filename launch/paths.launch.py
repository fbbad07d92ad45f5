"""Starts a simulated site, on which robots drive their paths at a pace of their own."""

from pathlib import Path

from launch import LaunchDescription

from euclid_planner.ros.bringup.launching import coordinated_description


def generate_launch_description() -> LaunchDescription:
    return coordinated_description(Path(__file__).parent.parent, "vehicles.yaml")
