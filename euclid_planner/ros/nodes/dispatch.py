"""Gets plans to the robots and to whoever watches, and brakes the robots that are under way."""

import threading
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from euclid_planner_interfaces import msg
from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from visualization_msgs.msg import MarkerArray

from ...errors import InputError
from ...execution.supervision import SETTLING_TIME, Flight
from ...model.mission import Mission
from ...model.occupancy import OccupancyMap
from ...model.trajectory import Plan, Trajectory
from ..conversions.maps import map_message
from ..conversions.markers import plan_markers
from ..conversions.plans import stamp, trajectory_message
from ..conversions.times import SECOND, seconds_now, time_message
from ..transport.channels import Channels, points_to_send
from ..transport.outbox import LATCHED

SENDING_TIME = 100e-6  # s a point, by which a large plan's start is put off so that it arrives
DISPLAY_DELAY = 0.03  # s for which the answer to a call has the interpreter to itself
BRAKING_TIME = 1e-3  # s a robot, likewise, to work out and send how it brakes


class Dispatcher:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._channels = Channels(node)
        self._last_plan = node.create_publisher(msg.Plan, "~/last_plan", LATCHED)
        self._markers = node.create_publisher(MarkerArray, "~/markers", LATCHED)
        self._map = node.create_publisher(OccupancyGrid, "~/map", LATCHED)
        self._shown_map: OccupancyMap | None = None
        self._display = ThreadPoolExecutor(1)
        self._showing: Future[None] | None = None
        self._flights: dict[Flight, Mapping[str, Any]] = {}  # with the options that each went with
        self._flight_of: dict[str, Flight] = {}  # each robot's latest
        self.lock = threading.RLock()  # one fleet's trajectories go out whole before the next's

    def close(self) -> None:
        self._display.shutdown(cancel_futures=True)

    def check_names(self, names: Sequence[str], options: Mapping[str, Any]) -> None:
        """Raises InputError for a name that cannot be in a topic."""
        self._channels.topics(names, options)

    def start_time(self, wanted: int, delay: float = 0.0) -> int:
        """The wanted time in ns, or for zero, `delay` seconds from now."""
        now = self._node.get_clock().now().nanoseconds
        if wanted and wanted <= now:
            raise InputError(
                f"the start time {wanted / SECOND:.3f} is already past: it is {now / SECOND:.3f}"
            )
        return wanted or now + round(delay * SECOND)

    def connect(self, names: Sequence[str], options: Mapping[str, Any]) -> bool:
        """Make the robots' publishers ahead of a plan. Returns whether all are listened to."""
        with self.lock:
            return not self._channels.connect(names, options)

    def launch(
        self,
        mission: Mission,
        plan: Plan,
        message: msg.Plan,
        wanted: int,
        options: Mapping[str, Any],
    ) -> tuple[Flight, list[str]]:
        """Stamp a plan and send each robot its part. Also returns those that nobody listens for."""
        points = points_to_send(plan.trajectories, options)
        with self.lock:
            unheard = self._channels.connect(plan.names, options)
            start = self.start_time(wanted, options["start_delay"] + SENDING_TIME * points)
            stamp(message, start)
            self._channels.send(plan.trajectories, message.trajectories, start, options)
            flight = Flight(mission, plan, start / SECOND)
            self._forget_finished()
            self._flights[flight] = {**options, "frame_id": message.header.frame_id}
            self._flight_of.update(dict.fromkeys(plan.names, flight))
            self._show(mission, plan, message)
        return flight, unheard

    def brake(self, halts: Sequence[Trajectory] = ()) -> int:
        """Brake all robots that are under way, but halt some as told. Returns how many were."""
        count = 0
        with self.lock:
            self._forget_finished()
            for flight, options in self._flights.items():
                own = [halt for halt in halts if self._flight_of.get(halt.name) is flight]
                self._send(own, self.start_time(0), options)
                delay = options["braking_delay"] + BRAKING_TIME * len(flight.plan.names)
                start = self.start_time(0, delay)
                others = set(flight.plan.names) - {halt.name for halt in own}
                braking = [
                    trajectory
                    for trajectory in flight.brake(start / SECOND, options["braking_factor"])
                    if trajectory.name in others and self._flight_of[trajectory.name] is flight
                ]
                self._send(braking, start, options)
                count += len(braking)
        return count

    def moving_until(self) -> float:
        """When the last robot that is under way will stand, in s."""
        with self.lock:
            return max((flight.end for flight in self._flights), default=0.0)

    def _send(
        self, trajectories: Sequence[Trajectory], start: int, options: Mapping[str, Any]
    ) -> None:
        messages = [
            trajectory_message(trajectory, options["joint_names"], options["frame_id"])
            for trajectory in trajectories
        ]
        for message in messages:
            message.header.stamp = time_message(start)
        self._channels.send(trajectories, messages, start + SECOND, options)

    def _forget_finished(self) -> None:
        """A flight is kept for as long as its supervisor may still halt a robot."""
        earliest = seconds_now(self._node) - 2 * SETTLING_TIME
        self._flight_of = {name: f for name, f in self._flight_of.items() if f.end > earliest}
        self._flights = {flight: self._flights[flight] for flight in self._flight_of.values()}

    def _show(self, mission: Mission, plan: Plan, message: msg.Plan) -> None:
        """Publish `last_plan`, the markers and the map, without keeping the caller waiting."""

        def publish() -> None:
            time.sleep(DISPLAY_DELAY)
            self._last_plan.publish(message)
            self._markers.publish(plan_markers(mission, plan, message.header.frame_id))
            if mission.map and mission.map is not self._shown_map:
                self._shown_map = mission.map
                self._map.publish(map_message(mission.map, message.header.frame_id))

        if self._showing:
            self._showing.cancel()  # a plan that still waits its turn is out of date
        self._showing = self._display.submit(publish)
