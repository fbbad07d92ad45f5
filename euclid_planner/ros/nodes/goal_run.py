"""One ExecuteMission goal: plans from odometry, publishes, and watches until arrival."""

import threading
import time
from collections.abc import Callable
from contextlib import closing
from typing import Any

import numpy as np
from euclid_planner_interfaces.action import ExecuteMission
from euclid_planner_interfaces.msg import Status
from rclpy.node import Node

from ..._util.arrays import Floats
from ..._util.wording import counted, listing
from ...errors import Cancelled, TrackingError
from ...execution.poses import Poses
from ...execution.preparation import Allowances, prepared
from ...execution.supervision import SETTLING_TIME, STILL, Flight, Supervisor, Tolerances
from ...model.mission import Mission
from ..conversions.maps import has_map
from ..conversions.missions import goal_mission_of
from ..conversions.plans import plan_message
from ..conversions.times import SECOND, duration_message, seconds_after, seconds_now
from ..names import topics_of
from ..transport.map_listener import MapListener
from ..transport.odometry import OdometryReader
from .dispatch import Dispatcher
from .parameters import Parameters

POLL = 0.01  # s between two looks at the odometry
FEEDBACK_PERIOD = 0.1  # s
DISCOVERY_TIME = 5.0  # s for the first odometry, and for controllers to subscribe


class Run:
    """One goal, from its first odometry to its result."""

    def __init__(
        self, node: Node, options: Parameters, dispatcher: Dispatcher, maps: MapListener, goal: Any
    ) -> None:
        self._node, self._dispatcher, self._maps, self.goal = node, dispatcher, maps, goal
        self._options, self._allowances = options.snapshot(), options.as_a(Allowances)
        self._stopped, self._reason, self._told = threading.Event(), "", ("", 0.0)
        self.result, self.is_watched = ExecuteMission.Result(), True
        if goal.is_cancel_requested:
            self.stop("cancelled")

    def stop(self, reason: str) -> None:
        self._reason = self._reason or reason
        self._stopped.set()

    def check(self) -> None:
        """Raises InputError for what is wrong with the goal wherever the robots stand."""
        names = self._mission().names
        self._dispatcher.check_names(names, self._options)
        self._odometry_topics = topics_of(
            self._options["odom_topic"], names, self._node.get_namespace()
        )
        self._names = names

    def fly(self) -> None:
        """Raises the reason where the fleet does not arrive."""
        self._tell("planning")
        self._dispatcher.brake()  # what a service call has set moving
        with closing(OdometryReader(self._node, self._odometry_topics)) as odometry:
            flight, tolerance, remarks = self._launch(self._standing(odometry))
            try:
                supervisor = self._watch(flight, tolerance, odometry)
            except Exception:
                self._dispatcher.brake()
                raise
        if supervisor.fault:
            raise TrackingError(f"{supervisor.fault}; the fleet has braked")
        if flight.braking:
            raise Cancelled(f"{self._reason or 'stopped on request'}; the fleet has braked")
        arrived = f"{counted(len(self._names), 'robot')} arrived"
        self.result.status = Status(message="; ".join([arrived, *remarks]))

    def _mission(self, standing: Floats | None = None) -> Mission:
        request = self.goal.request
        return goal_mission_of(
            request, self._maps.defaults(request.mission, self._options), standing
        )

    def _standing(self, odometry: OdometryReader) -> Poses:
        """Wait for fresh odometry that shows every robot at rest."""
        timeout = self._options["odometry_timeout"]

        def silent() -> list[str]:
            stamps = odometry.read().stamps
            ages = np.abs(stamps - seconds_after(self._node, stamps))
            return [self._names[robot] for robot in np.flatnonzero(ages > timeout)]

        def moving() -> list[str]:
            speeds = np.linalg.norm(odometry.read().velocities, axis=1)
            return [self._names[robot] for robot in np.flatnonzero(speeds > STILL)]

        began = time.monotonic()
        patience = DISCOVERY_TIME + POLL * len(self._names)
        self._wait(lambda: self._dispatcher.connect(self._names, self._options), began + patience)
        self._wait(lambda: not silent(), began + patience)
        if names := silent():
            raise TrackingError(f"there is no recent odometry of {listing(names)}", names)
        rest = max(self._dispatcher.moving_until(), seconds_now(self._node))
        self._wait(lambda: seconds_now(self._node) >= rest)
        self._wait(lambda: not moving() or seconds_now(self._node) > rest + SETTLING_TIME)
        if names := moving():
            raise TrackingError(f"{listing(names)} must stand still for a new plan", names)
        return odometry.read()

    def _launch(self, poses: Poses) -> tuple[Flight, float, list[str]]:
        request, options = self.goal.request, self._options
        remarks = [] if has_map(request.mission.map) else self._maps.wait()
        asked = self._mission(poses.positions)
        single = len(request.mission.robots[0].waypoints) == 1
        try:
            ready = prepared(
                asked,
                poses.positions[:, : asked.dimension],
                self._allowances,
                self._stopped,
                only_last=single,
                from_standing=request.from_current_positions,
            )
        finally:
            self._wait(lambda: True)  # a stop during planning is reported as that stop
        mission, plan = ready.mission, ready.plan
        frame = request.mission.frame_id or options["frame_id"]
        self.result.plan = plan_message(plan, options["joint_names"], frame)
        delay = max(options["start_delay"], self._allowances.turning_time)
        flight, unheard = self._dispatcher.launch(
            mission, plan, self.result.plan, 0, options | {"start_delay": delay}
        )
        remarks += [f"no subscriber for {listing(unheard)}"] if unheard else []
        if mission.margin < (wanted := self._allowances.margin(asked)) - 1e-3:
            remarks.append(
                f"there was room for a margin of {mission.margin:.3f} m, not {wanted:.3f} m"
            )
        return flight, ready.tolerance, remarks

    def _watch(self, flight: Flight, tracking: float, odometry: OdometryReader) -> Supervisor:
        options = self._options
        arrival = min(options["arrival_tolerance"], tracking)
        supervisor = Supervisor(flight, Tolerances(tracking, arrival, options["odometry_timeout"]))
        while not supervisor.finished:
            poses = odometry.read()
            now = seconds_after(self._node, poses.stamps)
            halts = supervisor.observe(now, poses)
            if halts or (self._stopped.is_set() and not flight.braking):
                self._dispatcher.brake(halts)
            if not self.is_watched and flight.braking:
                break
            self.result.max_tracking_error = supervisor.largest_error
            self._tell(
                "stopping" if flight.braking else "waiting" if now < flight.start else "moving",
                supervisor.finished,
                formations_reached=supervisor.formations_reached,
                remaining=duration_message(max(round((flight.end - now) * SECOND), 0)),
                tracking_error=supervisor.error,
                worst_robot=supervisor.worst_robot,
            )
            time.sleep(POLL)
        return supervisor

    def _wait(self, condition: Callable[[], bool], deadline: float = np.inf) -> None:
        """At most until a time on the monotonic clock. Raises Cancelled if the run is stopped."""
        while not self._stopped.is_set():
            if condition() or time.monotonic() > deadline:
                return
            time.sleep(POLL)
        raise Cancelled(f"{self._reason} before the fleet set off")

    def _tell(self, phase: str, is_last: bool = False, **figures: Any) -> None:
        if is_last or phase != self._told[0] or time.monotonic() > self._told[1] + FEEDBACK_PERIOD:
            self._told = phase, time.monotonic()
            self.goal.publish_feedback(ExecuteMission.Feedback(phase=phase, **figures))
