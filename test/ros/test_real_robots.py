"""Real nodes, with robots that are not as the simulator's: other frames, types and QoS."""

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from euclid_planner_interfaces.msg import Status
from euclid_planner_interfaces.srv import PlanFleet
from geometry_msgs.msg import PoseStamped, TransformStamped, Twist, TwistStamped
from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.qos import qos_profile_sensor_data
from support.fleets import SimulatedFleet
from support.missions import swap
from support.ros import probing, request_for
from trajectory_msgs.msg import JointTrajectory

from euclid_planner import Mission, OccupancyMap, certify, plan
from euclid_planner.ros.conversions.maps import map_message
from euclid_planner.ros.conversions.plans import plan_of, trajectory_message
from euclid_planner.ros.conversions.times import SECOND, time_message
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
    assert_doubted(ros, errand("deaf"), "no subscriber for deaf")
    ros.until(lambda: any("deaf" in message.status[0].message for message in diagnostics))


def test_a_robot_off_its_first_waypoint(ros):
    odometry = Odometry()
    odometry.pose.pose.position.y = 2.0
    stand(ros, "/off/odom", odometry, "map")
    assert_doubted(ros, errand("off"), "off stands 2.000 m from its first waypoint")


def test_a_pose_in_an_unknown_frame(ros):
    stand(ros, "/lost/odom", Odometry(), "odom")
    assert_doubted(ros, errand("lost"), "lost ('odom')")


def test_only_a_best_effort_subscriber_gets_a_plan_again(ros):
    lossy = ros.listen(JointTrajectory, "/ada/joint_trajectory", qos_profile_sensor_data)
    reliable = ros.listen(JointTrajectory, "/bolt/joint_trajectory")
    ros.be_discovered()
    answer = ros.plan(request_for(swap(), start=time_message(ros.now() + 600 * SECOND)))
    ros.until(lambda: len(lossy) > 2 and reliable)
    assert all(message == answer.plan.trajectories[0] for message in lossy)
    assert len(reliable) == 1


def test_a_keep_out_mask_is_awaited_and_then_planned_around(probe):
    masks = probe.node.create_publisher(OccupancyGrid, "/keepout_filter_mask", LATCHED)
    probe.start("planner")
    probe.client(PlanFleet, "/euclid_planner/plan")
    hopeless = request_for(swap(), start=time_message(1))
    probe.until(
        lambda: (
            "past: " in (text := probe.plan(hopeless).status.message) and "no keep-out mask" in text
        )
    )
    probe.set("strict", True)
    request = request_for(swap(), publish=False)
    assert "no keep-out mask has arrived" in probe.plan(request).status.message
    mask = OccupancyMap(np.ones((4, 1), bool), 0.5, (1.75, -1, 0))
    masks.publish(map_message(mask, "map"))
    answer = probe.until(lambda: (answer := probe.plan(request)).success and answer)
    certify(swap(keep_out=mask), plan_of(answer.plan))


def test_a_follower_on_motion_capture_with_stamped_commands(probe):
    parameters = {
        "robots": ["ada", "bolt"],
        "enable_stamped_cmd_vel": True,
        "pose_topic": "{robot}/pose",
        "odometry_timeout": 60.0,
    }
    probe.start("follower", parameters)
    commands = probe.listen(TwistStamped, "/ada/cmd_vel")
    probe.listen(Twist, "/bolt/cmd_vel")
    stand(probe, "/ada/pose", PoseStamped(), "world")
    trajectories = probe.node.create_publisher(JointTrajectory, "/ada/joint_trajectory", 1)
    message = trajectory_message(plan(errand("ada"))["ada"], ["x", "y"], "map")
    probe.until(lambda: "ada ('world')" in probe.log)
    probe.until(
        lambda: trajectories.publish(message) or any(one.twist.linear.x for one in commands)
    )
    assert commands[-1].header.stamp.sec > 0
    probe.until(lambda: "/bolt/cmd_vel listens for Twist, not TwistStamped" in probe.log)
    assert probe.set("strict", True, "/follower").successful
    probe.until(lambda: "which strict refuses" in probe.log)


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

    probe.node.create_timer(0.1, broadcast)
    strict = {"strict": True}
    fleet = SimulatedFleet(
        probe, errand("ada"), simulator={"frame_id": "odom"}, follower=strict, planner=strict
    )
    run = fleet.execute(Mission([[[10, 20]], [[10, 21]]], ["ada"]), only_last=True)
    assert fleet.finish(run).status.message == "1 robot arrived"
    fleet.assert_at([[1, 0]])
