"""The points of a JointTrajectory."""

import struct
from contextlib import suppress

import numpy as np
from rclpy.serialization import deserialize_message, serialize_message
from trajectory_msgs.msg import JointTrajectory

from ...._util.arrays import Floats
from ....errors import InputError
from ....model.trajectory import STATES, Trajectory, nanoseconds
from ..plans import points_of
from ..times import SECOND
from .cdr import FRAME_AT, LENGTH, LITTLE_ENDIAN, aligned, end_of_text


def trajectory_bytes(blank: JointTrajectory, trajectory: Trajectory) -> bytes:
    """A message that has no points yet, with those of a trajectory."""
    joints, head = trajectory.joints(), _before_points(serialize_message(blank))
    count, width = joints.positions.shape
    # In words of four bytes. Each state has its length, a gap that aligns it, and its numbers.
    words = np.zeros((count, len(STATES), 2 + 2 * width), "<u4")
    words[:, :, 0] = width
    words[:, :, 2:] = (
        np.stack([getattr(joints, key) for key in STATES], 1).astype("<f8").view("<u4")
    )
    efforts_and_times = np.zeros(count, int), *np.divmod(nanoseconds(joints.times), SECOND)
    points = np.column_stack([words.reshape(count, -1), *efforts_and_times]).astype("<u4")
    # A point ends between two multiples of eight, so the next one's positions need no gap.
    body, head = np.delete(points, 1, axis=1).tobytes(), head + LENGTH.pack(count)
    head += body[: LENGTH.size]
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
        each = 2 + 2 * width  # words of a state, as in `trajectory_bytes`
        body = data[at : at + LENGTH.size] + data[aligned(at + LENGTH.size, 8) :]
        size = len(STATES) * each + 2
        if count > 1 and len(body) >= 4 * count * size:
            points = np.frombuffer(body, "<u4", count * size).reshape(count, size)
            words = np.insert(points[:, :-3], 1, 0, axis=1).reshape(count, len(STATES), each)
            if width and (words[:, :, 0] == width).all() and not points[:, -3].any():
                times = points[:, -2].view("<i4").astype(np.int64) * SECOND + points[:, -1]
                return times / SECOND, words[:, :, 2:].swapaxes(0, 1).copy().view("<f8")
    return points_of(_decoded(data))


def _decoded(data: bytes) -> JointTrajectory:
    try:
        return deserialize_message(data, JointTrajectory)
    except RuntimeError:
        raise InputError("its bytes cannot be decoded") from None


def _before_points(trajectory: bytes) -> bytes:
    """By the lengths within it, as a middleware may append bytes."""
    at = aligned(end_of_text(trajectory, FRAME_AT), LENGTH.size)
    (names,), at = LENGTH.unpack_from(trajectory, at), at + LENGTH.size
    for _ in range(names):
        at = aligned(end_of_text(trajectory, at), LENGTH.size)
    return trajectory[:at]
