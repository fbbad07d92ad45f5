"""Seeds for a fleet on one clock: knots for a leg, and a first spline for every robot."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...._util.arrays import Floats
from ...._util.budget import BATCH, Budget
from ....geometry.polylines import distances_along, interpolated
from ...headings.turns import end_turns
from ...leg import Leg
from ...scheduling.schedule import Schedule
from ..batches import in_time
from ..knots import Knots
from ..relaxation import Relaxation, can_relax
from ..seeds import Seed, clear_of_obstacles, rightward
from ..splines import Splines
from ..timetable import Timetable
from ..tuning import Tuning
from ..turns import overlaps_of
from .crowds import thinned
from .pacing import knots_for, on_s_curves, on_trapezoids


def route_seed(leg: Leg, routes: Mapping[int, Floats], tuning: Tuning, budget: Budget) -> Seed:
    """Each robot follows its route (corners, d), or else goes straight. All arrive together.

    Robots that run into others keep right, which turns a symmetric jam into a roundabout, and
    where `can_relax`, the fleet is then relaxed. That is left out once the budget is spent.
    """
    moves = leg.goal - leg.start
    lengths, climbs = np.linalg.norm(moves, axis=1), leg.heights(moves)
    winding = {robot: distances_along(way) for robot, way in routes.items() if len(way) > 2}
    leaving, entering = moves.copy(), moves.copy()
    for robot, along in winding.items():
        leaving[robot], entering[robot] = np.diff(routes[robot], axis=0)[[0, -1]]
        lengths[robot], climbs[robot] = along[-1], leg.heights(np.diff(routes[robot], axis=0)).sum()
    steepness = np.maximum(climbs / np.maximum(lengths, 1e-300), 1e-12)
    speeds = np.minimum(leg.robots.max_speed, leg.robots.max_vertical_speed / steepness)
    if leg.has_headings or np.isfinite(leg.robots.max_jerk).any():
        turns = end_turns(leg.robots, leg.headings, leaving, entering)
        knots, progress, stretch = on_s_curves(leg, lengths, speeds, turns, tuning)
    else:
        knots, progress, stretch = on_trapezoids(leg, lengths, speeds, tuning)
    control = (leg.start - leg.origin)[:, None] + progress[:, :, None] * moves[:, None]
    for robot, along in winding.items():
        control[robot] = interpolated(
            progress[robot] * along[-1], along, routes[robot] - leg.origin
        )
    seed = Seed(knots, control, _timetable(leg, knots), stretch, tuning)
    if budget.spent():
        return seed
    relaxation = Relaxation(leg, knots, control, tuning) if can_relax(leg, tuning) else None
    if (overlaps := relaxation.overlaps() if relaxation else None) is None:
        overlaps = overlaps_of(Splines.of(leg, control, seed.timetable, tuning), knots, budget)
    if not overlaps.any() or budget.spent():
        return seed
    bends = np.minimum(tuning.keep_right * overlaps * leg.size, tuning.most_bend * lengths)
    arches = (4 * progress * (1 - progress)) * bends[:, None]
    bent = control + arches[:, :, None] * rightward(leg, moves)[:, None]
    bent, crossing = thinned(leg, knots, bent, progress, tuning), np.flatnonzero(overlaps > 0)
    step = max(BATCH // control.shape[1], 1)
    for robots in in_time(np.split(crossing, range(step, len(crossing), step)), budget):
        chosen = robots[clear_of_obstacles(leg, bent[robots], leg.size[robots])]
        control[chosen] = bent[chosen]
    if not relaxation or budget.spent():
        return seed
    control, stretch = relaxation.run(control, stretch, budget)
    return replace(seed, control=control, stretch=stretch, is_relaxed=True)


def scheduled_seed(leg: Leg, schedule: Schedule, tuning: Tuning) -> Seed:
    """Everybody keeps to the schedule."""
    length = schedule.duration
    ramp = min(float(np.median(leg.robots.max_speed / leg.robots.max_acceleration)), length)
    knots = knots_for(leg, length, ramp, tuning)
    control = schedule.at(knots.centres)
    control[:, :3], control[:, -3:] = schedule.control[:, :1], schedule.control[:, -1:]
    return Seed(knots, control, _timetable(leg, knots), tuning.schedule_stretch, tuning)


def _timetable(leg: Leg, knots: Knots) -> Timetable:
    """Everybody has one run, over all knots."""
    everyone = len(leg.start), 1
    arrivals, departures = np.tile([0, knots.times[-1]], everyone), np.tile([0, np.inf], everyone)
    return Timetable.of(leg, knots, arrivals, departures)
