"""Chooses the tick and how many there are, and has the moves appended."""

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.budget import GRACE, Budget
from ...roadmap.rulebook import Rulebook
from ..leg import Leg
from .appending import append_all
from .bends import Bends
from .ordering import Ordering
from .profiles import FALL, REST, RISE, TIME, Profiles, rests_before
from .schedule import Schedule
from .site_rules import speed_limits
from .tracks import Tracks
from .turning import turning_rests

TICKS, MOST_TICKS = 4, 50  # in a typical move
INSTANT = 1e-12  # s
MOST_LAGS = 16  # ticks in the headway
MOST_POINTS = 5_000_000  # of the fleet, beyond which the ticks get longer
TICKS_EACH = 500  # and likewise for each move, at which coarse ticks cost a few per cent at most


def scheduled(leg: Leg, ordering: Ordering, budget: Budget, may_blend: bool = True) -> Schedule:
    """Unless it `may_blend`, a robot stops at each bend and at each change of the speed limit.

    Raises NoPlanError where time runs out.
    """
    headway = leg.robots.headway
    if not len(ordering.robots):
        return resting(leg)
    turns, settling = turning_rests(leg, ordering)
    bends = Bends.of(leg, ordering)
    stops = _stops(leg, ordering, bends, turns, may_blend)
    profiles = Profiles.of(
        leg, ordering, rests_before(leg, ordering, leg.rests + settling, stops), turns, bends
    )
    timing = profiles.timing
    own = np.bincount(ordering.robots, timing[:, TIME] + np.maximum(timing[:, REST], 0))
    spans = timing[:, TIME] + (timing[:, RISE] + timing[:, FALL]) / 2
    tick = min(float(np.median(timing[:, TIME])) / TICKS, float(np.median(timing[:, RISE])) / 2)
    tick = max(tick, float(np.median(spans)) / MOST_TICKS, headway / MOST_LAGS)
    seconds = 2 * (own.max() + spans.max() + headway)
    most_ticks = min(MOST_POINTS / len(leg.start), TICKS_EACH * len(timing))
    finishes = np.zeros(len(timing), np.int64)
    while True:
        tick = max(tick, seconds / most_ticks)
        if headway > tick:
            tick = headway / np.floor(headway / tick + 1e-9)
        whole = (_ticks(leg.rests, tick) + _ticks(settling, tick)) * tick
        timing[:, REST] = rests_before(leg, ordering, whole, stops)
        in_ticks = profiles._replace(timing=timing / tick)
        tracks = Tracks.of(leg, tick, int(seconds / tick) + 16)
        with budget.whole().watched(GRACE) as interrupt:
            if append_all(
                in_ticks,
                tracks,
                leg.site.obstacle_index,
                Rulebook.of(leg.site),
                finishes,
                interrupt,
            ):
                break
        budget.whole().enforce()
        seconds, most_ticks = 2 * seconds, np.sqrt(2) * most_ticks
    arrivals = np.where(ordering.arrivals < 0, 0, finishes[ordering.arrivals])
    arrivals = _after_rests(leg, arrivals, settling, tick)
    points = np.minimum(np.arange(arrivals.max() + 3), tracks.done[:, None])
    return Schedule(np.take_along_axis(tracks.control, points[..., None], axis=1), tick, arrivals)


def _stops(leg: Leg, ordering: Ordering, bends: Bends, turns: Floats, may_blend: bool) -> Floats:
    """(moves,) how long a robot stands to turn before each; above zero wherever it must stop."""
    if not may_blend:
        limits = speed_limits(leg, ordering)
        return np.maximum(
            turns, INSTANT * ((bends.angles > 1e-9) | (limits != limits[ordering.previous]))
        )
    is_passed = rests_before(leg, ordering, leg.rests, 0 * turns) < 0
    return np.maximum(turns * ~(is_passed & (bends.speeds > 0)), INSTANT * bends.is_sharp)


def resting(leg: Leg) -> Schedule:
    """The schedule of a fleet that never moves."""
    tick = max(float(leg.rests.sum(axis=0).max()) / MOST_TICKS, 1e-3)
    arrivals = _after_rests(leg, np.zeros(leg.rests.shape, np.int64), 0 * leg.rests, tick)
    control = np.repeat((leg.start - leg.origin)[:, None], max(arrivals.max(), 3) + 3, axis=1)
    return Schedule(control, tick, arrivals)


def _ticks(seconds: Floats, tick: float) -> Ints:
    return np.ceil(seconds / tick - 1e-9).astype(np.int64)


def _after_rests(leg: Leg, arrivals: Ints, settling: Floats, tick: float) -> Ints:
    """A robot is on a waypoint only after the rest before it, and after `settling` on its yaw."""
    rests, turns = _ticks(leg.rests, tick), _ticks(settling, tick)
    for index in range(1, len(arrivals)):
        arrivals[index] = np.maximum(arrivals[index], arrivals[index - 1] + rests[index - 1])
        arrivals[index] += turns[index]
    return arrivals
