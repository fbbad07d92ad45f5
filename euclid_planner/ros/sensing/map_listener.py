"""The map and the masks that a node has received."""

import threading
from collections.abc import Callable, Mapping
from typing import Any

from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node

from ...errors import InputError
from ...execution.warning_log import WarningLog
from ...model.site.occupancy import OccupancyMap
from ...model.site.speed_mask import SpeedMask
from ..conversions.maps import has_map, map_of, mask_of, speed_mask_of
from ..transport.endpoints import quiet_subscription
from ..transport.inbox import LATEST
from ..transport.outbox import LATCHED

PATIENCE = 2.0  # s for the first grid of a publisher that is known
Raster = OccupancyMap | SpeedMask


class MapListener:
    """Supplies the grids that a mission message leaves out."""

    def __init__(self, node: Node, options: Mapping[str, Any]) -> None:
        self._map = _Grid(node, options, "map_topic", "map", map_of)
        self._masks = {
            "keep_out": _Grid(node, options, "keep_out_topic", "keep-out mask", mask_of),
            "speed_mask": _Grid(node, options, "speed_mask_topic", "speed mask", speed_mask_of),
        }

    def wait(self, mission: Any, warning_log: WarningLog) -> None:
        """Let those arrive that count. A mission's own map replaces ours, and its masks add."""
        if not has_map(mission.map):
            self._map.wait(warning_log)
        for mask in self._masks.values():
            mask.wait(warning_log)

    def missing(self) -> list[str]:
        """Without waiting, the doubts about those that have a publisher and have not arrived."""
        return [grid.absence for grid in (self._map, *self._masks.values()) if grid.is_due]

    def latest(self, options: Mapping[str, Any]) -> tuple[dict[str, Raster], list[str]]:
        """The `map`, `keep_out` and `speed_mask` that there are, and why any cannot be read."""
        grids, faults = {}, []
        for key, grid, more in (
            ("map", self._map, [options["map_highest_free"]]),
            *((key, mask, []) for key, mask in self._masks.items()),
        ):
            try:
                if latest := grid.latest(options["frame_id"], *more):
                    grids[key] = latest
            except InputError as error:
                faults.append(str(error))
        return grids, faults

    def defaults(self, mission: Any, options: Mapping[str, Any]) -> dict[str, Any]:
        """The options, with `map`, `keep_out` and `speed_mask`. Raises InputError."""
        frame, highest_free = mission.frame_id or options["frame_id"], options["map_highest_free"]
        return {
            **options,
            "map": None if has_map(mission.map) else self._map.latest(frame, highest_free),
            **{key: mask.latest(frame) for key, mask in self._masks.items()},
        }


class _Grid:
    """Keeps the latest grid of a topic, whether that is latched or not."""

    def __init__(
        self,
        node: Node,
        options: Mapping[str, Any],
        key: str,
        kind: str,
        convert: Callable[..., Raster],
    ) -> None:
        topic = options[key]
        self._node, self._topic, self._convert = node, topic, convert
        self.absence = (
            f"no {kind} has arrived on the topic {topic} yet: activate its server, or set {key} to"
            " an empty text"
        )
        self._message, self._arrived = OccupancyGrid(), threading.Event()
        self._converted: tuple[tuple[Any, ...], Raster] | None = None
        for qos in (LATCHED, LATEST) if topic else ():
            quiet_subscription(node, OccupancyGrid, topic, self._on_grid, qos)

    @property
    def is_due(self) -> bool:
        is_awaited = self._topic and not self._arrived.is_set()
        return bool(is_awaited and self._node.count_publishers(self._topic))

    def wait(self, warning_log: WarningLog) -> None:
        if self.is_due and not self._arrived.wait(PATIENCE):
            warning_log.doubt(self.absence)

    def latest(self, *arguments: Any) -> Raster | None:
        """The same object for as long as the message and the arguments of `convert` stay."""
        key, converted = (self._message, *arguments), self._converted
        if not has_map(key[0]):
            return None
        if not converted or converted[0] != key:
            converted = key, self._convert(*key)
        self._converted = key, converted[1]  # the next comparison is then one of identity
        return converted[1]

    def _on_grid(self, message: OccupancyGrid) -> None:
        self._message = message
        self._arrived.set()
