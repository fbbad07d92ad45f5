"""Poses, commands and points as they are on the wire, of which a large fleet has thousands.

rclpy builds some forty objects for each Odometry that it decodes. Here the few numbers that count
are read from the bytes, which is far quicker. The encoding is CDR: each number is aligned to its
size, counted from the end of a preamble, and a string is its length, its text and a zero.
"""

import struct
from collections.abc import Sequence
from contextlib import suppress
from struct import Struct

import numpy as np
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message, serialize_message
from trajectory_msgs.msg import JointTrajectory

from ..._util.arrays import Floats
from ...errors import InputError
from ...execution.localization import Measurement
from ...execution.transforms import Transform
from ...model.trajectory import STATES, Trajectory, nanoseconds
from .plans import points_of
from .poses import measurement_of
from .times import SECOND

LITTLE_ENDIAN, PREAMBLE = b"\0\1", 4  # how it begins, and its bytes
STAMP, LENGTH, POSE = Struct("<iI"), Struct("<I"), Struct("<7d")
TWIST = Struct("<3d16xd")  # linear, and about z
COVARIANCE = 36 * 8  # bytes, between an Odometry's pose and its twist
FRAME_AT = PREAMBLE + STAMP.size


def measurement_in(data: bytes, kind: type[Odometry | PoseStamped], now: float) -> Measurement:
    """As `measurement_of` the message. Raises struct.error where bytes are missing."""
    if not data.startswith(LITTLE_ENDIAN):
        return measurement_of(deserialize_message(data, kind), now)
    (seconds, fraction), end = STAMP.unpack_from(data, PREAMBLE), _end_of_text(data, FRAME_AT)
    stamp = (seconds * SECOND + fraction) / SECOND or now
    frame = data[FRAME_AT + LENGTH.size : end - 1].decode(errors="replace")
    at = _pose_at(data, end) if kind is Odometry else _aligned(end, 8)
    values = POSE.unpack_from(data, at)
    pose = Transform.reported(values[:3], values[3:])
    if kind is not Odometry:
        return Measurement(stamp, frame, pose)
    return Measurement(stamp, frame, pose, TWIST.unpack_from(data, at + POSE.size + COVARIANCE))


def command_in(data: bytes, kind: type[Twist | TwistStamped]) -> tuple[float, ...]:
    """A velocity and a yaw rate. Raises struct.error where bytes are missing."""
    if not data.startswith(LITTLE_ENDIAN):
        message = deserialize_message(data, kind)
        twist = message if kind is Twist else message.twist
        return twist.linear.x, twist.linear.y, twist.linear.z, twist.angular.z
    return TWIST.unpack_from(data, _twist_at(data, kind))


def command_bytes(blank: Twist | TwistStamped, commands: Floats) -> list[bytes]:
    """A message of zeros, with each of the velocities and yaw rates (k, 4)."""
    data = serialize_message(blank)
    head = data[: _twist_at(data, type(blank))]
    return [head + TWIST.pack(*command) for command in commands.tolist()]


class OdometryBytes:
    """One robot's message, in which only the stamp, the pose and the twist change."""

    def __init__(self, frame: str, body: str) -> None:
        message = Odometry(child_frame_id=body)
        message.header.frame_id = frame
        blank = serialize_message(message)
        self._data, self._at = bytearray(blank), _pose_at(blank, _end_of_text(blank, FRAME_AT))

    def of(self, stamp: int, pose: Sequence[float], twist: Sequence[float]) -> bytes:
        """From ns, a position with a quaternion, and a velocity with a yaw rate."""
        STAMP.pack_into(self._data, PREAMBLE, *divmod(stamp, SECOND))
        POSE.pack_into(self._data, self._at, *pose)
        TWIST.pack_into(self._data, self._at + POSE.size + COVARIANCE, *twist)
        return bytes(self._data)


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
    return head.ljust(_aligned(len(head), 8), b"\0") + body[LENGTH.size :]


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
        body = data[at : at + LENGTH.size] + data[_aligned(at + LENGTH.size, 8) :]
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
    at = _aligned(_end_of_text(trajectory, FRAME_AT), LENGTH.size)
    (names,), at = LENGTH.unpack_from(trajectory, at), at + LENGTH.size
    for _ in range(names):
        at = _aligned(_end_of_text(trajectory, at), LENGTH.size)
    return trajectory[:at]


def _twist_at(command: bytes, kind: type[Twist | TwistStamped]) -> int:
    return PREAMBLE if kind is Twist else _aligned(_end_of_text(command, FRAME_AT), 8)


def _pose_at(odometry: bytes, end_of_header: int) -> int:
    return _aligned(_end_of_text(odometry, _aligned(end_of_header, LENGTH.size)), 8)


def _end_of_text(data: bytes, at: int) -> int:
    length: int = LENGTH.unpack_from(data, at)[0]
    return at + LENGTH.size + length


def _aligned(at: int, size: int) -> int:
    return at + (PREAMBLE - at) % size
