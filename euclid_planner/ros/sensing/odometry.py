"""Between `Poses` and each robot's topic of odometry or poses."""

import struct
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from math import inf
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node

from ...errors import InputError
from ...execution.localization.localizer import TRANSFORM_PATIENCE, Localizer, Measurement
from ...execution.localization.poses import Poses
from ..conversions.times import SECOND, seconds_now
from ..conversions.wire import OdometryBytes, measurement_in
from ..names import filled, topics_of
from ..transport.endpoints import quiet_publisher
from ..transport.inbox import Inbox
from .tf import HAS_TF, TfFrames

POSE_PATIENCE = 1.0  # s for the first pose of a publisher that is known
POLL = 0.005  # s


def pose_topics(names: Sequence[str], options: Mapping[str, Any], namespace: str) -> list[str]:
    """Raises InputError."""
    if options["base_frame"] and not HAS_TF:
        raise InputError("base_frame needs the package tf2_ros, which is not installed")
    return topics_of(options["pose_topic"] or options["odom_topic"], names, namespace)


class PoseReader:
    """Reads the topics that a node's `options` name, and gives poses in `frame`."""

    def __init__(
        self,
        node: Node,
        names: Sequence[str],
        options: Mapping[str, Any],
        frame: str,
        origins: Sequence[Sequence[float]] = (),
    ) -> None:
        namespace = node.get_namespace()
        self._node, self._topics = node, pose_topics(names, options, namespace)
        self._frames = TfFrames(node, topics_of(options["tf_topic"], names, namespace))
        self._kind = PoseStamped if options["pose_topic"] else Odometry
        self._frame, base = frame, options["base_frame"]
        self._bases = [filled(base, name) for name in names] if base else []
        self._inbox = Inbox(node, self._kind, [] if base else self._topics)
        self._localizer = Localizer(
            len(names), frame, self._frames, origins, options["transform_timeout"]
        )

    @staticmethod
    def is_published(node: Node, names: Sequence[str], options: Mapping[str, Any]) -> bool:
        """Whether there is anything to read."""
        topics = pose_topics(names, options, node.get_namespace())
        return bool(options["base_frame"]) or any(map(node.count_publishers, topics))

    def read(self) -> Poses:
        """The latest poses."""
        now, real_time = seconds_now(self._node), time.monotonic()
        for robot, data in self._inbox.news(raw=True):
            with suppress(struct.error):  # as the middleware drops what it cannot decode
                self._localizer.update(robot, measurement_in(data, self._kind, now), real_time)
        for robot, base in enumerate(self._bases):
            if found := self._frames.lookup(robot, self._frame, base):
                pose, stamp = found[0], now if found[1] == inf else found[1]
                self._localizer.update(robot, Measurement(stamp, self._frame, pose), real_time)
        return self._localizer.poses

    def await_poses(self, cancel: threading.Event) -> Poses:
        """On a worker's thread: wait for the robots whose poses somebody publishes."""
        due = list(filter(self._has_publisher, range(len(self._topics))))
        has_tf = any(map(self._frames.is_published, due))
        deadline = time.monotonic() + POSE_PATIENCE + TRANSFORM_PATIENCE * has_tf
        while np.isinf(self.read().stamps[due]).any():
            if time.monotonic() > deadline or cancel.wait(POLL):
                break
        return self._localizer.poses

    def forget_transforms(self) -> None:
        """After a jump back, TF would take the old ones for the latest."""
        self._frames.close()
        self._localizer.await_transforms()

    def close(self) -> None:
        self._inbox.close()
        self._frames.close()

    def _has_publisher(self, robot: int) -> bool:
        if self._bases:
            return self._frames.is_published(robot)
        return bool(self._node.count_publishers(self._topics[robot]))


class OdometryWriter:
    def __init__(self, node: Node, topics: Sequence[str], names: Sequence[str], frame: str) -> None:
        self._publishers = [quiet_publisher(node, Odometry, topic, 10) for topic in topics]
        self._messages = [OdometryBytes(frame, f"{name}/base_link") for name in names]

    def write(self, poses: Poses, robots: Sequence[int]) -> None:
        halves, level = poses.headings / 2, np.zeros((len(poses.stamps), 2))
        places = np.column_stack([poses.positions, level, np.sin(halves), np.cos(halves)]).tolist()
        twists = np.nan_to_num(np.column_stack([poses.velocities, poses.turn_rates])).tolist()
        stamps = poses.stamps.tolist()
        for robot in robots:
            stamp = max(round(stamps[robot] * SECOND), 1)
            data = self._messages[robot].of(stamp, places[robot], twists[robot])
            self._publishers[robot].publish(data)
