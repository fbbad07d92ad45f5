"""Picks a method for each leg, falls back where it fails, and certifies the result."""

import threading
from collections.abc import Callable, Generator
from dataclasses import replace
from functools import cache

import numpy as np

from .bound import time_bound
from .budget import Budget, Progress
from .certificate import certify
from .errors import CertificateError, NoPlanError
from .leg import Leg
from .mission import Mission
from .motion import Motion, assemble, standstill
from .obstacles import Cylinder
from .optimizer import optimize
from .seeding import seeds_for
from .sequential.widened import SequentialPlanner
from .trajectory import Plan

# Motions for one leg, the best first. Each is answered with why it could not be certified.
Proposals = Generator[Motion, CertificateError, None]

SEARCH_SHARE = 0.85  # of the time limit; the rest is for a fallback and the certificate
LEG_SHARES = 3  # one hard leg may use this many times its even share of the time


def plan(
    mission: Mission, *, cancel: threading.Event | None = None, progress: Progress | None = None
) -> Plan:
    """Plan a mission, and prove that the plan keeps its guarantees.

    Setting `cancel` from another thread ends the call. `progress` is called with a line of text
    now and then. Time spent compiling kernels counts neither as planning nor against the limit.

    Raises:
        NoPlanError: where no plan exists, or none was found within the mission's time limit.
        Cancelled: once `cancel` is set.
    """
    with Budget.started(mission.time_limit, cancel, progress) as budget:
        result = _certified(mission, budget)
        bound = time_bound(mission)
        moving = result.duration - mission.dwell * (len(mission.formations) - 2)
        ratio = moving / bound if bound else 1.0
        return replace(result, makespan_ratio=ratio, planning_time=budget.stopwatch.elapsed())


def warm_up() -> None:
    """Load the kernels for 2-D and 3-D, compiling them if they are not cached yet."""
    for dimension in (2, 3):
        swap = np.outer([0, 4, 4, 0], np.eye(dimension)[0]).reshape(2, 2, dimension)
        plan(Mission(swap, obstacles=[Cylinder((2, 9), 0.5)]))


def _certified(mission: Mission, budget: Budget) -> Plan:
    count, search = len(mission.formations) - 1, budget.share(SEARCH_SHARE)
    sequential = cache(lambda: SequentialPlanner(mission))
    proposals, motions = [], []
    for index in range(count):
        budget.enforce()
        share = search.share(min(1, LEG_SHARES / (count - index)), f"leg {index + 1} of {count}")
        proposals.append(_proposals(Leg(mission, index), sequential, share))
        motions.append(next(proposals[index]))
    while True:
        result = assemble(mission, motions)
        budget.report("certifying")
        try:
            clearance = certify(mission, result, budget.enforce)
        except CertificateError as error:
            index = int(np.searchsorted(result.arrivals[1:-1], error.time))
            motions[index] = proposals[index].send(error)
        else:
            is_sequential = any(motion.method == "sequential" for motion in motions)
            return replace(
                result, clearance=clearance, region=sequential().region if is_sequential else -1
            )


def _proposals(leg: Leg, sequential: Callable[[], SequentialPlanner], budget: Budget) -> Proposals:
    """Raises NoPlanError when it has no more."""
    method, refusal = leg.mission.method, None
    if method != "sequential":
        try:
            yield from _optimized(leg, budget)
        except NoPlanError as error:
            refusal = error
            if method == "optimized" or error.proven:
                raise
    fault = yield sequential().leg(leg.index)
    around = (
        " around the pinned robots" if leg.mission.pinned.any() and fault.guarantee == 1 else ""
    )
    raise refusal or NoPlanError(f"the sequential plan does not fit{around}: {fault}", fault.robots)


def _optimized(leg: Leg, budget: Budget) -> Proposals:
    if (leg.start == leg.goal).all():
        yield standstill("optimized", leg.start)
    for seed in seeds_for(leg):
        refusal = yield from optimize(leg, seed, budget)
        if budget.spent():
            break
    raise refusal
