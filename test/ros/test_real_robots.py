"""Real nodes, with robots that are not as the simulator's: other frames, types and QoS."""

from dataclasses import replace
from importlib.util import find_spec

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from euclid_planner_interfaces.action import ExecuteMission
from euclid_planner_interfaces.msg import Status
from euclid_planner_interfaces.srv import PlanFleet
from geometry_msgs.msg import PoseStamped, TransformStamped, Twist, TwistStamped
from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.action import ActionClient
from rclpy.qos import qos_profile_sensor_data
from support.fleets import TOPICS, SimulatedFleet
from support.missions import swap
from support.ros import probing, request_for
from trajectory_msgs.msg import JointTrajectory

from euclid_planner import Box, InputError, Mission, OccupancyMap, certify, plan
from euclid_planner.ros.conversions.maps import map_message
from euclid_planner.ros.conversions.missions import mission_message
from euclid_planner.ros.conversions.plans import plan_of, trajectory_message
from euclid_planner.ros.conversions.times import SECOND, time_message
from euclid_planner.ros.sensing.odometry import PoseReader
from euclid_planner.ros.transport.outbox import LATCHED


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with probing(tmp_path_factory.mktemp("planner")) as probe:
        probe.start("planner")
        yield probe


@pytest.fixture
def ros(shared):
    assert shared.activate().set("strict", False).successful
    return shared


def errand(name):
    return Mission([[[0, 0]], [[1, 0]]], [name])


def stand(probe, topic, message, frame):
    """Report a pose all the time."""
    message.header.frame_id = frame
    publisher = probe.node.create_publisher(type(message), topic, 1)
    probe.node.create_timer(0.02, lambda: publisher.publish(message))


def assert_doubted(ros, mission, words):
    """A remark, in the log too, and a refusal under strict."""
    ros.until(lambda: words in ros.plan(request_for(mission)).status.message)
    assert words in ros.log
    ros.set("strict", True)

    def is_refused():
        status = ros.plan(request_for(mission)).status
        return status.code == Status.INVALID_MISSION and words in status.message

    ros.until(is_refused)


def test_a_robot_that_nobody_listens_for_is_also_in_the_diagnostics(ros):
    diagnostics = ros.listen(DiagnosticArray, "/diagnostics")
    ros.listen(JointTrajectory, "/keen/joint_trajectory")
    assert_doubted(ros, replace(swap(), names=["keen", "deaf"]), "no subscriber for deaf")
    ros.until(lambda: any("deaf" in message.status[0].message for message in diagnostics))


def test_a_robot_off_its_first_waypoint(ros):
    odometry = Odometry()
    odometry.pose.pose.position.y = 2.0
    stand(ros, "/off/odom", odometry, "map")
    assert_doubted(ros, errand("off"), "off stands 2.000 m from its first waypoint")


def test_a_pose_in_an_unknown_frame(ros):
    stand(ros, "/lost/odom", Odometry(), "odom")
    assert_doubted(ros, errand("lost"), "the pose of lost is in the unknown frame 'odom'")


def test_only_a_best_effort_subscriber_gets_a_plan_again(ros):
    lossy = ros.listen(JointTrajectory, "/ada/joint_trajectory", qos_profile_sensor_data)
    reliable = ros.listen(JointTrajectory, "/bolt/joint_trajectory")
    ros.be_discovered()
    answer = ros.plan(request_for(swap(), start=time_message(ros.now() + 600 * SECOND)))
    ros.until(lambda: len(lossy) > 2 and reliable)
    assert all(message == answer.plan.trajectories[0] for message in lossy)
    assert len(reliable) == 1
    latecomer = ros.listen(JointTrajectory, "/bolt/joint_trajectory", qos_profile_sensor_data)
    ros.until(lambda: len(latecomer) > 2)


def test_a_keep_out_mask_is_awaited_and_then_planned_around(probe):
    masks = probe.node.create_publisher(OccupancyGrid, "/keepout_filter_mask", LATCHED)
    probe.start("planner")
    probe.client(PlanFleet, "/euclid_planner/plan")
    request = request_for(swap(), publish=False)
    refusal = probe.until(lambda: not (answer := probe.plan(request)).success and answer)
    assert "no keep-out mask has arrived" in refusal.status.message
    mask = OccupancyMap(np.ones((4, 1), bool), 0.5, (1.75, -1, 0))
    masks.publish(map_message(mask, "map"))
    answer = probe.until(lambda: (answer := probe.plan(request)).success and answer)
    certify(swap(keep_out=mask), plan_of(answer.plan))
    own = OccupancyMap(np.ones((1, 1), bool), 0.5, (1.75, 3, 0))
    certify(swap(keep_out=mask), plan_of(probe.plan(request_for(swap(keep_out=own))).plan))


def test_a_follower_on_motion_capture_with_stamped_commands(probe):
    parameters = {
        "robots": ["ada", "bolt"],
        "enable_stamped_cmd_vel": True,
        "pose_topic": "{robot}/pose",
        "odometry_timeout": 60.0,
        "strict": False,
    }
    probe.start("follower", parameters)
    commands = probe.listen(TwistStamped, "/ada/cmd_vel")
    probe.listen(Twist, "/bolt/cmd_vel")
    stand(probe, "/ada/pose", PoseStamped(), "world")
    trajectories = probe.node.create_publisher(JointTrajectory, "/ada/joint_trajectory", 1)
    message = trajectory_message(plan(errand("ada"))["ada"], ["x", "y"], "map")
    probe.until(lambda: "ada is in the unknown frame 'world'" in probe.log)
    probe.until(
        lambda: trajectories.publish(message) or any(one.twist.linear.x for one in commands)
    )
    assert commands[-1].header.stamp.sec > 0
    probe.until(lambda: "/bolt/cmd_vel listens for Twist, not TwistStamped" in probe.log)
    assert probe.set("strict", True, "/follower").successful
    probe.until(lambda: not commands[-1].twist.linear.x)


def test_a_follower_drives_no_part_of_a_plan_if_one_base_is_deaf(probe):
    probe.start("follower", {"robots": ["ada", "bolt"], "odometry_timeout": 60.0})
    commands, result = probe.listen(Twist, "/ada/cmd_vel"), plan(swap())
    publishers = {
        name: probe.node.create_publisher(JointTrajectory, f"/{name}/joint_trajectory", 1)
        for name in result
    }
    stand(probe, "/ada/odom", Odometry(), "map")
    probe.until(lambda: all(one.get_subscription_count() for one in publishers.values()))

    def send(*names):
        stamp = time_message(probe.now() + SECOND)
        for name in names:
            message = trajectory_message(result[name], ["x", "y"], "map")
            message.header.stamp = stamp
            publishers[name].publish(message)
        probe.idle(2)

    probe.until(lambda: send("ada", "bolt") or "for the commands of bolt" in probe.log)
    commands.clear()
    send("ada", "bolt")
    assert not any(one.linear.x for one in commands)
    probe.until(lambda: send("ada") or any(one.linear.x for one in commands))


def test_a_follower_does_not_move_before_the_stamp(probe):
    probe.start("follower", {"robots": ["ada"], "odometry_timeout": 60.0})
    commands, odometry = probe.listen(Twist, "/ada/cmd_vel"), Odometry()
    odometry.pose.pose.position.y = 0.2
    stand(probe, "/ada/odom", odometry, "map")
    trajectories = probe.node.create_publisher(JointTrajectory, "/ada/joint_trajectory", 1)
    message = trajectory_message(plan(errand("ada"))["ada"], ["x", "y"], "map")

    def send():
        """As a new plan each time. One that comes before the base is discovered stays refused."""
        message.header.stamp = time_message(probe.now() + 600 * SECOND)
        trajectories.publish(message)

    probe.until(lambda: send() or len(commands) > 20)
    assert not any(one.linear.x or one.linear.y for one in commands)


def test_a_robot_that_rolls_on_has_not_arrived_and_the_failure_has_its_remarks(probe):
    probe.start("planner", {"start_delay": 3.0, "odometry_timeout": 60.0, "strict": False})
    odometry = Odometry()
    stand(probe, "/ada/odom", odometry, "map")
    trajectories = probe.listen(JointTrajectory, "/ada/joint_trajectory")
    action = ActionClient(probe.node, ExecuteMission, "/euclid_planner/execute")
    probe.until(action.server_is_ready)
    cramped = Mission([[[0, 0]]] * 2, ["ada"], obstacles=[Box([0.3, -1], [1, 1])])
    sent = action.send_goal_async(ExecuteMission.Goal(mission=mission_message(cramped)))
    probe.until(lambda: trajectories)
    odometry.twist.twist.linear.x = 0.2
    status = probe.result(probe.result(sent).get_result_async()).result.status
    assert (status.code, status.message[:18]) == (Status.TRACKING_LOST, "ada is not at rest")
    assert "there is room for a margin of 0.050 m" in status.message


def test_a_fleet_that_steps_apart_says_so_and_flies_on_stamped_commands(probe):
    close = Mission([[[0, 0], [0.6, 0]], [[-1, 0], [2, 0]]], ["ada", "bolt"])
    stamped = {"enable_stamped_cmd_vel": True}
    fleet = SimulatedFleet(probe, close, simulator=stamped, follower=stamped)
    apart = Mission(close.formations[[1, 1]], close.names, margin=0.4)
    result = fleet.finish(fleet.execute(apart, only_last=True))
    assert result.plan.clearance < 0.61 / 0.9
    assert result.status.message.startswith("2 robots arrived; the fleet steps apart with a margin")
    fleet.assert_at(close.formations[-1])


@pytest.mark.parametrize("topic", ["/tf_static", "/ada/tf"])
def test_poses_come_through_tf(probe, topic):
    pytest.importorskip("tf2_ros")
    from tf2_msgs.msg import TFMessage

    placed = TransformStamped(child_frame_id="odom")
    placed.header.frame_id = "map"
    at, turn = placed.transform.translation, placed.transform.rotation
    at.x, at.y, turn.z, turn.w = 10.0, 20.0, 0.5**0.5, 0.5**0.5
    publisher = probe.node.create_publisher(TFMessage, topic, LATCHED)

    def broadcast():
        placed.header.stamp = time_message(probe.now())
        publisher.publish(TFMessage(transforms=[placed]))

    localization = probe.node.create_timer(0.1, broadcast)
    fleet = SimulatedFleet(probe, errand("ada"), simulator={"frame_id": "odom"})
    run = fleet.execute(Mission([[[10, 20]], [[10, 21]]], ["ada"]), only_last=True)
    assert fleet.finish(run).status.message == "1 robot arrived"
    fleet.assert_at([[1, 0]])
    run = fleet.execute(Mission([[[10, 21]], [[10, 15]]], ["ada"]), only_last=True)
    probe.until(lambda: fleet.positions()[0, 0] < 0.5)
    localization.cancel()
    is_static = topic == "/tf_static"
    assert ("1 robot arrived" if is_static else "1 s old") in fleet.finish(run).status.message
    assert (fleet.positions()[0, 0] < -4) == is_static


def test_a_pose_comes_from_tf_alone_or_the_missing_package_is_named(probe):
    names, options = ["ada"], TOPICS | {"base_frame": "{robot}/base_link"}
    if not find_spec("tf2_ros"):
        with pytest.raises(InputError, match="base_frame needs the package tf2_ros"):
            PoseReader(probe.node, names, options, "map")
        return
    from tf2_msgs.msg import TFMessage

    reader = PoseReader(probe.node, names, options, "map")
    placed = TransformStamped(child_frame_id="ada/base_link")
    placed.header.frame_id, placed.transform.translation.x = "map", 3.0
    publisher = probe.node.create_publisher(TFMessage, "/tf", 1)

    def is_seen_at_rest():
        placed.header.stamp = time_message(probe.now())
        publisher.publish(TFMessage(transforms=[placed]))
        return reader.read().at_rest.all() and np.isfinite(reader.read().stamps).all()

    probe.until(is_seen_at_rest)
    assert reader.read().positions.tolist() == [[3, 0, 0]]
