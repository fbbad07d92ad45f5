"""Between `OccupancyMap` and OccupancyGrid, and the map that the node has received."""

import threading
from array import array
from collections.abc import Mapping
from math import atan2, cos, hypot, sin
from typing import Any

import numpy as np
from nav_msgs.msg import OccupancyGrid
from rclpy.event_handler import SubscriptionEventCallbacks
from rclpy.node import Node

from ..errors import InputError
from ..occupancy import OccupancyMap, blocked_in
from .inbox import LATEST
from .outbox import LATCHED

OCCUPIED = 100
MOST_TILT = 1e-4  # of the origin's quaternion
PATIENCE = 2.0  # s for the first map of a publisher that is known


def has_map(message: OccupancyGrid) -> bool:
    return bool(len(message.data) or message.info.width or message.info.height)


def map_of(message: OccupancyGrid, frame: str, highest_free: float = 0) -> OccupancyMap:
    """The map, for a mission in this frame. Raises InputError."""
    info, own = message.info, message.header.frame_id
    if own and frame and own.lstrip("/") != frame.lstrip("/"):
        raise InputError(f"the map is in the frame '{own}', but the mission is in '{frame}'")
    if len(message.data) != info.width * info.height:
        raise InputError(
            f"the map has {len(message.data):,} cells, not {info.width} x {info.height}"
        )
    at, q = info.origin.position, info.origin.orientation
    if not hypot(q.x, q.y) <= MOST_TILT * hypot(q.z, q.w):
        raise InputError("the map's origin must be level: it may only turn about z")
    cells = np.asarray(message.data, np.int8).reshape(info.height, info.width)
    resolution = float(f"{info.resolution:.7g}")  # 0.05, before it became a float32
    origin = at.x, at.y, 2 * atan2(q.z, q.w)
    return OccupancyMap(blocked_in(cells, highest_free), resolution, origin)


def map_message(grid: OccupancyMap, frame: str = "") -> OccupancyGrid:
    message = OccupancyGrid(data=array("b", (grid.blocked * np.int8(OCCUPIED)).tobytes()))
    message.header.frame_id, info = frame, message.info
    (info.height, info.width), info.resolution = grid.blocked.shape, grid.resolution
    info.origin.position.x, info.origin.position.y, yaw = grid.origin
    info.origin.orientation.z, info.origin.orientation.w = sin(yaw / 2), cos(yaw / 2)
    return message


class MapListener:
    """Keeps the latest map of a topic, whether that is latched or not."""

    def __init__(self, node: Node, topic: str) -> None:
        self._node, self._topic = node, topic
        self._message, self._arrived = OccupancyGrid(), threading.Event()
        self._converted: tuple[tuple[Any, ...], OccupancyMap] | None = None
        for qos in (LATCHED, LATEST) if topic else ():
            quiet = SubscriptionEventCallbacks(use_default_callbacks=False)
            node.create_subscription(OccupancyGrid, topic, self._on_map, qos, event_callbacks=quiet)

    def wait(self) -> list[str]:
        """Give a map that is on its way the time to arrive. Returns a remark if it does not."""
        is_due = self._topic and not self._arrived.is_set()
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
