"""Maps in requests and on the node's topic."""

from dataclasses import replace

import numpy as np
import pytest
from euclid_planner_interfaces.msg import Status
from nav_msgs.msg import OccupancyGrid
from support.missions import swap
from support.ros import request_for

from euclid_planner import CertificateError, InputError, OccupancyMap, certify
from euclid_planner.ros.conversions.maps import map_message, map_of
from euclid_planner.ros.conversions.plans import plan_of
from euclid_planner.ros.transport.outbox import LATCHED


def with_pillar(height):
    """A map that is turned by a quarter, with a pillar between the two robots of the swap."""
    blocked = np.zeros((80, 80), bool)
    blocked[38:42, 40 - height : 40 + height] = True
    return swap(map=OccupancyMap(blocked, 0.1, (6, -4, np.pi / 2)))


def test_a_map_survives_its_message():
    grid = with_pillar(5).map
    back = map_of(map_message(grid, "map"), "map")
    assert (back.resolution, back.origin) == (0.1, pytest.approx(grid.origin))
    assert (back.blocked == grid.blocked).all()


def test_unknown_and_doubtful_cells_are_blocked():
    message = map_message(OccupancyMap(np.zeros((1, 4)), 1))
    message.data = [0, -1, 20, 100]
    assert map_of(message, "map").blocked.tolist() == [[False, True, True, True]]
    assert map_of(message, "map", 20).blocked.tolist() == [[False, True, False, True]]
    message.info.origin.orientation.x = 0.1
    with pytest.raises(InputError, match="level"):
        map_of(message, "map")
    message.data = [0]
    with pytest.raises(InputError, match="not 4 x 1"):
        map_of(message, "map")


def test_the_node_plans_in_the_latest_map_unless_a_request_brings_its_own(probe):
    def fits(mission, request):
        try:
            return certify(mission, plan_of(probe.plan(request).plan))
        except CertificateError:
            return False

    small, large, bare = with_pillar(5), with_pillar(15), request_for(swap(), publish=False)
    latched = probe.node.create_publisher(OccupancyGrid, "/map", LATCHED)
    latched.publish(map_message(small.map, "map"))
    probe.start("planner")
    probe.until(lambda: fits(small, bare))
    assert not fits(large, bare)
    assert fits(large, request_for(large))
    shown = probe.listen(OccupancyGrid, "/euclid_planner/map", LATCHED)
    assert (map_of(probe.until(lambda: shown)[0], "map").blocked == large.map.blocked).all()

    passing = probe.node.create_publisher(OccupancyGrid, "/map", 1)
    probe.until(lambda: passing.publish(map_message(large.map, "map")) or fits(large, bare))
    inside = request_for(replace(swap(), formations=[[[0, 0], [4, 0]], [[4, 0], [2, 1]]]))
    assert "bolt is inside an obstacle or unknown area" in probe.plan(inside).status.message
    bare.mission.frame_id = "odom"
    status = probe.plan(bare).status
    assert (status.code, "frame 'map'" in status.message) == (Status.INVALID_MISSION, True)
