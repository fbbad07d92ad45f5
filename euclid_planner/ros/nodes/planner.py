"""The planner node."""

from concurrent.futures import ThreadPoolExecutor

from std_srvs.srv import Trigger

from ...execution.clock import Jump
from ...execution.goals.dispatch import Dispatcher
from ...execution.goals.goal_queue import GoalQueue
from ...execution.warning_log import WarningLog
from ...planning import warm_up
from ..display.diagnostics import Diagnostics
from ..links.channels import Channels
from ..sensing.map_listener import MapListener
from ..transport.clock import WatchedClock
from ..transport.inbox import PollingNode
from ..transport.lockstep import Participant
from .goal_server import GoalServer
from .parameters import Parameters, floorplan_in
from .plan_server import PlanServer
from .planner_parameters import PLANNER_PARAMETERS
from .requests import Requests
from .running import run_node

GOAL_WORKERS = 2  # one may check a new goal while another plans the one that it will replace


class PlannerNode(PollingNode):
    """Serves PlanFleet, ExecuteMission and stop.

    Requests are read and planned on workers' threads. All that moves a robot is on the executor's.
    """

    def __init__(self) -> None:
        super().__init__("euclid_planner")
        options = Parameters(self, PLANNER_PARAMETERS)
        warn = self._warn = Diagnostics(self).warn
        clock = self._watched_clock = WatchedClock(self, self._on_jump)
        self._goal_workers = ThreadPoolExecutor(GOAL_WORKERS)
        self._channels, self._dispatcher = Channels(self), Dispatcher(warn)
        at_start = options.snapshot()
        floorplan = floorplan_in(at_start, WarningLog(at_start["strict"], warn))
        requests = Requests(self._channels, MapListener(self, at_start), floorplan)
        goals = self._goals = GoalQueue(self._dispatcher, self._goal_workers)
        self.get_logger().info("loading kernels, and compiling any that the install has not")
        warm_up()
        server = GoalServer(self, options, requests, goals, clock, warn, self._finish_step)
        self.create_service(Trigger, "~/stop", self._on_stop)
        self._plans = PlanServer(self, options, requests, goals, self._dispatcher, clock, warn)
        self._lockstep = Participant(self, server.step)
        self.get_logger().info(f"ready at {self.resolve_service_name('~/plan')}")

    def close(self) -> None:
        """A supervised fleet is braked, without waiting to see it stand.

        So is one that has only a part of its plan.
        """
        if self._goals.busy or self._channels.is_sending:
            self._goals.stop(self._watched_clock.now(), "stopped as the planner shut down")
        self._plans.close()
        self._goal_workers.shutdown(cancel_futures=True)
        self._channels.close()

    def _finish_step(self) -> None:
        """Simulated time stands while a plan for the fleet is being worked out."""
        if not self._goals.computing and not self._plans.computing:
            self._lockstep.finish(self._channels.sent)

    def _on_jump(self, now: float, jump: Jump) -> None:
        self._warn(str(jump))
        self._channels.forget()
        self._goals.on_jump(now, jump)

    def _on_stop(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._plans.stop()
        was_moving = self._goals.stop(self._watched_clock.now(), "stopped on request")
        refusals = "; ".join(self._dispatcher.refusals)
        outcome = "the fleet is braking" if was_moving else "nothing is under way"
        response.success, response.message = not refusals, refusals or outcome
        return response


def main() -> None:
    run_node(PlannerNode)
