"""Seeds for independent timing, on knots that are evenly spaced but for a short first one."""

from itertools import pairwise

import numpy as np

from ...._util.arrays import Floats
from ...._util.budget import Budget
from ....geometry.polylines import distances_along, interpolated
from ...bounds import errand_bounds, planned_jerk
from ...headings.turns import end_turns
from ...leg import Leg
from ...scheduling.schedule import Schedule
from ..knots import Knots
from ..relaxation import Relaxation
from ..seeds import MOST_PIECES_IN_ALL, Seed, clear_of_obstacles, rightward
from ..splines import Splines
from ..stretching import ACCELERATION_NOISE
from ..timetable import Timetable, gates_of
from ..tuning import Tuning
from ..turns import overlaps_of
from .retiming import FEWEST_PIECES, fix_rests

FIRST_PIECE = 0.15  # of the others; acceleration builds up from zero in it
SPARE = 1.3  # factor on the longest errand's pieces, for delays; more are added when needed
INSIDE = 0.9  # of a tolerance, by which a seed cuts the corner


def even_knots(span: float, pieces: int) -> Knots:
    return Knots.of(np.r_[0, (FIRST_PIECE + np.arange(pieces)) * span])


def errand_seed(leg: Leg, routes: list[dict[int, Floats]], tuning: Tuning, budget: Budget) -> Seed:
    """Each robot drives its routes as if it were alone, and as if they had no corners.

    With a tuning for that, the fleet is then relaxed.
    """
    span, is_gate = _span(leg, errand_bounds(leg), tuning), gates_of(leg)
    rests = _rests_in_pieces(leg, span)
    places = np.zeros(is_gate.shape)  # of the arrivals, in pieces
    runs = []
    for robot in range(len(is_gate)):
        budget.whole().enforce()
        points, stays = _aims(leg, robot, is_gate[robot]), np.flatnonzero(~is_gate[robot]).tolist()
        for first, last in pairwise(stays):
            start = int(places[robot, first] + rests[robot, first])
            places[robot, first + 1 : last + 1] = start
            if last == first + 1 and (points[first] == points[last]).all():
                continue
            ways = [routes[i].get(robot, points[i : i + 2])[1:] for i in range(first, last)]
            corners = np.concatenate([points[first : first + 1], *ways])
            along = distances_along(corners)
            lead, trail = _turning_pieces(leg, robot, (first, last), corners, span, tuning)
            progress = run_progress(leg, robot, corners, along[-1], span, start + lead == 0)
            progress = np.pad(progress, (lead, trail), "edge")
            runs.append((robot, start, interpolated(progress, along, corners - leg.origin)))
            marks = along[np.cumsum([len(way) for way in ways])]
            passings = np.interp(marks[:-1], progress, range(len(progress)))
            places[robot, first + 1 : last] += passings - 1
            places[robot, last] += len(progress) - 3
    knots, timetable = _timetable(leg, span, places, rests)
    control = np.zeros((len(is_gate), len(knots.times) + 2, leg.dimension))
    for robot, start, points in runs:
        control[robot, start : start + len(points)] = points
    fleet = _with_rests(leg, knots, control, timetable, tuning)
    relaxation = Relaxation(leg, knots, fleet.control, tuning) if tuning.arriving else None
    if (overlaps := relaxation.overlaps() if relaxation else None) is None:
        overlaps = overlaps_of(fleet, knots, budget)
    # Overlaps are summed over pieces, so they are weighed by how far a piece goes.
    _keep_right(leg, fleet, overlaps * span * np.median(leg.robots.max_speed / leg.size))
    seed = Seed(knots, fleet.control, timetable, 1.0, tuning)
    return relaxed(leg, seed, relaxation, budget) if relaxation and overlaps.any() else seed


def relaxed(leg: Leg, seed: Seed, relaxation: Relaxation, budget: Budget) -> Seed:
    """With the arrivals that the relaxation finds, on knots that need no stretch."""
    control, stretch = relaxation.run(seed.control, seed.stretch, budget)
    places, moves = np.zeros((len(control), 2)), np.ptp(control, axis=1).any(axis=1)
    places[moves, 1] = np.maximum(relaxation.ends[moves], FEWEST_PIECES)
    span = stretch * seed.knots.typical_span
    knots, timetable = _timetable(leg, span, places, np.zeros_like(places))
    points = np.minimum(np.arange(len(knots.times) + 2), control.shape[1] - 1)
    fleet = _with_rests(leg, knots, control[:, points], timetable, seed.tuning)
    return Seed(knots, fleet.control, timetable, 1.0, seed.tuning, is_relaxed=True)


def _turning_pieces(
    leg: Leg, robot: int, run: tuple[int, int], corners: Floats, span: float, tuning: Tuning
) -> tuple[int, int]:
    """For how many pieces a robot stands, before and after its run between two waypoints."""
    if not leg.robots.is_differential[robot]:
        return 0, 0
    moves, yaws = np.diff(corners, axis=0), leg.headings[run, robot][:, None]
    turns = end_turns(leg.robots, yaws, moves[:1], moves[-1:], np.array([robot]))
    lead, trail = np.rint(tuning.turn_share * turns[:, 0] / span).astype(int).tolist()
    return lead, trail


def _rests_in_pieces(leg: Leg, span: float) -> Floats:
    """(k, n) A rest at the very start takes one more, as the first piece is short."""
    rests = np.ceil(leg.rests / span - 1e-9)
    has_stayed = (leg.waypoints == leg.start).all(axis=2).cumprod(axis=0) > 0
    return (rests + (has_stayed & (rests > 0) & (rests.cumsum(axis=0) == rests))).T


def _with_rests(
    leg: Leg, knots: Knots, control: Floats, timetable: Timetable, tuning: Tuning
) -> Splines:
    fleet = Splines.of(leg, control, timetable, tuning)
    for robot in range(len(control)):
        fix_rests(fleet, knots.times, robot)
    return fleet


def _keep_right(leg: Leg, fleet: Splines, overlaps: Floats) -> None:
    """Bend errands of a single move to the right, as `route_seed` does."""
    robots = np.flatnonzero(
        (overlaps > 0) & (leg.counts == 2) & (leg.start != leg.goal).any(axis=1)
    )
    moves, control, tuning = (leg.goal - leg.start)[robots], fleet.control[robots], fleet.tuning
    lengths = np.linalg.norm(moves, axis=1)
    shares = np.einsum("kmd,kd->km", control - control[:, :1], moves) / lengths[:, None] ** 2
    bends = np.minimum(
        tuning.errand_keep_right * overlaps[robots] * leg.size[robots], tuning.most_bend * lengths
    )
    arches = 4 * np.clip(shares * (1 - shares), 0, None) * bends[:, None]
    arches[fleet.timetable.is_fixed[robots]] = 0
    bent = control + arches[:, :, None] * rightward(leg, moves)[:, None]
    if len(robots):
        is_clear = clear_of_obstacles(leg, bent, leg.size[robots])
        fleet.control[robots[is_clear]] = bent[is_clear]


def scheduled_errand_seed(leg: Leg, schedule: Schedule, tuning: Tuning) -> Seed:
    """Everybody keeps to the schedule, which is slowed a little."""
    slowing, is_gate = tuning.schedule_stretch, gates_of(leg)
    times = slowing * schedule.tick * schedule.arrivals.T.astype(float)
    span = _span(leg, times[:, -1], tuning)
    rests = _rests_in_pieces(leg, span)
    places = np.where(times > 0, times / span + 1 - FIRST_PIECE, 0)
    has_moved = np.diff(schedule.arrivals.T) > np.ceil(leg.rests[:-1].T / schedule.tick - 1e-9)
    earliest = np.zeros(len(places))
    for index in range(1, places.shape[1]):
        departed = places[:, index - 1] + rests[:, index - 1]
        earliest = np.where(is_gate[:, index - 1], earliest, departed + FEWEST_PIECES)
        resting = np.ceil(np.maximum(places[:, index], np.maximum(earliest, departed + 2)))
        place = np.where(is_gate[:, index], np.maximum(places[:, index], departed + 2), resting)
        places[:, index] = np.where(has_moved[:, index - 1], place, departed)
    knots, timetable = _timetable(leg, span, places, rests)
    fleet = _with_rests(leg, knots, schedule.at(knots.centres / slowing), timetable, tuning)
    return Seed(knots, fleet.control, timetable, 1.0, tuning)


def _timetable(leg: Leg, span: float, places: Floats, rests: Floats) -> tuple[Knots, Timetable]:
    """From arrivals and rests (k, n) in pieces."""
    knots = even_knots(span, int(SPARE * places.max()) + 4 * FEWEST_PIECES)
    numbers = np.arange(len(knots.times))
    arrivals, departures = (np.interp(at, numbers, knots.times) for at in (places, places + rests))
    departures[np.arange(places.shape[1]) >= np.maximum(leg.counts - 1, 1)[:, None]] = np.inf
    return knots, Timetable.of(leg, knots, arrivals, departures)


def _span(leg: Leg, durations: Floats, tuning: Tuning) -> float:
    """The seconds of a piece, for errands of these durations (k,). It divides the usual dwell."""
    moving = durations[durations > 1e-3 * durations.max()]
    typical = np.exp(np.log(moving).mean()) / tuning.errand_pieces
    typical /= np.clip(np.sqrt(tuning.small_fleet / len(durations)), 1, 2)
    speeds = np.minimum(leg.robots.max_speed, leg.robots.max_acceleration * moving.max() / 2)
    ramp = np.median(speeds / leg.robots.max_acceleration)
    span = min(
        tuning.piece_length * np.median(leg.size / speeds), typical, ramp / tuning.ramp_pieces
    )
    longest = (durations + leg.rests.sum(axis=0)).max() + leg.robots.headway
    for_corners = tuning.errand_pieces * (leg.counts.max() - 1)  # any waypoint may be one
    most = min(max(tuning.most_pieces, for_corners), MOST_PIECES_IN_ALL / SPARE / len(durations))
    # Far from zero, rounded positions would swamp the acceleration on too short a piece.
    noise = np.sqrt(ACCELERATION_NOISE * leg.rounding / leg.robots.max_acceleration.min())
    span = max(span, longest / most, 30 * noise / FIRST_PIECE, leg.robots.headway / 8)
    if (dwell := np.median(leg.rests[leg.rests > 0]) if leg.rests.any() else 0) > span:
        span = dwell / round(dwell / span)
    return float(span)


def _aims(leg: Leg, robot: int, is_gate: Floats) -> Floats:
    """(n, d) a robot's waypoints, with gates moved to the inside of their corners."""
    points, radii = leg.waypoints[:, robot], leg.task.acceptance_radii[:, robot] * is_gate
    if not radii.any() or leg.site.has_solids:
        return points
    moves = np.diff(points, axis=0)
    lengths = np.linalg.norm(moves, axis=1, keepdims=True)
    turns = np.diff(moves / np.maximum(lengths, 1e-300), axis=0)
    shifts = np.minimum(INSIDE * radii[1:-1, None], np.minimum(lengths[1:], lengths[:-1]) / 3)
    sharpness = np.maximum(np.linalg.norm(turns, axis=1, keepdims=True), 1)
    return points + np.pad(shifts * turns / sharpness, [(1, 1), (0, 0)])


def run_progress(
    leg: Leg, robot: int, corners: Floats, length: float, span: float, is_first: bool
) -> Floats:
    """(pieces + 3,) how far along a path each control point is, with as few pieces as will do."""
    steepness = max(leg.heights(np.diff(corners, axis=0)).sum() / length, 1e-12)
    speed = min(leg.robots.max_speed[robot], leg.robots.max_vertical_speed[robot] / steepness)
    gain = leg.robots.max_acceleration[robot] * span  # in speed, from one control point to the next
    peak = min(speed, np.sqrt(length * leg.robots.max_acceleration[robot]))
    moves = max(int(length / peak / span + peak / gain) - 2, FEWEST_PIECES - 2)
    build_up = int(
        np.ceil(leg.robots.max_acceleration[robot] / planned_jerk(leg.robots)[robot] / span)
    )
    while True:
        ranks = np.arange(1, moves + 1)
        rising, weights = ranks - is_first * (1 - FIRST_PIECE) / 2, np.ones(moves)
        weights[0] -= is_first * (1 - FIRST_PIECE) / 3
        speeds = np.minimum(speed, gain * np.minimum(rising, ranks[::-1]))
        if build_up > 1:
            speeds = np.convolve(speeds, np.full(build_up, 1 / build_up))
            weights = np.pad(weights, (0, build_up - 1), "edge")
        if (steps := np.cumsum(speeds * weights * span))[-1] >= length:
            return np.concatenate([[0, 0, 0], steps * (length / steps[-1]), [length, length]])
        moves += 1
