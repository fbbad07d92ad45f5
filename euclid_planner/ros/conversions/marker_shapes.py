"""What all RViz markers are made of."""

from collections.abc import Iterable, Sequence

from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from .fields import point_message


def marker(frame: str, group: str, index: int, kind: int, colour: tuple[float, ...]) -> Marker:
    red, green, blue, alpha = (*colour, 1.0)[:4]
    made = Marker(ns=group, id=index, type=kind, color=ColorRGBA(r=red, g=green, b=blue, a=alpha))
    made.header.frame_id = frame
    return made


def place(made: Marker, centre: Iterable[float], size: Sequence[float]) -> Marker:
    made.pose.position = point_message(centre)
    made.scale.x, made.scale.y, made.scale.z = (max(float(side), 1e-3) for side in size)
    return made
