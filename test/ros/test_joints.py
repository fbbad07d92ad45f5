"""What ros2_control's joint_trajectory_controller needs from one trajectory to the next."""

import numpy as np
from euclid_planner_interfaces.msg import Status
from std_srvs.srv import Trigger
from support.ros import assert_controller_accepts, request_for
from trajectory_msgs.msg import JointTrajectory

from euclid_planner import Mission, Trajectory
from euclid_planner.ros.conversions.plans import points_of
from euclid_planner.ros.conversions.times import SECOND, nanoseconds_of

THERE, BACK = [[[0, 0]], [[8, 0]]], [[[8, 0]], [[0, 0]]]


class Controller:
    def __init__(self, probe, **parameters):
        probe.start("planner", parameters)
        self._probe, self.inbox = probe, probe.listen(JointTrajectory, "/ada/joint_trajectory")
        probe.be_discovered()

    def told(self, formations, **settings):
        known = len(self.inbox)
        answer = self._probe.plan(request_for(Mission(formations, ["ada"], **settings)))
        assert answer.success, answer.status.message
        return self._probe.until(lambda: self.inbox[known:])[0]


def test_a_yaw_goes_on_without_a_whole_turn_and_its_joint_stays(probe):
    controller = Controller(probe)
    first = controller.told(THERE, yaws=[[3], [-2.5]])
    second = controller.told(BACK, yaws=[[-2.5], [-2]])
    third = controller.told(THERE)
    assert_controller_accepts(third, ["x", "y", "yaw"])
    ends = [one.points[at].positions[2] for one in (first, second, third) for at in (0, -1)]
    np.testing.assert_allclose(ends, np.mod([3, -2.5, -2.5, -2, -2, -2], 2 * np.pi), atol=1e-9)


def test_named_joints_are_in_every_trajectory_and_no_other_is(probe):
    controller = Controller(probe, joint_names=["a", "b", "c", "yaw"])
    controller.told(BACK, yaws=[[1], [1]])
    assert_controller_accepts(controller.told(THERE), ["a", "b", "c", "yaw"])
    assert probe.set("joint_names", ["a", "b"]).successful
    assert_controller_accepts(controller.told(BACK), ["a", "b"])
    status = probe.plan(request_for(Mission(THERE, ["ada"], yaws=[[0], [1]]))).status
    assert status.code == Status.INVALID_MISSION
    assert "add 'yaw' to joint_names" in status.message


def test_a_yaw_joint_is_not_sent_to_a_guess(probe):
    controller = Controller(probe, joint_names=["a", "b", "yaw"])
    for settings in ({}, {"drive": "differential"}):
        status = probe.plan(request_for(Mission(THERE, ["ada"], **settings))).status
        assert status.code == Status.INVALID_MISSION
        assert "the yaw of ada is not known" in status.message
    assert controller.told(THERE, yaws=[[3], [3]]).points[0].positions[2] == 3


def test_braking_begins_at_once_with_the_rest_of_the_plan(probe):
    """The controller drops the plan, and would else make up its own way to the first point."""
    controller = Controller(probe)
    planned = controller.told([[[0, 0]], [[80, 0]]])
    probe.until(lambda: probe.now() > nanoseconds_of(planned.header.stamp) + 2 * SECOND)
    assert probe.call(Trigger, "/euclid_planner/stop").success
    braking = probe.until(lambda: controller.inbox[1:])[0]
    since, stamp = (nanoseconds_of(one.header.stamp) for one in (planned, braking))
    assert stamp <= probe.now()
    plan, stop = (Trajectory("ada", t, *states) for t, states in map(points_of, (planned, braking)))
    for order in range(2):
        meant = plan.at((stamp - since) / SECOND + np.array([0, 0.05]), order)
        np.testing.assert_allclose(stop.at([0, 0.05], order), meant, atol=1e-4)
    assert np.abs(stop.at(np.linspace(0, 2, 999), 2)).max() <= 2.001
