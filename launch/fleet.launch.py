"""Starts a simulated fleet: planner, followers, simulator, and optionally RViz."""

from pathlib import Path

from launch import LaunchDescription

from euclid_planner.ros.bringup.launching import fleet_description, nodes


def generate_launch_description() -> LaunchDescription:
    return fleet_description(
        {"sim_speed": ("0", "run on /clock at this multiple of real time; 0 for the wall clock")},
        lambda fleet, folder, _: nodes(fleet.parameters(folder), folder),
        Path(__file__).parent.parent / "config",
    )
