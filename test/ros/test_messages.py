"""Whatever a request holds, converting it gives a mission or an InputError, and nothing else."""

import time
from contextlib import suppress
from dataclasses import fields, replace

import numpy as np
import pytest
from euclid_planner_interfaces import msg
from euclid_planner_interfaces.action import ExecuteMission
from geometry_msgs.msg import Point
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from rclpy.parameter import Parameter
from rclpy.serialization import deserialize_message, serialize_message
from std_msgs.msg import Header
from support.flying import SHARED_STATION
from support.kinematics import with_kinematics
from support.missions import SWAP, free_space_mission, seeds, swap
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from euclid_planner import Box, Cylinder, InputError, Mission, OccupancyMap, Sphere, plan
from euclid_planner.execution.limits import ExecutionLimits
from euclid_planner.execution.preparing.preparation import prepared
from euclid_planner.model.settings import DEFAULTS
from euclid_planner.model.trajectory import nanoseconds
from euclid_planner.ros.conversions.markers import plan_markers
from euclid_planner.ros.conversions.missions import goal_mission_of, mission_message, mission_of
from euclid_planner.ros.conversions.other_stacks import multi_dof_message, path_message
from euclid_planner.ros.conversions.plans import packed_plan_message, plan_message, plan_of
from euclid_planner.ros.conversions.points import point_messages
from euclid_planner.ros.conversions.times import SECOND, duration_message, seconds_after
from euclid_planner.ros.transport.outbox import Outbox

FURNISHED = swap(
    workspace=Box([-1, -1], [5, 1]),
    obstacles=[Box([1, 1], [2, 2]), Sphere([3, 2], 0.5), Cylinder([0, 3], 1)],
    map=OccupancyMap(np.zeros((4, 4)), 5, (-10, -10, 0)),
)
BY_TYPE = {
    "double": st.floats(),
    "float": st.floats(width=32),
    "string": st.text(max_size=6),
    "boolean": st.booleans(),
    "uint8": st.integers(0, 255),
    "uint32": st.integers(0, 2**32 - 1),
}


def places(message):
    for name, kind in message.get_fields_and_field_types().items():
        value = getattr(message, name)
        if kind in BY_TYPE:
            yield message, name, BY_TYPE[kind]
        if kind.startswith("sequence"):
            yield message, name, st.sampled_from([value[:0], value[:1], value * 2])
        for inner in value if isinstance(value, list) else [value]:
            if hasattr(inner, "get_fields_and_field_types"):
                yield from places(inner)


def delivered(message):
    return deserialize_message(serialize_message(message), msg.Mission)


@settings(max_examples=600)
@given(st.data())
def test_any_value_in_any_field(data):
    message = mission_message(data.draw(st.sampled_from([FURNISHED, SHARED_STATION])))
    for owner, name, values in data.draw(
        st.lists(st.sampled_from(list(places(message))), max_size=3)
    ):
        setattr(owner, name, data.draw(values))
    with suppress(InputError):
        assert np.isfinite(mission_of(message).formations).all()


def test_simulated_time_is_at_least_what_odometry_shows(probe):
    stamps = np.array([-np.inf, 0.3, 1e9])
    assert seconds_after(probe.node, stamps + time.time()) <= time.time() + 1e-3
    probe.node.set_parameters([Parameter("use_sim_time", value=True)])
    assert seconds_after(probe.node, stamps) == 0.3


@given(seeds)
def test_a_mission_survives_the_wire(seed):
    mission = free_space_mission(seed) if seed % 8 else replace(FURNISHED, map=None, quality="best")
    assume(mission.dimension <= 3)
    assert_survives(mission)


def assert_survives(mission):
    back = mission_of(delivered(mission_message(mission)))
    for field in fields(mission):
        np.testing.assert_equal(getattr(back, field.name), getattr(mission, field.name))


@pytest.mark.parametrize("mission", [swap(), SHARED_STATION, Mission([[[0, 0, 1]], [[1, 2, 3]]])])
def test_a_packed_plan_reads_as_the_whole_one(mission):
    result = plan(mission)
    whole, packed = (
        plan_of(deserialize_message(serialize_message(message), msg.Plan))
        for message in (plan_message(result, "xyz", "map"), packed_plan_message(result, "map"))
    )
    for one, other in zip(whole.trajectories, packed.trajectories, strict=True):
        np.testing.assert_equal(vars(one), vars(other))


def test_points_are_what_their_constructor_makes():
    one = plan(replace(swap(), formations=[*SWAP, SWAP[0]], dwell=2))["ada"]
    states = (one.positions.tolist(), one.velocities.tolist(), one.accelerations.tolist())
    expected = [
        JointTrajectoryPoint(
            positions=p, velocities=v, accelerations=a, time_from_start=duration_message(time)
        )
        for time, p, v, a in zip(nanoseconds(one.times).tolist(), *states, strict=True)
    ]
    points = point_messages(one)
    assert points == expected
    sent = serialize_message(JointTrajectory(points=points))
    assert deserialize_message(sent, JointTrajectory).points == expected
    points[0].effort.append(1.0)
    points[0].time_from_start.sec = 7
    assert points[1:] == expected[1:]


def test_errands_survive_the_wire_without_padding():
    assert [len(one.waypoints) for one in mission_message(SHARED_STATION).robots] == [3, 4, 1]
    assert_survives(SHARED_STATION)


@pytest.mark.parametrize(
    ("timing", "field", "values", "words"),
    [
        ("independent", "dwells", [1.0], "bolt has 1 dwell for 2 waypoints"),
        ("independent", "tolerances", [0.0] * 3, "bolt has 3 tolerances for 2 waypoints"),
        ("independent", "dwells", [-1.0, -2.0], "dwell of waypoint 1 of bolt must be from 0"),
        ("independent", "tolerances", [0.0, np.nan], "tolerance of waypoint 1 of bolt must be a"),
        ("independent", "waypoints", [], "bolt has no waypoints"),
        ("synchronized", "dwells", [1.0, -1.0], "bolt has .* needs timing 'independent'"),
    ],
)
def test_a_bad_errand_is_refused_by_name(timing, field, values, words):
    goal = ExecuteMission.Goal(mission=mission_message(swap(timing=timing)))
    setattr(goal.mission.robots[1], field, values)
    for convert in (lambda: mission_of(goal.mission), lambda: goal_mission_of(goal, DEFAULTS)):
        with pytest.raises(InputError, match=words):
            convert()


def test_errands_from_the_current_positions_may_begin_with_one_station():
    goal = ExecuteMission.Goal(mission=mission_message(swap(timing="independent")))
    for robot in goal.mission.robots:
        robot.waypoints[0].x, robot.dwells = 2.0, [1.0, -1.0]
    mission, has_placeholders = goal_mission_of(goal, DEFAULTS)
    standing = np.array([[1, 2], [3, 2]])
    flown = prepared(mission, standing, ExecutionLimits(), skip_first=has_placeholders).mission
    assert flown.formations.tolist() == [standing.tolist(), [[2, 0]] * 2, [[4, 0], [0, 0]]]
    assert flown.task.rests[1].tolist() == [1, 1]
    goal.from_current_positions = False
    with pytest.raises(InputError, match="overlap on their first waypoints"):
        goal_mission_of(goal, DEFAULTS)


@settings(max_examples=15)
@given(seeds)
def test_kinematics_survive_the_message(seed):
    mission = with_kinematics(np.random.default_rng(seed), free_space_mission(seed))
    assume(mission.dimension <= 3)
    sent = deserialize_message(serialize_message(mission_message(mission)), msg.Mission)
    received = mission_of(sent, DEFAULTS | {"max_turn_rate": 0.1, "takeoff_height": 9.0})
    for key in ("drive", "reversing", "max_turn_rate", "max_jerk", "takeoff_height"):
        np.testing.assert_array_equal(getattr(received, key), getattr(mission, key))
    np.testing.assert_array_equal(received.task.headings, mission.task.headings)


@pytest.mark.parametrize(
    ("drive", "parameter", "rate"),
    [("differential", 1.5, 1.5), ("differential", 0.0, np.inf), ("", 1.5, np.inf)],
)
def test_the_nodes_turn_rate_is_the_default_where_there_are_headings(drive, parameter, rate):
    robot = msg.Robot(name="ada", waypoints=[Point(), Point(x=1.0)], drive=drive)
    mission = mission_of(msg.Mission(robots=[robot]), DEFAULTS | {"max_turn_rate": parameter})
    assert (mission.max_turn_rate[0], mission.has_headings) == (rate, bool(drive))


def test_markers_and_other_stacks_get_the_yaw():
    result = plan(mission := swap(yaws=[[0, 0], [1, 1]]))
    turns = (
        multi_dof_message(result["ada"], Header(), 0).points[-1].transforms[0].rotation,
        path_message(result["ada"], Header()).poses[-1].pose.orientation,
    )
    assert [2 * np.arctan2(turn.z, turn.w) for turn in turns] == pytest.approx([1, 1])
    arrows = [one for one in plan_markers(mission, result, "map").markers if one.ns == "headings"]
    tip = arrows[0].points[-2]
    assert np.arctan2(tip.y, tip.x - 4) == pytest.approx(1)


def test_publishers_are_made_in_slices(probe):
    outbox, topics = Outbox(probe.node, JointTrajectory, False), ["/a", "/b", "/c"]
    assert [outbox.connect(topics, deadline=0) for _ in range(4)] == [False, False, False, True]


def test_a_subscriber_that_takes_the_place_of_another_is_served(probe):
    outbox, topic, first = Outbox(probe.node, JointTrajectory, True), "/restarted", []

    def serving(condition):
        return probe.until(lambda: outbox.serve_latecomers(np.inf) or condition())

    subscription = probe.node.create_subscription(JointTrajectory, topic, first.append, 10)
    probe.until(lambda: outbox.connect([topic]) and outbox.heard([topic])[0])
    outbox.send(topic, message := JointTrajectory(joint_names=["x"]), probe.now() + 600 * SECOND)
    serving(lambda: first)
    probe.node.destroy_subscription(subscription)
    probe.until(lambda: not outbox.heard([topic])[0])
    outbox.serve_latecomers(np.inf)
    second = probe.listen(JointTrajectory, topic)
    assert serving(lambda: second) == first == [message]
