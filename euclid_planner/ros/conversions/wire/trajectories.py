"""The points of a JointTrajectory."""

import struct
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
from rclpy.serialization import serialize_message
from trajectory_msgs.msg import JointTrajectory

from ...._util.arrays import Floats
from ....errors import InputError
from ....model.trajectory import STATES, Trajectory, nanoseconds
from ..plans import points_of
from ..times import SECOND
from .cdr import FRAME_AT, LENGTH, LITTLE_ENDIAN, aligned, decoded, end_of_text


@cache
def _point_layout(width: int) -> np.dtype[np.void]:
    """Of a point with so many joints and no effort. Each state has its length before its numbers.

    A point ends between two multiples of eight, so only its later states need a gap to align them.
    """
    fields: list[tuple[Any, ...]] = []
    for key in STATES:
        gap = [(f"{key}_gap", "<u4")] if fields else []
        fields += [(f"{key}_length", "<u4"), *gap, (key, "<f8", (width,))]
    return np.dtype([*fields, ("effort_length", "<u4"), ("sec", "<i4"), ("nanosec", "<u4")])


def trajectory_bytes(blank: JointTrajectory, trajectory: Trajectory) -> bytes:
    """A message that has no points yet, with those of a trajectory."""
    joints, head = trajectory.joints(), _before_points(serialize_message(blank))
    count, width = joints.positions.shape
    points = np.zeros(count, _point_layout(width))
    for key in STATES:
        points[f"{key}_length"], points[key] = width, getattr(joints, key)
    points["sec"], points["nanosec"] = np.divmod(nanoseconds(joints.times), SECOND)
    body = points.tobytes()
    head += LENGTH.pack(count) + body[: LENGTH.size]  # whether a gap follows depends on the names
    return head.ljust(aligned(len(head), 8), b"\0") + body[LENGTH.size :]


def head_in(data: bytes) -> JointTrajectory:
    """A message whose points may be left out. Raises InputError where bytes are missing."""
    with suppress(struct.error):
        if data.startswith(LITTLE_ENDIAN) and len(head := _before_points(data)) < len(data):
            return _decoded(head + LENGTH.pack(0))
    return _decoded(data)


def points_in(data: bytes, width: int) -> tuple[Floats, Floats]:
    """As `points_of` a message with so many joints. It is quick where no point has an effort."""
    if data.startswith(LITTLE_ENDIAN):
        at = len(_before_points(data)) + LENGTH.size
        count = int.from_bytes(data[at - LENGTH.size : at], "little")
        body = data[at : at + LENGTH.size] + data[aligned(at + LENGTH.size, 8) :]
        layout = _point_layout(width)
        if width and count > 1 and len(body) >= count * layout.itemsize:
            points = np.frombuffer(body, layout, count)
            is_full = all((points[f"{key}_length"] == width).all() for key in STATES)
            if is_full and not points["effort_length"].any():
                times = points["sec"].astype(np.int64) * SECOND + points["nanosec"]
                return times / SECOND, np.array([points[key] for key in STATES])
    return points_of(_decoded(data))


def _decoded(data: bytes) -> JointTrajectory:
    try:
        return decoded(data, JointTrajectory)
    except struct.error:
        raise InputError("its bytes cannot be decoded") from None


def _before_points(trajectory: bytes) -> bytes:
    """By the lengths within it, as a middleware may append bytes."""
    at = aligned(end_of_text(trajectory, FRAME_AT), LENGTH.size)
    (names,), at = LENGTH.unpack_from(trajectory, at), at + LENGTH.size
    for _ in range(names):
        at = aligned(end_of_text(trajectory, at), LENGTH.size)
    return trajectory[:at]
