"""Each robot's velocity command, as Twist or TwistStamped."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from geometry_msgs.msg import Twist, TwistStamped
from rclpy.node import Node

from ..._util.arrays import Floats
from ..conversions.wire import command_bytes
from .endpoints import await_delivery, quiet_publisher, subscribers_for

BODY_FRAME = "base_link"
ZEROS = 5  # commands of zero that end a drive


class CommandWriter:
    def __init__(self, node: Node, topics: Sequence[str], stamped: bool) -> None:
        self._node, self._topics, self._stamped = node, topics, stamped
        self._kind, self._other = (TwistStamped, Twist) if stamped else (Twist, TwistStamped)
        self._publishers = [quiet_publisher(node, self._kind, topic, 1) for topic in topics]
        self._message = TwistStamped()
        self._message.header.frame_id = BODY_FRAME
        self._zeros = np.full(len(topics), ZEROS)  # that each robot has had in a row

    def write(self, commands: Floats, robots: list[int]) -> None:
        """Of commands (k, 4): x, y, z and yaw rate."""
        self._message.header.stamp = self._node.get_clock().now().to_msg()
        messages = command_bytes(self._message if self._stamped else self._message.twist, commands)
        for robot in robots:
            self._publishers[robot].publish(messages[robot])
        self._zeros[robots] = np.where(commands[robots].any(axis=1), 0, self._zeros[robots] + 1)

    def halt(self) -> None:
        """All robots that may still move, as the node ends."""
        moving = np.flatnonzero(self._zeros < ZEROS).tolist()
        send_zeros = partial(self.write, np.zeros((len(self._topics), 4)), moving)
        send_zeros()
        await_delivery(self._node, [self._publishers[robot] for robot in moving], send_zeros)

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
