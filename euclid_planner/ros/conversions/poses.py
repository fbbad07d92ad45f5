"""Between poses and their messages."""

from math import cos, sin

from geometry_msgs.msg import Point, PoseStamped, Quaternion, Vector3
from nav_msgs.msg import Odometry

from ...execution.localization.localizer import Measurement
from ...execution.localization.transforms import Transform
from .times import SECOND, nanoseconds_of


def transform_of(at: Point | Vector3, turn: Quaternion) -> Transform:
    return Transform.reported((at.x, at.y, at.z), (turn.x, turn.y, turn.z, turn.w))


def quaternion_message(yaw: float) -> Quaternion:
    return Quaternion(z=sin(yaw / 2), w=cos(yaw / 2))


def measurement_of(message: Odometry | PoseStamped, now: float) -> Measurement:
    """One without a stamp counts as new."""
    stamp, frame = nanoseconds_of(message.header.stamp) / SECOND or now, message.header.frame_id
    if isinstance(message, PoseStamped):
        return Measurement(
            stamp, frame, transform_of(message.pose.position, message.pose.orientation)
        )
    pose, linear = message.pose.pose, message.twist.twist.linear
    twist = linear.x, linear.y, linear.z, message.twist.twist.angular.z
    return Measurement(stamp, frame, transform_of(pose.position, pose.orientation), twist)
