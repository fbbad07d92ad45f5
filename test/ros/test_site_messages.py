"""Places, lanes, zones and speed masks in messages."""

from dataclasses import fields, replace

import numpy as np
import pytest
from euclid_planner_interfaces import msg
from euclid_planner_interfaces.action import ExecuteMission
from euclid_planner_interfaces.srv import SelectPassage, SendErrand
from geometry_msgs.msg import Point
from rclpy.serialization import deserialize_message, serialize_message

from euclid_planner import InputError, Lane, Mission, Place, SpeedMask, Waypoint, Zone
from euclid_planner.model.settings import DEFAULTS
from euclid_planner.model.site.floorplan import Floorplan
from euclid_planner.ros.conversions.errands import errand_fields, errand_of
from euclid_planner.ros.conversions.missions import goal_mission_of, mission_message, mission_of
from euclid_planner.ros.conversions.passages import passage_of, passage_request

MASK = SpeedMask([[0, 30, 60]], 0.05, (1, 2, 0))
YARD = Mission(
    names=["ada"],
    waypoints=[["gate", "dock"]],
    home=["dock"],
    places={"gate": [0, 0], "rack": [8, 0], "dock": Place([8, 3], 0.0, "charger")},
    lanes=[
        Lane("gate", "rack", speed_percent=50, via=[[4, -1]]),
        Lane("rack", "dock", one_way=True, max_speed=0.3),
        Lane("dock", "gate", barred="it has stairs"),
    ],
    zones={
        "door": Zone([[3, -2], [4, -2], [4, 1]], capacity=1),
        "ring": Zone(
            [[[0, 5], [9, 5], [0, 14]], [[1, 6], [2, 6], [2, 7], [1, 7]]], 0.2, closed=True
        ),
    },
    drawn_walls=[[[0, 4], [9, 4]]],
    lane_tolerance=0.2,
    speed_mask=MASK,
)
ON_THE_YARD = DEFAULTS | {"floorplan": Floorplan(YARD.places, YARD.lanes, YARD.zones)}


def delivered(message):
    return deserialize_message(serialize_message(message), type(message))


def by_names(*names, **more):
    return msg.Mission(robots=[msg.Robot(name="ada", places=list(names))], **more)


def test_a_site_survives_the_wire():
    back = mission_of(delivered(mission_message(YARD)))
    for key in {field.name for field in fields(YARD)} - {"speed_mask"}:
        np.testing.assert_equal(getattr(back, key), getattr(YARD, key))
    assert [mask.is_same(MASK) for mask in back.speed_mask] == [True]


def test_the_nodes_speed_mask_and_the_requests_both_hold_but_a_message_has_one():
    other = SpeedMask([[10]], 1.0)
    both = mission_of(mission_message(YARD), DEFAULTS | {"speed_mask": other})
    assert [mask.values.max() for mask in both.speed_mask] == [60, 10]
    with pytest.raises(InputError, match="holds one speed_mask, not 2"):
        mission_message(both)


def test_names_stand_for_all_waypoints_or_for_some():
    message = mission_message(YARD)
    robot = message.robots[0]
    robot.waypoints, robot.yaws, robot.places = [], [], ["rack", "dock"]
    assert mission_of(message).waypoints_of(0)[1] == Waypoint((8, 3), yaw=0.0)
    robot.waypoints, robot.places = [Point(x=8.0, y=1.0), Point(z=7.0)], ["", "dock"]
    assert mission_of(message).formations[:, 0].tolist() == [[8, 1], [8, 3]]


def test_the_heights_of_named_places_decide_the_dimension():
    places = [msg.Place(name="pad"), msg.Place(name="roof", position=Point(z=4.0))]
    assert mission_of(by_names("pad", "pad", places=places)).dimension == 2
    assert mission_of(by_names("pad", "roof", places=places)).dimension == 3
    tower = DEFAULTS | {"floorplan": Floorplan({"pad": Place((0, 0, 1))})}
    assert mission_of(by_names("pad", "pad"), tower).dimension == 3


def test_the_nodes_site_is_for_requests_without_lanes():
    assert mission_of(by_names("gate", "rack"), ON_THE_YARD).lanes == YARD.lanes
    assert mission_of(mission_message(replace(YARD, lanes=())), ON_THE_YARD).lanes == YARD.lanes
    own = mission_of(mission_message(replace(YARD, lanes=YARD.lanes[:2], zones={})), ON_THE_YARD)
    assert (len(own.lanes), own.zones) == (2, {})
    mission, has_placeholders = goal_mission_of(
        ExecuteMission.Goal(mission=by_names("rack")), ON_THE_YARD
    )
    assert (mission.formations[-1].tolist(), has_placeholders) == ([[8, 0]], True)


def test_the_nodes_turn_rate_holds_where_a_named_place_has_a_yaw():
    defaults = ON_THE_YARD | {"max_turn_rate": 0.5}
    assert mission_of(by_names("gate", "rack"), defaults).max_turn_rate[0] == np.inf
    assert mission_of(by_names("gate", "dock"), defaults).max_turn_rate[0] == 0.5


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"places": [msg.Place(name="pad")] * 2}, "two places are called 'pad'"),
        ({"places": [msg.Place(name="pad", yaw=1.0)]}, "'pad' has a yaw, so it needs has_yaw"),
        ({"places": [msg.Place(name="rack")]}, "both have 'rack'"),
        ({"lanes": [msg.Lane(start="gate", end="rack")]}, "there is no place 'gate'"),
        ({"zones": [msg.Zone(name="z")]}, "the zone 'z': polygon"),
        ({"zones": [msg.Zone(name="z", outline_sizes=[3])]}, "0 corners, but its outline_sizes"),
        ({"drawn_walls": [Point()]}, "two points for each wall"),
        ({"dimension": 3}, "the mission is 3-D, but the node's site is 2-D"),
        ({"robots": by_names("gate", "rak").robots}, "did you mean 'rack'"),
        ({"robots": by_names("gate", "").robots}, "waypoint 1 of ada has neither"),
        (
            {"robots": [msg.Robot(name="ada", places=["gate", "rack"], waypoints=[Point()])]},
            "ada has 2 places for 1 waypoint",
        ),
        (
            {"robots": [msg.Robot(name="ada", places=["gate", "rack"], home="dok")]},
            "the home of ada: there is no place 'dok'",
        ),
    ],
)
def test_bad_input_is_named(changes, words):
    message = by_names("gate", "rack")
    for key, value in changes.items():
        setattr(message, key, value)
    with pytest.raises(InputError, match=words):
        mission_of(delivered(message), ON_THE_YARD)


def test_an_errand_mixes_names_and_points():
    request = SendErrand.Request(
        **errand_fields("ada", ["gate", [1, 2, 3], Waypoint("rack", dwell=5)], None)
    )
    expected = [Waypoint("gate"), Waypoint((1, 2)), Waypoint("rack", dwell=5)]
    assert errand_of(delivered(request), 2) == ("ada", expected, None)
    with pytest.raises(InputError, match="or a place's name"):
        errand_fields("ada", [""], None)  # which must not become the origin


def test_a_passage_is_a_zone_or_two_places():
    for passage in ("door", ("gate", "rack")):
        assert passage_of(delivered(passage_request(passage))) == passage
    for given in ({}, {"start": "gate"}, {"zone": "door", "start": "gate", "end": "rack"}):
        with pytest.raises(InputError, match="either a zone, or"):
            passage_of(SelectPassage.Request(**given))
    with pytest.raises(InputError, match="a lane's two places"):
        passage_request([1, 2])
