"""The client's methods for a coordinator node."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from typing import Any

from euclid_planner_interfaces.action import RunErrand
from euclid_planner_interfaces.msg import ErrandState, ErrandStates, ZoneState, ZoneStates
from euclid_planner_interfaces.srv import AddRobot, SelectPassage, SelectRobot, SendErrand
from std_srvs.srv import Trigger

from ..errors import RosError
from ..execution.goals.leases import LEASE
from ..fleet.closures import Passage
from ..fleet.status import RobotStatus
from ..model.names import canonical
from ..model.vehicles import Vehicle, checked_vehicles
from ..model.waypoints import Waypoints
from .connection import Connection
from .conversions.errands import errand_fields, robot_status_of
from .conversions.fields import INHERIT
from .conversions.passages import passage_request
from .conversions.statuses import error_of
from .conversions.vehicles import vehicle_message
from .transport.inbox import Inbox
from .transport.outbox import LATCHED


class ErrandCalls:
    """All raise InputError with the node's reason, and RosError where it does not answer."""

    def __init__(self, connection: Connection) -> None:
        self.message = ""  # the node's last status message, with its warnings
        self._connection, self._service = connection, cache(connection.service)
        self._action = cache(connection.action)
        self._zones: ZoneStates | None = None  # the latest

    def send(self, name: str, waypoints: Waypoints, priority: float | None = None) -> int:
        """Give a robot an errand, in place of any that it has. Returns its number at once.

        A place's name may stand for a waypoint.
        A call that times out does not move the robot later.
        """
        request = SendErrand.Request(**errand_fields(name, waypoints, priority))
        service = self._service(SendErrand, "send")
        request.ticket = self._connection.ticket(service.service_is_ready)
        return int(self._checked(self._connection.call(service, request, LEASE)).errand)

    def run_errand(
        self,
        name: str,
        waypoints: Waypoints,
        priority: float | None = None,
        *,
        feedback: Callable[[RunErrand.Feedback], None] | None = None,
    ) -> None:
        """The same, and wait until it has arrived. Any exception meanwhile cancels the errand.

        Raises:
            NoPlanError: where the errand cannot be done.
            TrackingError: where the robot does not move, or is silent.
            Cancelled: where the errand was cancelled or replaced.
        """
        goal = RunErrand.Goal(**errand_fields(name, waypoints, priority))
        action = self._action(RunErrand, "run_errand")
        self._checked(self._connection.run(action, goal, feedback, 0.0))

    def cancel(self, name: str) -> None:
        """End a robot's errand, so that it brakes."""
        self._ask("cancel", SelectRobot, SelectRobot.Request(robot=name))

    def pause(self, name: str) -> None:
        """Take a robot out of service. It keeps its errand and its space, and others go round."""
        self._ask("pause", SelectRobot, SelectRobot.Request(robot=name))

    def resume(self, name: str | None = None) -> None:
        """Have one robot go on after `pause`, or else the fleet after `stop`."""
        if name is None:
            resume = self._service(Trigger, "resume")
            self.message = self._connection.call(resume, Trigger.Request(), 0.0).message
        else:
            self._ask("resume_robot", SelectRobot, SelectRobot.Request(robot=name))

    def add(
        self,
        name: str,
        *,
        radius: float = INHERIT,
        max_speed: float = INHERIT,
        max_acceleration: float = INHERIT,
        max_vertical_speed: float = INHERIT,
        priority: float = INHERIT,
        home: str = "",
        follows: str = "",
        tracking_tolerance: float = INHERIT,
        vda5050: Vehicle | None = None,
    ) -> None:
        """Have a robot join once it is seen. A limit that is left out is the first robot's."""
        request = AddRobot.Request(robot=name, radius=float(radius), priority=float(priority))
        request.max_speed, request.max_acceleration = float(max_speed), float(max_acceleration)
        request.max_vertical_speed, request.home = float(max_vertical_speed), home
        request.follows, request.tracking_tolerance = follows, float(tracking_tolerance)
        request.vda5050 = vehicle_message(checked_vehicles([vda5050], [name])[0])
        self._ask("add", AddRobot, request)

    def remove(self, name: str) -> None:
        """Forget a robot. Its space is free at once, so it must be off the floor."""
        self._ask("remove", SelectRobot, SelectRobot.Request(robot=name))

    def errands(self) -> dict[str, ErrandState]:
        """Each robot's latest state. It waits for news, which comes at least once a second."""
        news: list[ErrandStates] = []

        def has_news() -> bool:
            news.extend(message for _, message in self._states.news())
            return bool(news)

        self._connection.wait(has_news, 1.0, "does not tell its errands")
        return {state.robot: state for state in news[-1].robots}

    def statuses(self) -> dict[str, RobotStatus]:
        """From `errands`, as a `Coordinator` has them."""
        return {name: robot_status_of(state) for name, state in self.errands().items()}

    def close_passage(self, name: Passage) -> None:
        """A zone, or the lanes between a pair of places. Robots go round it, or wait outside."""
        self._set_closed(name, True)

    def open_passage(self, name: Passage) -> None:
        self._set_closed(name, False)

    def zones(self) -> dict[str, ZoneState]:
        """Each zone's latest state: whether it is `closed`, who is `inside`, and `wanted_by`."""
        connection, service = self._connection, self._service(SelectPassage, "open")
        connection.wait(service.service_is_ready, 0.0, "is not running")
        connection.wait(lambda: self._latest_zones() is not None, 1.0, "does not tell its zones")
        return self._latest_zones() or {}

    def _set_closed(self, name: Passage, is_closed: bool) -> None:
        def is_told() -> bool:
            zone = (self._latest_zones() or {}).get(canonical(str(name)))
            return zone is not None and zone.closed == is_closed

        self._ask("close" if is_closed else "open", SelectPassage, passage_request(name))
        if isinstance(name, str):  # so that `zones` shows it
            with suppress(RosError):  # somebody else may have undone it at once
                self._connection.wait(is_told, 0.0, "does not tell its zones")

    def _latest_zones(self) -> dict[str, ZoneState] | None:
        for _, message in self._zone_states.news():
            self._zones = message
        return None if self._zones is None else {one.name: one for one in self._zones.zones}

    @cached_property
    def _zone_states(self) -> Inbox:
        connection = self._connection
        return Inbox(connection.node, ZoneStates, [f"{connection.peer}/zones"], LATCHED)

    @cached_property
    def _states(self) -> Inbox:
        connection = self._connection
        return Inbox(connection.node, ErrandStates, [f"{connection.peer}/errands"], LATCHED)

    def _ask(self, name: str, kind: type, request: Any) -> None:
        self._checked(self._connection.call(self._service(kind, name), request, 0.0))

    def _checked(self, answer: Any) -> Any:
        self.message = answer.status.message
        if not answer.success:
            raise error_of(answer.status)
        return answer
