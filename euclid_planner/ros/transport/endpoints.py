"""Publishers and subscriptions without event handlers, each of which slows the executor's turns."""

import time
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from rclpy.callback_groups import CallbackGroup
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription

DELIVERY_TIME = 4.0  # s; `launch` gives a process 5 s to end
LINGER, LINGER_STEP = 2.0, 0.05  # s

# Humble has the second name.
_events = import_module(
    "rclpy.event_handler" if find_spec("rclpy.event_handler") else "rclpy.qos_event"
)


def quiet_publisher(node: Node, kind: type, topic: str, qos: QoSProfile | int) -> Publisher:
    callbacks = _events.PublisherEventCallbacks(use_default_callbacks=False)
    return node.create_publisher(kind, topic, qos, event_callbacks=callbacks)


def quiet_subscription(
    node: Node,
    kind: type,
    topic: str,
    callback: Callable[[Any], None],
    qos: QoSProfile | int,
    group: CallbackGroup | None = None,
) -> Subscription:
    callbacks = _events.SubscriptionEventCallbacks(use_default_callbacks=False)
    return node.create_subscription(
        kind, topic, callback, qos, callback_group=group, event_callbacks=callbacks
    )


def subscribers_for(node: Node, kind: type, topic: str) -> list[Any]:
    """What is known of the topic's subscribers that listen for this type of message."""
    subscribers = node.get_subscriptions_info_by_topic(topic)
    return [one for one in subscribers if one.topic_type.endswith(f"/{kind.__name__}")]


def is_lossy(node: Node, topic: str) -> bool:
    """Whether the topic has a best-effort subscriber."""
    subscribers = node.get_subscriptions_info_by_topic(topic)
    return any(one.qos_profile.reliability != ReliabilityPolicy.RELIABLE for one in subscribers)


def await_delivery(node: Node, publishers: Sequence[Publisher], repeat: Callable[[], None]) -> None:
    """Before a process ends, as a subscriber drops what it has yet to read of one that has left.

    Reliable subscribers confirm a message. Others cannot, so it is repeated for a while.
    """
    began = time.monotonic()
    if any(is_lossy(node, publisher.topic_name) for publisher in publishers):
        while time.monotonic() < began + LINGER:
            time.sleep(LINGER_STEP)
            repeat()
    for publisher in publishers:
        left = max(began + DELIVERY_TIME - time.monotonic(), 0)
        publisher.wait_for_all_acked(Duration(seconds=left))
