"""Poses, commands and trajectories in bytes, against what rclpy makes of them."""

import struct

import numpy as np
import pytest
from builtin_interfaces.msg import Duration
from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion, Twist, TwistStamped, Vector3
from hypothesis import given
from hypothesis import strategies as st
from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message, serialize_message
from std_msgs.msg import Header
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from euclid_planner import InputError, Trajectory
from euclid_planner.model.trajectory import STATES
from euclid_planner.ros.conversions.plans import points_of, trajectory_message, without_points
from euclid_planner.ros.conversions.poses import measurement_of
from euclid_planner.ros.conversions.times import time_message
from euclid_planner.ros.conversions.wire import (
    OdometryBytes,
    command_bytes,
    command_in,
    head_in,
    measurement_in,
    points_in,
    trajectory_bytes,
)

numbers = st.floats(allow_nan=False)
frames = st.text("ab/ü", max_size=12)
stamps = st.integers(0, 2 * 10**18)
turns = st.just(Quaternion(w=0.0)) | st.builds(Quaternion, **dict.fromkeys("xyzw", numbers))
poses = st.builds(
    Pose, position=st.builds(Point, x=numbers, y=numbers, z=numbers), orientation=turns
)
vectors = st.builds(Vector3, x=numbers, y=numbers, z=numbers)


def odometry(stamp, frame, body, pose, twist):
    message = Odometry(
        header=Header(stamp=time_message(stamp), frame_id=frame), child_frame_id=body
    )
    message.pose.pose, message.twist.twist = pose, twist
    return message


@given(stamps, frames, frames, poses, st.builds(Twist, linear=vectors, angular=vectors))
def test_bytes_are_read_as_their_message_is(stamp, frame, body, pose, twist):
    full = odometry(stamp, frame, body, pose, twist)
    full.pose.covariance[:] = full.twist.covariance[:] = 7
    for message in full, PoseStamped(header=full.header, pose=pose):
        read = measurement_in(serialize_message(message), type(message), 5.0)
        assert read == measurement_of(message, 5.0)


@given(stamps, frames, frames, poses, vectors, numbers)
def test_written_bytes_are_the_message(stamp, frame, body, pose, linear, rate):
    at, turn, writer = pose.position, pose.orientation, OdometryBytes(frame, body)
    writer.of(1, [9] * 7, [9] * 4)
    values = at.x, at.y, at.z, turn.x, turn.y, turn.z, turn.w
    data = writer.of(stamp, values, (linear.x, linear.y, linear.z, rate))
    twist = Twist(linear=linear, angular=Vector3(z=rate))
    assert deserialize_message(data, Odometry) == odometry(stamp, frame, body, pose, twist)


@given(frames, vectors, vectors)
def test_a_command_is_read_with_or_without_a_stamp(frame, linear, angular):
    twist = Twist(linear=linear, angular=angular)
    for message in twist, TwistStamped(header=Header(frame_id=frame), twist=twist):
        read = command_in(serialize_message(message), type(message))
        assert read == (linear.x, linear.y, linear.z, angular.z)


@given(stamps, frames, vectors, numbers)
def test_a_commands_bytes_are_its_message(stamp, frame, linear, rate):
    header, twist = Header(stamp=time_message(stamp), frame_id=frame), Twist(linear=linear)
    twist.angular.z, commands = rate, np.array([[9] * 4, [linear.x, linear.y, linear.z, rate]])
    stamped = TwistStamped(header=header), TwistStamped(header=header, twist=twist)
    for blank, message in (Twist(), twist), stamped:
        assert deserialize_message(command_bytes(blank, commands)[1], type(blank)) == message


@given(frames, st.text("xy", min_size=1), st.integers(2, 4), st.integers(2, 3), st.booleans())
def test_a_trajectorys_bytes_are_its_message(frame, suffix, count, dimension, has_yaw):
    states = np.random.default_rng(count).normal(size=(3, count, dimension + has_yaw))
    one = Trajectory("ada", 1.7 * np.arange(count), *states).with_yaw_apart(has_yaw)
    naming = ["a", "b" + suffix, "c"], frame, "yaw"
    data = trajectory_bytes(without_points(one, *naming), one)
    assert deserialize_message(data, JointTrajectory) == trajectory_message(one, *naming)


def points_with(width, effort=0):
    rows = dict.fromkeys(STATES, st.lists(numbers, min_size=width, max_size=width))
    times = st.builds(Duration, sec=st.integers(-9, 2**31 - 1), nanosec=st.integers(0, 2**32 - 1))
    efforts = st.lists(numbers, max_size=effort)
    return st.builds(JointTrajectoryPoint, effort=efforts, time_from_start=times, **rows)


@given(frames, st.lists(frames, min_size=1, max_size=4), st.integers(0, 2), st.data())
def test_a_trajectory_is_read_as_its_message_is(frame, joints, effort, data):
    head = JointTrajectory(header=Header(frame_id=frame), joint_names=joints)
    points = data.draw(st.lists(points_with(len(joints), effort), min_size=2, max_size=4))
    message = JointTrajectory(header=head.header, joint_names=joints, points=points)
    sent = serialize_message(message)
    assert head_in(sent) == head
    np.testing.assert_equal(points_in(sent, len(joints)), points_of(message))


@given(st.lists(points_with(2), max_size=3), points_with(1) | points_with(3) | points_with(0))
def test_points_that_do_not_fit_the_joints_are_refused(points, odd):
    for some in [*points, odd], [odd, *points], points[:1]:
        with pytest.raises(InputError, match="2 points or more, each with a position"):
            points_in(serialize_message(JointTrajectory(joint_names=["x", "y"], points=some)), 2)


def test_a_big_endian_sender_is_understood():
    data = struct.pack(">4xiII4s7d", 3, 500_000_000, 4, b"map", 1, 2, 3, 0, 0, 0, 1)
    read = measurement_in(data, PoseStamped, 0.0)
    assert (read.stamp, read.frame, read.pose.translation) == (3.5, "map", (1, 2, 3))
    assert command_in(struct.pack(">4x6d", *range(6)), Twist) == (0, 1, 2, 5)


@pytest.mark.parametrize("order", [b"\0\1", b"\0\0"])
def test_bytes_that_are_cut_short_are_no_pose_and_no_command(order):
    data = order + serialize_message(Odometry())[2:200]
    with pytest.raises(struct.error):
        measurement_in(data, Odometry, 0.0)
    with pytest.raises(struct.error):
        command_in(data[:20], Twist)


def test_bytes_that_are_cut_short_are_no_trajectory():
    one = Trajectory("ada", np.arange(2.0), *np.ones((3, 2, 2)))
    data = trajectory_bytes(without_points(one, ["x", "y"], "map", "yaw"), one)
    for length in range(4, len(data)):
        with pytest.raises(InputError, match=r"cannot be decoded|needs 2 points"):
            points_in(data[:length], len(head_in(data[:length]).joint_names))
