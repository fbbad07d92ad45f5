"""A node's warnings, in its log and on /diagnostics."""

import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from ..conversions.times import steady_timer
from ..transport.endpoints import quiet_publisher

PERIOD = 1.0  # s
LIFETIME = 10.0  # s for which a warning is shown
MOST_SHOWN = 10


class Census(NamedTuple):
    counts: Mapping[str, int] = {}
    faults: Sequence[str] = ()  # that last
    robots: Mapping[str, str] = {}  # a line on each


class Diagnostics:
    def __init__(self, node: Node, census: Callable[[], Census] = Census) -> None:
        self._node, self._census = node, census
        self._publisher = quiet_publisher(node, DiagnosticArray, "/diagnostics", 1)
        self._warnings: deque[tuple[float, str]] = deque(maxlen=MOST_SHOWN)
        steady_timer(node, PERIOD, self._publish)

    def warn(self, text: str) -> None:
        """From any thread."""
        self._node.get_logger().warning(text)
        self._warnings.append((time.monotonic(), text))

    def _publish(self) -> None:
        earliest = time.monotonic() - LIFETIME
        counts, faults, robots = self._census()
        recent = dict.fromkeys(text for when, text in self._warnings.copy() if when > earliest)
        recent |= dict.fromkeys(faults[:MOST_SHOWN])
        status = DiagnosticStatus(
            level=DiagnosticStatus.WARN if recent else DiagnosticStatus.OK,
            name=self._node.get_fully_qualified_name(),
            message="; ".join(recent) or "OK",
            values=[KeyValue(key=key, value=str(count)) for key, count in counts.items()],
        )
        message = DiagnosticArray(status=[status])
        if robots:
            values = [KeyValue(key=name, value=line) for name, line in robots.items()]
            message.status.append(DiagnosticStatus(name=f"{status.name}: robots", values=values))
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)
