"""Between maps and masks and OccupancyGrid."""

from array import array
from collections.abc import Callable
from math import atan2, hypot

import numpy as np
from nav_msgs.msg import OccupancyGrid
from numpy.typing import NDArray

from ..._util.arrays import Flags
from ...errors import InputError
from ...model.site.occupancy import OccupancyMap, blocked_in
from ...model.site.speed_mask import SpeedMask
from .poses import quaternion_message

OCCUPIED, UNKNOWN = 100, -1
MOST_TILT = 1e-4  # of the origin's quaternion


def has_map(message: OccupancyGrid) -> bool:
    return bool(len(message.data) or message.info.width or message.info.height)


def map_of(message: OccupancyGrid, frame: str, highest_free: float = 0) -> OccupancyMap:
    """The map, for a mission in this frame. Raises InputError."""
    return _grid_of(message, frame, "map", lambda cells: blocked_in(cells, highest_free))


def mask_of(message: OccupancyGrid, frame: str) -> OccupancyMap:
    """The same for a keep-out mask, of which only occupied cells are blocked."""
    return _grid_of(message, frame, "keep-out mask", lambda cells: cells >= OCCUPIED)


def speed_mask_of(message: OccupancyGrid, frame: str) -> SpeedMask:
    """Raises InputError."""
    return SpeedMask(*_raster_of(message, frame, "speed mask"))


def _grid_of(
    message: OccupancyGrid, frame: str, kind: str, blocked: Callable[[NDArray[np.int8]], Flags]
) -> OccupancyMap:
    cells, resolution, origin = _raster_of(message, frame, kind)
    is_blocked = blocked(cells)
    return OccupancyMap(is_blocked, resolution, origin, is_blocked & (cells < 0))


def _raster_of(
    message: OccupancyGrid, frame: str, kind: str
) -> tuple[NDArray[np.int8], float, tuple[float, float, float]]:
    """Its cells, resolution and origin."""
    info, own = message.info, message.header.frame_id
    if own and frame and own.lstrip("/") != frame.lstrip("/"):
        raise InputError(f"the {kind} is in the frame '{own}', but the mission is in '{frame}'")
    if len(message.data) != info.width * info.height:
        raise InputError(
            f"the {kind} has {len(message.data):,} cells, not {info.width} x {info.height}"
        )
    at, q = info.origin.position, info.origin.orientation
    if not hypot(q.x, q.y) <= MOST_TILT * hypot(q.z, q.w):
        raise InputError(f"the {kind}'s origin must be level: it may only turn about z")
    cells = np.asarray(message.data, np.int8).reshape(info.height, info.width)
    resolution = float(f"{info.resolution:.7g}")  # 0.05, before it became a float32
    return cells, resolution, (at.x, at.y, 2 * atan2(q.z, q.w))


def map_message(grid: OccupancyMap, frame: str = "") -> OccupancyGrid:
    cells = grid.blocked * np.int8(OCCUPIED)
    if grid.unknown is not None:
        cells[grid.unknown & grid.blocked] = UNKNOWN
    return _raster_message(cells, grid, frame)


def speed_mask_message(mask: SpeedMask, frame: str = "") -> OccupancyGrid:
    return _raster_message(mask.values, mask, frame)


def _raster_message(
    cells: NDArray[np.int8], grid: OccupancyMap | SpeedMask, frame: str
) -> OccupancyGrid:
    message = OccupancyGrid(data=array("b", cells.tobytes()))
    message.header.frame_id, info = frame, message.info
    (info.height, info.width), info.resolution = cells.shape, grid.resolution
    info.origin.position.x, info.origin.position.y, yaw = grid.origin
    info.origin.orientation = quaternion_message(yaw)
    return message
