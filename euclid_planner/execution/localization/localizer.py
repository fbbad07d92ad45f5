"""From what each robot reports, in any frame and with or without a twist, to the fleet's poses."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from math import cos, inf, nan, remainder, sin, tau
from typing import Protocol

from .poses import Poses
from .transforms import Transform

BASELINE = 0.3  # s over which differences are taken, so that noise does not pass for motion
TRANSFORM_PATIENCE = 3.0  # s of real time for a robot's first transform, where TF is published
TRANSFORM_TIMEOUT = 1.0  # s

Twist = tuple[float, float, float, float]  # x, y, z and yaw rate, in the body frame


@dataclass(frozen=True)
class Measurement:
    stamp: float
    frame: str
    pose: Transform
    twist: Twist = (0.0, 0.0, 0.0, 0.0)


class Frames(Protocol):
    def lookup(self, robot: int, target: str, source: str) -> tuple[Transform, float] | None:
        """Where a robot's frame `source` is in `target`, if that is known, and as of when.

        For a transform that is static, that is infinity.
        """

    def is_published(self, robot: int) -> bool:
        """Whether anybody publishes transforms for this robot."""


class Localizer:
    """Places a pose by its robot's origin, or else by `frames`, or else takes it as it is.

    `origins` has x, y, z and yaw for each robot. Zeros among them give way to `frames`. A pose is
    in doubt if it is taken as it is, or its transform is more than `timeout` seconds older.
    """

    def __init__(
        self,
        count: int,
        frame: str,
        frames: Frames,
        origins: Sequence[Sequence[float]] = (),
        timeout: float = TRANSFORM_TIMEOUT,
    ) -> None:
        self.poses = Poses.unknown(count)
        self._frame, self._frames, self._timeout = frame.lstrip("/"), frames, timeout
        self._origins = {i: Transform.level(*one) for i, one in enumerate(origins) if any(one)}
        self._recent: list[deque[Measurement]] = [deque() for _ in range(count)]
        self._with_twist: set[int] = set()
        self._first_missed: dict[int, float] = {}  # when a robot's transform was, in real time

    def update(self, robot: int, measurement: Measurement, real_time: float) -> None:
        """A pose with a NaN is ignored, and so is one whose transform may be on its way."""
        if not measurement.pose.is_finite:
            return
        poses, frame = self.poses, measurement.frame.lstrip("/")
        twist, found = self._twist(robot, measurement), self._transform(robot, frame)
        if not found and self._awaits_transform(robot, real_time):
            return
        pose = found[0] @ measurement.pose if found and found[0] else measurement.pose
        poses.doubts.pop(robot, None)
        if not found:
            poses.doubts[robot] = (
                f"is in the unknown frame '{frame}': publish the transform from '{self._frame}' to"
                " it on TF, or make it the frame_id"
            )
        elif measurement.stamp - found[1] > self._timeout:
            poses.doubts[robot] = (
                f"rests on a transform from '{self._frame}' to '{frame}' that is over"
                f" {self._timeout:g} s old: restart its localization, or raise transform_timeout"
            )
        poses.stamps[robot] = measurement.stamp
        poses.positions[robot], poses.headings[robot] = pose.translation, pose.yaw
        poses.velocities[robot], poses.turn_rates[robot] = twist[:3], twist[3]

    def await_transforms(self) -> None:
        """Be as patient as at first, since `frames` has forgotten them."""
        self._first_missed.clear()

    def _transform(self, robot: int, frame: str) -> tuple[Transform | None, float] | None:
        """As `Frames.lookup`. It has no transform where none is needed."""
        if robot in self._origins:
            return self._origins[robot], inf
        if frame in ("", self._frame):
            return None, inf
        found = self._frames.lookup(robot, self._frame, frame)
        return found or ((None, inf) if self._origins else None)

    def _awaits_transform(self, robot: int, real_time: float) -> bool:
        since = self._first_missed.setdefault(robot, real_time)
        return real_time < since + TRANSFORM_PATIENCE and self._frames.is_published(robot)

    def _twist(self, robot: int, latest: Measurement) -> Twist:
        """By differences until the robot reports any but zeros. NaN until there is a baseline.

        They are taken in its own frame, where a correction by its localization is no motion.
        """
        if any(latest.twist):
            self._with_twist.add(robot)
        if robot in self._with_twist:
            return latest.twist
        recent = self._recent[robot]
        if recent and (latest.stamp < recent[-1].stamp or latest.frame != recent[-1].frame):
            recent.clear()
        if not recent or latest.stamp > recent[-1].stamp:
            recent.append(latest)
        while len(recent) > 1 and latest.stamp - recent[1].stamp >= BASELINE:
            recent.popleft()
        if latest.stamp - recent[0].stamp < BASELINE:
            return nan, nan, nan, nan
        return _difference(recent[0], latest)


def _difference(before: Measurement, after: Measurement) -> Twist:
    span, yaw = after.stamp - before.stamp, after.pose.yaw
    ends = zip(before.pose.translation, after.pose.translation, strict=True)
    x, y, z = ((end - start) / span for start, end in ends)
    turn = remainder(yaw - before.pose.yaw, tau) / span
    return cos(yaw) * x + sin(yaw) * y, cos(yaw) * y - sin(yaw) * x, z, turn
