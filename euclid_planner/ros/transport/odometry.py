"""Between `Poses` and each robot's odometry topic."""

from collections.abc import Sequence
from math import atan2, cos, isfinite, sin

from nav_msgs.msg import Odometry
from rclpy.node import Node

from ...execution.poses import Poses
from ..conversions.times import SECOND, nanoseconds_of, time_message
from .endpoints import quiet_publisher
from .inbox import Inbox


class OdometryReader:
    def __init__(self, node: Node, topics: Sequence[str]) -> None:
        self._node, self._inbox = node, Inbox(node, Odometry, topics)
        self._poses = Poses.unknown(len(topics))
        self.close = self._inbox.close

    def read(self) -> Poses:
        """The latest poses. One without a stamp counts as new, and one with a NaN is ignored."""
        poses = self._poses
        for robot, message in self._inbox.news():
            point, q = message.pose.pose.position, message.pose.pose.orientation
            heading = atan2(2 * (q.w * q.z + q.x * q.y), q.w**2 + q.x**2 - q.y**2 - q.z**2)
            if isfinite(point.x + point.y + point.z + heading):
                stamp = nanoseconds_of(message.header.stamp)
                poses.stamps[robot] = (stamp or self._node.get_clock().now().nanoseconds) / SECOND
                poses.positions[robot], poses.headings[robot] = (point.x, point.y, point.z), heading
                linear = message.twist.twist.linear
                poses.velocities[robot] = linear.x, linear.y, linear.z
                poses.turn_rates[robot] = message.twist.twist.angular.z
        return poses


class OdometryWriter:
    def __init__(self, node: Node, topics: Sequence[str], names: Sequence[str], frame: str) -> None:
        self._publishers = [quiet_publisher(node, Odometry, topic, 10) for topic in topics]
        self._bodies = [f"{name}/base_link" for name in names]
        self._message = Odometry()
        self._message.header.frame_id = frame

    def write(self, poses: Poses, robots: Sequence[int]) -> None:
        message = self._message
        point, q = message.pose.pose.position, message.pose.pose.orientation
        linear, angular = message.twist.twist.linear, message.twist.twist.angular
        stamps, positions, headings, velocities, turn_rates = (
            array.tolist() for array in vars(poses).values()
        )
        for robot in robots:
            message.header.stamp = time_message(max(round(stamps[robot] * SECOND), 1))
            message.child_frame_id = self._bodies[robot]
            point.x, point.y, point.z = positions[robot]
            q.z, q.w = sin(headings[robot] / 2), cos(headings[robot] / 2)
            (linear.x, linear.y, linear.z), angular.z = velocities[robot], turn_rates[robot]
            self._publishers[robot].publish(message)
