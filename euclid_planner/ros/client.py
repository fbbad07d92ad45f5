"""A client for fleet managers: a mission in, and a plan or an exception out.

with Client() as planner:
    plan = planner.plan(mission)
"""

import os
import threading
import time
from collections.abc import Callable
from typing import Any

import rclpy
from euclid_planner_interfaces.action import ExecuteMission
from euclid_planner_interfaces.srv import PlanFleet
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import Trigger
from unique_identifier_msgs.msg import UUID

from ..errors import RosError
from ..execution.leases import LEASE
from ..model.mission import Mission
from ..model.trajectory import NANOSECONDS, Plan
from .conversions.missions import mission_message
from .conversions.plans import plan_of
from .conversions.statuses import error_of
from .conversions.times import nanoseconds_of, time_message
from .names import ACCEPT_SERVICE, OFFER_SERVICE, TICKET_SERVICE, check_topic

POLL = 0.05  # s
TRANSFER_TIME = 2e-3  # s a waypoint, for a large request and its answer to travel


class Client:
    """Talks to a planner node, from one thread at a time.

    It has its own ROS context, so it works inside another node's callback too. `timeout` is how
    many seconds it waits for the node to appear, and to answer beyond the mission's time limit.
    """

    def __init__(self, node: str = "/euclid_planner", *, timeout: float = 10.0) -> None:
        check_topic("the node's name", node, per_robot=False)
        self.message = ""  # the node's last status message; it names robots with no subscriber
        self.start = 0.0  # when the last plan starts, in s on the node's clock
        self.tracking_error = 0.0  # m, the largest of the last execution
        self._planner, self._timeout = node, timeout
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        self._node = rclpy.create_node(f"euclid_client_{os.getpid()}", context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self._node)
        self._plan = self._node.create_client(PlanFleet, f"{node}/plan")
        self._offer = self._node.create_client(PlanFleet, f"{node}/{OFFER_SERVICE}")
        self._accept = self._node.create_client(PlanFleet, f"{node}/{ACCEPT_SERVICE}")
        self._ticket = self._node.create_client(Trigger, f"{node}/{TICKET_SERVICE}")
        self._stop = self._node.create_client(Trigger, f"{node}/stop")
        self._execute = ActionClient(self._node, ExecuteMission, f"{node}/execute")

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._executor.shutdown()
        self._execute.destroy()
        self._node.destroy_node()
        self._context.try_shutdown()

    def plan(self, mission: Mission, *, publish: bool = True, start: float = 0.0) -> Plan:
        """Have the node plan a mission and, with `publish`, send the robots their trajectories.

        `start` is in s on the node's clock; zero leaves it to the node. A call that times out or is
        interrupted does not move the fleet later.

        Raises:
            InputError, NoPlanError: with the node's reason.
            RosError: where the node is not there, or does not answer in time.
        """
        request = PlanFleet.Request(
            mission=mission_message(mission),
            publish=publish,
            start=time_message(round(start * NANOSECONDS)),
        )
        patience = _planning_time(mission)
        if not publish:
            return self._plan_in(self._call(self._plan, request, patience))
        self._wait(self._accept.service_is_ready, 0.0, "is not running")
        offer = self._call(self._offer, request, patience)
        if not offer.success:
            return self._plan_in(offer)
        acceptance = PlanFleet.Request()
        acceptance.mission.frame_id = offer.status.message
        try:
            answer = self._call(self._accept, acceptance, LEASE + patience)
        except BaseException:  # the plan may be out
            self._outwait(self._stop.call_async(Trigger.Request()), self._stop.service_is_ready)
            raise
        return self._plan_in(answer)

    def execute(
        self,
        mission: Mission,
        *,
        from_current_positions: bool = True,
        feedback: Callable[[ExecuteMission.Feedback], None] | None = None,
    ) -> Plan:
        """Have the node fly a mission, and wait until odometry shows that the fleet has arrived.

        An interrupt, or any other exception meanwhile, cancels the goal, so the fleet brakes.

        Raises:
            TrackingError, Cancelled: where the fleet has braked instead.
            InputError, NoPlanError, RosError: as for `plan`.
        """
        goal = ExecuteMission.Goal(
            mission=mission_message(mission), from_current_positions=from_current_positions
        )
        action, news = self._execute, threading.Event()

        def on_feedback(message: Any) -> None:
            news.set()
            if feedback:
                feedback(message.feedback)

        def is_over() -> bool:
            return done.done() or not action.server_is_ready()

        self._wait(action.server_is_ready, 0.0, "is not running")
        ticket = bytes.fromhex(self._call(self._ticket, Trigger.Request(), 0.0).message)
        sent = action.send_goal_async(goal, on_feedback, UUID(uuid=list(ticket)))
        patience = 2 * _planning_time(mission)
        try:
            done = self._answer(sent, 0.0, action.server_is_ready).get_result_async()
            while not is_over():  # for as long as feedback shows that the node is at work
                news.clear()
                self._wait(lambda: news.is_set() or is_over(), patience, "has gone quiet")
        except BaseException:
            if self._outwait(sent, action.server_is_ready):
                self._outwait(sent.result().cancel_goal_async(), action.server_is_ready)
            raise
        result = self._answer(done, 0.0, action.server_is_ready).result
        self.tracking_error = result.max_tracking_error
        return self._plan_in(result)

    def stop(self) -> None:
        """Brake the whole fleet along its paths.

        Raises:
            RosError: also where no braking could be certified, so that the fleet keeps its plan.
        """
        answer = self._call(self._stop, Trigger.Request(), 0.0)
        self.message = answer.message
        if not answer.success:
            raise RosError(answer.message)

    def _outwait(self, future: Any, is_there: Callable[[], bool]) -> bool:
        """Whether the node answers before the lease lapses, after which it acts on nothing."""
        deadline = time.monotonic() + LEASE
        while not future.done() and is_there() and time.monotonic() < deadline:
            self._executor.spin_once(POLL)
        return bool(future.done())

    def _call(self, service: Any, request: Any, patience: float) -> Any:
        self._wait(service.service_is_ready, 0.0, "is not running")
        return self._answer(service.call_async(request), patience, service.service_is_ready)

    def _answer(self, future: Any, patience: float, is_there: Callable[[], bool]) -> Any:
        self._wait(lambda: future.done() or not is_there(), patience, "did not answer")
        if not future.done():
            raise RosError(f"the node {self._planner} went away before it answered")
        return future.result()

    def _wait(self, condition: Callable[[], bool], patience: float, fault: str) -> None:
        seconds = patience + self._timeout
        deadline = time.monotonic() + seconds
        while not condition():
            if time.monotonic() > deadline:
                raise RosError(f"the node {self._planner} {fault} (waited {seconds:.3g} s)")
            self._executor.spin_once(POLL)

    def _plan_in(self, answer: Any) -> Plan:
        self.message = answer.status.message
        if not answer.success:
            raise error_of(answer.status)
        self.start = nanoseconds_of(answer.plan.header.stamp) / NANOSECONDS
        return plan_of(answer.plan)


def _planning_time(mission: Mission) -> float:
    return mission.time_limit + TRANSFER_TIME * len(mission.formations) * len(mission.names)
