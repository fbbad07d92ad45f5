"""Both nodes on a site, as real processes."""

from itertools import pairwise

import numpy as np
import pytest
import yaml
from euclid_planner_interfaces import msg
from euclid_planner_interfaces.action import ExecuteMission
from euclid_planner_interfaces.srv import PlanFleet, SelectPassage
from nav_msgs.msg import OccupancyGrid
from rclpy.action import ActionClient
from rclpy.qos import qos_profile_sensor_data
from support.fleets import CoordinatedFleet, SimulatedFleet
from support.missions import ROOT
from support.ros import PATIENCE, beside
from trajectory_msgs.msg import JointTrajectory
from visualization_msgs.msg import MarkerArray

from euclid_planner import (
    CertificateError,
    InputError,
    Mission,
    SpeedMask,
    Waypoint,
    certify,
    load_mission,
    load_site,
)
from euclid_planner.ros.client import Client
from euclid_planner.ros.conversions.maps import speed_mask_message
from euclid_planner.ros.conversions.plans import plan_of
from euclid_planner.ros.transport.outbox import LATCHED

NODE = "/euclid_coordinator"
SLOW = SpeedMask([[60]], 20.0, (-10, -10, 0))
CORNER = {
    "places": {"gate": [0, 0], "rack": [3, 0], "pantry": [3, 3], "yard": [6, 0]},
    "lanes": [
        {"from": "gate", "to": "rack"},
        {"from": "rack", "to": "pantry"},
        {"from": "rack", "to": "yard"},
        {"from": "gate", "to": "pantry", "barred": "it has stairs"},
    ],
}
# In a building's file, with a lane that robots would have to drive backwards.
BUILDING = {
    "name": "office",
    "coordinate_system": "cartesian_meters",
    "levels": {
        "1": {
            "vertices": [[0, 0, 0, "gate"], [3, 0, 0, "rack"], [3, 3, 0, "pantry"]],
            "lanes": [
                [0, 1, {"bidirectional": [4, True], "graph_idx": [2, 2]}],
                [1, 2, {"graph_idx": [2, 2], "orientation": [1, "backward"]}],
            ],
        }
    },
}


@pytest.fixture
def corner(tmp_path):
    (file := tmp_path / "corner.yaml").write_text(yaml.safe_dump(CORNER))
    return str(file)


def on(site, *places, **settings):
    return Mission(names=["ada"], waypoints=[places], site=load_site(site), **settings)


def by_names(*places):
    return msg.Mission(robots=[msg.Robot(name="ada", places=list(places))])


def test_errands_by_name_on_the_site_of_a_parameter_and_under_a_speed_mask(probe, corner):
    told = probe.listen(JointTrajectory, "/ada/joint_trajectory", qos_profile_sensor_data)
    masks = probe.node.create_publisher(OccupancyGrid, "/speed_filter_mask", LATCHED)
    masks.publish(speed_mask_message(SLOW, "map"))
    settings = {"mission": "", "robots": ["ada"], "site": corner}
    fleet = CoordinatedFleet(probe, on(corner, "yard", "yard"), coordinator=settings)

    def talk():
        with Client(NODE, timeout=PATIENCE) as client:
            with pytest.raises(InputError, match="no place 'pantri': did you mean 'pantry'"):
                client.send("ada", ["pantri"])
            with pytest.raises(InputError, match="the home of bolt: there is no place 'gat'"):
                client.add("bolt", home="gat")
            client.run_errand("ada", [Waypoint("rack", dwell=1), [3, 1], "pantry"])
            assert client.message == "ada arrived"

    beside(probe, talk)
    fleet.assert_at([[3, 3]])
    speeds = [np.hypot(*point.velocities) for message in told for point in message.points]
    assert 0.3 < max(speeds) <= 0.4 + 1e-6


def test_a_closed_door_is_wanted_and_then_opened(probe):
    states = probe.listen(msg.ZoneStates, f"{NODE}/zones", LATCHED)
    scenery = probe.listen(MarkerArray, f"{NODE}/scenery", LATCHED)
    fleet = CoordinatedFleet(probe, load_mission(ROOT / "examples" / "site.yaml"))
    at_first = probe.until(lambda: scenery)[0]

    def shut():
        with Client(NODE, timeout=PATIENCE) as client:
            with pytest.raises(InputError, match="did you mean 'store_door'"):
                client.close_passage("store")
            client.close_passage(("north", "south"))
            client.close_passage("store_door")
            assert client.zones()["store_door"].closed
            client.send("dash", ["store"])

    beside(probe, shut)
    probe.until(lambda: states and states[-1].zones[0].wanted_by == ["dash"])
    fleet.wait(20)
    assert states[-1].located and not states[-1].zones[0].inside
    assert [(lane.start, lane.end) for lane in states[-1].closed_lanes] == [("south", "north")]
    assert fleet.positions()[3, 0] < 14 and not fleet.states()["dash"].done
    assert scenery[-1] != at_first

    answer = probe.call(SelectPassage, f"{NODE}/open", SelectPassage.Request(zone="store_door"))
    assert answer.status.message == "the zone 'store_door' is open"
    assert fleet.outcomes("dash") == ["dash arrived"]
    assert any(one.zones[0].inside == ["dash"] for one in states)
    assert scenery[-1] == at_first
    news = [(one.zones, one.closed_lanes, one.located) for one in states]
    assert all(one != other for one, other in pairwise(news))


def test_a_strict_coordinator_logs_a_sites_warnings_and_closes_before_it_sees_a_robot(probe):
    (file := probe.folder / "office.building.yaml").write_text(yaml.safe_dump(BUILDING))
    site = {"site": str(file), "site_level": 1, "site_graph": 2}
    probe.start("coordinator", {"robots": ["ada"], **site})
    states = probe.listen(msg.ZoneStates, f"{NODE}/zones", LATCHED)
    request = SelectPassage.Request(start="rack", end="gate")
    assert probe.call(SelectPassage, f"{NODE}/close", request).success
    probe.until(lambda: states and states[-1].closed_lanes)
    assert not states[-1].located
    assert "office.building.yaml" in probe.log and "barred" in probe.log
    assert not probe.set("site", "", NODE).successful


def test_the_planners_service_keeps_to_its_site_and_its_speed_mask(probe, corner):
    def fits(mission):
        answer = probe.plan(PlanFleet.Request(mission=by_names("gate", "pantry"), publish=False))
        assert answer.success, answer.status.message
        try:
            return certify(mission, plan_of(answer.plan))
        except CertificateError:
            return False

    probe.start("planner", {"site": corner})
    slowed = on(corner, "gate", "pantry", speed_mask=SLOW)
    assert fits(on(corner, "gate", "pantry")) and not fits(slowed)
    masks = probe.node.create_publisher(OccupancyGrid, "/speed_filter_mask", LATCHED)
    masks.publish(speed_mask_message(SLOW, "map"))
    probe.until(lambda: fits(slowed))


def test_the_planners_action_drives_on_lanes_to_a_name(probe, corner):
    mission = on(corner, "gate", "pantry")
    fleet = SimulatedFleet(probe, mission, planner={"site": corner})
    action = ActionClient(probe.node, ExecuteMission, "/euclid_planner/execute")
    probe.until(action.server_is_ready)
    handle = probe.result(action.send_goal_async(ExecuteMission.Goal(mission=by_names("pantry"))))
    result = probe.result(handle.get_result_async()).result
    assert result.success, result.status.message
    fleet.assert_at([[3, 3]])
    trajectory = plan_of(result.plan)["ada"]
    points = trajectory.at(np.linspace(0, trajectory.times[-1], 100))
    assert max(map(mission.site.lane_distance, points)) <= mission.lane_tolerance + 1e-6

    result = fleet.finish(fleet.execute(on(corner, "pantry", "yard"), only_last=True))
    assert result.success, result.status.message
    fleet.assert_at([[6, 0]])
