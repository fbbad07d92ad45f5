"""The strategies that cannot fail in free space. They know no obstacle, and are slow to fly."""

from ...errors import CertificateError, NoPlanError
from ...sequential.widened import SequentialPlanner
from ..headings.stops import turning_through
from ..leg import Leg
from ..optimizer.stretching import motion_of
from ..scheduling import scheduled
from ..scheduling.one_by_one import one_by_one
from ..staging.takeoff import hoisted
from .attempt import Attempt, Proposals, Strategy


def _by_the_paper(attempt: Attempt) -> Proposals:
    leg, timing = attempt.leg, attempt.timing
    whole = timing.legs[leg.index]
    if leg.task is whole.task and leg.robots is whole.robots:
        keyframes = timing.paper.keyframes(leg.index)
    else:  # between staging points, or with idle robots left in their docks
        keyframes = SequentialPlanner(leg, leg.options.construction).keyframes(0)
    fault = yield turning_through("sequential", leg, hoisted(leg, keyframes), leg.headings)
    raise _refusal(leg, fault)


def _one_by_one(attempt: Attempt) -> Proposals:
    leg = attempt.leg
    if leg.has_moves:
        fault = yield motion_of("sequential", leg, scheduled(leg, one_by_one(leg), attempt.budget))
    else:
        fault = yield attempt.timing.standing("sequential", leg)
    raise _refusal(leg, fault)


def _refusal(leg: Leg, fault: CertificateError) -> NoPlanError:
    around = " around the pinned robots" if leg.robots.pinned.any() and fault.guarantee == 1 else ""
    return NoPlanError(f"the sequential plan does not fit{around}: {fault}", fault.robots)


PAPER = Strategy(
    "the sequential planner",
    "sequential",
    lambda attempt: attempt.timing.has_paper and not attempt.leg.site.lanes,
    _by_the_paper,
)
ONE_BY_ONE = Strategy(
    "one robot at a time",
    "sequential",
    lambda attempt: not (attempt.timing.has_paper or attempt.leg.site.lanes),
    _one_by_one,
)
