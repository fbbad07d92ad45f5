"""What the launch files of simulated fleets share. Only they import this, as it needs `launch`."""

import atexit
import shlex
import shutil
import sys
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    IncludeLaunchDescription,
    OpaqueFunction,
)
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.substitutions import FindPackageShare

from .fleet import Bringup, parameter_file
from .gazebo import write_gazebo_files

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
GUI = {
    "gui": ("true", "open Gazebo's window"),
    "model": ("", "an SDF model of your own for every robot, in Gazebo"),
}
SIM_SPEED = {
    "sim_speed": ("0", "run on /clock at this multiple of real time; 0 for the wall clock")
}


def fleet_description(
    arguments: Arguments,
    actions: Callable[[Bringup, Path, Mapping[str, str]], list[Any]],
    config: Path,
    with_coordinator: bool = False,
) -> LaunchDescription:
    """`actions` gets the fleet, a folder that lasts as long as the launch, and the arguments."""
    arguments = {**ARGUMENTS, **arguments}

    def start(context: Any) -> list[Any]:
        values = {name: LaunchConfiguration(name).perform(context) for name in arguments}
        folder = Path(tempfile.mkdtemp(prefix="euclid_planner_"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        command = ["dispatch"] if with_coordinator else ["call", "--execute"]
        call = [sys.executable, "-m", "euclid_planner", *command, str(folder / "mission.json")]
        return [
            *actions(Bringup.of(values, with_coordinator), folder, values),
            ExecuteProcess(
                cmd=[*call, "--timeout", str(STARTUP)],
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


def coordinated_description(share: Path, example: str) -> LaunchDescription:
    """Of a coordinator's fleet that works off endless errands, by default in an example."""

    def actions(fleet: Bringup, folder: Path, arguments: Mapping[str, str]) -> list[Any]:
        if is_true(arguments["gazebo"]):
            return in_gazebo(fleet, folder, arguments)
        return nodes(fleet.parameters(folder), folder)

    arguments = {
        "mission": (str(share / "examples" / example), "its waypoints are the stations"),
        "site": ("", "a site file, for `robots` differential drives in place of the mission"),
        "level": ("", "of that site, where it has several"),
        "graph": ("", "likewise"),
        "robots": ("4", "how many robots, on a `site`"),
        "execute": ("true", "send endless errands"),
        "gazebo": ("false", "simulate in gz sim"),
        "console_port": ("0", "serve the console there, such as on 8080"),
        "journal": ("", "a file to go on from; without one, the fleet starts afresh"),
        **GUI,
        **SIM_SPEED,
    }
    return fleet_description(arguments, actions, share / "config", with_coordinator=True)


def is_true(argument: str) -> bool:
    return argument.lower() in ("true", "1")


def in_gazebo(fleet: Bringup, folder: Path, arguments: Mapping[str, str]) -> list[Any]:
    """The world, the bridge and the nodes."""
    parameters = write_gazebo_files(
        fleet, folder, Path(arguments["model"]) if arguments["model"] else None
    )
    flags = ["-r"] if is_true(arguments["gui"]) else ["-r", "-s"]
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
