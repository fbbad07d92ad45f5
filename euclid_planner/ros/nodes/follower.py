"""The follower node: trajectories and odometry in, velocity commands out."""

import time
from collections.abc import Iterable

import numpy as np
from geometry_msgs.msg import Twist
from rclpy.node import Node
from rclpy.qos import QoSProfile
from trajectory_msgs.msg import JointTrajectory

from ..._util.arrays import Floats
from ..._util.wording import counted
from ...errors import InputError
from ...execution.kinds import kinds_of
from ...execution.poses import Poses
from ...execution.tracking import Tracker, TrackerSettings
from ...model.validation import robot_names
from ..conversions.plans import trajectory_of
from ..conversions.times import SECOND, nanoseconds_of, seconds_after, seconds_now
from ..names import check_topic, filled, topics_of
from ..transport.endpoints import quiet_publisher
from ..transport.inbox import Inbox
from ..transport.lockstep import Participant
from ..transport.odometry import OdometryReader, OdometryWriter
from .parameters import (
    COMMAND_TOPIC,
    FRAME,
    JOINTS,
    KINDS,
    ODOMETRY_TOPIC,
    RATE,
    TRAJECTORY_TOPIC,
    Declaration,
    Parameters,
    declarations_of,
    fixed,
)
from .running import run_node

ZEROS = 5  # commands of zero that end a drive; after them the topic is left to others
FLUSH_TIME = 0.1  # s for the last commands to leave before the process does


def _check_origin(name: str, origin: list[float]) -> None:
    if len(origin) != 4 or not np.isfinite(origin).all():
        raise InputError(f"{name} must be x, y, z and yaw, not {origin}")


ORIGIN = fixed(Declaration([0.0] * 4, "x, y, z and yaw of a robot's odometry frame", _check_origin))
FOLLOWER_PARAMETERS = {
    "robots": fixed(Declaration([""], "the names of the robots to drive")),
    "kinds": KINDS,
    "rate": RATE,
    "frame_id": fixed(FRAME),
    "joint_names": JOINTS,
    "trajectory_topic": fixed(TRAJECTORY_TOPIC),
    "odom_topic": fixed(ODOMETRY_TOPIC),
    "cmd_vel_topic": COMMAND_TOPIC,
    "placed_odom_topic": fixed(
        Declaration("{robot}/placed_odom", "odometry in the mission's frame", check_topic)
    ),
    **declarations_of(TrackerSettings),
}


class FollowerNode(Node):
    def __init__(self) -> None:
        super().__init__("follower")
        options = self._options = Parameters(self, FOLLOWER_PARAMETERS)
        if not any(options["robots"]):
            raise InputError("the parameter robots must name the robots to drive")
        names = self._names = robot_names(options["robots"])

        def topics(key: str) -> list[str]:
            return topics_of(options[key], names, self.get_namespace())

        self._tracker = Tracker(kinds_of(options["kinds"], len(names)))
        self._trajectories = Inbox(
            self, JointTrajectory, topics("trajectory_topic"), QoSProfile(depth=10)
        )
        self._odometry = OdometryReader(self, topics("odom_topic"))
        self._commands = [
            quiet_publisher(self, Twist, topic, 1) for topic in topics("cmd_vel_topic")
        ]
        self._zeros_due, self._twist = np.zeros(len(names), int), Twist()

        origins = Parameters(self, {f"origins.{name}": ORIGIN for name in names}).snapshot()
        self._origins, self._placed = np.array(list(origins.values()), float), None
        if self._origins.any():
            self._placed = OdometryWriter(
                self, topics("placed_odom_topic"), names, options["frame_id"]
            )
        self._forwarded = np.full(len(names), -np.inf)
        self._received = dict.fromkeys(names, -1)  # the stamp of each robot's latest trajectory
        self._timer = self.create_timer(1 / options["rate"], self._step)
        self._lockstep = Participant(self, self._on_simulated_step, follows=True)
        self.get_logger().info(f"driving {counted(len(names), 'robot')}")

    def close(self) -> None:
        for _ in range(ZEROS):
            self._send(np.zeros((len(self._names), 4)), range(len(self._names)))
            time.sleep(FLUSH_TIME / ZEROS)

    def _on_simulated_step(self) -> None:
        if not self._timer.is_ready():  # else the control step is about to answer
            self._receive()
            self._lockstep.finish(self._received)

    def _receive(self) -> None:
        for robot, message in self._trajectories.news():
            self._received[self._names[robot]] = nanoseconds_of(message.header.stamp)
            try:
                self._follow(robot, message)
            except InputError as error:
                self.get_logger().error(f"{self._names[robot]} ignores a trajectory: {error}")

    def _step(self) -> None:
        self._receive()
        poses = self._poses()
        commands, driven = self._tracker.step(
            seconds_after(self, poses.stamps), poses, self._options.as_a(TrackerSettings)
        )
        for robot, reason in self._tracker.given_up:
            self.get_logger().warning(f"{self._names[robot]} gives its trajectory up: {reason}")
        self._zeros_due = np.where(driven, ZEROS + 1, self._zeros_due - (self._zeros_due > 0))
        self._send(commands, np.flatnonzero(self._zeros_due).tolist())
        self._lockstep.finish(self._received)

    def _follow(self, robot: int, message: JointTrajectory) -> None:
        name, frame = self._names[robot], self._options["frame_id"]
        if message.header.frame_id not in ("", frame):
            raise InputError(f"it is in the frame '{message.header.frame_id}', not '{frame}'")
        given = list(message.joint_names)
        joints = [filled(joint, name) for joint in self._options["joint_names"]]
        joints = joints[: max(len(given), 2)]
        if sorted(given) != sorted(joints):
            raise InputError(f"its joints are {given}, not {joints}")
        trajectory = trajectory_of(name, message, [given.index(joint) for joint in joints])
        start = nanoseconds_of(message.header.stamp) / SECOND or seconds_now(self)
        self._tracker.follow(robot, trajectory, start)

    def _poses(self) -> Poses:
        poses = self._odometry.read()
        if self._placed:
            poses = poses.placed(self._origins)
            self._placed.write(poses, np.flatnonzero(poses.stamps != self._forwarded).tolist())
            self._forwarded = poses.stamps.copy()
        return poses

    def _send(self, commands: Floats, robots: Iterable[int]) -> None:
        rows, linear, angular = commands.tolist(), self._twist.linear, self._twist.angular
        for robot in robots:
            linear.x, linear.y, linear.z, angular.z = rows[robot]
            self._commands[robot].publish(self._twist)


def main() -> None:
    run_node(FollowerNode)
