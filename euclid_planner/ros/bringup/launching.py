"""What fleet.launch.py and gazebo.launch.py share. Only they import this, as it needs `launch`."""

import atexit
import shutil
import sys
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from .fleet import Bringup, parameter_file

Arguments = Mapping[str, tuple[str, str]]  # each one's default and description
STARTUP = 300  # s for the planner to come up, which may have kernels to compile

ARGUMENTS = {
    "mission": ("", "a mission file; without one, `robots` and `pattern` make the mission"),
    "robots": ("8", "how many robots"),
    "pattern": ("circle", "circle, shuffle or mirror"),
    "kind": ("", "holonomic, differential or drone; or one a robot, with commas"),
    "execute": ("false", "fly the mission once the nodes are up"),
    "rviz": ("false", "show the fleet in RViz"),
}


def fleet_description(
    arguments: Arguments,
    actions: Callable[[Bringup, Path, Mapping[str, str]], list[Any]],
    config: Path,
) -> LaunchDescription:
    """`actions` gets the fleet, a folder that lasts as long as the launch, and the arguments."""
    arguments = {**ARGUMENTS, **arguments}

    def start(context: Any) -> list[Any]:
        values = {name: LaunchConfiguration(name).perform(context) for name in arguments}
        folder = Path(tempfile.mkdtemp(prefix="euclid_planner_"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        call = [sys.executable, "-m", "euclid_planner", "call", str(folder / "mission.json")]
        return [
            *actions(Bringup.of(values), folder, values),
            ExecuteProcess(
                cmd=[*call, "--execute", "--timeout", str(STARTUP)],
                name="mission",
                output="screen",
                condition=IfCondition(values["execute"]),
            ),
            Node(
                package="rviz2",
                executable="rviz2",
                arguments=["--display-config", str(config / "fleet.rviz")],
                condition=IfCondition(values["rviz"]),
            ),
        ]

    declared = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in arguments.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=start)])


def nodes(parameters: Mapping[str, Mapping[str, Any]], folder: Path) -> list[Node]:
    return [
        Node(
            package="euclid_planner",
            executable=executable,
            parameters=[str(parameter_file(folder / f"{executable}.yaml", values))],
            output="screen",
        )
        for executable, values in parameters.items()
    ]
