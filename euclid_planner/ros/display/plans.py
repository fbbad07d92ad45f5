"""Shows the latest plan to whoever watches: the plan itself, its markers and its map."""

import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from euclid_planner_interfaces import msg
from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from visualization_msgs.msg import MarkerArray

from ...model.mission import Mission
from ...model.site.occupancy import OccupancyMap
from ...model.trajectory import Plan
from ..conversions.maps import map_message
from ..conversions.markers import plan_markers
from ..transport.outbox import LATCHED

DELAY = 0.03  # s for which the answer to a call has the interpreter to itself


class Display:
    """Publishes on a thread of its own, so that no caller waits for it."""

    def __init__(self, node: Node) -> None:
        self._last_plan = node.create_publisher(msg.Plan, "~/last_plan", LATCHED)
        self._markers = node.create_publisher(MarkerArray, "~/markers", LATCHED)
        self._map = node.create_publisher(OccupancyGrid, "~/map", LATCHED)
        self._shown_map: OccupancyMap | None = None
        self._thread = ThreadPoolExecutor(1)
        self._showing: Future[None] | None = None

    def close(self) -> None:
        self._thread.shutdown(cancel_futures=True)

    def show(self, mission: Mission, plan: Plan, describe: Callable[[], msg.Plan]) -> None:
        if self._showing:
            self._showing.cancel()  # a plan that still waits its turn is out of date
        self._showing = self._thread.submit(self._publish, mission, plan, describe)

    def _publish(self, mission: Mission, plan: Plan, describe: Callable[[], msg.Plan]) -> None:
        time.sleep(DELAY)
        self._last_plan.publish(message := describe())
        self._markers.publish(plan_markers(mission, plan, message.header.frame_id))
        if mission.map and mission.map is not self._shown_map:
            self._shown_map = mission.map
            self._map.publish(map_message(mission.map, message.header.frame_id))
