"""The robots' limits, and the ticks on which their commands are sampled."""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Flags, Floats, Ints
from ..._util.kernels import by_reference
from ...model.robots import RATE_SHARE
from ...model.scenario import Scenario
from ...roadmap.free_space import FreeSpace
from ..moment import Moment

SLACK, MOST_SLACK = 0.004, 0.005  # of the smallest robot's size, and in m: around a corridor
SAG = 0.6  # of the slack, by which a spline may be off the path that it is sampled from
TICKS = (0.1, 0.05, 0.025, 0.0125)  # s between two knots, to choose from
HARD_BRAKING = 2.0  # times the acceleration limit, for a stop that only a fault brings about
ROUNDOFF = 1e-4  # ticks
LEAD = 0.1  # s by which a command comes sooner than it must


def slack_for(fleet: Scenario) -> float:
    """How far these robots' commands may be off their paths, in m."""
    return max(_usual_slack(fleet), _sag(fleet.robots.max_acceleration.max(), tick_for(fleet)))


def tick_for(fleet: Scenario) -> float:
    hardest, slack = fleet.robots.max_acceleration.max(), _usual_slack(fleet)
    return next((tick for tick in TICKS if _sag(hardest, tick) <= slack), TICKS[-1])


def _usual_slack(fleet: Scenario) -> float:
    size = FreeSpace(fleet.site, fleet.robots, fleet.task).size
    return min(SLACK * float(size.min()), MOST_SLACK)


def _sag(acceleration: float, tick: float) -> float:
    """The slack that a spline needs."""
    return float(acceleration * tick**2 / 6 / SAG)


@by_reference
class Drives(NamedTuple):
    tick: float  # s
    robots: Ints  # those that follow trajectories
    speed: Floats  # (k,)
    climb: Floats  # (k,)
    acceleration: Floats  # (k,)
    turn_rate: Floats  # (k,) in rad/s; zero for a robot whose commands have no yaw
    turn_acceleration: Floats  # (k,) in rad/s²
    is_differential: Flags  # (k,)
    may_reverse: Flags  # (k,) for any distance

    @classmethod
    def of(cls, fleet: Scenario, is_own: Flags, slack: float, tick: float) -> "Drives":
        """A robot that joins later accelerates no harder than the tick and the slack allow."""
        robots = fleet.robots
        return cls(
            tick,
            np.flatnonzero(is_own),
            speed=np.array(robots.max_speed),
            climb=robots.climb_rates,
            acceleration=np.minimum(robots.max_acceleration, slack / _sag(1.0, tick)),
            turn_rate=RATE_SHARE * robots.turn_rates * robots.is_steered,
            turn_acceleration=robots.turn_accelerations,
            is_differential=robots.is_differential,
            may_reverse=robots.reversing == "allowed",
        )


class Ticks(NamedTuple):
    """Of an update, in ticks."""

    now: float
    period: float  # until the next one
    start: int  # of its commands
    horizon: float  # until which they must last

    @classmethod
    def of(cls, moment: Moment, latency: float, tick: float) -> "Ticks":
        start = int(np.ceil((moment.time + latency - 1e-7) / tick))
        horizon = start + 1 + (moment.period + LEAD) / tick
        return cls(moment.time / tick, moment.period / tick, start, horizon)
