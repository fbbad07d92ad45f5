"""The latest message of each robot, fetched when it is needed."""

from collections.abc import Iterator, Sequence
from typing import Any

from rclpy.callback_groups import CallbackGroup
from rclpy.context import Context
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription

from .endpoints import quiet_subscription

LATEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)  # matches any publisher


class _NeverExecuted(CallbackGroup):
    def can_execute(self, entity: Any) -> bool:
        return False


class PollingNode(Node):
    """Keeps its inboxes out of the executor's sight, which would go over them at each turn."""

    def __init__(self, name: str) -> None:
        self._executed: list[Subscription] = []
        super().__init__(name)

    @property
    def subscriptions(self) -> Iterator[Subscription]:
        return iter(self._executed.copy())

    def create_subscription(self, *arguments: Any, **options: Any) -> Subscription:
        subscription = super().create_subscription(*arguments, **options)
        if not isinstance(subscription.callback_group, _NeverExecuted):
            self._executed.append(subscription)
        return subscription

    def destroy_subscription(self, subscription: Subscription) -> bool:
        if subscription in self._executed:
            self._executed.remove(subscription)
        return bool(super().destroy_subscription(subscription))


class Annex(Node):
    """A hidden node with a participant of its own, for inboxes whose topics are resolved.

    Fast DDS offers each message to all of a participant's readers, from one queue that drops what
    does not fit. Even a reliable message then comes only with the next heartbeat, seconds later.
    """

    def __init__(self, owner: Node) -> None:
        context, domain = Context(), owner.context.get_domain_id()
        context.init(initialize_logging=False, domain_id=domain)
        super().__init__(
            f"_{owner.get_name()}_annex",
            context=context,
            namespace=owner.get_namespace(),
            use_global_arguments=False,
            enable_rosout=False,
            start_parameter_services=False,
        )

    def close(self) -> None:
        self.destroy_node()
        self.context.try_shutdown()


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

    def backlog(self, raw: bool = False) -> Iterator[tuple[int, Any]]:
        """The same for all messages that wait."""
        while news := list(self.news(raw)):
            yield from news

    def close(self) -> None:
        for subscription in self._subscriptions:
            self._node.destroy_subscription(subscription)
