"""ROS times and durations, as whole nanoseconds."""

from builtin_interfaces.msg import Duration, Time
from rclpy.node import Node

SECOND = 1_000_000_000


def duration_message(nanoseconds: int) -> Duration:
    return Duration(sec=nanoseconds // SECOND, nanosec=nanoseconds % SECOND)


def time_message(nanoseconds: int) -> Time:
    return Time(sec=nanoseconds // SECOND, nanosec=nanoseconds % SECOND)


def nanoseconds_of(message: Time | Duration) -> int:
    return int(message.sec) * SECOND + int(message.nanosec)


def seconds_now(node: Node) -> float:
    return int(node.get_clock().now().nanoseconds) / SECOND
