"""Joins the legs' motions into a plan that the certificate accepts, and then into better ones."""

import itertools
import logging
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from .._util.budget import Budget
from ..certificate import certify, check_floor
from ..errors import CertificateError, NoPlanError
from ..model.options import Options
from ..model.scenario import Scenario
from ..model.trajectory import Plan
from ..roadmap.free_space import floor_of
from .bounds import errand_bounds
from .headings.curves import with_headings
from .leg import Leg
from .motion import Motion
from .optimizer import Tuning
from .proposals import proposals_for
from .timings import Timing, timing_of

SEARCH_SHARE = 0.85  # of the time limit; the rest is for a fallback and the certificate
LEG_SHARES = 3  # one hard leg may use this many times its even share of the time
GOOD_ENOUGH = 1.005  # times the lower bound, which leaves a retry nothing worth gaining

logger = logging.getLogger(__name__)


def certified_plans(
    scenario: Scenario, options: Options, tuning: Tuning, budget: Budget, pause: float
) -> Iterator[Plan]:
    """The first plan. With quality "best", the legs are then planned anew until time is up."""
    search, timing = budget.share(SEARCH_SHARE), timing_of(scenario, options, pause)
    best, motions = _first(scenario, timing, tuning, search, budget)
    yield best
    if options.quality != "best" or options.method == "sequential" or scenario.task.times:
        return
    for retry in itertools.count(1):
        slow = [leg for leg in timing.legs if _may_gain(leg, timing.cost(motions[leg.index]))]
        if search.spent() or not slow:
            return
        trial = list(motions)
        for leg in slow:
            share = search.share(1, f"retry {retry}, leg {leg.index + 1} of {len(motions)}")
            if not share.spent():
                with suppress(NoPlanError):
                    rival = next(proposals_for(timing, leg, tuning._replace(retry=retry), share))
                    trial[leg.index] = min(motions[leg.index], rival, key=timing.cost)
        if trial == motions:
            continue
        with suppress(CertificateError, NoPlanError):
            result = _assembled(scenario, timing, trial, budget)
            result, motions = _certified(scenario, timing, result, trial, budget), trial
            yield result


def _first(
    scenario: Scenario, timing: Timing, tuning: Tuning, search: Budget, budget: Budget
) -> tuple[Plan, list[Motion]]:
    proposals, motions, count = [], [], len(timing.legs)
    for index, leg in enumerate(timing.legs):
        budget.enforce()
        share = search.share(min(1, LEG_SHARES / (count - index)), f"leg {index + 1} of {count}")
        proposals.append(proposals_for(timing, leg, tuning, share))
        motions.append(next(proposals[index]))
    while True:
        result = _assembled(scenario, timing, motions, budget)
        try:
            return _certified(scenario, timing, result, motions, budget), motions
        except CertificateError as error:
            index = int(np.searchsorted(result.arrivals[1:-1], error.time))
            logger.info("leg %d of %d: the certificate refused it: %s", index + 1, count, error)
            motions[index] = proposals[index].send(error)


def _assembled(
    scenario: Scenario, timing: Timing, motions: Sequence[Motion], budget: Budget
) -> Plan:
    budget.enforce()
    return with_headings(scenario, timing.assemble(motions))


def _certified(
    scenario: Scenario, timing: Timing, result: Plan, motions: Sequence[Motion], budget: Budget
) -> Plan:
    """With its clearance, its region and its ratios."""
    budget.report("certifying")
    clearance = certify(scenario, result, budget.enforce)
    check_floor(scenario, result, floor_of(scenario))
    is_papers = timing.has_paper and any(motion.method == "sequential" for motion in motions)
    region = timing.paper.region if is_papers else -1
    return timing.rated(replace(result, clearance=clearance, region=region))


def _may_gain(leg: Leg, cost: float) -> bool:
    return cost > GOOD_ENOUGH * leg.cost(errand_bounds(leg) + leg.task.rests.sum(axis=0))
