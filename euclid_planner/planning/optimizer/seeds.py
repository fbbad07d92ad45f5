"""Where the optimizer starts: knots for a leg, and a first spline for every robot."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..._util.arrays import Flags, Floats
from ...geometry.polylines import distances_along, interpolated
from ..bounds import planned_jerk, rest_to_rest
from ..budget import BATCH, Budget
from ..headings.turns import end_turns
from ..leg import Leg
from ..schedule import Schedule
from .batches import in_time
from .crowds import thinned
from .fleet import Fleet
from .profiles import least_times, progress_between
from .relaxation import Relaxation
from .spline import Knots
from .timetable import Timetable
from .timing import ACCELERATION_NOISE
from .tuning import Tuning
from .turns import overlaps_of

MOST_PIECES_IN_ALL = 4_000_000  # of the fleet, which bounds the memory
PROFILES = 48  # trapezoidal speed profiles to choose from, so that one nearly fits every robot


@dataclass(frozen=True)
class Seed:
    knots: Knots
    control: Floats  # (k, m + 3, d), relative to the leg's origin
    timetable: Timetable
    stretch: float  # by how much the knots' times are stretched at first
    tuning: Tuning
    is_relaxed: bool = False  # then the sides are chosen, and the paths are smooth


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
    speeds = top_speeds(leg, lengths, climbs)
    if leg.mission.has_headings or np.isfinite(leg.mission.max_jerk).any():
        turns = end_turns(leg.mission, leg.yaws, leaving, entering)
        knots, progress, stretch = _on_s_curves(leg, lengths, speeds, turns, tuning)
    else:
        knots, progress, stretch = time_parameterized(leg, lengths, speeds, tuning)
    control = (leg.start - leg.origin)[:, None] + progress[:, :, None] * moves[:, None]
    for robot, along in winding.items():
        control[robot] = interpolated(
            progress[robot] * along[-1], along, routes[robot] - leg.origin
        )
    seed = Seed(knots, control, Timetable.synchronized(leg, knots), stretch, tuning)
    if budget.spent():
        return seed
    relaxation = Relaxation(leg, knots, control, tuning) if can_relax(leg, tuning) else None
    if (overlaps := relaxation.overlaps() if relaxation else None) is None:
        overlaps = overlaps_of(Fleet.of(leg, control, seed.timetable, tuning), knots, budget)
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


def can_relax(leg: Leg, tuning: Tuning) -> bool:
    """Whether the leg has nothing that only the sweeps know of."""
    mission = leg.mission
    is_plain = not (mission.is_independent or mission.headway or mission.has_headings)
    is_plain &= not (np.isfinite(mission.max_jerk).any() or np.ptp(mission.priority))
    return bool(tuning.rounds and is_plain and not len(mission.obstacle_index.order))


def scheduled_seed(leg: Leg, schedule: Schedule, tuning: Tuning) -> Seed:
    """Everybody keeps to the schedule."""
    mission, length = leg.mission, schedule.duration
    ramp = min(float(np.median(mission.max_speed / mission.max_acceleration)), length)
    knots = knots_for(leg, length, ramp, tuning)
    control = schedule.at(knots.centres)
    control[:, :3], control[:, -3:] = schedule.control[:, :1], schedule.control[:, -1:]
    return Seed(knots, control, Timetable.synchronized(leg, knots), tuning.schedule_stretch, tuning)


def clear_of_obstacles(leg: Leg, control: Floats, sizes: Floats) -> Flags:
    """(k,) whose control polygons (k, m + 3, d) are not so deep in anything as to be stuck."""
    obstacles, (count, _, dimension) = leg.mission.obstacle_index, control.shape
    if not len(obstacles.order):
        return np.ones(count, bool)
    points = control + leg.origin
    starts, ends = points[:, :-1].reshape(-1, dimension), points[:, 1:].reshape(-1, dimension)
    clearances = obstacles.clearances(starts, ends, 0, leg.size.max())
    return np.asarray(clearances.reshape(count, -1).min(axis=1) > sizes / 4)


def rightward(leg: Leg, moves: Floats) -> Floats:
    """(k, d) unit vectors to the right of the moves, and for a steep move, to some side."""
    one, robots = leg.passing_axes[0], np.arange(len(moves))
    steep = np.linalg.norm(moves[:, leg.passing_axes[:2]], axis=1) < np.abs(moves).max(axis=1) / 4
    two = np.where(steep, np.abs(moves).argmax(axis=1), leg.passing_axes[1])
    right = np.zeros_like(moves)
    right[:, one], right[robots, two] = moves[robots, two], -moves[:, one]
    return right / np.maximum(np.linalg.norm(right, axis=1, keepdims=True), 1e-300)


def top_speeds(leg: Leg, lengths: Floats, climbs: Floats) -> Floats:
    """(k,) on paths of these lengths, which climb or sink by so much."""
    steepness = np.maximum(climbs / np.maximum(lengths, 1e-300), 1e-12)
    return np.minimum(leg.mission.max_speed, leg.mission.max_vertical_speed / steepness)


def _on_s_curves(
    leg: Leg, lengths: Floats, speeds: Floats, turns: Floats, tuning: Tuning
) -> tuple[Knots, Floats, float]:
    """`time_parameterized`, with limits on the jerk, and the seconds of `end_turns` (2, k)."""
    times, rise, _ = phases = least_times(leg, lengths, speeds)
    stands = tuning.turn_share * turns * (leg.mission.is_differential & (lengths > 0))
    totals = np.maximum(times + stands.sum(axis=0), turns.sum(axis=0))
    ramp = np.where(times > 0, rise, totals)[totals > 0.8 * totals.max()].min()
    knots = knots_for(leg, totals.max(), ramp, tuning)
    return knots, progress_between(knots, phases, stands), 1.0


def time_parameterized(
    leg: Leg, lengths: Floats, speed: Floats, tuning: Tuning
) -> tuple[Knots, Floats, float]:
    """Time paths of these lengths (k,), with these top speeds.

    Returns the knots, each robot's progress (k, m + 3) from 0 to 1 as control points, and the
    stretch of time at which the slowest robot keeps to its limits.
    """
    mission = leg.mission
    times = rest_to_rest(lengths, speed, mission.max_acceleration)
    ramps = np.minimum(speed / mission.max_acceleration, times / 2)
    knots = knots_for(leg, times.max(), ramps[times > 0.8 * times.max()].min(), tuning)
    shapes, top_speed, top_acceleration = _trapezoids(knots)
    stretches = np.maximum(
        np.outer(lengths / speed, top_speed),
        np.sqrt(np.outer(lengths / mission.max_acceleration, top_acceleration)),
    )
    # Rounding must not choose between equals, or a convoy that touches would be pulled apart.
    best = (stretches <= stretches.min(axis=1, keepdims=True) * (1 + 1e-6)).argmax(axis=1)
    return knots, shapes[best], float(stretches.min(axis=1).max())


def knots_for(leg: Leg, duration: float, ramp: float, tuning: Tuning) -> Knots:
    """Knots for a leg whose busiest robots take `ramp` seconds to reach their speed."""
    mission = leg.mission
    speeds = np.minimum(mission.max_speed, mission.max_acceleration * duration / 2)
    natural = tuning.piece_length * float(np.median(leg.size / speeds))
    most = min(tuning.most_pieces, MOST_PIECES_IN_ALL // len(speeds))
    finest = max(min(natural, ramp / 2), 1e-6 * duration)
    # Far from zero, rounded positions would swamp the acceleration on too short a piece.
    noise = ACCELERATION_NOISE * leg.rounding
    shortest = np.cbrt(noise * duration / mission.max_acceleration.min())
    if build_up := (mission.max_acceleration / planned_jerk(mission)).max():
        # Then the first piece is no exception, as the acceleration takes its time anyway.
        shortest = max(shortest, min(build_up, finest) / 2)
    knots = Knots.graded(duration, shortest, finest, max(natural, duration / most))
    return knots._replace(typical_span=min(knots.typical_span, natural))


def _trapezoids(knots: Knots) -> tuple[Floats, Floats, Floats]:
    """Moves from 0 to 1 that speed up for more and more knots, with their peaks."""
    pieces = len(knots.basis)
    rising = (pieces - 1) // 2
    lengths = np.unique(np.round(4 * np.geomspace(1, rising, PROFILES)) / 4)
    half = np.clip(lengths[:, None] - np.arange(rising), 0, 1)
    acceleration = np.zeros((len(lengths), pieces + 1))
    acceleration[:, 1 : rising + 1], acceleration[:, -2 : -rising - 2 : -1] = half, -half
    spans = knots.to_velocity[1:] / knots.to_acceleration[:, 2]
    velocity = np.cumsum(acceleration * spans, axis=1)
    shapes = np.zeros((len(lengths), pieces + 3))
    shapes[:, 2:] = np.cumsum(velocity / knots.to_velocity[1:], axis=1)
    travelled = shapes[:, -3].copy()
    shapes /= travelled[:, None]
    shapes[:, -3:] = 1
    return shapes, velocity.max(axis=1) / travelled, 1 / travelled
