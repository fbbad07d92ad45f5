"""Carries a path to a robot on our own topics, as the node `path_follower` takes them."""

import secrets
from collections.abc import Mapping
from math import inf

from euclid_planner_interfaces import msg
from rclpy.node import Node
from rclpy.qos import QoSProfile

from ...fleet.live.path_link import SILENCE, PathLink, is_due
from ...fleet.live.sightings import Sighting
from ..conversions.paths import released_path_message
from ..conversions.times import SECOND, time_message
from ..transport.endpoints import quiet_publisher
from ..transport.inbox import Inbox

REPEAT = 0.3  # s


class TopicPathLink(PathLink):
    def __init__(self, node: Node, topic: str, state_topic: str, frame: str) -> None:
        super().__init__()
        self._node, self._topic, self._frame = node, topic, frame
        self._publisher = quiet_publisher(node, msg.ReleasedPath, topic, 1)
        self._states = Inbox(node, msg.PathState, [state_topic], QoSProfile(depth=1))
        self._run, self._state, self._is_still = _new_run(), msg.PathState(), False
        self._told: tuple[int, int, bool] | None = None
        self._sent, self._heard = -inf, inf
        self.stamp = 0  # of what the last step has sent to a subscriber, in ns, for `lockstep`

    @property
    def is_busy(self) -> bool:
        return self._state.driving or self._wanted()[:2] != (self._state.run, self._state.points)

    @property
    def is_blank(self) -> bool:
        return self._is_still and not self.is_busy

    def look(self, now: float, odometry: Sighting | None) -> Sighting | None:
        for _, state in self._states.news():
            if self._state.run == self._run != state.run and not self.is_recalled:
                self.notes.append("has lost its path, and starts afresh")
                self.recall()
            self._state, self._heard = state, now
        self._heard, self._is_still = min(self._heard, now), bool(odometry and odometry.is_still)
        is_silent = now - self._heard > SILENCE
        self.trouble = f"does not answer its paths on {self._topic}" * is_silent
        return odometry

    def step(self, now: float, sighting: Sighting | None) -> None:
        wanted, state, self.stamp = self._wanted(), self._state, 0
        is_missed = wanted != (state.run, state.points, state.paused)
        if wanted != self._told or (is_missed and is_due(now, self._sent, REPEAT)):
            message = released_path_message(self.path, self._run, self.is_paused)
            stamp, message.header.frame_id = max(round(now * SECOND), 1), self._frame
            message.header.stamp, self._told, self._sent = time_message(stamp), wanted, now
            self.stamp = stamp * bool(self._publisher.get_subscription_count())
            self._publisher.publish(message)

    def recall(self, reason: str = "") -> None:
        super().recall()
        self._run = _new_run()

    def close(self) -> None:
        self._node.destroy_publisher(self._publisher)
        self._states.close()

    def _wanted(self) -> tuple[int, int, bool]:
        return self._run, self.path.last + 1 if self.path else 0, self.is_paused


def _new_run() -> int:
    """One that no earlier process has had."""
    return secrets.randbits(63) + 1


def stamps_of(links: Mapping[str, PathLink]) -> dict[str, int]:
    """Of the paths that the last step has sent on topics."""
    own = {name: link for name, link in links.items() if isinstance(link, TopicPathLink)}
    return {name: link.stamp for name, link in own.items() if link.stamp}
