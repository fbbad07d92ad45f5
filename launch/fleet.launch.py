"""Starts a simulated fleet: planner, followers, simulator, and optionally RViz."""

from pathlib import Path

from launch import LaunchDescription

from euclid_planner.ros.bringup.launching import SIM_SPEED, fleet_description, nodes


def generate_launch_description() -> LaunchDescription:
    return fleet_description(
        SIM_SPEED,
        lambda fleet, folder, _: nodes(fleet.parameters(folder), folder),
        Path(__file__).parent.parent / "config",
    )
