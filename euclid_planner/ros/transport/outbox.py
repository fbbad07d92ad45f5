"""Publishers for fleets whose names come and go."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, QoSProfile

from .endpoints import await_delivery, is_lossy, quiet_publisher, subscribers_for

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
SPARE_PUBLISHERS = 128  # kept beyond the current fleet's, for fleets that take turns
FIRST_REPEAT = 0.04  # s after which a message is repeated; the gaps then double


@dataclass
class _Offer:
    message: Any
    expiry: int  # in ns on the node's clock
    served: int  # subscribers that are still there
    repeated: float  # when last, in real time
    may_serve: Callable[[], bool] | None
    gap: float = FIRST_REPEAT  # infinite once all subscribers are known to be reliable


class Outbox:
    """Sends one message of one type to each robot.

    Controllers subscribe with the default QoS, so latching would not help them. Instead a plan
    waits until each publisher has matched its subscribers, and a message is sent again to whoever
    is discovered before it expires. A best-effort subscriber can miss it all the same, so with
    `repeats`, a topic that has one gets it several times.
    """

    def __init__(self, node: Node, kind: type, repeats: bool) -> None:
        self._node, self._kind, self._repeats = node, kind, repeats
        self._lock = threading.RLock()
        self._publishers: OrderedDict[str, Publisher] = OrderedDict()  # least recently used first
        self._offers: dict[str, _Offer] = {}

    def connect(self, topics: Sequence[str], deadline: float = inf) -> bool:
        """Make publishers, until `deadline` in real time.

        Returns whether all are made, and have matched all subscribers that are known.
        """
        known = {topic: self._node.count_subscribers(topic) for topic in topics}
        # Publishers are slow to make, so a large fleet gets them only where someone listens.
        wanted = [t for t in topics if len(topics) <= SPARE_PUBLISHERS or known[t]]
        for topic in wanted:
            with self._lock:  # for one at a time, so that a stop need not wait for all
                is_new = topic not in self._publishers
                self._publisher(topic)
                self._publishers.move_to_end(topic)
            if is_new and time.monotonic() > deadline:
                return False
        with self._lock:
            while len(self._publishers) > len(wanted) + SPARE_PUBLISHERS:
                topic, publisher = self._publishers.popitem(last=False)
                self._offers.pop(topic, None)
                self._node.destroy_publisher(publisher)
            behind = (topic for topic in wanted if self._matched(topic) < known[topic])
            return all(self._matched(topic) >= self._compatible(topic) for topic in behind)

    def heard(self, topics: Sequence[str]) -> list[bool]:
        """Which topics have a subscriber that is matched."""
        with self._lock:
            return [self._matched(topic) > 0 for topic in topics]

    def is_unknown(self, topic: str) -> bool:
        return topic not in self._publishers and not self._node.count_subscribers(topic)

    def send(
        self, topic: str, message: Any, expiry: int, may_serve: Callable[[], bool] | None = None
    ) -> None:
        """Publish at once. `expiry` is in ns on the node's clock.

        A subscriber that comes later waits for the message until `may_serve` holds.
        """
        with self._lock:
            if topic in self._publishers or self._node.count_subscribers(topic):
                publisher = self._publisher(topic)
                self._offers[topic] = _Offer(
                    message, expiry, self._matched(topic), time.monotonic(), may_serve
                )
                publisher.publish(message)

    def forget(self) -> None:
        """Send nothing again."""
        with self._lock:
            self._offers.clear()

    def serve_latecomers(self, deadline: float) -> None:
        """As many as there is time for, until `deadline` in real time."""
        if not self._offers or not self._lock.acquire(blocking=False):
            return
        try:
            now = self._node.get_clock().now().nanoseconds
            for topic in list(self._offers):
                if (offer := self._offers.pop(topic)).expiry > now:
                    self._offers[topic] = offer  # now the last in turn
                    self._serve(topic, offer)
                if time.monotonic() > deadline:
                    break
        finally:
            self._lock.release()

    def flush(self) -> None:
        """As the node ends."""
        publishers = [self._publishers[topic] for topic in self._offers]
        await_delivery(self._node, publishers, lambda: self.serve_latecomers(inf))

    def _serve(self, topic: str, offer: _Offer) -> None:
        matched, real_time = self._matched(topic), time.monotonic()
        if matched > offer.served and offer.may_serve and not offer.may_serve():
            return
        is_due = self._repeats and real_time > offer.repeated + offer.gap
        has_newcomer, offer.served = matched > offer.served, matched
        if has_newcomer:
            offer.repeated, offer.gap = real_time, FIRST_REPEAT
            self._publishers[topic].publish(offer.message)
        elif is_due:
            offer.repeated, offer.gap = real_time, 2 * offer.gap
            if is_lossy(self._node, topic):
                self._publishers[topic].publish(offer.message)
            elif self._node.count_subscribers(topic) == matched:
                offer.gap = inf

    def _publisher(self, topic: str) -> Publisher:
        if topic not in self._publishers:
            self._publishers[topic] = quiet_publisher(self._node, self._kind, topic, 10)
        return self._publishers[topic]

    def _matched(self, topic: str) -> int:
        publisher = self._publishers.get(topic)
        return publisher.get_subscription_count() if publisher else 0

    def _compatible(self, topic: str) -> int:
        """How many subscribers there are that a publisher can match."""
        return sum(
            one.qos_profile.durability != DurabilityPolicy.TRANSIENT_LOCAL
            for one in subscribers_for(self._node, self._kind, topic)
        )
