"""Gets a finished plan to the robots, and to whoever watches."""

import threading
from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from euclid_planner_interfaces import msg
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from trajectory_msgs.msg import JointTrajectory
from visualization_msgs.msg import MarkerArray

from ..errors import InputError
from ..mission import Mission
from ..trajectory import Plan
from .markers import plan_markers
from .names import topics_of
from .outbox import LATCHED, Outbox
from .plan_messages import stamp
from .times import SECOND

LATECOMER_PERIOD = 0.05  # s
SENDING_TIME = 40e-6  # s a point, by which a large plan's start is put off so that it arrives


class Dispatcher:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._trajectories = Outbox(node, JointTrajectory)
        self._last_plan = node.create_publisher(msg.Plan, "~/last_plan", LATCHED)
        self._markers = node.create_publisher(MarkerArray, "~/markers", LATCHED)
        self._display = ThreadPoolExecutor(1)
        self._showing: Future[None] | None = None
        self.lock = threading.RLock()  # one fleet's trajectories go out whole before the next's
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        node.create_timer(LATECOMER_PERIOD, self._trajectories.serve_latecomers, clock=steady)

    def topics(self, names: Sequence[str], options: Mapping[str, Any]) -> list[str]:
        """Raises InputError for a name that cannot be in a topic."""
        return topics_of(options["trajectory_topic"], names, self._node.get_namespace())

    def start_time(self, wanted: int, delay: float = 0.0) -> int:
        """The wanted time in ns, or for zero, `delay` seconds from now."""
        now = self._node.get_clock().now().nanoseconds
        if wanted and wanted <= now:
            raise InputError(
                f"the start time {wanted / SECOND:.3f} is already past: it is {now / SECOND:.3f}"
            )
        return wanted or now + round(delay * SECOND)

    def publish(self, message: msg.Plan, wanted: int, options: Mapping[str, Any]) -> list[str]:
        """Stamp a plan and send each robot its part. Returns those that nobody listens for."""
        topics = self.topics(message.names, options)
        points = sum(len(trajectory.points) for trajectory in message.trajectories)
        with self.lock:
            heard = self._trajectories.connect(topics)
            start = self.start_time(wanted, options["start_delay"] + SENDING_TIME * points)
            stamp(message, start)
            self._trajectories.send(topics, message.trajectories, start)
        return [name for name, listens in zip(message.names, heard, strict=True) if not listens]

    def show(self, mission: Mission, plan: Plan, message: msg.Plan) -> None:
        """Publish `last_plan` and the markers, without keeping the caller waiting."""

        def publish() -> None:
            self._last_plan.publish(message)
            self._markers.publish(plan_markers(mission, plan, message.header.frame_id))

        with self.lock:
            if self._showing:
                self._showing.cancel()  # a plan that still waits its turn is out of date
            self._showing = self._display.submit(publish)

    def close(self) -> None:
        self._display.shutdown(cancel_futures=True)
