"""Publishers for fleets whose names come and go."""

import threading
import time
from collections import OrderedDict
from collections.abc import Sequence
from typing import Any

from rclpy.event_handler import PublisherEventCallbacks
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, QoSProfile

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
SPARE_PUBLISHERS = 128  # kept beyond the current fleet's, for fleets that take turns
MATCH_TIMEOUT = 5.0  # s that a fleet waits for subscribers that are known but not yet matched
DISCOVERY_GRACE = 0.02  # s for news of a subscriber that was made just before the request
POLL = 0.002  # s


def quiet_publisher(node: Node, kind: type, topic: str, qos: QoSProfile | int) -> Publisher:
    """A publisher without event handlers, each of which would slow every turn of the executor."""
    callbacks = PublisherEventCallbacks(use_default_callbacks=False)
    return node.create_publisher(kind, topic, qos, event_callbacks=callbacks)


class Outbox:
    """Sends one message of one type to each robot.

    Controllers subscribe with the default QoS, so latching would not help them. Instead a new
    publisher waits until it has matched its subscribers, and a message is sent again to whoever
    is discovered before it expires.
    """

    def __init__(self, node: Node, kind: type) -> None:
        self._node, self._kind = node, kind
        self._lock = threading.Lock()
        self._publishers: OrderedDict[str, Publisher] = OrderedDict()  # least recently used first
        self._offers: dict[str, tuple[Any, int, int]] = {}  # message, subscribers served, expiry

    def connect(self, topics: Sequence[str]) -> list[bool]:
        """Make publishers and wait for their subscribers. Returns which topics have any."""
        with self._lock:
            known = self._node.count_subscribers
            if any(topic not in self._publishers and not known(topic) for topic in topics):
                time.sleep(DISCOVERY_GRACE)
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
            self._await_matches(wanted)
            return [self._matched(topic) > 0 for topic in topics]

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

    def _await_matches(self, topics: Sequence[str]) -> None:
        deadline = time.monotonic() + MATCH_TIMEOUT
        for topic in topics:
            while self._matched(topic) < self._compatible(topic) and time.monotonic() < deadline:
                time.sleep(POLL)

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
