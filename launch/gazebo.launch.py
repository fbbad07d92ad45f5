"""Starts a fleet in gz sim, with the bridge, followers and planner on simulated time."""

from pathlib import Path

from launch import LaunchDescription

from euclid_planner.ros.bringup.launching import GUI, fleet_description, in_gazebo


def generate_launch_description() -> LaunchDescription:
    return fleet_description(GUI, in_gazebo, Path(__file__).parent.parent / "config")
