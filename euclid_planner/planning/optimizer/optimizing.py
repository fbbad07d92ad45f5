"""The seed and the optimizer for each kind of start, with either timing."""

import numpy as np

from ..._util.arrays import Floats
from ..budget import Budget
from ..leg import Leg
from ..motion import Motion
from ..schedule import Schedule
from .errands import errand_seed, scheduled_errand_seed
from .independent import IndependentOptimizer
from .rescheduling import Router
from .seeds import route_seed, scheduled_seed
from .spline import Knots
from .sweeps import Optimizer
from .synchronized import SynchronizedOptimizer
from .timing import timed
from .tuning import Tuning
from .variants import for_quality


def from_routes(
    leg: Leg, routes: list[dict[int, Floats]], router: Router, tuning: Tuning, budget: Budget
) -> Optimizer:
    """Every robot starts on its own routes, as `Routes.corners` has them, as if it were alone."""
    tuning = for_quality(tuning, leg.mission.quality)
    if leg.mission.is_independent:
        return IndependentOptimizer(
            leg, errand_seed(leg, routes, tuning, budget.whole()), router, budget
        )
    return SynchronizedOptimizer(leg, route_seed(leg, routes[0], tuning, budget), budget)


def from_schedule(
    leg: Leg, schedule: Schedule, router: Router, tuning: Tuning, budget: Budget
) -> Optimizer:
    tuning = for_quality(tuning, leg.mission.quality)
    if leg.mission.is_independent:
        return IndependentOptimizer(
            leg, scheduled_errand_seed(leg, schedule, tuning), router, budget
        )
    return SynchronizedOptimizer(leg, scheduled_seed(leg, schedule, tuning), budget)


def motion_of(method: str, leg: Leg, schedule: Schedule) -> Motion:
    """A schedule's own splines, as they are."""
    knots = Knots.of(schedule.tick * np.arange(schedule.control.shape[1] - 2))
    return timed(method, leg, knots, schedule.control, knots.times[schedule.arrivals], 1.0)
