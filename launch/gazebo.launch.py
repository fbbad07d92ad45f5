"""Starts a fleet in gz sim, with the bridge, followers and planner on simulated time."""

import shlex
from collections.abc import Mapping
from pathlib import Path

from launch import Action, LaunchDescription
from launch.actions import IncludeLaunchDescription
from launch.substitutions import PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.substitutions import FindPackageShare

from euclid_planner.ros.bringup.fleet import Bringup
from euclid_planner.ros.bringup.gazebo import write_gazebo_files
from euclid_planner.ros.bringup.launching import fleet_description, nodes


def actions(fleet: Bringup, folder: Path, arguments: Mapping[str, str]) -> list[Action]:
    parameters = write_gazebo_files(fleet, folder)
    flags = ["-r"] if arguments["gui"].lower() in ("true", "1") else ["-r", "-s"]
    gazebo = IncludeLaunchDescription(
        PathJoinSubstitution([FindPackageShare("ros_gz_sim"), "launch", "gz_sim.launch.py"]),
        launch_arguments=[
            ("gz_args", shlex.join([*flags, str(folder / "world.sdf")])),  # it goes through a shell
            ("on_exit_shutdown", "true"),
        ],
    )
    bridge = Node(
        package="ros_gz_bridge",
        executable="parameter_bridge",
        parameters=[{"config_file": str(folder / "bridge.yaml")}],
    )
    return [gazebo, bridge, *nodes(parameters, folder)]


def generate_launch_description() -> LaunchDescription:
    config = Path(__file__).parent.parent / "config"
    return fleet_description({"gui": ("true", "open Gazebo's window")}, actions, config)
