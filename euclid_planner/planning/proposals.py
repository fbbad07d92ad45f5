"""What to try for one leg, in which order."""

import logging
from collections.abc import Callable, Generator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..errors import CertificateError, NoPlanError
from ..sequential.widened import SequentialPlanner
from .budget import Budget
from .in_step import as_errands, legs_in_step
from .lanes import lane_ordering
from .leg import Leg
from .motion import Motion
from .optimizer import Optimizer, Tuning, from_routes, from_schedule, motion_of, variants
from .optimizer.rescheduling import Router
from .routing import Environment, ParkingRouter, Routes, check_room_to_pass, shortest_routes
from .schedule import Schedule
from .scheduling import resting, scheduled
from .search import Search, first_solution
from .stops import turning_through
from .takeoff import hoisted

# Motions for one leg, the best first. Each is answered with why it could not be certified.
Proposals = Generator[Motion, CertificateError, None]

ROUTES_SHARE = 0.15  # of the time, for the optimizer from routes, which a crowd defeats
LINES_SHARE = 0.6  # and from straight lines, where the search may follow
IN_STEP_SHARE = 0.6  # of the time left, for errands on one clock
FREE_SHARE = 0.3  # of the time left, for a search in free space
SEARCH_SHARE = 0.5  # of the time left, in which the search may improve its solution
SEEDING_EFFORT = 0.6  # of a schedule's own, that the optimizer needs to get anywhere from it
# The growth of a leg's cost from which taking turns may be quicker.
CONTESTED = {"synchronized": 1.15, "independent": 1.52}
SMALL_FLEET = 120  # robots, for which that is worth finding out

logger = logging.getLogger(__name__)


def proposals_for(
    leg: Leg, sequential: Callable[[], SequentialPlanner], tuning: Tuning, budget: Budget
) -> Proposals:
    """Raises NoPlanError when it has no more."""
    mission, refusal = leg.mission, None
    check_room_to_pass(leg)
    if mission.method != "sequential":
        try:
            yield from _optimized(leg, tuning, budget)
        except NoPlanError as error:
            refusal = error
            if mission.method == "optimized" or error.proven:
                raise
            logger.info("%s: falling back, as %s", budget.label, error)
    logger.info("%s: trying the sequential planner", budget.label)
    if not (mission.is_independent or mission.headway):
        keyframes = hoisted(leg, sequential().keyframes(leg.index))
        fault = yield turning_through("sequential", mission, keyframes, leg.yaws)
    elif (leg.waypoints == leg.start).all():
        fault = yield _standing("sequential", leg)
    else:
        schedule = scheduled(Environment(leg), lane_ordering(leg), budget)
        fault = yield motion_of("sequential", leg, schedule)
    around = " around the pinned robots" if mission.pinned.any() and fault.guarantee == 1 else ""
    raise refusal or NoPlanError(f"the sequential plan does not fit{around}: {fault}", fault.robots)


def _standing(method: str, leg: Leg) -> Motion:
    if leg.mission.is_independent:
        return motion_of(method, leg, resting(leg))
    return turning_through(method, leg.mission, leg.start[None], leg.yaws)


def _optimized(leg: Leg, tuning: Tuning, budget: Budget) -> Proposals:
    """First every robot starts on its own shortest route, as if it were alone."""
    environment, mission = Environment(leg), leg.mission
    if mission.is_differential.any():
        tuning = variants.for_wheels(tuning, mission.is_independent)
    if (leg.waypoints == leg.start).all():
        logger.info("%s: nobody moves", budget.label)
        fault = yield _standing("optimized", leg)
        raise leg.refusal(f"nobody moves, but {fault}", fault.robots)
    routes = shortest_routes(environment, budget)
    router = ParkingRouter(environment, routes, budget).route
    if len(environment.obstacle_index.order):
        alone = yield from _on_routes(leg, routes, router, tuning, budget)
    else:
        can_search = mission.workspace or mission.is_independent or mission.headway
        if mission.quality == "first":
            yield from _in_step(leg, tuning, budget)
        share = budget.share(LINES_SHARE) if can_search else budget
        tunings = variants.for_straight_lines(tuning, leg)
        for attempt, variant in enumerate(tunings, 1):
            logger.info("%s: trying the optimizer from straight lines (%d)", budget.label, attempt)
            alone = from_routes(leg, routes.corners, router, variant, share)
            yield from alone.motions()
            if share.spent():
                break
        if mission.quality != "first":
            yield from _in_step(leg, tuning, budget)
        if budget.spent() or not can_search:
            raise alone.refusal()
    yield from _searched(environment, routes, alone, tuning, budget)


def _in_step(leg: Leg, tuning: Tuning, budget: Budget) -> Proposals:
    """For errands in open space."""
    if leg.mission.is_independent and (legs := legs_in_step(leg)):
        logger.info("%s: trying the errands on one clock", budget.label)
        share = budget.share(IN_STEP_SHARE)
        with suppress(NoPlanError):
            yield as_errands(leg, [next(_optimized(one, tuning, share)) for one in legs])


def _on_routes(
    leg: Leg, routes: Routes, router: Router, tuning: Tuning, budget: Budget
) -> Generator[Motion, CertificateError, Optimizer]:
    """Among obstacles. A slow motion is held back, and its optimizer returned as a rival."""
    mission, rivals = leg.mission, []
    is_final = mission.quality == "first" or len(leg.start) > SMALL_FLEET
    lengths = np.linalg.norm(np.diff(leg.waypoints, axis=0), axis=2).sum(axis=0)
    fine = variants.for_routes(tuning, mission.is_independent)
    for variant in variants.for_long_routes(fine, lengths.max() / np.median(leg.size)):
        logger.info("%s: trying the optimizer from the shortest routes", budget.label)
        share = budget.share(ROUTES_SHARE)
        alone = from_routes(leg, routes.corners, router, variant, share)
        if alone.is_near_miss:
            logger.info("%s: trying that again, as few robots were left", budget.label)
            again = variants.for_another_try(variant)
            alone = from_routes(leg, routes.corners, router, again, share)
        if is_final or alone.growth < CONTESTED[mission.timing]:
            yield from alone.motions()
        elif alone.is_settled:
            logger.info("%s: that is slow, so a schedule may be quicker", budget.label)
        rivals.append(alone)
    return min(reversed(rivals), key=lambda optimizer: optimizer.cost)


def _searched(
    environment: Environment, routes: Routes, alone: Optimizer, tuning: Tuning, budget: Budget
) -> Proposals:
    """Then they start on a schedule, which for `auto` is also the fallback."""
    leg = environment.leg
    logger.info("%s: trying the search", budget.label)
    # In free space, the sequential planner is still to come, and it cannot fail.
    is_free = not (leg.mission.workspace or len(environment.obstacle_index.order))
    try:
        share = budget.share(FREE_SHARE) if is_free else budget
        search = first_solution(
            environment, routes, alone.is_settled or is_free, share, tuning.retry
        )
        schedule, effort = _best_schedule(environment, search, share)
    except NoPlanError as error:
        logger.info("%s: the search gave up: %s", budget.label, error)
        yield from alone.motions()
        raise
    is_hurried = leg.mission.quality == "first" or budget.left() < SEEDING_EFFORT * effort
    if leg.mission.method == "auto" and is_hurried:
        yield motion_of("routed", leg, schedule)
    router = ParkingRouter(environment, routes, budget).route
    fallback = leg.cost(schedule.finishes) if leg.mission.method == "auto" else float("inf")
    tunings = variants.for_schedule(tuning, leg.mission.is_independent)
    for attempt, variant in enumerate(tunings, 1):
        if budget.spent():
            break
        logger.info("%s: trying the optimizer from the schedule (%d)", budget.label, attempt)
        together = from_schedule(leg, schedule, router, variant, budget)
        for rival in sorted([alone, together], key=lambda optimizer: optimizer.cost):
            if rival.cost <= fallback:
                yield from rival.motions()
        if leg.mission.method == "auto":
            break
    if leg.mission.method == "auto":
        logger.info("%s: trying the schedule itself", budget.label)
        yield motion_of("routed", leg, schedule)
    yield from alone.motions()
    raise alone.refusal()


def _best_schedule(
    environment: Environment, search: Search, budget: Budget
) -> tuple[Schedule, float]:
    """And the seconds that it takes to make one."""
    leg, left = environment.leg, budget.left()
    schedules = [scheduled(environment, search.ordering(), budget)]
    logger.info("%s: has a first schedule, of %.4g s", budget.label, schedules[0].duration)
    # A better solution is of no use without the time to schedule it too.
    effort = left - budget.left()
    improving = replace(budget, deadline=budget.deadline - effort)
    may_improve = leg.mission.quality != "first" and not improving.spent()
    if may_improve and search.improve(improving.share(SEARCH_SHARE)):
        schedules.append(scheduled(environment, search.ordering(), budget))
    return min(schedules, key=lambda schedule: leg.cost(schedule.finishes)), effort
