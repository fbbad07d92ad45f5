"""Shows a live fleet to whoever watches: its errands, routes, held space and scenery."""

import time

from euclid_planner_interfaces.msg import ErrandStates
from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from visualization_msgs.msg import MarkerArray

from ...fleet.live import LiveFleet
from ...model.scenario import Scenario
from ..conversions.errands import state_message
from ..conversions.maps import map_message
from ..conversions.markers import route_markers, scenery_markers
from ..transport.endpoints import quiet_publisher
from ..transport.outbox import LATCHED

MARKER_PERIOD = 0.2  # s of real time
STATE_PERIOD = 1.0  # s of real time, after which the errands are told though nothing has changed


class FleetDisplay:
    def __init__(self, node: Node, fleet: LiveFleet, frame: str) -> None:
        self._clock, self._fleet, self._frame = node.get_clock(), fleet, frame
        self._errands = quiet_publisher(node, ErrandStates, "~/errands", LATCHED)
        self._markers = quiet_publisher(node, MarkerArray, "~/markers", 1)
        self._scenery = quiet_publisher(node, MarkerArray, "~/scenery", LATCHED)
        self._map = quiet_publisher(node, OccupancyGrid, "~/map", LATCHED)
        self._shown: Scenario | None = None
        self._told: list[object] = []
        self._markers_due = self._states_due = 0.0

    def show(self) -> None:
        fleet, real_time = self._fleet, time.monotonic()
        self._show_errands(real_time)
        if fleet.mission is not self._shown:
            self._show_scenery(fleet.mission)
        is_due = real_time >= self._markers_due and self._markers.get_subscription_count()
        if is_due and fleet.coordinator:
            self._markers.publish(route_markers(fleet.coordinator, self._frame))
            self._markers_due = time.monotonic() + MARKER_PERIOD

    def _show_errands(self, real_time: float) -> None:
        fleet, names = self._fleet, self._fleet.mission.names
        facts: list[object] = [(name, fleet.phase(name)) for name in names]
        facts += [(one.number, one.reached, one.is_done) for one in fleet.orders.values()]
        if facts != self._told or real_time >= self._states_due:
            self._told, self._states_due = facts, real_time + STATE_PERIOD
            message = ErrandStates(robots=[state_message(fleet, name) for name in names])
            message.header.stamp, message.header.frame_id = self._clock.now().to_msg(), self._frame
            self._errands.publish(message)

    def _show_scenery(self, mission: Scenario) -> None:
        self._scenery.publish(scenery_markers(mission, self._frame))
        if mission.site.map and not (self._shown and self._shown.site.map is mission.site.map):
            self._map.publish(map_message(mission.site.map, self._frame))
        self._shown = mission
