"""What supervised execution allows real robots: to stray, to turn, and to hear of things late."""

from dataclasses import dataclass, replace

import numpy as np

from ..model.mission import Mission
from .braking import braking_time
from .options import option

CORNER_CUT = 1.0  # times acceleration / turn rate²: how far a differential base cuts a sharp corner
TURN_SLACK = 0.5  # s on top of a quarter turn, for the turn to settle
SUPERVISION_PERIOD = 0.02  # s between two looks at the odometry, at most
BRAKING_LEAD = 1e-3  # s a robot by which braking is put off, to work it out and send it


@dataclass(frozen=True)
class ExecutionLimits:
    tracking_tolerance: float = option(
        0.1, "m that a robot may stray, if the mission has no margin"
    )
    least_tolerance: float = option(0.05, "m that a robot may stray, however small the margin")
    max_turn_rate: float = option(
        0.0, "rad/s of robots that have a heading but no limit; 0 for none"
    )
    braking_factor: float = option(2.0, "the braking limit over max_acceleration", least=1.1)
    braking_delay: float = option(0.08, "s for braking trajectories to arrive", least=0.001)
    start_delay: float = option(0.5, "s from a finished plan to its start", least=0.001, most=3600)
    arrival_tolerance: float = option(0.1, "m from its goal at which a robot has arrived")
    yaw_tolerance: float = option(0.25, "rad off a waypoint's yaw at which a robot has it")
    odometry_timeout: float = option(0.25, "s after which a robot is silent", least=0.001)

    def of(self, mission: Mission) -> "ExecutionLimits":
        """Where a mission plans for its differential drives, they need no allowance for turning."""
        return replace(self, max_turn_rate=0.0) if mission.robots.is_differential.any() else self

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
        return max(mission.robots.least_margin / 2 or self.tracking_tolerance, self.least_tolerance)

    def tolerance(self, mission: Mission, deviation: float) -> float:
        """How far a robot may stray within the mission's margins, in m."""
        return max(min(deviation, mission.robots.least_margin / 2), self.least_tolerance)

    def margin(self, mission: Mission) -> float:
        """Room for two robots to stray toward each other, in m."""
        return 2 * max(self.deviation(mission), self.least_tolerance)

    def headway(self, mission: Mission) -> float:
        """How far the plan may run on after a robot was last seen on it, in s.

            headway = odometry_timeout + one look + messaging + braking time / 2

        A robot that sticks is within the tolerance of where the plan had it then, however slowly
        it strayed, so the margin covers that. Where the margin is too small, the time is added
        that the slowest robot needs for the rest. All robots brake on one clock, so the one with
        the longest braking time decides.
        """
        free = ~mission.pinned
        if free.sum() < 2:
            return 0.0
        uncovered = max(self.least_tolerance - mission.robots.least_margin / 2, 0.0)
        straying = uncovered / mission.max_speed + np.sqrt(2 * uncovered / mission.max_acceleration)
        noticing = float(straying[free].max()) + self.odometry_timeout + SUPERVISION_PERIOD
        messaging = self.braking_delay + BRAKING_LEAD * len(mission.names)
        return noticing + messaging + braking_time(mission, self.braking_factor) / 2
