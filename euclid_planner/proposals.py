"""What to try for one leg, in which order."""

from collections.abc import Callable, Generator

from .budget import Budget
from .errors import CertificateError, NoPlanError
from .leg import Leg
from .motion import Motion, standstill, through
from .optimizer import Tuning, optimize, route_seed, scheduled_seed
from .routing import Terrain, check_room_to_pass, coordinate, shortest_routes
from .sequential.widened import SequentialPlanner

# Motions for one leg, the best first. Each is answered with why it could not be certified.
Proposals = Generator[Motion, CertificateError, None]

USUAL = Tuning()
RETRIES = [
    USUAL._replace(piece_length=1.0, keep_right=0.2, cushion=0.03),
    USUAL._replace(piece_length=0.4, most_bend=0.4, keep_right=1.0, cushion=0.06, detour_period=12),
]
ROUTED = USUAL._replace(piece_length=1.0, most_pieces=5000, hopeless=40, most_stretch=1.3)
SCHEDULED = ROUTED._replace(
    first_detour=False, longest_step=0.2, most_stretch=4.0, hopeless=120, squeeze=0.08, polish=6
)
FIRST_SHARE = 0.5  # of the time, for a method that may leave the leg to a schedule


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
    fault = yield sequential().leg(leg.index)
    is_pinned = leg.mission.pinned.any() and fault.guarantee == 1
    around = " around the pinned robots" if is_pinned else ""
    raise refusal or NoPlanError(f"the sequential plan does not fit{around}: {fault}", fault.robots)


def _optimized(leg: Leg, budget: Budget) -> Proposals:
    mission, terrain = leg.mission, Terrain(leg)
    if (leg.start == leg.goal).all():
        yield standstill("optimized", leg.start)
    routes, fineness = shortest_routes(terrain, budget)
    has_solids = len(terrain.scenery.order) > 0
    for tuning in [ROUTED] if has_solids else [USUAL, *RETRIES]:
        share = budget.share(FIRST_SHARE if has_solids else 1)
        refusal = yield from optimize(leg, route_seed(leg, routes, tuning), share)
        if budget.spent():
            raise refusal
    if not has_solids and not mission.workspace:
        raise refusal
    schedule = coordinate(terrain, routes, fineness, budget)
    refusal = yield from optimize(leg, scheduled_seed(leg, schedule, SCHEDULED), budget)
    if mission.method == "auto":
        yield through("routed", mission, schedule.keyframes())
    raise refusal
