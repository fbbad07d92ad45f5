"""Strategies that start from the search's schedule, in which robots take turns."""

import numpy as np

from ..optimizer import variants
from ..optimizer.stretching import motion_of
from ..scheduling.scheduler import scheduled
from .attempt import Attempt, Proposals, Strategy

SEEDING_EFFORT = 0.6  # of a schedule's own, that the optimizer needs to get anywhere from it


def _is_hurried(attempt: Attempt) -> bool:
    if not (searched := attempt.searched):
        return False
    is_late = attempt.budget.left() < SEEDING_EFFORT * searched.effort
    return is_late or attempt.leg.options.quality == "first"


def _as_scheduled(attempt: Attempt) -> Proposals:
    assert attempt.searched
    yield motion_of("routed", attempt.leg, attempt.searched.schedule)


def _with_stops(attempt: Attempt) -> Proposals:
    assert attempt.searched
    leg, ordering = attempt.leg, attempt.searched.ordering
    fault = yield motion_of(
        "routed", leg, scheduled(leg, ordering, attempt.budget, may_blend=False)
    )
    raise leg.refusal(f"the schedule was refused, as {fault}", fault.robots)


def _from_schedule(attempt: Attempt) -> Proposals:
    """Where the schedule itself may follow, there is one try, and it must be no slower."""
    assert attempt.searched
    leg, schedule, budget = attempt.leg, attempt.searched.schedule, attempt.budget
    tunings, to_beat = attempt.tunings.schedule, np.inf
    if leg.options.method == "auto":
        tunings, to_beat = tunings[:1], leg.cost(schedule.finishes)
    for tuning in tunings:
        if budget.spent():
            break
        tuning = variants.for_quality(tuning, leg.options.quality)
        together = attempt.timing.from_schedule(leg, schedule, attempt.router, tuning, budget)
        rivals = [attempt.alone, together] if attempt.alone else [together]
        for rival in sorted(rivals, key=lambda optimizer: optimizer.cost):
            if rival.cost <= to_beat:
                yield from rival.motions()


def _has_schedule(attempt: Attempt) -> bool:
    return bool(attempt.searched)


SCHEDULE_AT_ONCE = Strategy("the schedule at once", "routed", _is_hurried, _as_scheduled)
FROM_SCHEDULE = Strategy(
    "the optimizer from the schedule",
    "optimized",
    lambda attempt: attempt.may_optimize and _has_schedule(attempt),
    _from_schedule,
)
SCHEDULE = Strategy("the schedule itself", "routed", _has_schedule, _as_scheduled)
WITH_STOPS = Strategy(
    "the schedule, with a stop at each bend and each change of the speed limit",
    "routed",
    lambda attempt: attempt.leg.has_rules and _has_schedule(attempt),
    _with_stops,
)
