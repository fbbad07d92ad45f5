"""The planner's one entry point: from a mission to a certified plan."""

import logging
import threading
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from .._util.wording import quoted
from ..errors import InputError
from ..model.mission import Mission, reordered
from ..model.trajectory import Plan
from .assignment import assign
from .bounds import errand_bounds, time_bound
from .budget import Budget, Progress
from .canonical import as_listed, canonical_order
from .certified import certified_plans
from .optimizer import Tuning

logger = logging.getLogger(__name__)


def plan(
    mission: Mission,
    *,
    cancel: threading.Event | None = None,
    progress: Progress | None = None,
    on_plan: Callable[[Plan], None] | None = None,
) -> Plan:
    """Plan a mission, and prove that the plan keeps its guarantees.

    Setting `cancel` from another thread ends the call. `progress` is called with a line of text
    now and then, and the loggers under `euclid_planner` tell what is tried. Time spent compiling
    kernels counts neither as planning nor against the limit. `on_plan` is called with the first
    certified plan, and with quality "best" with each better one.

    Raises:
        NoPlanError: where no plan exists, or none was found within the mission's time limit.
        Cancelled: once `cancel` is set.
    """
    if not isinstance(mission, Mission):
        raise InputError(f"plan needs a Mission, as load_mission gives, not {quoted(mission)}")
    with Budget.started(mission.time_limit, cancel, progress) as budget:
        for result in _plans(mission, Tuning(), budget, 0.0):
            if on_plan:
                on_plan(result)
    return result


def plan_with(mission: Mission, tuning: Tuning, budget: Budget, pause: float = 0.0) -> Plan:
    """`plan`, with constants for the optimizer, and a `pause` in s to turn after undocking."""
    return deque(_plans(mission, tuning, budget, pause), maxlen=1)[0]


def _plans(mission: Mission, tuning: Tuning, budget: Budget, pause: float) -> Iterator[Plan]:
    """One or more, each better than the last."""
    logger.info("planning %r by method %s, within %g s", mission, mission.method, budget.deadline)
    mission = reordered(mission, order := canonical_order(mission))
    taken = assign(mission, budget) if mission.assignment == "free" else None
    fixed = mission.assigned(taken)
    for result in certified_plans(fixed, tuning, budget, pause):
        seconds = budget.stopwatch.elapsed()
        logger.info("planned %r in %.3f s", result, seconds)
        result = replace(_rated(fixed, result), assignment=taken, planning_time=seconds)
        yield as_listed(result, order)


def _rated(mission: Mission, result: Plan) -> Plan:
    """With its moving times over their lower bounds."""

    def ratio(moving: float, bound: float) -> float:
        return float(moving / bound if bound else np.inf if moving > 1e-6 else 1.0)

    if not mission.is_independent:
        moving = result.duration - mission.dwell * (len(mission.formations) - 2)
        return replace(result, makespan_ratio=ratio(moving, time_bound(mission)))
    ends = np.array([one.arrivals[-1] for one in result.trajectories if one.arrivals is not None])
    own, bounds = ends - mission.rests.sum(axis=0), errand_bounds(mission)
    makespan, flowtime = ratio(own.max(), bounds.max()), ratio(own.sum(), bounds.sum())
    return replace(result, makespan_ratio=makespan, flowtime_ratio=flowtime)
