"""Joins the legs' motions into a plan that the certificate accepts, and then into better ones."""

import itertools
import logging
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..certificate import certify, check_floor
from ..errors import CertificateError, NoPlanError
from ..model.mission import Mission
from ..model.trajectory import NANOSECONDS, Plan
from .bounds import errand_bounds, move_times
from .budget import Budget
from .headings.curves import with_headings
from .leg import Leg
from .legs import LegPlanner, floor_of
from .motion import Motion, assemble
from .optimizer import Tuning

SEARCH_SHARE = 0.85  # of the time limit; the rest is for a fallback and the certificate
LEG_SHARES = 3  # one hard leg may use this many times its even share of the time
GOOD_ENOUGH = 1.005  # times the lower bound, which leaves a retry nothing worth gaining

logger = logging.getLogger(__name__)


def certified_plans(
    mission: Mission, tuning: Tuning, budget: Budget, pause: float
) -> Iterator[Plan]:
    """The first plan. With quality "best", the legs are then planned anew until time is up."""
    search = budget.share(SEARCH_SHARE)
    best, motions = _first(mission, LegPlanner(mission, tuning, pause), search, budget)
    yield best
    if mission.quality != "best" or mission.method == "sequential" or mission.times:
        return
    for retry in itertools.count(1):
        slow = [i for i, motion in enumerate(motions) if _may_gain(mission, i, motion)]
        if search.spent() or not slow:
            return
        legs, trial = LegPlanner(mission, tuning._replace(retry=retry), pause), list(motions)
        for index in slow:
            share = search.share(1, f"retry {retry}, leg {index + 1} of {len(motions)}")
            if not share.spent():
                with suppress(NoPlanError):
                    rivals = motions[index], next(legs.proposals(index, share))
                    trial[index] = min(rivals, key=lambda motion: _cost(mission, motion))
        if trial == motions:
            continue
        with suppress(CertificateError, NoPlanError):
            result = _certified(mission, _assembled(mission, trial, budget), legs, trial, budget)
            motions = trial
            yield result


def _first(
    mission: Mission, legs: LegPlanner, search: Budget, budget: Budget
) -> tuple[Plan, list[Motion]]:
    count = 1 if mission.is_independent else len(mission.formations) - 1
    proposals, motions = [], []
    for index in range(count):
        budget.enforce()
        share = search.share(min(1, LEG_SHARES / (count - index)), f"leg {index + 1} of {count}")
        proposals.append(legs.proposals(index, share))
        motions.append(next(proposals[index]))
    while True:
        result = _assembled(mission, motions, budget)
        try:
            return _certified(mission, result, legs, motions, budget), motions
        except CertificateError as error:
            index = int(np.searchsorted(result.arrivals[1:-1], error.time))
            logger.info("leg %d of %d: the certificate refused it: %s", index + 1, count, error)
            motions[index] = proposals[index].send(error)


def _assembled(mission: Mission, motions: Sequence[Motion], budget: Budget) -> Plan:
    budget.enforce()
    return with_headings(mission, assemble(mission, motions))


def _certified(
    mission: Mission, result: Plan, legs: LegPlanner, motions: Sequence[Motion], budget: Budget
) -> Plan:
    """With its clearance and its region."""
    budget.report("certifying")
    clearance = certify(mission, result, budget.enforce)
    check_floor(mission, result, floor_of(mission))
    is_sequential = any(motion.method == "sequential" for motion in motions)
    is_sequential &= not (mission.is_independent or mission.headway)  # not the paper's
    region = legs.sequential().region if is_sequential else -1
    return replace(result, clearance=clearance, region=region)


def _cost(mission: Mission, motion: Motion) -> float:
    """As `Leg.cost` counts it, with any moves to and from the docks."""
    if not mission.is_independent:
        return float(motion.times[-1] / NANOSECONDS)
    robots = assemble(mission, [motion]).trajectories
    return Leg(mission, 0).cost(
        np.array([one.arrivals[-1] for one in robots if one.arrivals is not None])
    )


def _may_gain(mission: Mission, index: int, motion: Motion) -> bool:
    leg = Leg(mission, index)
    if mission.is_independent:
        bounds = errand_bounds(mission) + mission.rests.sum(axis=0)
    else:
        bounds = move_times(mission, leg.goal - leg.start)
    return _cost(mission, motion) > GOOD_ENOUGH * leg.cost(bounds)
