"""A client for fleet managers: a mission in, and a plan or an exception out.

with Client() as planner:
    plan = planner.plan(mission)
"""

from collections.abc import Callable
from typing import Any

from euclid_planner_interfaces.action import ExecuteMission
from euclid_planner_interfaces.srv import PlanFleet
from std_srvs.srv import Trigger

from ..errors import RosError
from ..execution.goals.leases import LEASE
from ..model.mission import Mission
from ..model.trajectory import NANOSECONDS, Plan
from .connection import Connection
from .conversions.missions import mission_message
from .conversions.plans import plan_of
from .conversions.statuses import error_of
from .conversions.times import nanoseconds_of, time_message
from .errand_calls import ErrandCalls
from .names import ACCEPT_SERVICE, OFFER_SERVICE

TRANSFER_TIME = 2e-3  # s a waypoint, for a large request and its answer to travel


class Client(ErrandCalls):
    """Talks to a planner node, or to a coordinator node, from one thread at a time.

    It has its own ROS context, so it works inside another node's callback too. `timeout` is how
    many seconds it waits for the node to appear, and to answer beyond the mission's time limit.
    """

    def __init__(self, node: str = "/euclid_planner", *, timeout: float = 10.0) -> None:
        super().__init__(connection := Connection(node, timeout))
        self.start = 0.0  # when the last plan starts, in s on the node's clock
        self.tracking_error = 0.0  # m, the largest of the last execution
        self._plan = connection.service(PlanFleet, "plan")
        self._offer = connection.service(PlanFleet, OFFER_SERVICE)
        self._accept = connection.service(PlanFleet, ACCEPT_SERVICE)
        self._stop = connection.service(Trigger, "stop")
        self._execute = connection.action(ExecuteMission, "execute")

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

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
            pack_trajectories=True,
        )
        connection, patience = self._connection, _planning_time(mission)
        if not publish:
            return self._plan_in(connection.call(self._plan, request, patience))
        connection.wait(self._accept.service_is_ready, 0.0, "is not running")
        offer = connection.call(self._offer, request, patience)
        if not offer.success:
            return self._plan_in(offer)
        acceptance = PlanFleet.Request()
        acceptance.mission.frame_id = offer.status.message
        try:
            answer = connection.call(self._accept, acceptance, LEASE + patience)
        except BaseException:  # the plan may be out
            connection.outwait(
                self._stop.call_async(Trigger.Request()), self._stop.service_is_ready
            )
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
        result = self._connection.run(self._execute, goal, feedback, 2 * _planning_time(mission))
        self.tracking_error = result.max_tracking_error
        return self._plan_in(result)

    def stop(self) -> None:
        """Brake the whole fleet along its paths. A coordinator's then stands until `resume`.

        Raises:
            RosError: also where no braking could be certified, so that the fleet keeps its plan.
        """
        answer = self._connection.call(self._stop, Trigger.Request(), 0.0)
        self.message = answer.message
        if not answer.success:
            raise RosError(answer.message)

    def _plan_in(self, answer: Any) -> Plan:
        self.message = answer.status.message
        if not answer.success:
            raise error_of(answer.status)
        self.start = nanoseconds_of(answer.plan.header.stamp) / NANOSECONDS
        return plan_of(answer.plan)


def _planning_time(mission: Mission) -> float:
    return mission.time_limit + TRANSFER_TIME * len(mission.formations) * len(mission.names)
