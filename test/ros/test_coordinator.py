"""The coordinator node, with follower and simulator as real processes, on simulated time."""

import shlex

import numpy as np
import pytest
import yaml
from diagnostic_msgs.msg import DiagnosticArray
from euclid_planner_interfaces.msg import ErrandStates, Status
from euclid_planner_interfaces.srv import AddRobot, SendErrand
from geometry_msgs.msg import Point, PoseStamped
from nav_msgs.msg import OccupancyGrid
from rclpy.qos import qos_profile_sensor_data
from support.fleets import CoordinatedFleet
from support.manual import commands, run_python, snippets
from support.missions import ROOT
from support.ros import PATIENCE, assert_controller_accepts, beside
from trajectory_msgs.msg import JointTrajectory
from visualization_msgs.msg import MarkerArray

from euclid_planner import (
    Box,
    Cancelled,
    InputError,
    Mission,
    OccupancyMap,
    Waypoint,
    load_mission,
)
from euclid_planner.execution.goals.leases import ticket_at
from euclid_planner.ros.client import Client
from euclid_planner.ros.conversions.maps import map_message
from euclid_planner.ros.conversions.poses import quaternion_message
from euclid_planner.ros.transport.outbox import LATCHED

NODE = "/euclid_coordinator"
STARTS = [[0, 1], [6, 1], [3, 3]]
HALL = Mission([STARTS] * 2, ["ada", "bolt", "cog"], workspace=Box([0, 0], [6, 3]))


def test_the_service_goals_and_a_new_mask_move_the_fleet_and_it_is_shown(probe):
    told = probe.listen(JointTrajectory, "/ada/joint_trajectory", qos_profile_sensor_data)
    markers = probe.listen(MarkerArray, f"{NODE}/markers")
    goals = probe.node.create_publisher(PoseStamped, "/bolt/errand_pose", 1)
    masks = probe.node.create_publisher(OccupancyGrid, "/keepout_filter_mask", LATCHED)
    masks.publish(map_message(OccupancyMap([[False]], 1.0)))
    fleet = CoordinatedFleet(probe, HALL)
    assert fleet.send("ada", [6, 1]).status.message == "ada has its errand"
    probe.until(goals.get_subscription_count)
    goals.publish(b"\0\0\0\0cut short")
    goal = PoseStamped()
    goal.header.frame_id, goal.pose.position.y = "odom", 1.0
    goals.publish(goal)
    probe.until(lambda: "bolt ignores a goal: it is in the frame 'odom'" in probe.log)
    goal.header.frame_id = "map"
    goals.publish(goal)
    probe.until(lambda: fleet.states()["bolt"].errand)
    assert fleet.outcomes("ada", "bolt") == ["ada arrived", "bolt arrived"]
    fleet.assert_at([[6, 1], [0, 1], fleet.positions()[2]])
    for message in told:
        assert_controller_accepts(message, ["x", "y"])
    assert {one.ns for array in markers for one in array.markers} == {"", "held", "routes"}

    fleet.send("ada", [0, 0])
    masks.publish(map_message(OccupancyMap(np.ones((9, 1)), 0.5, (3.9, -0.5, 0))))
    assert "ada finds no way to waypoint 0 at (0, 0)" in fleet.outcomes("ada")[0]
    assert fleet.positions()[0, 0] > 4.6


@pytest.mark.endurance
def test_a_killed_coordinator_and_held_robots_give_no_contact_and_a_new_one_goes_on(probe):
    mission = load_mission(ROOT / "examples" / "depot.yaml")
    fleet, goals = CoordinatedFleet(probe, mission), mission.formations[1]
    diagnostics = probe.listen(DiagnosticArray, "/diagnostics")
    for name, goal in zip(mission.names, goals, strict=True):
        fleet.send(name, goal)
    probe.until(lambda: fleet.positions()[0, 0] > 1.5)
    fleet.inject("held", ["ada"])
    probe.until(lambda: any("ada is stalled" in one.status[0].message for one in diagnostics))
    fleet.restart("coordinator")
    numbers = [
        fleet.send(*pair).errand for pair in zip(mission.names, mission.formations[0], strict=True)
    ]
    probe.until(lambda: fleet.states()["lux"].errand == numbers[-1])
    probe.until(lambda: fleet.states()["ada"].phase != "joining")
    fleet.inject("held", [""])
    assert fleet.outcomes(*mission.names) == [f"{name} arrived" for name in mission.names]
    fleet.assert_at(fleet.positions())


def test_the_client(probe):
    settings = {"mission": "", "robots": ["ada", "bolt"], "max_speed": 0.8}
    fleet = CoordinatedFleet(probe, HALL, coordinator=settings)
    feedback = []

    def on_feedback(message):
        feedback.append(message.state.waypoints_reached)

    def interrupt(_):
        raise KeyboardInterrupt

    def talk():
        with Client(NODE, timeout=PATIENCE) as client:
            client.add("cog", radius=0.3)
            client.run_errand("cog", [Waypoint([3, 2], dwell=0.5), [4, 2]], feedback=on_feedback)
            assert (client.message, set(feedback)) == ("cog arrived", {0, 1})
            client.stop()
            number = client.send("ada", [[0, 0]], priority=2)
            while (state := client.errands()["ada"]).errand != number:
                pass
            assert state.phase == "stopped"
            with pytest.raises(Cancelled, match="the errand of bolt was cancelled"):
                client.run_errand("bolt", [[0, 3]], feedback=lambda _: other.cancel("bolt"))
            with pytest.raises(KeyboardInterrupt):
                client.run_errand("cog", [[0, 3]], feedback=interrupt)
            client.resume()
            while not (states := client.errands())["ada"].done:
                pass
            assert [states[one].status.code for one in ("ada", "cog")] == [
                Status.OK,
                Status.STOPPED,
            ]
            client.remove("cog")
            for call, words in [
                (lambda: client.send("cog", [[0, 0]]), "there is no robot 'cog'"),
                (lambda: client.run_errand("ada", []), "ada has no waypoints"),
                (lambda: client.send("ada", [[0, 0, 0], [1, 0, 2]]), "ada need one z"),
                (lambda: client.add("two words"), "cannot be part of a topic"),
                (lambda: client.add("dot", radius=-2), "radius"),
            ]:
                with pytest.raises(InputError, match=words):
                    call()

    with Client(NODE, timeout=PATIENCE) as other:
        beside(probe, talk)
    fleet.assert_at([[0, 0], [6, 1], [4, 2]])
    late = SendErrand.Request(robot="ada", waypoints=[Point()], ticket=ticket_at(-99.0).hex())
    assert probe.call(SendErrand, f"{NODE}/send", late).status.code == Status.STOPPED


def test_what_the_manual_says(probe, tmp_path):
    fleet = CoordinatedFleet(probe, load_mission(ROOT / "examples" / "depot.yaml"))
    line, *_ = commands(ROOT / "docs" / "live.md", f"ros2 service call {NODE}")
    *_, service, kind, text = shlex.split(line)
    fields = yaml.safe_load(text)
    fields["waypoints"] = [Point(**point) for point in fields["waypoints"]]
    assert kind == "euclid_planner_interfaces/srv/SendErrand"
    assert probe.call(SendErrand, service, SendErrand.Request(**fields)).success
    (code,) = (one for one in snippets(ROOT / "docs" / "live.md", "python"))
    assert "arrived" in beside(probe, lambda: run_python(tmp_path, "-c", code))
    assert fleet.outcomes("ada") == ["ada arrived"]


def test_strict_refuses_errands_while_a_robot_may_be_anywhere(probe):
    probe.start("coordinator", {"robots": ["ada"]})
    states = probe.listen(ErrandStates, f"{NODE}/errands", LATCHED)
    probe.client(SendErrand, f"{NODE}/send")
    probe.until(lambda: states and "there is no pose of ada" in probe.log)
    request = SendErrand.Request(robot="ada", waypoints=[Point()])
    answer = probe.call(SendErrand, f"{NODE}/send", request)
    assert answer.status.message == "there is no pose of ada: start it, or call remove"
    assert probe.set("strict", False, NODE).successful
    answer = probe.call(SendErrand, f"{NODE}/send", request)
    assert answer.status.message.startswith("ada has its errand; there is no pose of ada")
    assert states[-1].robots[0].phase == "joining"


def test_a_differential_drive_takes_the_yaw_of_a_goal(probe):
    told = probe.listen(JointTrajectory, "/ada/joint_trajectory", qos_profile_sensor_data)
    goals = probe.node.create_publisher(PoseStamped, "/ada/errand_pose", 1)
    fleet, goal = CoordinatedFleet(probe, HALL, "differential"), PoseStamped()
    goal.pose.position, goal.pose.orientation = Point(x=1.0, y=2.0), quaternion_message(-2.0)
    probe.until(goals.get_subscription_count)
    goals.publish(goal)
    assert fleet.outcomes("ada") == ["ada arrived"]
    fleet.assert_at([[1, 2], *STARTS[1:]])
    assert fleet.headings()[0] == pytest.approx(-2, abs=0.06)
    for message in told:
        assert_controller_accepts(message, ["x", "y", "yaw"])


def test_a_robot_with_a_heading_cannot_join_controllers_that_have_no_yaw_joint(probe):
    probe.start("coordinator", {"robots": ["ada"], "joint_names": ["a", "b"]})
    for request in ({"drive": "differential"}, {"max_turn_rate": 1.0}):
        answer = probe.call(AddRobot, f"{NODE}/add", AddRobot.Request(robot="bolt", **request))
        assert "add 'yaw' to joint_names" in answer.status.message
    assert probe.call(AddRobot, f"{NODE}/add", AddRobot.Request(robot="bolt")).success
