"""Starts a simulated warehouse, in which a coordinator's fleet works off endless errands."""

from collections.abc import Mapping
from pathlib import Path

from launch import Action, LaunchDescription

from euclid_planner.ros.bringup.fleet import Bringup
from euclid_planner.ros.bringup.launching import (
    GUI,
    SIM_SPEED,
    fleet_description,
    in_gazebo,
    is_true,
    nodes,
)

SHARE = Path(__file__).parent.parent


def actions(fleet: Bringup, folder: Path, arguments: Mapping[str, str]) -> list[Action]:
    if is_true(arguments["gazebo"]):
        return in_gazebo(fleet, folder, arguments)
    return nodes(fleet.parameters(folder), folder)


def generate_launch_description() -> LaunchDescription:
    arguments = {
        "mission": (str(SHARE / "examples" / "depot.yaml"), "its waypoints are the stations"),
        "execute": ("true", "send endless errands"),
        "gazebo": ("false", "simulate in gz sim"),
        **GUI,
        **SIM_SPEED,
    }
    return fleet_description(arguments, actions, SHARE / "config", with_coordinator=True)
