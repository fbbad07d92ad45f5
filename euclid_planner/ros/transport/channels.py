"""The topics on which a robot gets its trajectory: JointTrajectory, and others on request."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from nav_msgs.msg import Path
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from trajectory_msgs.msg import JointTrajectory, MultiDOFJointTrajectory

from ...errors import InputError
from ...model.trajectory import Trajectory
from ..conversions.other_stacks import multi_dof_message, path_message
from ..names import topics_of
from .outbox import Outbox

Options = Mapping[str, Any]

LATECOMER_PERIOD = 0.05  # s
JOINTS, MULTI_DOF, PATH = "trajectory_topic", "multi_dof_topic", "path_topic"
_KINDS = {JOINTS: JointTrajectory, MULTI_DOF: MultiDOFJointTrajectory, PATH: Path}


class Channels:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._outboxes = {key: Outbox(node, kind) for key, kind in _KINDS.items()}
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        node.create_timer(LATECOMER_PERIOD, self._serve_latecomers, clock=steady)

    def topics(self, names: Sequence[str], options: Options) -> dict[str, list[str]]:
        """Of each channel that is on. Raises InputError for a name that cannot be in a topic."""
        namespace = self._node.get_namespace()
        topics = {key: topics_of(options[key], names, namespace) for key in _KINDS if options[key]}
        for topic, count in Counter(t for some in topics.values() for t in some).most_common(1):
            if count > 1:
                raise InputError(f"{count} kinds of message would share the topic {topic}")
        return topics

    def connect(self, names: Sequence[str], options: Options) -> list[str]:
        """Make the publishers. Returns the robots for which no controller listens."""
        heard = {
            key: self._outboxes[key].connect(topics)
            for key, topics in self.topics(names, options).items()
        }
        others = heard.get(MULTI_DOF, heard[JOINTS])
        return [
            name for name, *ways in zip(names, heard[JOINTS], others, strict=True) if not any(ways)
        ]

    def send(
        self,
        trajectories: Sequence[Trajectory],
        messages: Sequence[JointTrajectory],
        expiry: int,
        options: Options,
    ) -> None:
        """Publish the stamped messages, and the other kinds under the same headers."""
        period = options["multi_dof_period"]
        pairs = [(one, sent.header) for one, sent in zip(trajectories, messages, strict=True)]
        for key, topics in self.topics([one.name for one in trajectories], options).items():
            if key == MULTI_DOF:
                messages = [multi_dof_message(*pair, period) for pair in pairs]
            elif key == PATH:
                messages = [path_message(*pair) for pair in pairs]
            self._outboxes[key].send(topics, messages, expiry)

    def _serve_latecomers(self) -> None:
        for outbox in self._outboxes.values():
            outbox.serve_latecomers()


def points_to_send(trajectories: Sequence[Trajectory], options: Options) -> float:
    """About how many points controllers get. One of a MultiDOF message counts as three."""
    points, period = sum(len(one.times) for one in trajectories), options["multi_dof_period"]
    samples = sum(one.times[-1] for one in trajectories) / period if period else points
    return points + 3 * samples * bool(options[MULTI_DOF])
