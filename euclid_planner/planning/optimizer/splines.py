"""What the optimizer's kernels know of the robots."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._util.arrays import Flags, Floats, Ints
from ...model.robots import Robots
from ..bounds import planned_jerk
from ..leg import Leg
from .timetable import Timetable
from .tuning import Tuning

SETTLED, UNCHECKED, MUST_MOVE = 0, 1, 2


class Splines(NamedTuple):
    """Positions are relative to `origin`."""

    control: Floats  # (k, m + 3, d)
    radius: Floats  # (k,) two robots stay the sum of their radii apart,
    least_gap: float  # and at least this
    clearance: Floats  # (k,) required from obstacles
    size: Floats  # (k,) the unit of length of each robot's tuning
    limits: Floats  # (k, 3) speed, vertical speed and acceleration
    jerk: Floats  # (k,) its limit
    pinned: Flags  # (k,)
    metric: Floats  # (d,)
    walls: Floats  # (2, d)
    passing_axes: Ints  # (d,)
    origin: Floats  # (d,)
    priority: Floats  # (k,) over the usual one
    timetable: Timetable
    status: NDArray[np.int8]  # (k, m) of each piece
    conflict_count: Ints  # (k,) in how many sweeps each has been at fault
    tuning: Tuning

    @classmethod
    def of(cls, leg: Leg, control: Floats, timetable: Timetable, tuning: Tuning) -> "Splines":
        count, points, _ = control.shape
        walls = np.array(leg.walls) - leg.origin
        control = np.array(control, order="C")
        movers = (
            ~leg.robots.pinned if leg.site.has_takeoff else slice(None)
        )  # the others may be low
        control[movers, 3:-3] = np.clip(control[movers, 3:-3], *walls)
        status = np.full((count, points - 3), UNCHECKED, np.int8)
        status[leg.robots.pinned] = SETTLED
        return cls(
            control,
            leg.inflated_radius,
            leg.least_gap,
            leg.required_clearance,
            leg.size,
            limits_of(leg.robots),
            planned_jerk(leg.robots),
            np.array(leg.robots.pinned),
            leg.robots.metric,
            walls,
            leg.passing_axes,
            np.array(leg.origin),
            leg.robots.priority / np.median(leg.robots.priority),
            timetable,
            status,
            np.zeros(count, np.int64),
            tuning,
        )


def limits_of(robots: Robots) -> Floats:
    """(k, 3) speed, vertical speed and acceleration."""
    return np.column_stack([robots.max_speed, robots.climb_rates, robots.max_acceleration])
