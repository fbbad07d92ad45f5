"""Drives a robot along its course by pure pursuit, at a pace of its own."""

from dataclasses import dataclass
from math import atan2, cos, isnan, sin, sqrt

import numpy as np

from ..._util.arrays import Floats
from ...geometry.angles import wrapped
from ...model.robots import SUDDEN, Robots
from .course import Course

SHARP = np.radians(30)  # at a sharper corner, it stops
ASKEW = 0.4  # rad off its way, beyond which a differential drive only turns
ALIGNED = 0.05  # rad off a yaw
ARRIVED = 0.1  # of its tolerance
LOOK_AHEAD = 0.4  # s
LAG = 0.2  # s for a command to take effect
GAIN = 3.0  # 1/s, on a heading and on the last of the way
SHARE = 0.7  # of its braking and its turn rate that it counts on
BEND = 0.3  # m over which it takes a corner, at most


@dataclass
class Pursuer:
    is_differential: bool
    max_speed: float
    max_acceleration: float
    max_turn_rate: float
    tolerance: float
    max_turn_acceleration: float = SUDDEN
    speed: float = 0.0  # that it was last told

    @classmethod
    def of(cls, robots: Robots, robot: int) -> "Pursuer":
        limits = robots.max_speed, robots.max_acceleration, robots.turn_rates, robots.path_tolerance
        own = (float(column[robot]) for column in (*limits, robots.turn_accelerations))
        return cls(bool(robots.is_differential[robot]), *own)

    def command(
        self, course: Course, position: Floats, heading: float, pace: float, period: float
    ) -> Floats | None:
        """(4,) x, y, z and yaw rate in the body's frame; None once it is through.

        `pace` is a share of its top speed, and 0 has it brake.
        """
        stop, allowed = self._outlook(course)
        course.advance(position, stop)
        if (left := stop - course.place) <= ARRIVED * self.tolerance:
            course.pass_to(stop)
            self.speed = 0.0
            return np.zeros(4) if stop < course.end else self._turn_to_yaw(course, heading, pace)
        reach = max(self.tolerance, LOOK_AHEAD * self.speed)
        near, far = course.at(np.array([course.place, course.place + min(reach, left)]))
        x, y = near + (far - near) * max(reach / left, 1.0) - position
        off = float(wrapped(atan2(y, x) - heading))
        wanted = min(allowed, pace * self.max_speed, GAIN * left)
        wanted *= not (self.is_differential and abs(off) > ASKEW)
        change = self.max_acceleration * period
        self.speed = min(max(wanted, self.speed - 2 * change), self.speed + change)
        if not self.is_differential:
            return np.array([self.speed * cos(off), self.speed * sin(off), 0.0, 0.0])
        rate = max(2 * self.speed / reach, GAIN * bool(pace)) * off
        return np.array([self.speed, 0.0, 0.0, self._capped(rate, off)])

    def _outlook(self, course: Course) -> tuple[float, float]:
        """The place of its next stop, and the speed from which it can slow for all up to there."""
        is_kept = (lengths := np.diff(course.marks)) > 0
        if not is_kept.any():
            return course.end, 0.0
        (x, y), lengths = np.diff(course.points, axis=0)[is_kept].T, lengths[is_kept]
        turns = np.abs(wrapped(np.diff(np.arctan2(y, x))))
        radii = np.minimum((lengths[:-1] + lengths[1:]) / 2, BEND) / np.maximum(turns, 1e-9)
        bends = np.minimum(
            SHARE * self.max_turn_rate * radii, np.sqrt(self.max_acceleration * radii)
        )
        limits = np.minimum(course.speeds[is_kept], np.r_[np.inf, bends * (turns <= SHARP)])
        places, limits = np.r_[course.marks[:-1][is_kept], course.end], np.r_[limits, 0.0]
        ahead = np.maximum(places - course.place - LAG * self.speed, 0.0)
        allowed = np.sqrt(limits**2 + 2 * SHARE * self.max_acceleration * ahead).min()
        return float(places[limits == 0][0]), float(allowed)

    def _turn_to_yaw(self, course: Course, heading: float, pace: float) -> Floats | None:
        if isnan(course.yaw) or abs(off := float(wrapped(course.yaw - heading))) <= ALIGNED:
            course.yaw = np.nan
            return None
        return np.array([0.0, 0.0, 0.0, self._capped(GAIN * off, off) * bool(pace)])

    def _capped(self, rate: float, off: float) -> float:
        """To a rate from which it can stop turning within the angle that it is off."""
        most = min(self.max_turn_rate, sqrt(self.max_turn_acceleration * abs(off)))
        return min(max(rate, -most), most)
