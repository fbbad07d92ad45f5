"""Chooses the link of each robot that follows a path: VDA 5050, Nav2, or our own topics."""

from collections.abc import Mapping
from importlib.util import find_spec
from typing import Any

from rclpy.node import Node

from ...errors import InputError
from ...fleet.live.path_link import PathLink
from ...model.robots import Robots
from ...vda5050 import Broker, VehicleLink
from ..names import topics_of
from .path_topics import TopicPathLink


class Connector:
    """It is called as a `Connect`. Raises InputError."""

    def __init__(self, node: Node, options: Mapping[str, Any]) -> None:
        if options["nav2_action"] and not find_spec("nav2_msgs"):
            raise InputError("nav2_action needs the package nav2_msgs, which is not installed")
        self._node, self._options = node, options
        self._broker = Broker(options["mqtt_url"]) if options["mqtt_url"] else None

    @property
    def trouble(self) -> str:
        """With the broker."""
        return self._broker.trouble if self._broker else ""

    def __call__(self, robots: Robots, robot: int) -> PathLink:
        name, options = robots.names[robot], self._options
        if vehicle := robots.vda5050[robot]:
            if self._broker is None:
                raise InputError(f"{name} has vda5050, which needs the parameter mqtt_url", [name])
            return VehicleLink(self._broker, vehicle, float(robots.path_tolerance[robot]))
        if options["nav2_action"]:
            from .nav2 import Nav2Link

            return Nav2Link(self._node, robots, robot, options)
        topic, state_topic = (
            topics_of(options[key], [name], self._node.get_namespace())[0]
            for key in ("released_path_topic", "path_state_topic")
        )
        return TopicPathLink(self._node, topic, state_topic, options["frame_id"])

    def close(self) -> None:
        if self._broker:
            self._broker.close()
