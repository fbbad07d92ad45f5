"""Poses and velocity commands."""

from collections.abc import Sequence
from struct import Struct

from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.serialization import serialize_message

from ...._util.arrays import Floats
from ....execution.localization.localizer import Measurement
from ....execution.localization.transforms import Transform
from ..poses import measurement_of
from ..times import SECOND
from .cdr import FRAME_AT, LENGTH, LITTLE_ENDIAN, PREAMBLE, STAMP, aligned, decoded, end_of_text

POSE = Struct("<7d")
TWIST = Struct("<3d16xd")  # linear, and about z
COVARIANCE = 36 * 8  # bytes, between an Odometry's pose and its twist


def measurement_in(data: bytes, kind: type[Odometry | PoseStamped], now: float) -> Measurement:
    """As `measurement_of` the message. Raises struct.error where bytes are missing."""
    if not data.startswith(LITTLE_ENDIAN):
        return measurement_of(decoded(data, kind), now)
    (seconds, fraction), end = STAMP.unpack_from(data, PREAMBLE), end_of_text(data, FRAME_AT)
    stamp = (seconds * SECOND + fraction) / SECOND or now
    frame = data[FRAME_AT + LENGTH.size : end - 1].decode(errors="replace")
    at = _pose_at(data, end) if kind is Odometry else aligned(end, 8)
    values = POSE.unpack_from(data, at)
    pose = Transform.reported(values[:3], values[3:])
    if kind is not Odometry:
        return Measurement(stamp, frame, pose)
    return Measurement(stamp, frame, pose, TWIST.unpack_from(data, at + POSE.size + COVARIANCE))


def command_in(data: bytes, kind: type[Twist | TwistStamped]) -> tuple[float, ...]:
    """A velocity and a yaw rate. Raises struct.error where bytes are missing."""
    if not data.startswith(LITTLE_ENDIAN):
        message = decoded(data, kind)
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
        self._data, self._at = bytearray(blank), _pose_at(blank, end_of_text(blank, FRAME_AT))

    def of(self, stamp: int, pose: Sequence[float], twist: Sequence[float]) -> bytes:
        """From ns, a position with a quaternion, and a velocity with a yaw rate."""
        STAMP.pack_into(self._data, PREAMBLE, *divmod(stamp, SECOND))
        POSE.pack_into(self._data, self._at, *pose)
        TWIST.pack_into(self._data, self._at + POSE.size + COVARIANCE, *twist)
        return bytes(self._data)


def _twist_at(command: bytes, kind: type[Twist | TwistStamped]) -> int:
    return PREAMBLE if kind is Twist else aligned(end_of_text(command, FRAME_AT), 8)


def _pose_at(odometry: bytes, end_of_header: int) -> int:
    return aligned(end_of_text(odometry, aligned(end_of_header, LENGTH.size)), 8)
