"""Starts the planner node."""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

DEFAULTS = Path(__file__).parent.parent / "config" / "planner.yaml"


def generate_launch_description() -> LaunchDescription:
    planner = Node(
        package="euclid_planner",
        executable="planner",
        namespace=LaunchConfiguration("namespace"),
        parameters=[
            LaunchConfiguration("params_file"),
            {"use_sim_time": LaunchConfiguration("use_sim_time")},
        ],
        output="screen",
    )
    return LaunchDescription(
        [
            DeclareLaunchArgument("namespace", default_value="", description="of node and robots"),
            DeclareLaunchArgument("params_file", default_value=str(DEFAULTS)),
            DeclareLaunchArgument("use_sim_time", default_value="false"),
            planner,
        ]
    )
