"""What to try for one leg, in which order."""

from collections.abc import Callable, Generator

from ..errors import CertificateError, NoPlanError
from ..sequential.widened import SequentialPlanner
from .budget import Budget
from .leg import Leg
from .motion import Motion, standstill, through
from .optimizer import Optimizer, Tuning, route_seed, scheduled_seed
from .routing import Environment, Routes, check_room_to_pass, prioritized_schedule, shortest_routes

# Motions for one leg, the best first. Each is answered with why it could not be certified.
Proposals = Generator[Motion, CertificateError, None]

USUAL = Tuning()
RETRIES = [
    USUAL._replace(piece_length=1.0, keep_right=0.2, buffer=0.03),
    USUAL._replace(piece_length=0.4, most_bend=0.4, keep_right=1.0, buffer=0.06, detour_period=12),
]
ROUTED = USUAL._replace(piece_length=1.0, most_pieces=5000, stall_limit=40, most_stretch=2.0)
SCHEDULED = ROUTED._replace(
    first_detour=False, trust_radius=0.2, compression=0.08, smoothing_sweeps=6
)
CAREFUL = SCHEDULED._replace(
    piece_length=0.3, schedule_stretch=4.0, compression=0.3, detour_period=1000
)
FIRST_SHARE = 0.5  # of the time, for a method that may leave the leg to a schedule
CONTESTED = 1.15  # growth of a leg's duration from which taking turns may be quicker
SMALL_FLEET = 120  # robots, for which that is worth finding out


def proposals_for(
    leg: Leg, sequential: Callable[[], SequentialPlanner], budget: Budget
) -> Proposals:
    """Raises NoPlanError when it has no more."""
    method, refusal = leg.mission.method, None
    check_room_to_pass(leg)
    if method != "sequential":
        try:
            yield from _optimized(leg, budget)
        except NoPlanError as error:
            refusal = error
            if method == "optimized" or error.proven:
                raise
    fault = yield through("sequential", leg.mission, sequential().keyframes(leg.index))
    is_pinned = leg.mission.pinned.any() and fault.guarantee == 1
    around = " around the pinned robots" if is_pinned else ""
    raise refusal or NoPlanError(f"the sequential plan does not fit{around}: {fault}", fault.robots)


def _optimized(leg: Leg, budget: Budget) -> Proposals:
    """First every robot starts on its own shortest route, as if it were alone."""
    environment = Environment(leg)
    if (leg.start == leg.goal).all():
        yield standstill("optimized", leg.start)
    routes = shortest_routes(environment, budget)
    if len(environment.obstacle_index.order):
        seed = route_seed(leg, routes.corners, ROUTED)
        alone = Optimizer(leg, seed, budget.share(FIRST_SHARE))
        if alone.duration < CONTESTED * seed.duration or len(leg.start) > SMALL_FLEET:
            yield from alone.motions()
    else:
        for tuning in (USUAL, *RETRIES):
            alone = Optimizer(leg, route_seed(leg, routes.corners, tuning), budget)
            yield from alone.motions()
            if budget.spent():
                raise alone.refusal()
        if not leg.mission.workspace:
            raise alone.refusal()
    yield from _in_turns(environment, routes, alone, budget)


def _in_turns(
    environment: Environment, routes: Routes, alone: Optimizer, budget: Budget
) -> Proposals:
    """Then they start on a schedule, which for `auto` is also the fallback."""
    leg = environment.leg
    try:
        schedule = prioritized_schedule(environment, routes, budget)
    except NoPlanError:
        yield from alone.motions()
        raise
    for tuning in (SCHEDULED, CAREFUL):
        together = Optimizer(leg, scheduled_seed(leg, schedule, tuning), budget)
        for rival in sorted([alone, together], key=lambda optimizer: optimizer.duration):
            yield from rival.motions()
    if leg.mission.method == "auto":
        yield through("routed", leg.mission, schedule.keyframes())
    raise together.refusal()
