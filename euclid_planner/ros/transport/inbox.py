"""The latest message of each robot, fetched when it is needed."""

from collections.abc import Iterator, Sequence
from typing import Any

from rclpy.callback_groups import CallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from .endpoints import quiet_subscription

LATEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)  # matches any publisher


class _NeverExecuted(CallbackGroup):
    def can_execute(self, entity: Any) -> bool:
        return False


class Inbox:
    """Subscriptions that are polled, from any one thread.

    rclpy's executor goes over all its entities for each message, so with callbacks the cost of a
    control step would grow with the square of the fleet.
    """

    def __init__(
        self, node: Node, kind: type, topics: Sequence[str], qos: QoSProfile = LATEST
    ) -> None:
        self._node, self._kind = node, kind
        group = _NeverExecuted()
        self._subscriptions = [
            quiet_subscription(node, kind, topic, lambda _: None, qos, group) for topic in topics
        ]
        self._takers = [one.handle.take_message for one in self._subscriptions]

    def news(self, raw: bool = False) -> Iterator[tuple[int, Any]]:
        """The next message, or its bytes, and its topic's index, for each topic that has one."""
        for index, take in enumerate(self._takers):
            if taken := take(self._kind, raw):
                yield index, taken[0]

    def backlog(self) -> Iterator[tuple[int, Any]]:
        """The same for all messages that wait."""
        while news := list(self.news()):
            yield from news

    def close(self) -> None:
        for subscription in self._subscriptions:
            self._node.destroy_subscription(subscription)
