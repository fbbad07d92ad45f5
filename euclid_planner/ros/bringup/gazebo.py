"""The files that put a fleet into Gazebo: its world, and the bridge between its topics and ROS."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from ...formats.sdf.robots import command_topic, load_model
from ...formats.sdf.world import odometry_topic, world_sdf
from ..names import filled
from ..nodes.parameters import COMMAND_TOPIC, ODOMETRY_TOPIC
from .fleet import Bringup
from .markings import site_markings

VELOCITY_LAG = 0.02  # s: Gazebo's drives obey at once


def write_gazebo_files(
    fleet: Bringup, folder: Path, model: Path | None = None
) -> dict[str, dict[str, Any]]:
    """Write world.sdf and bridge.yaml. Returns the parameters of the nodes beside Gazebo.

    `model` is the SDF file of the user's own robot.
    """
    own = load_model(model) if model else None
    world = world_sdf(fleet.mission, fleet.kinds, own, site_markings(fleet.mission))
    (folder / "world.sdf").write_text(world, encoding="utf-8")
    entries = [_entry("/clock", "/clock", "rosgraph_msgs/msg/Clock", "GZ_TO_ROS")]
    for name in fleet.mission.names:
        odometry, command = (
            filled(topic.default, name) for topic in (ODOMETRY_TOPIC, COMMAND_TOPIC)
        )
        entries += [
            _entry(odometry, odometry_topic(name), "nav_msgs/msg/Odometry", "GZ_TO_ROS"),
            _entry(command, command_topic(name), "geometry_msgs/msg/Twist", "ROS_TO_GZ"),
        ]
    (folder / "bridge.yaml").write_text(yaml.safe_dump(entries), encoding="utf-8")
    parameters = replace(fleet, sim_speed=1.0).parameters(folder)
    del parameters["simulator"]
    if follower := parameters.get("follower"):
        follower["velocity_lag"] = VELOCITY_LAG
    return parameters


def _entry(ros_topic: str, gz_topic: str, ros_type: str, direction: str) -> dict[str, str]:
    return {
        "ros_topic_name": ros_topic,
        "gz_topic_name": gz_topic,
        "ros_type_name": ros_type,
        "gz_type_name": "gz.msgs." + ros_type.rpartition("/")[2],
        "direction": direction,
    }
