"""The planner's one entry point: from a mission to a certified plan."""

import logging
import threading
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace

from .._util.arrays import first_true
from .._util.budget import Budget, Progress
from .._util.wording import quoted
from ..errors import InputError
from ..model.mission import Mission
from ..model.trajectory import Plan
from .assignment.formations import assign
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
        InputError: for a robot that follows a path.
        NoPlanError: where no plan exists, or none was found within the mission's time limit.
        Cancelled: once `cancel` is set.
    """
    if not isinstance(mission, Mission):
        raise InputError(f"plan needs a Mission, as load_mission gives, not {quoted(mission)}")
    if (robot := first_true(mission.robots.follows_path)) is not None:
        name = mission.names[robot]
        raise InputError(
            f"{name} has follows 'path', so it would not keep a plan's times: give its errands to"
            " a Coordinator, or try them with the command `coordinate`",
            [name],
        )
    with Budget.started(mission.options.time_limit, cancel, progress) as budget:
        for result in _plans(mission, Tuning(), budget, 0.0):
            if on_plan:
                on_plan(result)
    return result


def plan_with(mission: Mission, tuning: Tuning, budget: Budget, pause: float = 0.0) -> Plan:
    """`plan`, with constants for the optimizer, and a `pause` in s to turn after undocking."""
    return deque(_plans(mission, tuning, budget, pause), maxlen=1)[0]


def _plans(mission: Mission, tuning: Tuning, budget: Budget, pause: float) -> Iterator[Plan]:
    """One or more, each better than the last."""
    logger.info(
        "planning %r by method %s, within %g s", mission, mission.options.method, budget.deadline
    )
    scenario = mission.only(order := canonical_order(mission))
    taken = assign(scenario, budget) if mission.assignment == "free" else None
    fixed = scenario.having(task=scenario.task.assigned(taken))
    for result in certified_plans(fixed, mission.options, tuning, budget, pause):
        seconds = budget.stopwatch.elapsed()
        logger.info("planned %r in %.3f s", result, seconds)
        yield as_listed(replace(result, assignment=taken, planning_time=seconds), order)
