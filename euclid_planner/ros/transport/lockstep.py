"""The messages of `execution.lockstep`: the simulator announces each step, and nodes answer it."""

import secrets
import time
from collections.abc import Callable, Mapping

from builtin_interfaces.msg import Time
from euclid_planner_interfaces.msg import StepDone
from rclpy.node import Node
from rosgraph_msgs.msg import Clock

from ..._util.wording import counted
from ...execution.lockstep import Lockstep, Report
from ..conversions.times import nanoseconds_of, time_message
from .endpoints import quiet_publisher, quiet_subscription

STEP_TOPIC, DONE_TOPIC = "/clock/step", "/clock/step_done"
REPEAT_PERIOD = 0.1  # s after which a step that is not over is announced again
WORTH_TELLING = 30.0  # s that a step has lasted


class Timekeeper:
    """The simulator's side. Make it last: whoever has discovered it then knows the other topics."""

    def __init__(self, node: Node, awaited: int) -> None:
        self._node, self._lockstep = node, Lockstep(awaited)
        self._clock = quiet_publisher(node, Clock, "/clock", 1)
        self._steps = quiet_publisher(node, Time, STEP_TOPIC, 1)
        quiet_subscription(node, StepDone, DONE_TOPIC, self._on_done, 1000)
        self._began = self._announced = time.monotonic()
        self.now = 0  # ns
        self.followed = self._lockstep.followed

    @property
    def duration(self) -> float:
        """How long the step has lasted, in s of real time."""
        return time.monotonic() - self._began

    def is_over(self) -> bool:
        nodes = self._node.count_publishers(DONE_TOPIC)
        if self.duration > WORTH_TELLING and (missing := self._lockstep.missing(nodes)):
            self._node.get_logger().info(
                f"simulated time waits for {counted(missing, 'node')}",
                throttle_duration_sec=WORTH_TELLING,
            )
        return self._lockstep.is_over(nodes, time.monotonic())

    def needs_repeating(self) -> bool:
        return time.monotonic() > self._announced + REPEAT_PERIOD

    def advance(self, nanoseconds: int) -> None:
        self.now, self._began = self.now + nanoseconds, time.monotonic()
        self._lockstep.begin(self.now)

    def announce(self) -> None:
        """After the step's odometry."""
        self._announced = time.monotonic()
        self._clock.publish(Clock(clock=time_message(self.now)))
        self._steps.publish(time_message(self.now))

    def _on_done(self, message: StepDone) -> None:
        starts = dict(zip(message.robots, message.starts, strict=False))
        report = Report(nanoseconds_of(message.stamp), message.follows, starts)
        self._lockstep.hear(message.node, report)


class Participant:
    """Another node's side, which does nothing on the wall clock. It too must be made last."""

    def __init__(self, node: Node, on_step: Callable[[], None], follows: bool = False) -> None:
        self._node, self._on_step = node, on_step
        self._message = StepDone(node=f"{node.get_name()} {secrets.token_hex(4)}", follows=follows)
        self._step: Time | None = None  # that is yet to be answered
        if node.get_clock().ros_time_is_active:
            self._done = quiet_publisher(node, StepDone, DONE_TOPIC, 1)
            quiet_subscription(node, Time, STEP_TOPIC, self._on_announced, 1)

    def finish(self, starts: Mapping[str, int]) -> None:
        """Answer the step that is open, if there is one and the node's clock has reached it."""
        if self._step and self._node.get_clock().now().nanoseconds >= nanoseconds_of(self._step):
            message, self._message.stamp, self._step = self._message, self._step, None
            message.robots, message.starts = list(starts), list(starts.values())
            self._done.publish(message)

    def _on_announced(self, step: Time) -> None:
        self._step = step
        self._on_step()
