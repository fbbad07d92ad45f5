"""The follower node: trajectories and odometry in, velocity commands out."""

from itertools import cycle

import numpy as np
from rclpy.qos import QoSProfile
from trajectory_msgs.msg import JointTrajectory

from ..._util.wording import counted
from ...errors import InputError
from ...execution.clock import Jump
from ...execution.goals.readiness import check_frames, check_listeners
from ...execution.kinds import kinds_of
from ...execution.localization.poses import Poses
from ...execution.tracking.late_stops import without_final_rest
from ...execution.tracking.tracker import Tracker, TrackerSettings
from ...execution.warning_log import WarningLog
from ...model.validation import robot_names
from ..conversions.plans import checked_trajectory
from ..conversions.times import SECOND, nanoseconds_of, seconds_after, seconds_now, steady_timer
from ..conversions.wire import head_in, points_in
from ..display.diagnostics import Diagnostics
from ..names import check_frame, check_topic, filled, topics_of
from ..sensing.odometry import OdometryWriter, PoseReader
from ..transport.clock import WatchedClock
from ..transport.commands import ZEROS, CommandWriter
from ..transport.inbox import Annex, Inbox, PollingNode
from ..transport.lockstep import Participant
from .parameters import (
    DRIVING,
    JOINTS,
    KINDS,
    STRICT,
    TRAJECTORY_TOPIC,
    YAW,
    Declaration,
    Parameters,
    declarations_of,
    fixed,
)
from .running import run_node

LONGEST_PAUSE = 0.5  # s of real time that a command outlasts a clock that stands
CHECK_PERIOD = 0.1  # s of real time between two looks at the clock, and at one more base
LARGE_FLEET = 100  # robots, above which their odometry could crowd their trajectories out


def _check_origin(name: str, origin: list[float]) -> None:
    if len(origin) != 4 or not np.isfinite(origin).all():
        raise InputError(f"{name} must be x, y, z and yaw, not {origin}")


ORIGIN = fixed(Declaration([0.0] * 4, "x, y, z and yaw of a robot's odometry frame", _check_origin))
FOLLOWER_PARAMETERS = {
    "robots": fixed(Declaration([""], "the names of the robots to drive")),
    "kinds": KINDS,
    **DRIVING,
    "joint_names": JOINTS,
    "yaw_joint": YAW,
    "trajectory_topic": fixed(TRAJECTORY_TOPIC),
    "strict": STRICT,
    "placed_odom_topic": fixed(
        Declaration("{robot}/placed_odom", "odometry in the mission's frame", check_topic)
    ),
    **declarations_of(TrackerSettings),
}


class FollowerNode(PollingNode):
    def __init__(self) -> None:
        super().__init__("follower")
        options = self._options = Parameters(self, FOLLOWER_PARAMETERS)
        if not any(options["robots"]):
            raise InputError("the parameter robots must name the robots to drive")
        names = self._names = robot_names(options["robots"])

        def topics(key: str) -> list[str]:
            return topics_of(options[key], names, self.get_namespace())

        self._tracker = Tracker(kinds_of(options["kinds"], len(names)))
        self._annex = Annex(self) if len(names) > LARGE_FLEET else None
        heard = topics("trajectory_topic")
        heard = list(map(self.resolve_topic_name, heard)) if self._annex else heard
        self._trajectories = Inbox(
            self._annex or self, JointTrajectory, heard, QoSProfile(depth=10)
        )
        self._commands = CommandWriter(
            self, topics("cmd_vel_topic"), options["enable_stamped_cmd_vel"]
        )
        self._zeros_due, self._turns = np.zeros(len(names), int), cycle(range(len(names)))
        self._warn = Diagnostics(self).warn
        self._warning_log = WarningLog(log=self._warn)  # on the set-up, so each is made only once

        by_name = Parameters(self, {f"origins.{name}": ORIGIN for name in names}).snapshot()
        origins, self._placed = list(by_name.values()), None
        self._odometry = PoseReader(self, names, options.snapshot(), options["frame_id"], origins)
        if np.any(origins):
            self._placed = OdometryWriter(
                self, topics("placed_odom_topic"), names, options["frame_id"]
            )
        self._forwarded = np.full(len(names), -np.inf)
        self._received = dict.fromkeys(names, -1)  # the stamp of each robot's latest trajectory
        self._refused = -1  # the stamp of a plan that is not driven
        self._watched_clock = WatchedClock(self, self._on_jump)
        steady_timer(self, CHECK_PERIOD, self._check)
        self._timer = self.create_timer(1 / options["rate"], self._step)
        self._lockstep = Participant(self, self._on_simulated_step, follows=True)
        self.get_logger().info(f"driving {counted(len(names), 'robot')}")

    def close(self) -> None:
        self._commands.halt()
        if self._annex:
            self._annex.close()

    def _on_jump(self, _: float, jump: Jump) -> None:
        self._warn(f"{jump}, so every robot gives its trajectory up")
        self._receive()
        for robot in range(len(self._names)):
            self._tracker.drop(robot)
        self._odometry.forget_transforms()
        self._send_zeros(np.flatnonzero(self._zeros_due).tolist())

    def _check(self) -> None:
        """On real time. Only in lockstep is it certain that robots stand while the clock does."""
        if self._watched_clock.standing() > LONGEST_PAUSE and not self._lockstep.has_joined:
            self._send_zeros(np.flatnonzero(self._zeros_due).tolist())
        if mismatch := self._commands.mismatch(next(self._turns)):
            self._warning_log.note(mismatch)

    def _on_simulated_step(self) -> None:
        if not self._timer.is_ready():  # else the control step is about to answer
            self._receive()
            self._lockstep.finish(self._received)

    def _receive(self) -> None:
        for robot, data in self._trajectories.backlog(raw=True):
            try:
                message = head_in(data)
                self._received[self._names[robot]] = nanoseconds_of(message.header.stamp)
                self._follow(robot, message, data)
            except InputError as error:
                self._warn(f"{self._names[robot]} ignores a trajectory: {error}")

    def _step(self) -> None:
        self._watched_clock.now()
        self._receive()
        poses = self._poses()
        self._check_frames(poses)
        commands, driven = self._tracker.step(
            seconds_after(self, poses.stamps), poses, self._options.as_a(TrackerSettings)
        )
        for robot, reason in self._tracker.given_up:
            self._warn(f"{self._names[robot]} gives its trajectory up: {reason}")
        # After its last zeros, a robot's topic is left to others.
        self._zeros_due = np.where(driven, ZEROS + 1, self._zeros_due - (self._zeros_due > 0))
        self._commands.write(commands, np.flatnonzero(self._zeros_due).tolist())
        self._lockstep.finish(self._received)

    def _follow(self, robot: int, message: JointTrajectory, data: bytes) -> None:
        name = self._names[robot]
        check_frame(message.header.frame_id, self._options["frame_id"])
        given = list(message.joint_names)
        yaw = filled(self._options["yaw_joint"], name)
        joints = [filled(joint, name) for joint in self._options["joint_names"]]
        joints, has_yaw = [joint for joint in joints if joint != yaw], yaw in given
        joints = joints[: max(len(given) - has_yaw, 2)] + [yaw] * has_yaw
        if sorted(given) != sorted(joints):
            raise InputError(f"its joints are {given}, not {joints}")
        columns = [given.index(joint) for joint in joints]
        trajectory = checked_trajectory(name, *points_in(data, len(given)), columns)
        start = nanoseconds_of(message.header.stamp) / SECOND or seconds_now(self)
        # What takes over in motion, or stands still, may be a stop, and that is never refused.
        sets_off = trajectory.velocities.any() and not trajectory.velocities[0].any()
        if sets_off:
            self._check_bases(robot, is_plan=without_final_rest(trajectory) is trajectory)
        self._tracker.follow(robot, trajectory.with_yaw_apart(has_yaw), start)

    def _check_bases(self, robot: int, is_plan: bool) -> None:
        """A plan is proven only if all of its robots drive it, so one deaf base keeps them all."""
        stamp = self._received[self._names[robot]]
        if is_plan and stamp and stamp == self._refused:
            raise InputError("another robot of its plan cannot set off")
        try:
            if not self._commands.is_heard(robot):
                check_listeners([f"the commands of {self._names[robot]}"], self._doubts())
        except InputError:
            if is_plan and stamp:
                self._refused = stamp
                for other, theirs in enumerate(self._received.values()):
                    if theirs == stamp:
                        self._tracker.drop(other)
            raise

    def _doubts(self) -> WarningLog:
        return WarningLog(self._options["strict"], self._warning_log.note)

    def _check_frames(self, poses: Poses) -> None:
        try:
            check_frames(self._names, poses, self._doubts())
        except InputError as error:
            self._warning_log.note(str(error))
            for robot in poses.doubts:
                self._tracker.drop(robot)

    def _poses(self) -> Poses:
        poses = self._odometry.read()
        if self._placed:
            self._placed.write(poses, np.flatnonzero(poses.stamps != self._forwarded).tolist())
            self._forwarded = poses.stamps.copy()
        return poses

    def _send_zeros(self, robots: list[int]) -> None:
        self._commands.write(np.zeros((len(self._names), 4)), robots)


def main() -> None:
    run_node(FollowerNode)
