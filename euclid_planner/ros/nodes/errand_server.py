"""What callers can ask of the coordinator node: its services, its action and each robot's goal."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from euclid_planner_interfaces.action import RunErrand
from euclid_planner_interfaces.msg import Status
from euclid_planner_interfaces.srv import AddRobot, SelectPassage, SelectRobot, SendErrand
from geometry_msgs.msg import PoseStamped
from rclpy.action import CancelResponse
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.task import Future
from std_srvs.srv import Trigger

from ...errors import Cancelled, EuclidError, InputError
from ...execution.goals.leases import LAPSED, has_lapsed, issue_time
from ...execution.goals.readiness import check_listeners
from ...execution.warning_log import WarningLog
from ...fleet.closures import closure_text
from ...fleet.live import LiveFleet, Order
from ...model.settings import ROBOT_SETTINGS
from ...model.waypoints import Waypoint, Waypoints
from ..conversions.errands import errand_of, outcome_of, state_message
from ..conversions.fields import INHERIT, point_message
from ..conversions.passages import passage_of
from ..conversions.poses import transform_of
from ..conversions.statuses import logged_status
from ..conversions.vehicles import vehicle_of
from ..links.live_topics import LiveTopics
from ..names import check_frame
from ..transport.actions import action_server, serve_tickets
from .plan_server import QUEUED_REQUESTS

FEEDBACK_PERIOD = 0.5  # s of real time, unless the errand's state changes


@dataclass(eq=False)
class _Caller:
    handle: Any
    order: Order
    done: Future
    told: tuple[str, int] = ("", 0)  # the last feedback's phase and waypoints
    due: float = 0.0  # the next feedback, in real time


class ErrandServer:
    """`warning_log` makes those of one request, with the doubts about the whole fleet."""

    def __init__(
        self,
        node: Node,
        fleet: LiveFleet,
        topics: LiveTopics,
        frame: str,
        warning_log: Callable[[], WarningLog],
        warn: Callable[[str], None],
    ) -> None:
        self._node, self._fleet, self._topics, self._frame = node, fleet, topics, frame
        self._warning_log, self._warn = warning_log, warn
        self._callers: list[_Caller] = []  # several may wait for one errand
        serve_tickets(node)
        self._action = action_server(node, RunErrand, "~/run_errand", self._run, self._on_cancel)
        node.create_service(Trigger, "~/stop", lambda _, answer: self._stop(True, answer))
        node.create_service(Trigger, "~/resume", lambda _, answer: self._stop(False, answer))
        self._serve(SelectRobot, "cancel", self._cancel)
        self._serve(SelectRobot, "pause", self._pause)
        self._serve(SelectRobot, "resume_robot", self._resume)
        self._serve(SelectRobot, "remove", self._remove)
        self._serve(AddRobot, "add", self._add)
        self._serve(SelectPassage, "close", partial(self._set_closed, True))
        self._serve(SelectPassage, "open", partial(self._set_closed, False))
        self._serve(SendErrand, "send", self._send)

    def send(self, name: str, waypoints: Waypoints, priority: float | None = None) -> Order:
        """This, `add` and `remove` are the fleet's, with what topics need."""
        return self._order(name, waypoints, priority)[0]

    def add(self, name: str, **settings: Any) -> None:
        self._topics.check([name])
        self._fleet.add(name, **settings)
        try:
            if self._fleet.has_yaw(name) and name not in self._fleet.links:
                self._topics.check_yaw_joint()
        except InputError:
            self._fleet.remove(name)
            raise
        self._topics.add([name], self._fleet.links)

    def remove(self, name: str) -> None:
        self._fleet.remove(name)
        self._topics.remove(name)

    def take_goals(self) -> None:
        for name, goal in self._topics.goals():
            try:
                self.send(name, [self._waypoint_of(name, goal)])
            except EuclidError as error:
                self._warn(f"{name} ignores a goal: {error}")

    def report(self) -> None:
        """Feedback and results, to the action's callers."""
        for caller in list(self._callers):
            if (order := caller.order).is_done:
                self._callers.remove(caller)
                caller.done.set_result(True)
                self._node.executor.wake()
                continue
            status = self._fleet.status(order.robot)
            news = status.phase, order.reached
            if news != caller.told or time.monotonic() >= caller.due:
                caller.told, caller.due = news, time.monotonic() + FEEDBACK_PERIOD
                feedback = RunErrand.Feedback(state=state_message(status, order))
                if seen := self._fleet.sightings.get(order.robot):
                    feedback.position = point_message(seen.position)
                caller.handle.publish_feedback(feedback)

    def _serve(self, kind: type, name: str, act: Callable[[Any, Any], str]) -> None:
        def callback(request: Any, response: Any) -> Any:
            try:
                outcome = self._fleet.keeper.qualified(act(request, response))
                response.status, response.success = Status(message=outcome), True
            except Exception as error:
                response.status = logged_status(error, WarningLog(), self._warn)
            return response

        self._node.create_service(
            kind, f"~/{name}", callback, qos_profile=QoSProfile(depth=QUEUED_REQUESTS)
        )

    def _order(
        self, name: str, waypoints: Waypoints, priority: float | None
    ) -> tuple[Order, WarningLog]:
        warning_log = self._warning_log()
        if self._fleet.has_joined(name):
            check_listeners(self._topics.unheard([name]), warning_log)
        return self._fleet.send(name, waypoints, priority), warning_log

    def _order_of(self, message: Any, ticket: bytes) -> tuple[Order, WarningLog]:
        if (issued := issue_time(ticket)) is not None and has_lapsed(issued, time.monotonic()):
            raise Cancelled(LAPSED)
        return self._order(*errand_of(message, self._fleet.mission.dimension))

    def _waypoint_of(self, name: str, goal: PoseStamped) -> Waypoint:
        """RViz has no height to give, so a drone keeps its own where z is 0."""
        check_frame(goal.header.frame_id, self._frame)
        point, seen = goal.pose.position, self._fleet.sightings.get(name)
        height = point.z or (float(seen.position[2]) if seen else 0.0)
        yaw = transform_of(point, goal.pose.orientation).yaw if self._fleet.has_yaw(name) else None
        return Waypoint([point.x, point.y, height][: self._fleet.mission.dimension], yaw=yaw)

    def _send(self, request: SendErrand.Request, response: SendErrand.Response) -> str:
        try:
            ticket = bytes.fromhex(request.ticket)
        except ValueError:
            raise InputError("the ticket is not one that the node has given out") from None
        order, warning_log = self._order_of(request, ticket)
        response.errand = order.number
        return warning_log.after(f"{order.robot} has its errand")

    def _cancel(self, request: SelectRobot.Request, _: Any) -> str:
        self._fleet.cancel(request.robot)
        return f"{request.robot} has no errand now"

    def _pause(self, request: SelectRobot.Request, _: Any) -> str:
        self._fleet.pause(request.robot)
        return f"{request.robot} stands until resume_robot"

    def _resume(self, request: SelectRobot.Request, _: Any) -> str:
        self._fleet.resume(request.robot)
        return f"{request.robot} is in service"

    def _add(self, request: AddRobot.Request, _: Any) -> str:
        given = {key: getattr(request, key, INHERIT) for key in (*ROBOT_SETTINGS, "home")}
        settings = {key: value for key, value in given.items() if value not in (INHERIT, "")}
        self.add(request.robot, vda5050=vehicle_of(request.vda5050), **settings)
        return f"{request.robot} joins once it is seen"

    def _remove(self, request: SelectRobot.Request, _: Any) -> str:
        self.remove(request.robot)
        return f"{request.robot} has left, and its space is free"

    def _set_closed(self, is_closed: bool, request: SelectPassage.Request, _: Any) -> str:
        self._fleet.set_closed(passage := passage_of(request), is_closed)
        return closure_text(passage, is_closed)

    def _stop(self, is_stopped: bool, response: Trigger.Response) -> Trigger.Response:
        (self._fleet.stop if is_stopped else self._fleet.resume)()
        response.success = True
        outcome = "the fleet stands until resume" if is_stopped else "the fleet goes on"
        response.message = self._fleet.keeper.qualified(outcome)
        return response

    def _on_cancel(self, handle: Any) -> CancelResponse:
        for caller in self._callers:
            if caller.handle is handle and not caller.order.is_done:
                self._fleet.cancel(caller.order.robot)
        return CancelResponse.ACCEPT

    async def _run(self, handle: Any) -> RunErrand.Result:
        try:
            order, warning_log = self._order_of(handle.request, bytes(handle.goal_id.uuid))
        except Exception as error:
            status = logged_status(error, WarningLog(), self._warn)
        else:
            caller = _Caller(handle, order, Future(executor=self._node.executor))
            self._callers.append(caller)
            if handle.is_cancel_requested:
                self._fleet.cancel(order.robot)
            await caller.done
            status = outcome_of(order)
            status.message = warning_log.after(status.message)
        is_arrived = status.code == Status.OK
        failed = handle.canceled if handle.is_cancel_requested else handle.abort
        (handle.succeed if is_arrived else failed)()
        return RunErrand.Result(success=is_arrived, status=status)
