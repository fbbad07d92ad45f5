"""Errands flown as formations: all robots go to their next waypoints together, and wait there.

The flowtime suffers, but one clock is planned tens of times sooner than a clock for each robot.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..model.mission import on_one_clock
from ..model.trajectory import NANOSECONDS
from .leg import Leg
from .motion import Motion, concatenated, standstill


def legs_in_step(errands: Leg) -> list[Leg]:
    """Empty where robots would be on one station at once, or must turn."""
    if errands.mission.has_headings:
        return []
    try:
        formations = on_one_clock(errands.mission, waypoint_margin=None)
    except InputError:
        return []
    return [Leg(formations, index, errands.floor) for index in range(len(errands.waypoints) - 1)]


def as_errands(errands: Leg, motions: Sequence[Motion]) -> Motion:
    """From a motion for each of `legs_in_step`."""
    rests = errands.rests[:-1].max(axis=1)
    rests[1:] = np.maximum(rests[1:], errands.mission.headway)
    spans = np.array([motion.times[-1] for motion in motions])
    ends = np.r_[0, np.cumsum(np.ceil(rests * NANOSECONDS).astype(np.int64) + spans)]
    parts = [standstill("", errands.start), *motions]
    whole = concatenated("optimized", parts, ends - np.r_[0, spans])
    # A robot that is through may still have to make way on a later leg.
    moves = np.array([np.ptp(part.positions, axis=1).any(axis=1) for part in parts])
    last = np.maximum(errands.counts - 1, (moves.T * np.arange(len(parts))).max(axis=1))
    arrivals = np.repeat(ends[:, None], len(last), axis=1)
    arrivals[-1] = ends[last]
    return replace(whole, arrivals=arrivals)
