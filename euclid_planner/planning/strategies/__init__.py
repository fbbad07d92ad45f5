"""What is tried for a leg, in this order, until the certificate accepts a motion."""

from . import lone_routes, one_clock, searching, sequential
from .attempt import Attempt, Proposals, Strategy

__all__ = ["STRATEGIES", "Attempt", "Proposals", "Strategy"]

STRATEGIES = (
    lone_routes.STANDING,
    one_clock.AT_ONCE,
    lone_routes.FROM_STRAIGHT_LINES,
    one_clock.AS_FALLBACK,
    lone_routes.FROM_SHORTEST_ROUTES,
    searching.SCHEDULE_AT_ONCE,
    searching.FROM_SCHEDULE,
    searching.SCHEDULE,
    searching.WITH_STOPS,
    lone_routes.HELD_BACK,
    sequential.PAPER,
    sequential.ONE_BY_ONE,
)
