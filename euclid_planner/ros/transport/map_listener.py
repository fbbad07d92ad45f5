"""The map that a node has received."""

import threading
from collections.abc import Mapping
from typing import Any

from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node

from ...model.occupancy import OccupancyMap
from ..conversions.maps import has_map, map_of
from .endpoints import quiet_subscription
from .inbox import LATEST
from .outbox import LATCHED

PATIENCE = 2.0  # s for the first map of a publisher that is known


class MapListener:
    """Keeps the latest map of a topic, whether that is latched or not."""

    def __init__(self, node: Node, topic: str) -> None:
        self._node, self._topic = node, topic
        self._message, self._arrived = OccupancyGrid(), threading.Event()
        self._converted: tuple[tuple[Any, ...], OccupancyMap] | None = None
        for qos in (LATCHED, LATEST) if topic else ():
            quiet_subscription(node, OccupancyGrid, topic, self._on_map, qos)

    def wait(self, mission: Any) -> list[str]:
        """Let the map arrive that a mission message inherits. Returns a remark if it does not."""
        is_due = self._topic and not self._arrived.is_set() and not has_map(mission.map)
        if is_due and self._node.count_publishers(self._topic) and not self._arrived.wait(PATIENCE):
            return [f"no map has arrived on the topic {self._topic} yet"]
        return []

    def defaults(self, mission: Any, options: Mapping[str, Any]) -> dict[str, Any]:
        """The options, with the map for a mission message that has none. Raises InputError."""
        message = self._message
        if has_map(mission.map) or not has_map(message):
            return dict(options)
        key = message, mission.frame_id or options["frame_id"], options["map_highest_free"]
        converted = self._converted
        if not converted or converted[0] != key:
            converted = self._converted = key, map_of(*key)
        return {**options, "map": converted[1]}

    def _on_map(self, message: OccupancyGrid) -> None:
        self._message = message
        self._arrived.set()
