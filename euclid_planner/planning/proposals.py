"""What to try for one leg, in which order."""

import logging
from collections.abc import Callable, Generator

from ..errors import CertificateError, NoPlanError
from ..sequential.widened import SequentialPlanner
from .budget import Budget
from .leg import Leg
from .motion import Motion, standstill, through
from .optimizer import Optimizer, Tuning, route_seed, scheduled_seed, variants
from .routing import Environment, Routes, check_room_to_pass, prioritized_schedule, shortest_routes

# Motions for one leg, the best first. Each is answered with why it could not be certified.
Proposals = Generator[Motion, CertificateError, None]

FIRST_SHARE = 0.5  # of the time, for a method that may leave the leg to a schedule
CONTESTED = 1.15  # growth of a leg's duration from which taking turns may be quicker
SMALL_FLEET = 120  # robots, for which that is worth finding out

logger = logging.getLogger(__name__)


def proposals_for(
    leg: Leg, sequential: Callable[[], SequentialPlanner], tuning: Tuning, budget: Budget
) -> Proposals:
    """Raises NoPlanError when it has no more."""
    method, refusal = leg.mission.method, None
    check_room_to_pass(leg)
    if method != "sequential":
        try:
            yield from _optimized(leg, tuning, budget)
        except NoPlanError as error:
            refusal = error
            if method == "optimized" or error.proven:
                raise
            logger.info("%s: falling back, as %s", budget.label, error)
    logger.info("%s: trying the sequential planner", budget.label)
    fault = yield through("sequential", leg.mission, sequential().keyframes(leg.index))
    is_pinned = leg.mission.pinned.any() and fault.guarantee == 1
    around = " around the pinned robots" if is_pinned else ""
    raise refusal or NoPlanError(f"the sequential plan does not fit{around}: {fault}", fault.robots)


def _optimized(leg: Leg, tuning: Tuning, budget: Budget) -> Proposals:
    """First every robot starts on its own shortest route, as if it were alone."""
    environment = Environment(leg)
    if (leg.start == leg.goal).all():
        logger.info("%s: nobody moves", budget.label)
        yield standstill("optimized", leg.start)
    routes = shortest_routes(environment, budget)
    if len(environment.obstacle_index.order):
        logger.info("%s: trying the optimizer from the shortest routes", budget.label)
        seed = route_seed(leg, routes.corners, variants.for_routes(tuning), budget)
        alone = Optimizer(leg, seed, budget.share(FIRST_SHARE))
        if alone.duration < CONTESTED * seed.duration or len(leg.start) > SMALL_FLEET:
            yield from alone.motions()
        elif alone.is_settled:
            logger.info("%s: that is slow, so a schedule may be quicker", budget.label)
    else:
        for attempt, variant in enumerate(variants.for_straight_lines(tuning), 1):
            logger.info("%s: trying the optimizer from straight lines (%d)", budget.label, attempt)
            alone = Optimizer(leg, route_seed(leg, routes.corners, variant, budget), budget)
            yield from alone.motions()
            if budget.spent():
                raise alone.refusal()
        if not leg.mission.workspace:
            raise alone.refusal()
    yield from _scheduled(environment, routes, alone, tuning, budget)


def _scheduled(
    environment: Environment, routes: Routes, alone: Optimizer, tuning: Tuning, budget: Budget
) -> Proposals:
    """Then they start on a schedule, which for `auto` is also the fallback."""
    leg = environment.leg
    logger.info("%s: trying prioritized planning", budget.label)
    try:
        schedule = prioritized_schedule(environment, routes, budget)
    except NoPlanError as error:
        logger.info("%s: prioritized planning gave up: %s", budget.label, error)
        yield from alone.motions()
        raise
    for attempt, variant in enumerate(variants.for_schedule(tuning), 1):
        logger.info("%s: trying the optimizer from the schedule (%d)", budget.label, attempt)
        together = Optimizer(leg, scheduled_seed(leg, schedule, variant), budget)
        for rival in sorted([alone, together], key=lambda optimizer: optimizer.duration):
            yield from rival.motions()
        if budget.spent():
            break
    if leg.mission.method == "auto" and budget.affords(schedule.keyframe_cost):
        logger.info("%s: trying the schedule itself, with a stop at every corner", budget.label)
        yield through("routed", leg.mission, schedule.keyframes())
    raise together.refusal()
