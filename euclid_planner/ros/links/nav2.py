"""Carries a path to a Nav2 robot, by its controller's FollowPath action. This needs nav2_msgs."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from math import inf, nan
from typing import Any

import numpy as np
from action_msgs.msg import GoalStatus
from action_msgs.srv import CancelGoal
from nav2_msgs.action import FollowPath
from nav2_msgs.msg import SpeedLimit
from rclpy.action import ActionClient
from rclpy.node import Node
from rclpy.task import Future
from std_msgs.msg import Header

from ...drivers.path import ReleasedPath
from ...execution.tracking.course import Course
from ...fleet.live.path_link import SILENCE, PathLink, is_due
from ...fleet.live.sightings import Sighting
from ...model.robots import Robots
from ..conversions.paths import nav2_path_message
from ..names import filled, topics_of
from ..transport.endpoints import quiet_publisher

RETRY = 1.0  # s after a goal that has ended short, and between two equal speed limits
CANCEL_PERIOD = 0.3  # s
FOREWARNING = 0.5  # s by which a speed limit comes sooner than the robot must brake for it
PLUGINS = ("controller_id", "goal_checker_id", "progress_checker_id")  # Humble lacks the last


@dataclass
class _Goal:
    last: int  # the number of the point on which it ends
    heard: float  # when it was sent, or the server last spoke of it, in s
    is_answered: bool = False
    status: int = GoalStatus.STATUS_UNKNOWN  # until it has ended


class Nav2Link(PathLink):
    """Each new goal holds all that is left of the path, and preempts the one before."""

    def __init__(self, node: Node, robots: Robots, robot: int, options: Mapping[str, Any]) -> None:
        super().__init__()
        name, self._node, self._options = robots.names[robot], node, options
        self._action, limit_topic = (
            topics_of(options[key], [name], node.get_namespace())[0]
            for key in ("nav2_action", "speed_limit_topic")
        )
        self._plugins = {key: filled(options[key], name) for key in PLUGINS if options[key]}
        self._tolerance, speed = float(robots.path_tolerance[robot]), robots.max_speed[robot]
        self._braking = speed * (FOREWARNING + speed / (2 * robots.max_acceleration[robot]))
        self._client = ActionClient(node, FollowPath, self._action)
        self._canceller = node.create_client(CancelGoal, f"{self._action}/_action/cancel_goal")
        self._limits = quiet_publisher(node, SpeedLimit, limit_topic, 10)
        self._course: Course | None = None
        self._goal: _Goal | None = None
        self._cancel: Future | None = None
        self._arrived = 0  # the number of the last point that the server has said it is on
        self._is_halted = self._is_still = False  # the server has no goal; odometry shows rest
        self._now = self._cancelled = self._limited = -inf
        self._limit, self._served, self._failure = inf, inf, ""

    @property
    def is_busy(self) -> bool:
        return self.path is not None and self.path.last > self._arrived

    @property
    def is_blank(self) -> bool:
        return self._is_halted and self._is_still

    def step(self, now: float, sighting: Sighting | None) -> None:
        self._now, self._is_still = now, bool(sighting and sighting.is_still)
        is_served = self._client.server_is_ready() and self._canceller.service_is_ready()
        self._served = now if is_served else min(self._served, now)
        is_missing = now - self._served > SILENCE
        self.trouble = f"has no action server at {self._action}" if is_missing else self._failure
        if is_served and (self.is_recalled or self.is_paused):
            self._halt(now)
        elif is_served and self.path and self.is_busy and sighting:
            self._drive(now, self.path, sighting)

    def recall(self, reason: str = "") -> None:
        super().recall()
        self._is_halted = False  # somebody else may have sent it a goal

    def begin(self) -> None:
        super().begin()
        self._course, self._goal, self._arrived, self._failure = None, None, 0, ""

    def close(self) -> None:
        self._client.destroy()
        self._node.destroy_client(self._canceller)
        self._node.destroy_publisher(self._limits)

    def _drive(self, now: float, path: ReleasedPath, sighting: Sighting) -> None:
        course = self._course = self._course or Course(path.points[0])
        course.extend(path.first, path.points, path.speeds, nan if path.yaw is None else path.yaw)
        course.advance(sighting.position[:2])
        self._limit_speed(now, course)
        goal = self._goal
        if goal and goal.last == path.last and goal.status == GoalStatus.STATUS_SUCCEEDED:
            if (away := np.linalg.norm(sighting.position[:2] - path.points[-1])) <= self._tolerance:
                self._arrived, self._goal, self._failure = path.last, None, ""
                course.pass_to(course.end)
                return
            if is_due(now, goal.heard, RETRY):
                self._failure = "stops short: its tracking_tolerance must exceed xy_goal_tolerance"
                self.notes.append(f"has stopped {away:.2f} m from the end of its path")
        is_outdated = goal and goal.is_answered and goal.last != path.last
        if not goal or is_outdated or is_due(now, goal.heard, RETRY if goal.status else SILENCE):
            self._send(course, sighting)

    def _send(self, course: Course, sighting: Sighting) -> None:
        path = nav2_path_message(course, float(sighting.heading), self._header())
        request = FollowPath.Goal(path=path)
        for key, plugin in self._plugins.items():
            if hasattr(request, key):
                setattr(request, key, plugin)
        goal = self._goal = _Goal(course.last, self._now)
        self._is_halted, self._cancel = False, None
        sent = self._client.send_goal_async(request, lambda _: self._hear(goal))
        sent.add_done_callback(partial(self._on_answer, goal))

    def _limit_speed(self, now: float, course: Course) -> None:
        """Nav2 keeps the last one, and would take 0 for none."""
        limit = course.speed_limit(self._braking)
        if limit < inf and (limit != self._limit or is_due(now, self._limited, RETRY)):
            self._limit, self._limited = limit, now
            self._limits.publish(SpeedLimit(header=self._header(), speed_limit=limit))

    def _halt(self, now: float) -> None:
        """Cancel all goals, whoever has sent them, until the server says that it has none."""
        goal = self._goal
        if goal and (goal.is_answered or is_due(now, goal.heard, SILENCE)):
            self._goal = goal = self._cancel = None  # as an earlier request may have overtaken it
        if (cancel := self._cancel) and cancel.done():
            answer, self._cancel = cancel.result(), None
            is_refused = answer.return_code == CancelGoal.Response.ERROR_REJECTED
            self._is_halted = not (goal or answer.goals_canceling or is_refused)
        if not self._is_halted and is_due(
            now, self._cancelled, SILENCE if self._cancel else CANCEL_PERIOD
        ):
            self._cancel = self._canceller.call_async(CancelGoal.Request())
            self._cancelled = now

    def _hear(self, goal: _Goal) -> None:
        goal.heard = self._now

    def _on_answer(self, goal: _Goal, sent: Future) -> None:
        handle, goal.is_answered, goal.heard = sent.result(), True, self._now
        if not handle.accepted:
            goal.status, self._failure = GoalStatus.STATUS_ABORTED, "rejects its goal"
        elif goal is not self._goal:  # it has come so late that it was given up
            handle.cancel_goal_async()
        else:
            handle.get_result_async().add_done_callback(partial(self._on_result, goal))

    def _on_result(self, goal: _Goal, ended: Future) -> None:
        answer, goal.heard = ended.result(), self._now
        goal.status = answer.status or GoalStatus.STATUS_ABORTED
        if goal is self._goal and goal.status != GoalStatus.STATUS_SUCCEEDED:
            cause = getattr(answer.result, "error_msg", "") or getattr(
                answer.result, "error_code", ""
            )
            self._failure = "has aborted its goal" + f" with {cause!r:.200}" * bool(cause)

    def _header(self) -> Header:
        stamp = self._node.get_clock().now().to_msg()
        return Header(stamp=stamp, frame_id=self._options["frame_id"])
