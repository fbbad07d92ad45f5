"""What a live fleet allows real robots."""

from dataclasses import dataclass

from ...coordination.robots import TRACKING
from ...model.mission import Mission, unchecked
from ..options import option


@dataclass(frozen=True)
class LiveLimits:
    latency: float = option(0.2, "s for a command to be worked out and to arrive", most=10)
    tracking_tolerance: float = option(0.04, "m that a robot may stray, at least", least=0.001)
    odometry_timeout: float = option(0.25, "s after which a robot is silent", least=0.001)

    def with_margin(self, mission: Mission) -> Mission:
        """With at least the margin that the tracking tolerance needs."""
        margin = max(mission.margin, self.tracking_tolerance / TRACKING)
        return unchecked(mission, margin=margin, waypoint_margin=None)
