"""The planner's one entry point: from a mission to a certified plan."""

import logging
import threading
from dataclasses import replace
from functools import cache

import numpy as np

from .._util.wording import quoted
from ..certificate import certify
from ..errors import CertificateError, InputError
from ..model.mission import Mission
from ..model.trajectory import Plan
from ..sequential.widened import SequentialPlanner
from .assignment import assign
from .bounds import time_bound
from .budget import Budget, Progress
from .leg import Leg
from .motion import assemble
from .optimizer import Tuning
from .proposals import proposals_for

SEARCH_SHARE = 0.85  # of the time limit; the rest is for a fallback and the certificate
LEG_SHARES = 3  # one hard leg may use this many times its even share of the time

logger = logging.getLogger(__name__)


def plan(
    mission: Mission, *, cancel: threading.Event | None = None, progress: Progress | None = None
) -> Plan:
    """Plan a mission, and prove that the plan keeps its guarantees.

    Setting `cancel` from another thread ends the call. `progress` is called with a line of text
    now and then, and the loggers under `euclid_planner` tell what is tried. Time spent compiling
    kernels counts neither as planning nor against the limit.

    Raises:
        NoPlanError: where no plan exists, or none was found within the mission's time limit.
        Cancelled: once `cancel` is set.
    """
    if not isinstance(mission, Mission):
        raise InputError(f"plan needs a Mission, as load_mission gives, not {quoted(mission)}")
    with Budget.started(mission.time_limit, cancel, progress) as budget:
        return plan_with(mission, Tuning(), budget)


def plan_with(mission: Mission, tuning: Tuning, budget: Budget) -> Plan:
    """`plan`, with these constants for the optimizer."""
    logger.info("planning %r by method %s, within %g s", mission, mission.method, budget.deadline)
    taken = assign(mission, budget) if mission.assignment == "free" else None
    fixed = mission if taken is None else mission.assigned(taken)
    result = replace(_certified(fixed, tuning, budget), assignment=taken)
    bound = time_bound(fixed)
    moving = result.duration - mission.dwell * (len(mission.formations) - 2)
    ratio = moving / bound if bound else np.inf if moving > 1e-6 else 1.0
    seconds = budget.stopwatch.elapsed()
    logger.info("planned %r in %.3f s", result, seconds)
    return replace(result, makespan_ratio=ratio, planning_time=seconds)


def _certified(mission: Mission, tuning: Tuning, budget: Budget) -> Plan:
    count, search = len(mission.formations) - 1, budget.share(SEARCH_SHARE)
    sequential = cache(lambda: SequentialPlanner(mission))
    proposals, motions = [], []
    for index in range(count):
        budget.enforce()
        share = search.share(min(1, LEG_SHARES / (count - index)), f"leg {index + 1} of {count}")
        proposals.append(proposals_for(Leg(mission, index), sequential, tuning, share))
        motions.append(next(proposals[index]))
    while True:
        result = assemble(mission, motions)
        budget.report("certifying")
        try:
            clearance = certify(mission, result, budget.enforce)
        except CertificateError as error:
            index = int(np.searchsorted(result.arrivals[1:-1], error.time))
            logger.info("leg %d of %d: the certificate refused it: %s", index + 1, count, error)
            motions[index] = proposals[index].send(error)
        else:
            is_sequential = any(motion.method == "sequential" for motion in motions)
            return replace(
                result, clearance=clearance, region=sequential().region if is_sequential else -1
            )
