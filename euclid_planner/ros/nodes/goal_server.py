"""The ExecuteMission action server: odometry into the goals, and feedback and results out."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from euclid_planner_interfaces.action import ExecuteMission
from euclid_planner_interfaces.msg import Status
from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.task import Future

from ...execution.goal import Goal, State
from ...execution.goal_queue import GoalQueue
from ..conversions.goals import feedback_message, phase_of
from ..conversions.statuses import logged_status
from ..conversions.times import seconds_after, seconds_now, steady_timer
from ..names import topics_of
from ..transport.odometry import OdometryReader
from .parameters import Parameters
from .requests import Requests

POLL = 0.01  # s between two looks at the odometry
FEEDBACK_PERIOD = 0.1  # s
RESULT_LIFETIME = 60  # s that a finished goal's result, with its plan, can still be fetched


@dataclass
class _Caller:
    handle: Any
    done: Future
    odometry_topic: str
    odometry: OdometryReader | None = None
    told: tuple[str, float] = ("", 0.0)  # the last feedback's phase, and its real time


class GoalServer:
    """`on_stepped` is called whenever the goals have done what they can for now."""

    def __init__(
        self,
        node: Node,
        options: Parameters,
        requests: Requests,
        goals: GoalQueue,
        on_stepped: Callable[[], None],
    ) -> None:
        self._node, self._options, self._requests = node, options, requests
        self._goals, self._on_stepped = goals, on_stepped
        self._callers: dict[Goal, _Caller] = {}
        self._timer = steady_timer(node, POLL, self.step)
        self._server = ActionServer(
            node,
            ExecuteMission,
            "~/execute",
            self._execute,
            cancel_callback=self._on_cancel,
            callback_group=ReentrantCallbackGroup(),
            result_timeout=RESULT_LIFETIME,
        )

    def step(self) -> None:
        now = seconds_now(self._node)
        if current := self._goals.current():
            poses = self._odometry_of(current).read()
            now = seconds_after(self._node, poses.stamps)
            current.step(now, poses, time.monotonic())
        for goal in list(self._callers):
            self._report(goal, now)
        (self._timer.reset if self._callers else self._timer.cancel)()
        self._on_stepped()

    def _odometry_of(self, goal: Goal) -> OdometryReader:
        caller, namespace = self._callers[goal], self._node.get_namespace()
        if caller.odometry is None:
            topics = topics_of(caller.odometry_topic, goal.request.names, namespace)
            caller.odometry = OdometryReader(self._node, topics)
        return caller.odometry

    def _report(self, goal: Goal, now: float) -> None:
        caller, phase, is_done = self._callers[goal], phase_of(goal, now), goal.state is State.DONE
        if (
            is_done
            or phase != caller.told[0]
            or time.monotonic() > caller.told[1] + FEEDBACK_PERIOD
        ):
            caller.told = phase, time.monotonic()
            caller.handle.publish_feedback(feedback_message(goal, now))
        if is_done:
            del self._callers[goal]
            if caller.odometry:
                caller.odometry.close()
            caller.done.set_result(True)
            self._node.executor.wake()

    def _on_cancel(self, handle: Any) -> CancelResponse:
        for goal, caller in self._callers.items():
            if caller.handle == handle:
                goal.stop("cancelled")
        return CancelResponse.ACCEPT

    async def _execute(self, handle: Any) -> ExecuteMission.Result:
        options, done = self._options.snapshot(), Future(executor=self._node.executor)
        goal = self._goals.submit(lambda: self._requests.of_goal(handle.request, options))
        self._callers[goal] = _Caller(handle, done, options["odom_topic"])
        if handle.is_cancel_requested:
            goal.stop("cancelled")
        self._timer.reset()
        await done

        result = ExecuteMission.Result(success=goal.error is None)
        if goal.supervisor:
            link: Any = goal.request.link
            result.plan, result.max_tracking_error = link.message, goal.supervisor.largest_error
        if goal.error is None:
            result.status = Status(message=goal.summary)
            handle.succeed()
        else:
            result.status = logged_status(self._node, goal.error)
            (handle.canceled if handle.is_cancel_requested else handle.abort)()
        return result
