"""A node's clock, watched for jumps."""

import time
from collections.abc import Callable

from rclpy.node import Node

from ...execution.clock import ClockWatch, Jump
from ..conversions.times import seconds_now, steady_timer

PERIOD = 0.05  # s between two looks, at most


class WatchedClock:
    """For the executor's thread. `on_jump` gets the time and the jump, before anybody else can."""

    def __init__(self, node: Node, on_jump: Callable[[float, Jump], None]) -> None:
        self._node, self._on_jump, self._watch = node, on_jump, ClockWatch()
        steady_timer(node, PERIOD, self.now)

    def now(self) -> float:
        now = seconds_now(self._node)
        if jump := self._watch.observe(now, time.monotonic()):
            self._on_jump(now, jump)
        return now

    def standing(self) -> float:
        """For how many real seconds it has stood."""
        self.now()
        return self._watch.standing(time.monotonic())
