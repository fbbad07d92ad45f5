"""The messages of `execution.lockstep`: the simulator announces each step, and nodes answer it."""

import secrets
import time
from collections.abc import Callable, Mapping
from typing import Protocol

from builtin_interfaces.msg import Time
from euclid_planner_interfaces.msg import StepDone
from rclpy.node import Node
from rosgraph_msgs.msg import Clock

from ..._util.wording import counted
from ...execution.simulation.lockstep import Lockstep, Report
from ..conversions.times import SECOND, nanoseconds_of, steady_timer, time_message
from .endpoints import quiet_publisher, quiet_subscription

STEP_TOPIC, DONE_TOPIC = "/clock/step", "/clock/step_done"
REPEAT_PERIOD = 0.1  # s after which a step that is not over is announced again
WORTH_TELLING = 30.0  # s that a step has lasted


class Simulation(Protocol):
    def is_steered(self, followed: set[str], waited: float) -> bool:
        """Whether a step may end, as far as controllers go that take no part in lockstep."""

    def advance(self, now: float) -> None: ...

    def report(self) -> None:
        """Publish the odometry."""


class Timekeeper:
    """The simulator's side. Make it last: whoever has discovered it then knows the other topics.

    A step is `step` s of simulated time, and lasts at least `period` s of real time.
    """

    def __init__(
        self, node: Node, simulation: Simulation, step: float, period: float, awaited: int
    ) -> None:
        self._node, self._simulation, self._lockstep = node, simulation, Lockstep(awaited)
        self._now, self._step = 0, round(step * SECOND)
        self._began = self._announced = time.monotonic()
        self._clock = quiet_publisher(node, Clock, "/clock", 1)
        self._steps = quiet_publisher(node, Time, STEP_TOPIC, 1)
        quiet_subscription(node, StepDone, DONE_TOPIC, self._on_done, 1000)
        self._pace = steady_timer(node, period, self._go_on)  # paused while a step is overdue
        steady_timer(node, REPEAT_PERIOD, self._repeat)

    def _go_on(self) -> None:
        real_time = time.monotonic()
        if not self._lockstep.is_over(self._node.count_publishers(DONE_TOPIC), real_time):
            self._pace.cancel()
            return
        if self._pace.is_canceled():
            self._pace.reset()
        if self._simulation.is_steered(self._lockstep.followed(), real_time - self._began):
            self._now, self._began = self._now + self._step, real_time
            self._lockstep.begin(self._now)
            self._simulation.advance(self._now / SECOND)
            self._announce()

    def _repeat(self) -> None:
        """For nodes that have missed the step, or that were busy when it came."""
        if self._pace.is_canceled():
            self._go_on()
        if time.monotonic() > self._announced + REPEAT_PERIOD / 2 and self._pace.is_canceled():
            self._announce()
        if time.monotonic() > self._began + WORTH_TELLING:
            missing = counted(
                self._lockstep.missing(self._node.count_publishers(DONE_TOPIC)), "node"
            )
            self._node.get_logger().info(
                f"simulated time waits for {missing}", throttle_duration_sec=WORTH_TELLING
            )

    def _announce(self) -> None:
        self._announced = time.monotonic()
        self._simulation.report()
        self._clock.publish(Clock(clock=time_message(self._now)))
        self._steps.publish(time_message(self._now))

    def _on_done(self, message: StepDone) -> None:
        starts = dict(zip(message.robots, message.starts, strict=False))
        report = Report(nanoseconds_of(message.stamp), message.follows, starts)
        self._lockstep.hear(message.node, report)
        if self._pace.is_canceled():
            self._go_on()


class Participant:
    """Another node's side, which does nothing on the wall clock. It too must be made last."""

    def __init__(self, node: Node, on_step: Callable[[], None], follows: bool = False) -> None:
        self._node, self._on_step = node, on_step
        self._message = StepDone(node=f"{node.get_name()} {secrets.token_hex(4)}", follows=follows)
        self._step: Time | None = None  # that is yet to be answered
        self.has_joined = False  # whether any step was announced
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
        self._step, self.has_joined = step, True
        self._on_step()
