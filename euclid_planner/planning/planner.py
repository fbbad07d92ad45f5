"""The planner's one entry point: from a mission to a certified plan."""

import logging
import threading
import warnings
from dataclasses import replace

import numpy as np

from .._util.wording import quoted
from ..certificate import certify, find_descent
from ..errors import CertificateError, InputError, InputWarning
from ..model.mission import Mission
from ..model.trajectory import Plan
from .assignment import assign
from .bounds import errand_bounds, time_bound
from .budget import Budget, Progress
from .headings.curves import with_headings
from .legs import LegPlanner, floor_of
from .motion import assemble
from .optimizer import Tuning

SEARCH_SHARE = 0.85  # of the time limit; the rest is for a fallback and the certificate
LEG_SHARES = 3  # one hard leg may use this many times its even share of the time

logger = logging.getLogger(__name__)


def plan(
    mission: Mission, *, cancel: threading.Event | None = None, progress: Progress | None = None
) -> Plan:
    """Plan a mission, and prove that the plan keeps its guarantees.

    Setting `cancel` from another thread ends the call. `progress` is called with a line of text
    now and then, and the loggers under `euclid_planner` tell what is tried. Time spent compiling
    kernels counts neither as planning nor against the limit. Each of the plan's `warnings` is also
    issued as an InputWarning.

    Raises:
        NoPlanError: where no plan exists, or none was found within the mission's time limit.
        Cancelled: once `cancel` is set.
    """
    if not isinstance(mission, Mission):
        raise InputError(f"plan needs a Mission, as load_mission gives, not {quoted(mission)}")
    with Budget.started(mission.time_limit, cancel, progress) as budget:
        result = plan_with(mission, Tuning(), budget)
    for warning in result.warnings:
        warnings.warn(warning, InputWarning, stacklevel=2)
    return result


def plan_with(mission: Mission, tuning: Tuning, budget: Budget, pause: float = 0.0) -> Plan:
    """`plan`, with constants for the optimizer, and a `pause` in s to turn after undocking."""
    logger.info("planning %r by method %s, within %g s", mission, mission.method, budget.deadline)
    taken = assign(mission, budget) if mission.assignment == "free" else None
    fixed = mission.assigned(taken)
    result = replace(_certified(fixed, LegPlanner(fixed, tuning, pause), budget), assignment=taken)
    result = replace(result, warnings=_warnings(fixed, result))
    seconds = budget.stopwatch.elapsed()
    logger.info("planned %r in %.3f s", result, seconds)
    return replace(_rated(fixed, result), planning_time=seconds)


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


def _warnings(mission: Mission, result: Plan) -> tuple[str, ...]:
    floor = floor_of(mission)
    robot, time = find_descent(mission, result, floor)
    if robot < 0:
        return ()
    return (
        f"{mission.names[robot]} goes below z = {floor:g} at {time:.1f} s, as no plan was found"
        " above it; a workspace would forbid that",
    )


def _certified(mission: Mission, legs: LegPlanner, budget: Budget) -> Plan:
    count = 1 if mission.is_independent else len(mission.formations) - 1
    search = budget.share(SEARCH_SHARE)
    proposals, motions = [], []
    for index in range(count):
        budget.enforce()
        share = search.share(min(1, LEG_SHARES / (count - index)), f"leg {index + 1} of {count}")
        proposals.append(legs.proposals(index, share))
        motions.append(next(proposals[index]))
    while True:
        budget.enforce()
        result = with_headings(mission, assemble(mission, motions))
        budget.report("certifying")
        try:
            clearance = certify(mission, result, budget.enforce)
        except CertificateError as error:
            index = int(np.searchsorted(result.arrivals[1:-1], error.time))
            logger.info("leg %d of %d: the certificate refused it: %s", index + 1, count, error)
            motions[index] = proposals[index].send(error)
        else:
            is_sequential = any(motion.method == "sequential" for motion in motions)
            is_sequential &= not (mission.is_independent or mission.headway)  # not the paper's
            region = legs.sequential().region if is_sequential else -1
            return replace(result, clearance=clearance, region=region)
