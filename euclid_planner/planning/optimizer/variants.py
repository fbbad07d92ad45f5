"""How the tuning changes with the kind of seed, and from one attempt to the next."""

import numpy as np

from .tuning import Tuning

LONG_WAY = 1200  # pieces
MOST_DOUBLINGS = 4  # of a retry's care; beyond that, another try gains more


def for_wheels(tuning: Tuning) -> Tuning:
    """No other robot pushes back on a slip, so a step of over twice Newton's would make it grow."""
    return tuning._replace(over_relaxation=min(tuning.over_relaxation, 1.6))


def ever_finer(tuning: Tuning) -> tuple[Tuning, Tuning]:
    """For straight lines, two retries with finer pieces, a wider bend and a thicker buffer."""
    finer = tuning._replace(piece_length=1.0, keep_right=0.2, buffer=0.03, rounds=0.0)
    finest = finer._replace(piece_length=0.4, keep_right=1.0, buffer=0.06)
    return finer, finest._replace(most_bend=0.4, detour_period=12)


def for_routes(tuning: Tuning) -> Tuning:
    """Pieces are short enough for corners."""
    return tuning._replace(piece_length=1.0, most_pieces=5000, most_stretch=2.0)


def impatient(tuning: Tuning) -> Tuning:
    """It gives up early, as a schedule comes next."""
    return tuning._replace(stall_limit=40, most_jam=10.0)


def for_long_routes(tuning: Tuning, sizes: float) -> tuple[Tuning, ...]:
    """Routes of so many `sizes` mostly cross open country, where far fewer pieces will do."""
    is_long = sizes > LONG_WAY * tuning.piece_length
    return (tuning._replace(most_pieces=500), tuning) if is_long else (tuning,)


def for_schedule(tuning: Tuning) -> tuple[Tuning, Tuning]:
    """A schedule is free of conflicts but slow, so its sides are kept and its time compressed.

    The retry starts so slowly, on pieces so fine, that the splines hardly leave the schedule.
    """
    gentle = impatient(for_routes(tuning))._replace(first_detour=False, trust_radius=0.2)
    gentle = gentle._replace(smoothing_sweeps=6, compression=0.08)
    careful = gentle._replace(piece_length=0.3, schedule_stretch=4.0, detour_period=1000)
    return gentle, careful._replace(compression=0.3)


def for_quality(tuning: Tuning, quality: str) -> Tuning:
    """A first plan is coarse, and gets its time without haggling. Each retry takes more care."""
    if quality == "first":
        hasty = tuning._replace(rounds=tuning.rounds / 3, stretch_rate=3 * tuning.stretch_rate)
        coarse = hasty._replace(errand_pieces=16.0, ramp_pieces=1.0, small_fleet=1.0)
        return coarse._replace(growth_gain=1.5, own_progress=0.3)
    if not tuning.retry:
        return tuning
    random, care = np.random.default_rng(tuning.retry), 2.0 ** min(tuning.retry, MOST_DOUBLINGS)
    bend, patience = random.lognormal(0, 0.4), random.uniform(1, 2)
    return tuning._replace(
        rounds=tuning.rounds * care,
        stretch_rate=tuning.stretch_rate / care**0.5,
        piece_length=tuning.piece_length * random.uniform(0.7, 1),
        keep_right=tuning.keep_right * bend,
        errand_keep_right=tuning.errand_keep_right * bend,
        excess_patience=tuning.excess_patience * patience,
        overlap_patience=tuning.overlap_patience * patience,
        smoothing_sweeps=round(tuning.smoothing_sweeps * care**0.5),
    )
