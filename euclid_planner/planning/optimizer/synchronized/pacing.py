"""Knots for a leg, and how far along its path each robot is on them.

Each way returns the knots, the progress (k, m + 3) from 0 to 1 as control points, and the stretch
of time to begin with.
"""

import numpy as np

from ...._util.arrays import Floats
from ....geometry.profiles import rest_to_rest, s_curve, speed_at
from ...bounds import planned_jerk
from ...leg import Leg
from ..knots import Knots
from ..seeds import MOST_PIECES_IN_ALL
from ..stretching import ACCELERATION_NOISE
from ..tuning import Tuning

PROFILES = 48  # trapezoidal speed profiles to choose from, so that one nearly fits every robot


def on_trapezoids(
    leg: Leg, lengths: Floats, speed: Floats, tuning: Tuning
) -> tuple[Knots, Floats, float]:
    """For paths of these lengths (k,), with these top speeds.

    These ramps end on knots, so a robot with a clear way keeps its limits as it is, and its
    trajectory needs a few points where a sampled S-curve needs hundreds.
    """
    robots = leg.robots
    times = rest_to_rest(lengths, speed, robots.max_acceleration)
    ramps = np.minimum(speed / robots.max_acceleration, times / 2)
    knots = knots_for(leg, times.max(), ramps[times > 0.8 * times.max()].min(), tuning)
    shapes, top_speed, top_acceleration = _trapezoids(knots)
    stretches = np.maximum(
        np.outer(lengths / speed, top_speed),
        np.sqrt(np.outer(lengths / robots.max_acceleration, top_acceleration)),
    )
    # Rounding must not choose between equals, or a convoy that touches would be pulled apart.
    best = (stretches <= stretches.min(axis=1, keepdims=True) * (1 + 1e-6)).argmax(axis=1)
    return knots, shapes[best], float(stretches.min(axis=1).max())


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


def on_s_curves(
    leg: Leg, lengths: Floats, speeds: Floats, turns: Floats, tuning: Tuning
) -> tuple[Knots, Floats, float]:
    """The same with limits on the jerk, and the seconds of `end_turns` (2, k)."""
    robots = leg.robots
    times, rise, ramp = s_curve(lengths, speeds, robots.max_acceleration, planned_jerk(robots))
    stands = tuning.turn_share * turns * (robots.is_differential & (lengths > 0))
    totals = np.maximum(times + stands.sum(axis=0), turns.sum(axis=0))
    quickest = np.where(times > 0, rise, totals)[totals > 0.8 * totals.max()].min()
    knots = knots_for(leg, totals.max(), quickest, tuning)
    # Control point i of the velocity weighs most between knots i − 1 and i.
    middles = np.convolve(np.pad(knots.times, 1, "edge"), [0.5, 0.5], "valid")
    shares = (middles - stands[0, :, None]) / (knots.times[-1] - stands.sum(axis=0))[:, None]
    from_rest = np.minimum(shares, 1 - shares) * times[:, None]
    paces = speed_at(from_rest, rise[:, None], ramp[:, None]) + 1e-300
    paces[:, :2] = paces[:, -2:] = 0
    progress = np.pad(np.cumsum(paces / knots.to_velocity, axis=1), [(0, 0), (1, 0)])
    return knots, progress / progress[:, -1:], 1.0


def knots_for(leg: Leg, duration: float, ramp: float, tuning: Tuning) -> Knots:
    """Knots for a leg whose busiest robots take `ramp` seconds to reach their speed."""
    speeds = np.minimum(leg.robots.max_speed, leg.robots.max_acceleration * duration / 2)
    natural = tuning.piece_length * float(np.median(leg.size / speeds))
    most = min(tuning.most_pieces, MOST_PIECES_IN_ALL // len(speeds))
    finest = max(min(natural, ramp / 2), 1e-6 * duration)
    # Far from zero, rounded positions would swamp the acceleration on too short a piece.
    noise = ACCELERATION_NOISE * leg.rounding
    shortest = np.cbrt(noise * duration / leg.robots.max_acceleration.min())
    if build_up := (leg.robots.max_acceleration / planned_jerk(leg.robots)).max():
        # Then the first piece is no exception, as the acceleration takes its time anyway.
        shortest = max(shortest, min(build_up, finest) / 2)
    knots = Knots.graded(duration, shortest, finest, max(natural, duration / most))
    return knots._replace(typical_span=min(knots.typical_span, natural))
