"""The planner node."""

import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from euclid_planner_interfaces.msg import Status
from euclid_planner_interfaces.srv import PlanFleet
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile
from std_srvs.srv import Trigger

from ..._util.wording import counted
from ...errors import BusyError, Cancelled
from ...planning import plan, warm_up
from ..conversions.maps import has_map
from ..conversions.missions import mission_of
from ..conversions.plans import plan_message, stamp
from ..conversions.statuses import logged_status
from ..conversions.times import nanoseconds_of
from ..transport.map_listener import MapListener
from .dispatch import Dispatcher
from .executions import Executions
from .parameters import Parameters
from .planner_parameters import PLANNER_PARAMETERS
from .running import beside, run_node

WORKERS = 8  # requests that are planned at once; more wait their turn
QUEUED_REQUESTS = 1000  # the default of 10 would drop calls that arrive together


class PlannerNode(Node):
    """Serves PlanFleet, ExecuteMission and stop.

    Planning runs on worker threads, so the executor is never held up.
    """

    def __init__(self) -> None:
        super().__init__("euclid_planner")
        self._options = Parameters(self, PLANNER_PARAMETERS)
        self._calls: dict[threading.Event, bool] = {}  # what cancels each, and if it publishes
        self._workers, self._brakes = ThreadPoolExecutor(WORKERS), ThreadPoolExecutor(1)
        self._dispatcher = Dispatcher(self)
        self._maps = MapListener(self, self._options["map_topic"])
        self.get_logger().info(
            "loading kernels; the first start compiles them, in about two minutes"
        )
        warm_up()
        self._executions = Executions(self, self._options, self._dispatcher, self._maps)
        self.create_service(
            Trigger, "~/stop", self._on_stop, callback_group=ReentrantCallbackGroup()
        )
        self.create_service(
            PlanFleet,
            "~/plan",
            self._on_plan,
            qos_profile=QoSProfile(depth=QUEUED_REQUESTS),
            callback_group=ReentrantCallbackGroup(),
        )
        self.get_logger().info(f"ready at {self.get_fully_qualified_name()}/plan")

    def close(self) -> None:
        for cancel in self._calls:
            cancel.set()
        self._executions.close()
        for pool in (self._workers, self._brakes):
            pool.shutdown(cancel_futures=True)
        self._dispatcher.close()

    async def _on_stop(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        for cancel, publishes in self._calls.items():
            if publishes:
                cancel.set()
        was_busy = self._executions.busy
        self._executions.stop("stopped on request")
        braked = await beside(self, self._brakes, self._dispatcher.brake)
        response.success = True
        response.message = "the fleet is braking" if braked or was_busy else "nothing is under way"
        return response

    async def _on_plan(self, request: PlanFleet.Request, _: Any) -> PlanFleet.Response:
        options, cancel = self._options.snapshot(), threading.Event()
        self._calls[cancel] = request.publish
        try:
            return await beside(self, self._workers, lambda: self._answer(request, options, cancel))
        except Exception as error:
            return PlanFleet.Response(success=False, status=logged_status(self, error))
        finally:
            del self._calls[cancel]

    def _answer(
        self, request: PlanFleet.Request, options: dict[str, Any], cancel: threading.Event
    ) -> PlanFleet.Response:
        remarks = [] if has_map(request.mission.map) else self._maps.wait()
        mission = mission_of(request.mission, self._maps.defaults(request.mission, options))
        dispatcher, wanted = self._dispatcher, nanoseconds_of(request.start)
        # What could not be sent is refused before it is planned.
        dispatcher.check_names(mission.names, options)
        dispatcher.start_time(wanted)
        if request.publish:
            self._check_free(cancel)
        result = plan(mission, cancel=cancel)
        frame = request.mission.frame_id or options["frame_id"]
        message = plan_message(result, options["joint_names"], frame)
        text = f"planned {counted(len(mission.names), 'robot')}"
        if request.publish:
            with dispatcher.lock:
                self._check_free(cancel)
                _, unheard = dispatcher.launch(mission, result, message, wanted, options)
            text += " and published"
            remarks += [f"no subscriber for {', '.join(unheard)}"] if unheard else []
        else:
            stamp(message, dispatcher.start_time(wanted, options["start_delay"]))
        status = Status(message="; ".join([text, *remarks]))
        return PlanFleet.Response(success=True, status=status, plan=message)

    def _check_free(self, cancel: threading.Event) -> None:
        if cancel.is_set():
            raise Cancelled("stopped on request, before the plan was published")
        if self._executions.busy:
            raise BusyError("the fleet is executing a mission: stop it first, or send a new goal")


def main() -> None:
    run_node(PlannerNode)
