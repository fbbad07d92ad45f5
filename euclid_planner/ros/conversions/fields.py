"""What the fields of many messages share: points, and values that are left out."""

from collections.abc import Iterable
from typing import Any

from geometry_msgs.msg import Point

INHERIT = -1.0


def point_message(point: Iterable[float]) -> Point:
    """From 2 or 3 coordinates. ROS corrupts any number in a float field that is not a float."""
    x, y, z = (*map(float, point), 0.0)[:3]
    return Point(x=x, y=y, z=z)


def point_of(message: Point, dimension: int = 2) -> tuple[float, ...]:
    return (message.x, message.y, message.z)[:dimension]


def inherited(value: float | str, default: Any) -> Any:
    return default if value in (INHERIT, "") else value
