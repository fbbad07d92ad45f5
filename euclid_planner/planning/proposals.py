"""Motions for one leg, with take-off, docks and its time around the strategies' own."""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from .._util.arrays import Flags
from .._util.budget import Budget
from ..errors import NoPlanError
from .leg import Leg
from .motion import Motion
from .optimizer import Tuning
from .staging.takeoff import is_low, only_climbs
from .staging.undocking import crowded, too_near_obstacles
from .strategies import STRATEGIES, Attempt, Proposals
from .timings import Timing

CLIMBING_SHARE = 0.3  # of a leg's time, for a plan that leaves the takeoff_height out

logger = logging.getLogger(__name__)


def proposals_for(timing: Timing, leg: Leg, tuning: Tuning, budget: Budget) -> Proposals:
    """Raises NoPlanError when it has no more."""
    return _mapped(
        lambda motion: timing.on_time(leg, motion, budget), _posed(timing, leg, tuning, budget)
    )


def _posed(timing: Timing, leg: Leg, tuning: Tuning, budget: Budget) -> Proposals:
    """The leg as it is comes last. Before it come two ways to spare robots a move."""
    if only_climbs(leg):  # then nobody need stop at the height, unless they must give way
        unbound = replace(leg, site=replace(leg.site, takeoff_height=-np.inf))
        with suppress(NoPlanError):
            yield next(_posed(timing, unbound, tuning, budget.share(CLIMBING_SHARE)))
    if (idle := _docked(leg) & (leg.waypoints == leg.start).all(axis=(0, 2))).any():
        staying = replace(leg, robots=replace(leg.robots, pinned=leg.robots.pinned | idle))
        try:
            yield from _staged(timing, staying, tuning, budget)
        except NoPlanError as error:
            logger.info("%s: idle robots leave their docks too, as %s", budget.label, error)
    try:
        yield from _staged(timing, leg, tuning, budget)
    except NoPlanError as error:
        if leg.floor == -np.inf:
            raise
        hint = f"robots stay above z = {leg.floor:g}, unless a workspace reaches below that"
        raise NoPlanError(f"{error}; {hint}", error.robots, proven=error.proven) from None


def _staged(timing: Timing, leg: Leg, tuning: Tuning, budget: Budget) -> Proposals:
    if not _docked(leg).any():
        return Attempt(STRATEGIES, timing, leg, tuning, budget).proposals()
    inner, finish = timing.staged(leg, budget)
    return _mapped(finish, Attempt(STRATEGIES, timing, inner, tuning, budget).proposals())


def _docked(leg: Leg) -> Flags:
    """(k,) who has less than the margin on a waypoint, or is below the takeoff_height."""
    docked = crowded(leg, leg.start) | crowded(leg, leg.goal)
    for points in leg.waypoints[1:-1]:
        docked |= (too_near_obstacles(leg, points) | is_low(leg, points)) & ~leg.robots.pinned
    return docked


def _mapped(change: Callable[[Motion], Motion], proposals: Proposals) -> Proposals:
    motion = next(proposals)
    while True:
        motion = proposals.send((yield change(motion)))
