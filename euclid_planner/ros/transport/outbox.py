"""Publishers for fleets whose names come and go."""

import threading
from collections import OrderedDict
from collections.abc import Sequence
from typing import Any

from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, QoSProfile

from .endpoints import quiet_publisher

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
SPARE_PUBLISHERS = 128  # kept beyond the current fleet's, for fleets that take turns


class Outbox:
    """Sends one message of one type to each robot.

    Controllers subscribe with the default QoS, so latching would not help them. Instead a plan
    waits until each publisher has matched its subscribers, and a message is sent again to whoever
    is discovered before it expires.
    """

    def __init__(self, node: Node, kind: type) -> None:
        self._node, self._kind = node, kind
        self._lock = threading.Lock()
        self._publishers: OrderedDict[str, Publisher] = OrderedDict()  # least recently used first
        self._offers: dict[str, tuple[Any, int, int]] = {}  # message, subscribers served, expiry

    def connect(self, topics: Sequence[str]) -> bool:
        """Make publishers. Returns whether they have matched all subscribers that are known."""
        with self._lock:
            known = self._node.count_subscribers
            # Publishers are slow to make, so a large fleet gets them only where someone listens.
            wanted = [t for t in topics if len(topics) <= SPARE_PUBLISHERS or known(t)]
            for topic in wanted:
                if topic not in self._publishers:
                    self._publishers[topic] = quiet_publisher(self._node, self._kind, topic, 10)
                self._publishers.move_to_end(topic)
            while len(self._publishers) > len(wanted) + SPARE_PUBLISHERS:
                topic, publisher = self._publishers.popitem(last=False)
                self._offers.pop(topic, None)
                self._node.destroy_publisher(publisher)
            return all(self._matched(topic) >= self._compatible(topic) for topic in wanted)

    def heard(self, topics: Sequence[str]) -> list[bool]:
        """Which topics have a subscriber that is matched."""
        with self._lock:
            return [self._matched(topic) > 0 for topic in topics]

    def is_unknown(self, topic: str) -> bool:
        return topic not in self._publishers and not self._node.count_subscribers(topic)

    def send(self, topics: Sequence[str], messages: Sequence[Any], expiry: int) -> None:
        """Publish at once. `expiry` is in ns on the node's clock."""
        with self._lock:
            for topic, message in zip(topics, messages, strict=True):
                if topic not in self._publishers and self._node.count_subscribers(topic):
                    self._publishers[topic] = quiet_publisher(self._node, self._kind, topic, 10)
                if topic in self._publishers:
                    self._offers[topic] = message, self._matched(topic), expiry
                    self._publishers[topic].publish(message)

    def serve_latecomers(self) -> None:
        if not self._offers or not self._lock.acquire(blocking=False):
            return
        try:
            now = self._node.get_clock().now().nanoseconds
            for topic, (message, served, expiry) in list(self._offers.items()):
                if now >= expiry:
                    del self._offers[topic]
                elif (matched := self._matched(topic)) > served:
                    self._offers[topic] = message, matched, expiry
                    self._publishers[topic].publish(message)
        finally:
            self._lock.release()

    def _matched(self, topic: str) -> int:
        publisher = self._publishers.get(topic)
        return publisher.get_subscription_count() if publisher else 0

    def _compatible(self, topic: str) -> int:
        """How many subscribers there are that a publisher can match."""
        count = self._node.count_subscribers(topic)
        if count <= self._matched(topic):
            return count
        return sum(
            info.topic_type.endswith(f"/{self._kind.__name__}")
            and info.qos_profile.durability != DurabilityPolicy.TRANSIENT_LOCAL
            for info in self._node.get_subscriptions_info_by_topic(topic)
        )
