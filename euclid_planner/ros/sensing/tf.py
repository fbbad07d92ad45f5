"""Transforms from TF, where tf2_ros is installed."""

from collections.abc import Sequence
from contextlib import suppress
from importlib.util import find_spec
from math import inf

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.time import Time

from ...execution.localization.transforms import Transform
from ..conversions.poses import transform_of
from ..conversions.times import SECOND, nanoseconds_of
from ..transport.inbox import Inbox

HAS_TF = find_spec("tf2_ros") is not None
if HAS_TF:
    import tf2_ros
    from tf2_msgs.msg import TFMessage

GLOBAL_TOPIC = "/tf"
DYNAMIC = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
STATIC = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class TfFrames:
    """The `Frames` of a fleet: each robot's own tree on its topic, and then the global one.

    Robots' trees are kept apart, as each may have an `odom`. None is read until it is needed.
    """

    def __init__(self, node: Node, topics: Sequence[str]) -> None:
        self._node, self._topics = node, topics
        self._trees: dict[str, _Tree] = {}

    def lookup(self, robot: int, target: str, source: str) -> tuple[Transform, float] | None:
        for topic in self._topics_of(robot):
            if topic not in self._trees:
                self._trees[topic] = _Tree(self._node, topic)
            if transform := self._trees[topic].lookup(target, source):
                return transform
        return None

    def is_published(self, robot: int) -> bool:
        topics = (topic + end for topic in self._topics_of(robot) for end in ("", "_static"))
        return any(map(self._node.count_publishers, topics))

    def close(self) -> None:
        """Forget all that was heard. A later lookup listens anew."""
        while self._trees:
            self._trees.popitem()[1].close()

    def _topics_of(self, robot: int) -> tuple[str, ...]:
        return (self._topics[robot], GLOBAL_TOPIC) if HAS_TF else ()


class _Tree:
    def __init__(self, node: Node, topic: str) -> None:
        self._buffer = tf2_ros.Buffer()
        self._dynamic = Inbox(node, TFMessage, [topic], DYNAMIC)
        self._static = Inbox(node, TFMessage, [f"{topic}_static"], STATIC)

    def lookup(self, target: str, source: str) -> tuple[Transform, float] | None:
        """The latest transform: a localization's correction comes later than the odometry."""
        buffer = self._buffer
        for inbox, store in (
            (self._dynamic, buffer.set_transform),
            (self._static, buffer.set_transform_static),
        ):
            for _, message in inbox.backlog():
                for transform in message.transforms:
                    store(transform, "tf")
        with suppress(tf2_ros.TransformException):
            found = buffer.lookup_transform_core(target, source, Time())
            stamp = nanoseconds_of(found.header.stamp) / SECOND or inf  # a static one has none
            return transform_of(found.transform.translation, found.transform.rotation), stamp
        return None

    def close(self) -> None:
        self._dynamic.close()
        self._static.close()
