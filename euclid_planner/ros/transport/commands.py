"""Each robot's velocity command, as Twist or TwistStamped."""

import time
from collections.abc import Iterable, Sequence

import numpy as np
from geometry_msgs.msg import Twist, TwistStamped
from rclpy.node import Node

from ..._util.arrays import Floats
from ..conversions.wire import command_bytes
from .endpoints import quiet_publisher, subscribers_for

BODY_FRAME = "base_link"
ZEROS = 5  # commands of zero that end a drive
FLUSH_TIME = 0.1  # s for the last commands to leave before the process does


class CommandWriter:
    def __init__(self, node: Node, topics: Sequence[str], stamped: bool) -> None:
        self._node, self._topics, self._stamped = node, topics, stamped
        self._kind, self._other = (TwistStamped, Twist) if stamped else (Twist, TwistStamped)
        self._publishers = [quiet_publisher(node, self._kind, topic, 1) for topic in topics]
        self._message = TwistStamped()
        self._message.header.frame_id = BODY_FRAME

    def write(self, commands: Floats, robots: Iterable[int]) -> None:
        """Of commands (k, 4): x, y, z and yaw rate."""
        self._message.header.stamp = self._node.get_clock().now().to_msg()
        messages = command_bytes(self._message if self._stamped else self._message.twist, commands)
        for robot in robots:
            self._publishers[robot].publish(messages[robot])

    def halt(self) -> None:
        """All robots, as the node ends."""
        for _ in range(ZEROS):
            self.write(np.zeros((len(self._topics), 4)), range(len(self._topics)))
            time.sleep(FLUSH_TIME / ZEROS)

    def is_heard(self, robot: int) -> bool:
        is_matched = self._publishers[robot].get_subscription_count() > 0  # far quicker to tell
        return is_matched or self._is_wanted(robot, self._kind)

    def mismatch(self, robot: int) -> str:
        """What to tell the user if a robot's base listens for the other type."""
        if not self._is_wanted(robot, self._other):
            return ""
        wanted = "false" if self._stamped else "true"
        return (
            f"a subscriber of {self._topics[robot]} listens for {self._other.__name__}, not"
            f" {self._kind.__name__}: set enable_stamped_cmd_vel to {wanted}"
        )

    def _is_wanted(self, robot: int, kind: type) -> bool:
        return bool(subscribers_for(self._node, kind, self._topics[robot]))
