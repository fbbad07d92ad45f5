"""The path follower's node: it plays robots that keep their own pace, also in Gazebo."""

from dataclasses import dataclass
from math import inf

import numpy as np
from euclid_planner_interfaces.msg import PathState, ReleasedPath
from rclpy.qos import QoSProfile

from ..._util.arrays import Floats
from ..._util.wording import counted
from ...errors import InputError
from ...execution.localization.poses import Poses
from ...execution.tracking.course import Course
from ...execution.tracking.pursuit import Pursuer
from ...execution.tracking.tracker import TrackerSettings
from ...execution.warning_log import WarningLog
from ...fleet.live.path_link import is_due
from ..conversions.paths import points_and_speeds
from ..conversions.times import nanoseconds_of, seconds_after
from ..display.diagnostics import Diagnostics
from ..names import check_frame, topics_of
from ..sensing.odometry import PoseReader
from ..transport.commands import CommandWriter
from ..transport.endpoints import quiet_publisher
from ..transport.inbox import Inbox, PollingNode
from ..transport.lockstep import Participant
from .parameters import (
    DRIVING,
    PATH_STATE_TOPIC,
    RELEASED_PATH_TOPIC,
    Declaration,
    Parameters,
    between,
    fixed,
    mission_in,
)
from .running import run_node

STATE_PERIOD = 1.0  # s
MOOD = 4.0  # s for which a robot keeps a pace, on average

PATH_FOLLOWER_PARAMETERS = {
    "mission": fixed(Declaration("", "a mission file, whose robots on paths are driven")),
    **DRIVING,
    "released_path_topic": RELEASED_PATH_TOPIC,
    "path_state_topic": PATH_STATE_TOPIC,
    "least_pace": Declaration(
        0.6, "of its top speed, down to which a robot dawdles", between(0.01, 1)
    ),
    "seed": fixed(Declaration(0.0, "of the paces", between(0, 2**32))),
}


@dataclass
class _Robot:
    name: str
    pursuer: Pursuer
    pace: float = 1.0
    run: int = 0
    course: Course | None = None
    is_paused: bool = False
    told: PathState | None = None  # None if it owes an answer
    told_at: float = -inf

    def take(self, message: ReleasedPath) -> None:
        """Raises InputError."""
        points, speeds = points_and_speeds(message)
        if message.run != self.run and not message.first:
            self.run, self.course = message.run, None
        if message.run == self.run and len(points) and (self.course or not message.first):
            self.course = self.course or Course(points[0])
            self.course.extend(message.first, points, speeds, message.yaw)
        self.is_paused, self.told = message.paused, None


class PathFollowerNode(PollingNode):
    def __init__(self) -> None:
        super().__init__("path_follower")
        options = self._options = Parameters(self, PATH_FOLLOWER_PARAMETERS)
        self._warn = Diagnostics(self).warn
        robots = mission_in(options["mission"], WarningLog(False, self._warn)).robots
        if not len(own := np.flatnonzero(robots.follows_path)):
            raise InputError("no robot of the mission has follows 'path'")
        robots = robots.only(own)
        self._robots = [
            _Robot(name, Pursuer.of(robots, row)) for row, name in enumerate(robots.names)
        ]

        def topics(key: str) -> list[str]:
            return topics_of(options[key], robots.names, self.get_namespace())

        self._paths = Inbox(self, ReleasedPath, topics("released_path_topic"), QoSProfile(depth=10))
        self._states = [
            quiet_publisher(self, PathState, one, 1) for one in topics("path_state_topic")
        ]
        stamped = options["enable_stamped_cmd_vel"]
        self._commands = CommandWriter(self, topics("cmd_vel_topic"), stamped)
        self._odometry = PoseReader(self, robots.names, options.snapshot(), options["frame_id"])
        self._random = np.random.default_rng(int(options["seed"]))
        self._period = 1 / options["rate"]
        self._received = dict.fromkeys(robots.names, -1)  # the stamp of each robot's latest path
        self._timer = self.create_timer(self._period, self._step)
        self._lockstep = Participant(self, self._on_simulated_step, follows=True)
        self.get_logger().info(f"driving {counted(len(own), 'robot')} along paths")

    def close(self) -> None:
        self._commands.halt()

    def _on_simulated_step(self) -> None:
        if not self._timer.is_ready():  # else the control step is about to answer
            self._receive()
            self._lockstep.finish(self._received)

    def _receive(self) -> None:
        for index, message in self._paths.backlog():
            robot = self._robots[index]
            self._received[robot.name] = nanoseconds_of(message.header.stamp)
            try:
                check_frame(message.header.frame_id, self._options["frame_id"])
                robot.take(message)
            except InputError as error:
                self._warn(f"{robot.name} ignores a path: {error}")

    def _step(self) -> None:
        self._receive()
        poses = self._odometry.read()
        now, commands = seconds_after(self, poses.stamps), np.zeros((len(self._robots), 4))
        is_seen = np.abs(now - poses.stamps) <= TrackerSettings.odometry_timeout
        is_seen[list(poses.doubts)] = False
        for index, (robot, rests) in enumerate(zip(self._robots, poses.at_rest, strict=True)):
            command = self._command(index, poses) if is_seen[index] else np.zeros(4)
            commands[index] = 0.0 if command is None else command
            self._answer(index, now, command is not None or not rests)
            robot.pursuer.speed *= bool(commands[index].any())
        self._commands.write(commands, list(range(len(commands))))
        self._lockstep.finish(self._received)

    def _command(self, index: int, poses: Poses) -> Floats | None:
        if not (robot := self._robots[index]).course:
            return None
        if self._random.random() < self._period / MOOD:
            robot.pace = self._random.uniform(self._options["least_pace"], 1)
        pose, pace = (poses.positions[index, :2], poses.headings[index]), robot.pace
        return robot.pursuer.command(
            robot.course, *pose, pace * (not robot.is_paused), self._period
        )

    def _answer(self, index: int, now: float, is_driving: bool) -> None:
        robot = self._robots[index]
        points = robot.course.last + 1 if robot.course else 0
        state = PathState(run=robot.run, points=points, paused=robot.is_paused, driving=is_driving)
        if state != robot.told or is_due(now, robot.told_at, STATE_PERIOD):
            robot.told, robot.told_at = state, now
            self._states[index].publish(state)


def main() -> None:
    run_node(PathFollowerNode)
