"""The topics on which robots get their trajectories: JointTrajectory, and others on request."""

import threading
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from euclid_planner_interfaces import msg
from nav_msgs.msg import Path
from rclpy.node import Node
from trajectory_msgs.msg import JointTrajectory, MultiDOFJointTrajectory

from ...errors import InputError
from ...model.mission import Mission
from ...model.trajectory import Plan, Trajectory
from ..conversions.other_stacks import multi_dof_message, path_message
from ..conversions.plans import plan_message, stamp, trajectory_message
from ..conversions.times import SECOND, nanoseconds_of, steady_timer, time_message
from ..names import topics_of
from .display import Display
from .outbox import Outbox

LATECOMER_PERIOD = 0.05  # s
SENDING_TIME = 100e-6  # s a point, by which a large plan's start is put off so that it arrives
MATCH_TIMEOUT = 5.0  # s that a plan waits for subscribers that are known but not yet matched
DISCOVERY_GRACE = 0.02  # s for news of a subscriber that was made just before the request
POLL = 0.002  # s
JOINTS, MULTI_DOF, PATH = "trajectory_topic", "multi_dof_topic", "path_topic"
_KINDS = {JOINTS: JointTrajectory, MULTI_DOF: MultiDOFJointTrajectory, PATH: Path}


class Channels:
    """A node's publishers, which all its requests share."""

    def __init__(self, node: Node) -> None:
        self.namespace = node.get_namespace()
        self.outboxes = {key: Outbox(node, kind) for key, kind in _KINDS.items()}
        self.display = Display(node)
        self.sent: dict[str, int] = {}  # the stamps of recent trajectories, for `lockstep`
        self._clock = node.get_clock()
        steady_timer(node, LATECOMER_PERIOD, self._serve_latecomers)

    def _serve_latecomers(self) -> None:
        earliest = self._clock.now().nanoseconds - SECOND
        self.sent = {name: start for name, start in self.sent.items() if start > earliest}
        for outbox in self.outboxes.values():
            outbox.serve_latecomers()


class TopicLink:
    """The `Link` to one request's robots. Raises InputError for a name that cannot be in a topic.

    `start` is the request's own start time in ns, if it has one, which a float would round.
    """

    def __init__(
        self, channels: Channels, names: Sequence[str], options: Mapping[str, Any], start: int = 0
    ) -> None:
        self._channels, self._names, self._options, self._start = channels, names, options, start
        self._topics = {
            key: topics_of(options[key], names, channels.namespace)
            for key in _KINDS
            if options[key]
        }
        counts = Counter(topic for topics in self._topics.values() for topic in topics)
        if (count := max(counts.values())) > 1:
            shared = counts.most_common(1)[0][0]
            raise InputError(f"{count} kinds of message would share the topic {shared}")
        self.message = msg.Plan()

    def connect(self) -> bool:
        return self._is_matched() and not self.unheard()

    def await_subscribers(self, cancel: threading.Event) -> None:
        """On a worker's thread: wait for those that are known, but not for any that are not."""
        outboxes, deadline = self._channels.outboxes, time.monotonic() + MATCH_TIMEOUT
        if any(outboxes[key].is_unknown(one) for key, some in self._topics.items() for one in some):
            cancel.wait(DISCOVERY_GRACE)
        while not self._is_matched() and time.monotonic() < deadline and not cancel.is_set():
            cancel.wait(POLL)

    def unheard(self) -> list[str]:
        keys = self._topics.keys() - {PATH}
        heard = (self._channels.outboxes[key].heard(self._topics[key]) for key in keys)
        return [name for name, *ways in zip(self._names, *heard, strict=True) if not any(ways)]

    def load(self, mission: Mission, plan: Plan) -> float:
        options, self._loaded = self._options, (mission, plan)
        self.message = plan_message(plan, options["joint_names"], options["frame_id"])
        points = sum(len(one.times) for one in plan.trajectories)
        if MULTI_DOF in self._topics:  # one of its points takes as long as three others
            period = options["multi_dof_period"]
            points += 3 * (len(plan.names) * plan.duration / period if period else points)
        return SENDING_TIME * points

    def stamp(self, start: float) -> None:
        stamp(self.message, self._start or round(start * SECOND))

    def send_plan(self, start: float) -> None:
        mission, plan = self._loaded
        self.stamp(start)
        self._publish(plan.trajectories, self.message.trajectories, lifetime=0)
        self._channels.display.show(mission, plan, self.message)

    def send(self, trajectories: Sequence[Trajectory], start: float) -> None:
        joints, frame = self._options["joint_names"], self._options["frame_id"]
        messages = [trajectory_message(one, joints, frame) for one in trajectories]
        for message in messages:
            message.header.stamp = time_message(round(start * SECOND))
        if messages:
            self._publish(trajectories, messages, lifetime=SECOND)

    def _is_matched(self) -> bool:
        outboxes = self._channels.outboxes
        matched = [outboxes[key].connect(topics) for key, topics in self._topics.items()]
        return all(matched)

    def _publish(
        self, trajectories: Sequence[Trajectory], messages: Sequence[JointTrajectory], lifetime: int
    ) -> None:
        """The other kinds get the same header. Latecomers get `lifetime` ns beyond it."""
        channels, options, header = self._channels, self._options, messages[0].header
        names, start = [one.name for one in trajectories], nanoseconds_of(header.stamp)
        for key in self._topics:
            topics, outbox = (
                topics_of(options[key], names, channels.namespace),
                channels.outboxes[key],
            )
            if key == MULTI_DOF:
                period = options["multi_dof_period"]
                messages = [multi_dof_message(one, header, period) for one in trajectories]
            elif key == PATH:
                messages = [path_message(one, header) for one in trajectories]
            else:
                heard = zip(names, outbox.heard(topics), strict=True)
                channels.sent |= {name: start for name, is_heard in heard if is_heard}
            outbox.send(topics, messages, start + lifetime)
