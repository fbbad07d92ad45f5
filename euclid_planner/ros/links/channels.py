"""The topics on which robots get their trajectories: JointTrajectory, and others on request."""

import threading
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress
from math import inf
from typing import Any

import numpy as np
from euclid_planner_interfaces import msg
from nav_msgs.msg import Path
from rclpy.node import Node
from rclpy.task import Future
from std_msgs.msg import Header
from trajectory_msgs.msg import JointTrajectory, MultiDOFJointTrajectory

from ...errors import InputError
from ...execution.localization.poses import Poses
from ...execution.tracking.late_stops import with_final_rest
from ...execution.tracking.yaws import whole_turns, wound
from ...model.mission import Mission
from ...model.trajectory import Plan, Trajectory
from ..conversions.other_stacks import multi_dof_message, path_message
from ..conversions.plans import packed_plan_message, plan_message, stamp, without_points
from ..conversions.times import SECOND, steady_timer, time_message
from ..conversions.wire import trajectory_bytes
from ..display.plans import Display
from ..joints import HeldJoints, Joints
from ..names import topics_of
from ..transport.backlog import SLICE, Backlog
from ..transport.outbox import Outbox

LATECOMER_PERIOD = 0.05  # s
SENDING_TIME = 100e-6  # s a point, by which a large plan's start is put off so that it arrives
SENDING_TIME_EACH = 1e-3  # and s a robot
MATCH_TIMEOUT = 5.0  # s that a plan waits for subscribers that are known but not yet matched
CONNECTING_SLICE = 0.25  # s of making publishers at a time, or a caller's lease might lapse
DISCOVERY_GRACE = 0.02  # s for news of a subscriber that was made just before the request
POLL = 0.002  # s
JOINTS, MULTI_DOF, PATH = "trajectory_topic", "multi_dof_topic", "path_topic"
_KINDS = {JOINTS: JointTrajectory, MULTI_DOF: MultiDOFJointTrajectory, PATH: Path}


class Channels:
    """A node's publishers, which all its requests share."""

    def __init__(self, node: Node) -> None:
        self.namespace = node.get_namespace()
        # Some controllers start a MultiDOFJointTrajectory on receipt, so a repeat would do harm.
        self.outboxes = {key: Outbox(node, kind, key == JOINTS) for key, kind in _KINDS.items()}
        self.display, self.backlog = Display(node), Backlog(node)
        self.held = HeldJoints()
        self.sent: dict[str, int] = {}  # the stamps of recent trajectories, for `lockstep`
        self._clock = node.get_clock()
        steady_timer(node, LATECOMER_PERIOD, self._serve_latecomers)

    @property
    def is_sending(self) -> bool:
        return bool(self.backlog)

    def forget(self) -> None:
        """Send nothing again that was stamped before the clock jumped."""
        self.sent.clear()
        for outbox in self.outboxes.values():
            outbox.forget()

    def close(self) -> None:
        for outbox in self.outboxes.values():
            outbox.flush()
        self.display.close()

    def _serve_latecomers(self) -> None:
        earliest = self._clock.now().nanoseconds - SECOND
        self.sent = {name: start for name, start in self.sent.items() if start > earliest}
        for outbox in self.outboxes.values():
            outbox.serve_latecomers(time.monotonic() + SLICE)


class TopicLink:
    """The `Link` to one request's robots. Raises InputError for a name that cannot be in a topic.

    `start` is the request's own start time in ns, if it has one, which a float would round.
    `height` is the z of a 2-D mission.
    """

    def __init__(
        self,
        channels: Channels,
        names: Sequence[str],
        options: Mapping[str, Any],
        start: int = 0,
        height: float = 0.0,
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
        self.frame, self._stamp = options["frame_id"], 0
        self._joints, self._height = Joints.of(options), height
        self._naming = self._joints.axes, self.frame, self._joints.yaw
        self._turns: dict[str, float] = {}  # that are added to each robot's yaws, in rad
        self._movers: set[str] = set()  # those that must all listen before any is sent the plan
        self._places = {name: place for place, name in enumerate(names)}
        self._multi_dof: dict[Trajectory, MultiDOFJointTrajectory] = {}  # made ahead of sending
        self._sending = Future()

    def connect(self) -> bool:
        """On the executor's thread, so a large fleet takes several calls."""
        return self._is_matched(time.monotonic() + CONNECTING_SLICE) and not self.unheard()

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

    def see(self, poses: Poses) -> None:
        self._channels.held.see(self._names, poses)

    def yaws(self) -> list[float]:
        """Each robot's last, or NaN."""
        return list(map(self._channels.held.yaw, self._names))

    def unknown_yaws(self, mission: Mission) -> list[str]:
        """Those that listen with a joint for the yaw, and have none seen, sent or given."""
        is_unknown = np.isnan(self.yaws()) & np.isnan(mission.task.headings[0])
        names, unheard = compress(self._names, is_unknown), set(self.unheard())
        return [name for name in names if self._joints.is_yaw_named and name not in unheard]

    def describe(self, plan: Plan, ahead: bool) -> None:
        """All that a plan needs that is not to be sent. `ahead` makes its `message` now."""
        without_points(plan.trajectories[0], *self._naming)  # which checks the joints' names
        self._plan, self._message = plan, plan_message(plan, *self._naming) if ahead else None

    @property
    def message(self) -> msg.Plan:
        """For a large fleet it takes long to make."""
        if self._message is None:
            stamp(message := plan_message(self._plan, *self._naming), self._stamp)
            self._message = message
        return self._message

    @property
    def packed_message(self) -> msg.Plan:
        stamp(message := packed_plan_message(self._plan, self.frame), self._stamp)
        return message

    def load(self, mission: Mission, plan: Plan, ahead: bool = True) -> float:
        self._mission, turns = mission, list(map(whole_turns, plan.trajectories, self.yaws()))
        self._turns = dict(zip(plan.names, turns, strict=True))
        plan = replace(plan, trajectories=tuple(map(wound, plan.trajectories, turns)))
        self.describe(plan, ahead)
        if MULTI_DOF in self._topics:
            self._multi_dof = {one: self._multi_dof_of(one) for one in plan.trajectories}
        points = sum(len(one.times) for one in plan.trajectories)
        # One point of the other kind takes as long as three of these.
        points += 3 * sum(len(message.points) for message in self._multi_dof.values())
        return SENDING_TIME * points + SENDING_TIME_EACH * len(self._names)

    def stamp(self, start: float) -> None:
        self._stamp = self._start or round(start * SECOND)
        if self._message is not None:
            stamp(self._message, self._stamp)

    def send_plan(self, start: float) -> None:
        self.stamp(start)
        if self._options["strict"]:
            self._movers = set(compress(self._names, ~self._mission.pinned)) & set(self.unheard())
        steps = [partial(self._publish, one, self._stamp) for one in self._plan.trajectories]
        show = self._channels.display.show
        steps.append(partial(show, self._mission, self._plan, lambda: self.message))
        self._sending = self._channels.backlog.add(steps)

    async def sent(self) -> bool:
        """Whether all of the plan has gone out, once it has or is withdrawn."""
        return bool(await self._sending)

    def is_sending(self) -> bool:
        return not self._sending.done()

    def withdraw(self) -> None:
        self._channels.backlog.drop(self._sending)

    def send(self, trajectories: Sequence[Trajectory], start: float) -> None:
        for one in trajectories:
            stamp = max(round(start * SECOND), 1)
            self._publish(wound(one, self._turns[one.name]), stamp, is_braking=True)

    def _is_complete(self) -> bool:
        return not (self._movers and self._movers.intersection(self.unheard()))

    def _is_matched(self, deadline: float = inf) -> bool:
        outboxes = self._channels.outboxes
        matched = [outboxes[key].connect(topics, deadline) for key, topics in self._topics.items()]
        return all(matched)

    def _multi_dof_of(self, trajectory: Trajectory) -> MultiDOFJointTrajectory:
        return multi_dof_message(trajectory, Header(), self._options["multi_dof_period"])

    def _publish(self, trajectory: Trajectory, start: int, is_braking: bool = False) -> None:
        """All kinds get the same header. Latecomers get a stop for a second beyond its start."""
        channels = self._channels
        filled = channels.held.filled(trajectory, self._joints, self._height)
        joints = without_points(filled, *self._naming)
        joints.header.stamp = time_message(start)
        for key, topics in self._topics.items():
            topic, outbox = topics[self._places[trajectory.name]], channels.outboxes[key]
            if key == MULTI_DOF:
                message = self._multi_dof.pop(trajectory, None) or self._multi_dof_of(trajectory)
                message.header = joints.header
            elif key == PATH:
                message = path_message(trajectory, joints.header)
            else:
                message = trajectory_bytes(
                    joints, with_final_rest(filled) if is_braking else filled
                )
                if all(outbox.heard([topic])):
                    channels.sent[trajectory.name] = start
            outbox.send(
                topic,
                message,
                start + is_braking * SECOND,
                None if is_braking else self._is_complete,
            )
