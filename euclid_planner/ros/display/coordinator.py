"""Shows a live fleet to whoever watches: its errands, zones, routes, held space and scenery."""

import time
from copy import copy
from dataclasses import replace
from typing import Any

from euclid_planner_interfaces.msg import ErrandStates, ZoneStates
from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from ...fleet.live import LiveFleet
from ...fleet.status import RobotStatus
from ...model.scenario import Scenario
from ..conversions.errands import state_message
from ..conversions.maps import map_message
from ..conversions.markers import route_markers, scenery_markers
from ..conversions.passages import zones_message
from ..transport.endpoints import quiet_publisher
from ..transport.outbox import LATCHED

MARKER_PERIOD = 0.2  # s of real time
ZONE_PERIOD = 0.2  # s of real time between two looks at the zones, which take some ms
PHASE_PERIOD = 0.25  # s of real time between two looks at the phases, which change all the time
STATE_PERIOD = 1.0  # s of real time, after which the errands are told though nothing has changed


class FleetDisplay:
    def __init__(self, node: Node, fleet: LiveFleet, frame: str) -> None:
        self._clock, self._fleet, self._frame = node.get_clock(), fleet, frame
        self._errands = quiet_publisher(node, ErrandStates, "~/errands", LATCHED)
        self._zones = quiet_publisher(node, ZoneStates, "~/zones", LATCHED)
        self._markers = quiet_publisher(node, MarkerArray, "~/markers", 1)
        self._scenery = quiet_publisher(node, MarkerArray, "~/scenery", LATCHED)
        self._map = quiet_publisher(node, OccupancyGrid, "~/map", LATCHED)
        self._shown: Scenario | None = None
        self._shown_closed: frozenset[str] = frozenset()
        self._told: list[object] = []
        self._told_phases: list[object] = []
        self.statuses: dict[str, RobotStatus] = {}  # as of the last look
        self._told_zones: ZoneStates | None = None
        self._markers_due = self._states_due = self._phases_due = self._zones_due = 0.0

    def show(self) -> None:
        fleet, real_time = self._fleet, time.monotonic()
        self._show_errands(real_time)
        if fleet.mission is not self._shown or fleet.changes.closed_zones != self._shown_closed:
            self._show_scenery(fleet.mission, fleet.changes.closed_zones)
        is_due = real_time >= self._markers_due and self._markers.get_subscription_count()
        if is_due and fleet.coordinator:
            self._markers.publish(route_markers(fleet.coordinator, self._frame))
            self._markers_due = time.monotonic() + MARKER_PERIOD

    def show_zones(self) -> None:
        """Also while the fleet's clock stands, as a door may be worked meanwhile."""
        if time.monotonic() >= self._zones_due:
            if (message := zones_message(self._fleet)) != self._told_zones:
                self._told_zones = message
                self._zones.publish(self._stamped(copy(message)))
            self._zones_due = time.monotonic() + ZONE_PERIOD

    def _stamped(self, message: Any) -> Any:
        message.header = Header(stamp=self._clock.now().to_msg(), frame_id=self._frame)
        return message

    def _show_errands(self, real_time: float) -> None:
        fleet, orders = self._fleet, self._fleet.orders
        facts: list[object] = [fleet.mission.names, fleet.is_stopped, fleet.paused.copy()]
        facts += [(one.number, one.reached, one.is_done) for one in orders.values()]
        if facts == self._told and real_time < self._phases_due:
            return
        self.statuses, self._phases_due = fleet.statuses(), real_time + PHASE_PERIOD
        phases: list[object] = [one.reason for one in self.statuses.values()]
        if (facts, phases) != (self._told, self._told_phases) or real_time >= self._states_due:
            self._told, self._told_phases, self._states_due = (
                facts,
                phases,
                real_time + STATE_PERIOD,
            )
            states = [state_message(one, orders.get(name)) for name, one in self.statuses.items()]
            self._errands.publish(self._stamped(ErrandStates(robots=states)))

    def _show_scenery(self, mission: Scenario, closed: frozenset[str]) -> None:
        site = mission.site
        zones = {name: replace(zone, closed=name in closed) for name, zone in site.zones.items()}
        today = mission if zones == site.zones else mission.having(replace(site, zones=zones))
        self._scenery.publish(scenery_markers(today, self._frame))
        if mission.site.map and not (self._shown and self._shown.site.map is mission.site.map):
            self._map.publish(map_message(mission.site.map, self._frame))
        self._shown, self._shown_closed = mission, closed
