"""The planner node."""

import threading
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from euclid_planner_interfaces.msg import Status
from euclid_planner_interfaces.srv import PlanFleet
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile
from std_srvs.srv import Trigger

from ..._util.wording import counted
from ...execution.dispatch import Dispatcher, start_time
from ...execution.flight import Flight
from ...execution.goal_queue import GoalQueue
from ...execution.limits import ExecutionLimits
from ...model.mission import Mission
from ...model.trajectory import Plan
from ...planning import plan, warm_up
from ..conversions.statuses import logged_status
from ..conversions.times import SECOND, nanoseconds_of, seconds_now
from ..transport.channels import Channels, TopicLink
from ..transport.lockstep import Participant
from ..transport.map_listener import MapListener
from .goal_server import GoalServer
from .parameters import Parameters, built_from
from .planner_parameters import PLANNER_PARAMETERS
from .requests import Requests
from .running import on_worker, run_node

WORKERS = 8  # requests that are planned at once; more wait their turn
GOAL_WORKERS = 2  # one may check a new goal while another plans the one that it will replace
QUEUED_REQUESTS = 1000  # the default of 10 would drop calls that arrive together


class PlannerNode(Node):
    """Serves PlanFleet, ExecuteMission and stop.

    Requests are read and planned on workers' threads. All that moves a robot is on the executor's.
    """

    def __init__(self) -> None:
        super().__init__("euclid_planner")
        self._options = Parameters(self, PLANNER_PARAMETERS)
        self._calls: dict[threading.Event, bool] = {}  # what cancels each, and if it publishes
        self._workers = ThreadPoolExecutor(WORKERS)
        self._goal_workers = ThreadPoolExecutor(GOAL_WORKERS)
        self._channels, self._dispatcher = Channels(self), Dispatcher()
        self._requests = Requests(self._channels, MapListener(self, self._options["map_topic"]))
        self._goals = GoalQueue(self._dispatcher, self._goal_workers)
        self.get_logger().info("loading kernels, and compiling any that the install has not")
        warm_up()
        server = GoalServer(self, self._options, self._requests, self._goals, self._finish_step)
        self.create_service(Trigger, "~/stop", self._on_stop)
        service = self.create_service(
            PlanFleet,
            "~/plan",
            self._on_plan,
            qos_profile=QoSProfile(depth=QUEUED_REQUESTS),
            callback_group=ReentrantCallbackGroup(),
        )
        self._lockstep = Participant(self, server.step)
        self.get_logger().info(f"ready at {self.resolve_service_name(service.srv_name)}")

    def close(self) -> None:
        """A supervised fleet is braked, without waiting to see it stand."""
        for cancel in self._calls:
            cancel.set()
        if self._goals.busy:
            self._goals.stop(seconds_now(self), "stopped as the planner shut down")
        for pool in (self._workers, self._goal_workers):
            pool.shutdown(cancel_futures=True)
        self._channels.display.close()

    def _finish_step(self) -> None:
        """Simulated time stands while a plan for the fleet is being worked out."""
        if not self._goals.computing and not any(self._calls.values()):
            self._lockstep.finish(self._channels.sent)

    def _on_stop(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        for cancel, publishes in self._calls.items():
            if publishes:
                cancel.set()
        was_moving = self._goals.stop(seconds_now(self), "stopped on request")
        response.success = True
        response.message = "the fleet is braking" if was_moving else "nothing is under way"
        return response

    async def _on_plan(self, request: PlanFleet.Request, _: Any) -> PlanFleet.Response:
        cancel = threading.Event()
        self._calls[cancel] = request.publish
        try:
            return await self._answer(request, self._options.snapshot(), cancel)
        except Exception as error:
            return PlanFleet.Response(success=False, status=logged_status(self, error))
        finally:
            del self._calls[cancel]

    async def _answer(
        self, request: PlanFleet.Request, options: Mapping[str, Any], cancel: threading.Event
    ) -> PlanFleet.Response:
        wanted, limits = (
            nanoseconds_of(request.start) / SECOND,
            built_from(ExecutionLimits, options),
        )

        def planned() -> tuple[Mission, Plan, TopicLink, float, list[str]]:
            mission, link, remarks = self._requests.of_call(request, options)
            # What could not be sent is refused before it is planned.
            start_time(seconds_now(self), wanted)
            if request.publish:
                self._goals.check_free(cancel)
            result = plan(mission, cancel=cancel)
            sending_time = link.load(mission, result)
            if request.publish:
                link.await_subscribers(cancel)
            return mission, result, link, sending_time, remarks

        mission, result, link, sending_time, remarks = await on_worker(self, self._workers, planned)
        now, text = seconds_now(self), f"planned {counted(len(mission.names), 'robot')}"
        if request.publish:
            self._goals.check_free(cancel)
            start = start_time(now, wanted, limits.start_delay + sending_time)
            if unheard := link.unheard():
                remarks.append(f"no subscriber for {', '.join(unheard)}")
            self._dispatcher.launch(now, Flight(mission, result, start, link, limits))
            text += " and published"
        else:
            link.stamp(start_time(now, wanted, limits.start_delay))
        status = Status(message="; ".join([text, *remarks]))
        return PlanFleet.Response(success=True, status=status, plan=link.message)


def main() -> None:
    run_node(PlannerNode)
