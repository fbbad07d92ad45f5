"""Publishers and subscriptions without event handlers, each of which slows the executor's turns."""

from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from rclpy.callback_groups import CallbackGroup
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import QoSProfile
from rclpy.subscription import Subscription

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
