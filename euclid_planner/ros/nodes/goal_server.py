"""The ExecuteMission action server: odometry into the goals, and feedback and results out."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from euclid_planner_interfaces.action import ExecuteMission
from euclid_planner_interfaces.msg import Status
from rclpy.action import CancelResponse
from rclpy.node import Node
from rclpy.task import Future

from ...execution.goals.goal import Goal, State
from ...execution.goals.goal_queue import GoalQueue
from ...execution.goals.leases import LAPSED, has_lapsed, issue_time
from ...execution.warning_log import WarningLog
from ..conversions.goals import feedback_message, phase_of
from ..conversions.statuses import logged_status
from ..conversions.times import seconds_after, steady_timer
from ..sensing.odometry import PoseReader
from ..transport.actions import action_server, serve_tickets
from ..transport.clock import WatchedClock
from .parameters import Parameters
from .requests import Requests

POLL = 0.01  # s between two looks at the odometry
FEEDBACK_PERIOD = 0.1  # s


@dataclass
class _Caller:
    handle: Any
    done: Future
    options: Mapping[str, Any]
    served: float | None  # when last, in real time, for a caller that may give up waiting
    odometry: PoseReader | None = None
    told: tuple[str, float] = ("", 0.0)  # the last feedback's phase, and its real time


class GoalServer:
    """`on_stepped` is called whenever the goals have done what they can for now."""

    def __init__(
        self,
        node: Node,
        options: Parameters,
        requests: Requests,
        goals: GoalQueue,
        clock: WatchedClock,
        warn: Callable[[str], None],
        on_stepped: Callable[[], None],
    ) -> None:
        self._node, self._options, self._requests = node, options, requests
        self._goals, self._clock, self._warn, self._on_stepped = goals, clock, warn, on_stepped
        self._callers: dict[Goal, _Caller] = {}
        self._timer = steady_timer(node, POLL, self.step)
        serve_tickets(node)
        self._server = action_server(
            node, ExecuteMission, "~/execute", self._execute, self._on_cancel
        )

    def step(self) -> None:
        now = self._clock.now()
        self._renew_leases()
        if current := self._goals.current():
            poses = self._odometry_of(current).read()
            now = seconds_after(self._node, poses.stamps)
            current.step(now, poses, time.monotonic())
        for goal in list(self._callers):
            self._report(goal, now)
        (self._timer.reset if self._callers else self._timer.cancel)()
        self._on_stepped()

    def _renew_leases(self) -> None:
        """A fleet does not set off for a caller that has heard nothing for too long."""
        real_time = time.monotonic()
        for goal, caller in self._callers.items():
            if caller.served is not None and not goal.supervisor:
                if has_lapsed(caller.served, real_time):
                    goal.stop(f"{LAPSED},")
                caller.served = real_time

    def _odometry_of(self, goal: Goal) -> PoseReader:
        caller, request = self._callers[goal], goal.request
        if caller.odometry is None:
            caller.odometry = PoseReader(self._node, request.names, caller.options, request.frame)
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
            if caller.handle is handle:
                goal.stop("cancelled")
        return CancelResponse.ACCEPT

    async def _execute(self, handle: Any) -> ExecuteMission.Result:
        options, done = self._options.snapshot(), Future(executor=self._node.executor)
        warning_log = WarningLog(options["strict"], self._warn)
        goal = self._goals.submit(
            lambda: self._requests.of_goal(handle.request, options, warning_log), warning_log
        )
        self._callers[goal] = _Caller(handle, done, options, issue_time(bytes(handle.goal_id.uuid)))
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
            result.status = logged_status(goal.error, warning_log, self._warn)
            (handle.canceled if handle.is_cancel_requested else handle.abort)()
        return result
