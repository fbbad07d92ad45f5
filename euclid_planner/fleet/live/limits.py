"""What a live fleet allows real robots."""

from dataclasses import dataclass, replace

import numpy as np

from ...execution.options import option
from ...model.scenario import Scenario
from ...traffic.traits import TRACKING


@dataclass(frozen=True)
class LiveLimits:
    latency: float = option(0.2, "s for a command to be worked out and to arrive", most=10)
    tracking_tolerance: float = option(0.04, "m that a robot may stray, at least", least=0.001)
    odometry_timeout: float = option(0.25, "s after which a robot is silent", least=0.001)

    def with_margin(self, mission: Scenario) -> Scenario:
        """With room for the tracking tolerance: around a path, or else in the margin."""
        robots = mission.robots
        margin = self.tracking_tolerance / TRACKING * (not robots.follows_path.all())
        lesser = max(robots.least_margin, min(self.tracking_tolerance, margin))
        roomy = replace(
            robots,
            margin=max(robots.margin, margin),
            waypoint_margin=None if robots.waypoint_margin is None else lesser,
            tracking_tolerance=np.maximum(robots.tracking_tolerance, self.tracking_tolerance),
        )
        return mission.having(robots=roomy)
