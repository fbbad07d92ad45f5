"""What supervised execution allows real robots: to stray, to turn, and to hear of things late."""

from dataclasses import dataclass

import numpy as np

from ..model.mission import Mission
from .braking import braking_time
from .options import option

CORNER_CUT = 1.0  # times acceleration / turn rate²: how far a differential base cuts a sharp corner
TURN_SLACK = 0.5  # s on top of a quarter turn, for the turn to settle
REACTION = 0.15  # s for the supervisor to notice that a robot strays, and for the others to obey
WIDEST_MARGIN = 4  # radii that are added for stopping, at most


@dataclass(frozen=True)
class ExecutionLimits:
    tracking_tolerance: float = option(
        0.1, "m that a robot may stray, if the mission has no margin"
    )
    least_tolerance: float = option(0.05, "m that a robot may stray, however small the margin")
    max_turn_rate: float = option(0.0, "rad/s of differential bases; 0 where there are none")
    braking_factor: float = option(2.0, "the braking limit over max_acceleration", least=1.1)
    braking_delay: float = option(0.08, "s for braking trajectories to arrive", least=0.001)
    start_delay: float = option(0.5, "s from a finished plan to its start", least=0.001, most=3600)
    arrival_tolerance: float = option(0.1, "m from its goal at which a robot has arrived")
    odometry_timeout: float = option(0.25, "s after which a robot is silent", least=0.001)

    @property
    def turning_time(self) -> float:
        """How long a robot must stand to face any way, in s."""
        return np.pi / 2 / self.max_turn_rate + TURN_SLACK if self.max_turn_rate else 0.0

    def deviation(self, mission: Mission) -> float:
        """How far a robot may stray where there is room for that, in m."""
        deviation = mission.margin / 2 or self.tracking_tolerance
        if self.max_turn_rate:
            deviation += CORNER_CUT * mission.max_acceleration.max() / self.max_turn_rate**2
        return float(deviation)

    def start_tolerance(self, mission: Mission) -> float:
        """How far a robot may stand from its first waypoint, in m."""
        return max(mission.least_margin / 2 or self.tracking_tolerance, self.least_tolerance)

    def margin(self, mission: Mission) -> float:
        """Twice the deviation, and for a mission without a margin, room to stop in a crossing too.

        A robot that sticks in a right-angle crossing leaves the next √2 margins to stop in.
        """
        deviation = self.deviation(mission)
        if mission.margin:
            return 2 * deviation
        rolling = REACTION + self.braking_delay + braking_time(mission, self.braking_factor) / 2
        stopping = (deviation + rolling * mission.max_speed.max()) / np.sqrt(2)
        return max(2 * deviation, float(min(stopping, WIDEST_MARGIN * mission.radius.max())))
