"""The topics of a fleet whose robots come and go: poses and goals in, and trajectories out."""

import time
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from rclpy.qos import QoSProfile
from trajectory_msgs.msg import JointTrajectory

from ...execution.localization.poses import Poses
from ...execution.tracking.late_stops import with_final_rest
from ...execution.tracking.splicing import Command
from ..conversions.plans import trajectory_message
from ..conversions.times import SECOND, time_message
from ..joints import HeldJoints, Joints
from ..names import topics_of
from ..sensing.odometry import PoseReader
from ..transport.backlog import SLICE
from ..transport.inbox import Inbox
from ..transport.outbox import Outbox


@dataclass(eq=False)
class _Group:
    """Robots that came together. Others that come later do not interrupt their messages."""

    names: Sequence[str]
    poses: PoseReader
    goals: Inbox


class LiveTopics:
    def __init__(self, node: Node, options: Mapping[str, Any]) -> None:
        self._node, self._options = node, options
        self._outbox = Outbox(node, JointTrajectory, repeats=True)
        self._joints, self._held = Joints.of(options), HeldJoints()
        self._met: set[str] = set()  # robots that have had a command
        self._groups: list[_Group] = []
        self._places: dict[str, tuple[_Group, int]] = {}
        self._topics: dict[str, str] = {}  # of their trajectories
        self.sent: dict[str, int] = {}  # the stamps of the latest trajectories, for `lockstep`

    def check_yaw_joint(self) -> None:
        """Raises InputError if the controllers' joints have none."""
        self._joints.check(dimension=2, has_yaw=True)

    def check(self, names: Sequence[str]) -> None:
        """Raises InputError for a name that cannot be in a topic."""
        for key in ("trajectory_topic", "odom_topic", "pose_topic", "tf_topic", "goal_topic"):
            self._topics_of(key, names)

    def add(self, names: Sequence[str], on_paths: Collection[str]) -> None:
        """Those that are `on_paths` get no trajectories."""
        self.check(names)
        timed = [name for name in names if name not in on_paths]
        self._topics |= zip(timed, self._topics_of("trajectory_topic", timed), strict=True)
        goals = Inbox(
            self._node, PoseStamped, self._topics_of("goal_topic", names), QoSProfile(depth=1)
        )
        poses = PoseReader(self._node, names, self._options, self._options["frame_id"])
        self._groups.append(group := _Group(names, poses, goals))
        self._places |= {name: (group, index) for index, name in enumerate(names)}
        self.connect()

    def remove(self, name: str) -> None:
        group, _ = self._places.pop(name)
        self._topics.pop(name, None)
        self._met.discard(name)
        if not any(other is group for other, _ in self._places.values()):
            self._groups.remove(group)
            group.poses.close()
            group.goals.close()

    def poses(self) -> Poses:
        """In the order in which the robots came."""
        parts = []
        for group in self._groups:
            kept = [index for other, index in self._places.values() if other is group]
            parts.append(group.poses.read().of(kept))
        return Poses.joined(parts)

    def goals(self) -> Iterator[tuple[str, PoseStamped]]:
        for group in self._groups:
            for index, message in group.goals.news():
                if self._places.get(group.names[index], (None,))[0] is group:
                    yield group.names[index], message

    def connect(self) -> bool:
        """Whether all subscribers that are known have been matched."""
        return self._outbox.connect(list(self._topics.values()))

    def unheard(self, names: Sequence[str]) -> list[str]:
        """Those for whose trajectories no subscriber is known."""
        timed = (name for name in names if name in self._topics)
        return [name for name in timed if not self._node.count_subscribers(self._topics[name])]

    def send(self, commands: Mapping[str, Command], now: float, poses: Poses) -> None:
        """Each is repeated where it may have been missed, until it takes effect."""
        options, expiry = self._options, round((now + self._options["latency"]) * SECOND)
        self.sent, joints = {}, self._joints
        for name in commands.keys() - self._met:
            self._held.see([name], poses.of([list(self._places).index(name)]))
        self._met.update(commands)
        for name, (start, trajectory) in commands.items():
            whole = with_final_rest(self._held.filled(trajectory, joints))
            message = trajectory_message(whole, joints.axes, options["frame_id"], joints.yaw)
            message.header.stamp = time_message(stamp := max(round(start * SECOND), 1))
            self._outbox.send(self._topics[name], message, expiry)
            if all(self._outbox.heard([self._topics[name]])):
                self.sent[name] = stamp

    def serve_latecomers(self) -> None:
        self._outbox.serve_latecomers(time.monotonic() + SLICE)

    def forget(self) -> None:
        """After a jump of the clock."""
        self.sent = {}
        self._outbox.forget()
        for group in self._groups:
            group.poses.forget_transforms()

    def _topics_of(self, key: str, names: Sequence[str]) -> list[str]:
        template = self._options[key]
        return topics_of(template, names, self._node.get_namespace()) if template else []
