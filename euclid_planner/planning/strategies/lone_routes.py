"""Strategies in which every robot starts on its own shortest route, as if it were alone."""

import numpy as np

from ..._util.budget import Budget
from ..optimizer import Tuning, variants
from ..optimizer.sweeps import Optimizer
from .attempt import Attempt, Proposals, Strategy

LINES_SHARE = 0.6  # of the time, for the optimizer from straight lines, where a search may follow
ROUTES_SHARE = 0.15  # and from routes, which a crowd defeats
SMALL_FLEET = 500  # robots, for which it is worth finding out whether a schedule is quicker


def _stand(attempt: Attempt) -> Proposals:
    fault = yield attempt.timing.standing("optimized", attempt.leg)
    raise attempt.leg.refusal(f"nobody moves, but {fault}", fault.robots)


def _from_straight_lines(attempt: Attempt) -> Proposals:
    budget = attempt.budget.share(LINES_SHARE) if attempt.may_search else attempt.budget
    for number, tuning in enumerate(attempt.tunings.lines):
        if number:
            attempt.log("trying the optimizer again, with other constants")
        attempt.alone = _optimized(attempt, tuning, budget)
        yield from attempt.alone.motions()
        if budget.spent():
            break


def _from_shortest_routes(attempt: Attempt) -> Proposals:
    """A slow motion is held back, as a rival for the schedule."""
    leg = attempt.leg
    is_final = leg.options.quality == "first" or len(leg.start) > SMALL_FLEET
    lengths = np.linalg.norm(np.diff(leg.waypoints, axis=0), axis=2).sum(axis=0)
    sizes = lengths.max() / np.median(leg.size)
    for tuning in variants.for_long_routes(attempt.tunings.routes, sizes):
        alone = _optimized(attempt, tuning, attempt.budget.share(ROUTES_SHARE))
        if is_final or alone.growth < leg.objective.contested:
            yield from alone.motions()
        elif alone.is_settled:
            attempt.log("that is slow, so a schedule may be quicker")
        if not attempt.alone or alone.cost <= attempt.alone.cost:
            attempt.alone = alone


def _held_back(attempt: Attempt) -> Proposals:
    assert attempt.alone
    yield from attempt.alone.motions()
    raise attempt.alone.refusal()


def _optimized(attempt: Attempt, tuning: Tuning, budget: Budget) -> Optimizer:
    assert attempt.routes
    tuning = variants.for_quality(tuning, attempt.leg.options.quality)
    return attempt.timing.from_routes(attempt.leg, attempt.routes, attempt.router, tuning, budget)


STANDING = Strategy(
    "a standstill, as nobody moves", "optimized", lambda attempt: not attempt.leg.has_moves, _stand
)
FROM_STRAIGHT_LINES = Strategy(
    "the optimizer from straight lines",
    "optimized",
    lambda attempt: attempt.is_open and bool(attempt.routes),
    _from_straight_lines,
)
FROM_SHORTEST_ROUTES = Strategy(
    "the optimizer from the shortest routes",
    "optimized",
    lambda attempt: not attempt.is_open and attempt.may_optimize,
    _from_shortest_routes,
)
HELD_BACK = Strategy(
    "what was held back", "optimized", lambda attempt: bool(attempt.alone), _held_back
)
