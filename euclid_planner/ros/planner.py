"""The planner node."""

import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from euclid_planner_interfaces.msg import Status
from euclid_planner_interfaces.srv import PlanFleet
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile

from ..planning import plan, warm_up
from ..wording import counted
from .dispatch import Dispatcher
from .mission_messages import mission_of
from .parameters import Parameters
from .plan_messages import plan_message, stamp
from .planner_parameters import PLANNER_PARAMETERS
from .running import beside, run_node
from .statuses import logged_status
from .times import nanoseconds_of

WORKERS = 8  # requests that are planned at once; more wait their turn
QUEUED_REQUESTS = 1000  # the default of 10 would drop calls that arrive together


class PlannerNode(Node):
    """Serves PlanFleet. Planning runs on worker threads, so the executor is never held up."""

    def __init__(self) -> None:
        super().__init__("euclid_planner")
        self._options = Parameters(self, PLANNER_PARAMETERS)
        self._closing = threading.Event()
        self._workers = ThreadPoolExecutor(WORKERS)
        self._dispatcher = Dispatcher(self)
        self.get_logger().info("loading kernels; the first start compiles them, in about a minute")
        warm_up()
        self.create_service(
            PlanFleet,
            "~/plan",
            self._on_plan,
            qos_profile=QoSProfile(depth=QUEUED_REQUESTS),
            callback_group=ReentrantCallbackGroup(),
        )
        self.get_logger().info(f"ready at {self.get_fully_qualified_name()}/plan")

    def close(self) -> None:
        self._closing.set()
        self._workers.shutdown(cancel_futures=True)
        self._dispatcher.close()

    async def _on_plan(self, request: PlanFleet.Request, _: Any) -> PlanFleet.Response:
        options = self._options.snapshot()
        try:
            return await beside(self, self._workers, lambda: self._answer(request, options))
        except Exception as error:
            return PlanFleet.Response(success=False, status=logged_status(self, error))

    def _answer(self, request: PlanFleet.Request, options: dict[str, Any]) -> PlanFleet.Response:
        mission, wanted = mission_of(request.mission, options), nanoseconds_of(request.start)
        dispatcher = self._dispatcher
        dispatcher.topics(mission.names, options)  # refuse what cannot be sent before planning it
        dispatcher.start_time(wanted)
        result = plan(mission, cancel=self._closing)
        frame = request.mission.frame_id or options["frame_id"]
        message = plan_message(result, options["joint_names"], frame)
        text = f"planned {counted(len(mission.names), 'robot')}"
        if request.publish:
            unheard = dispatcher.publish(message, wanted, options)
            dispatcher.show(mission, result, message)
            text += " and published"
            if unheard:
                text += f"; no subscriber for {', '.join(unheard)}"
        else:
            stamp(message, dispatcher.start_time(wanted, options["start_delay"]))
        return PlanFleet.Response(success=True, status=Status(message=text), plan=message)


def main() -> None:
    run_node(PlannerNode)
