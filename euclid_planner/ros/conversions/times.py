"""ROS times and durations, as whole nanoseconds."""

from collections.abc import Callable

from builtin_interfaces.msg import Duration, Time
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.timer import Timer

from ..._util.arrays import Floats

SECOND = 1_000_000_000
MOST_CLOCK_LAG = 5.0  # s; a stamp that is further ahead is on another clock


def duration_message(nanoseconds: int) -> Duration:
    return Duration(sec=nanoseconds // SECOND, nanosec=nanoseconds % SECOND)


def time_message(nanoseconds: int) -> Time:
    return Time(sec=nanoseconds // SECOND, nanosec=nanoseconds % SECOND)


def nanoseconds_of(message: Time | Duration) -> int:
    return int(message.sec) * SECOND + int(message.nanosec)


def steady_timer(node: Node, period: float, callback: Callable[[], object]) -> Timer:
    """One that runs on real time, whatever simulated time does."""
    return node.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))


def seconds_now(node: Node) -> float:
    return int(node.get_clock().now().nanoseconds) / SECOND


def seconds_after(node: Node, stamps: Floats) -> float:
    """The time, just after messages with these stamps in s were read.

    Simulated time comes in messages too. On a busy machine they can lag behind those others.
    """
    now = seconds_now(node)
    if not node.get_clock().ros_time_is_active:
        return now
    return float(stamps[stamps < now + MOST_CLOCK_LAG].max(initial=now))
