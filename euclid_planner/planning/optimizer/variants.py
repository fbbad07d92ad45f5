"""How the tuning changes with the kind of seed, and from one attempt to the next."""

import numpy as np

from ..leg import Leg
from .seeds import can_relax
from .tuning import Tuning

LONG_WAY = 1200  # pieces
ERRAND_RECOVERY = 0.25  # with more, a crowded fleet seldom settles again
MOST_DOUBLINGS = 4  # of a retry's care; beyond that, another try gains more


def for_wheels(tuning: Tuning, is_independent: bool = False) -> Tuning:
    """No other robot pushes back on a slip, so a step of over twice Newton's would make it grow.

    Slips fade slowly, and on one clock the whole fleet would pay for impatience with them.
    """
    tuning = tuning._replace(over_relaxation=min(tuning.over_relaxation, 1.6))
    patient = tuning._replace(stretch_rate=0.007, least_progress=0.25)
    return tuning if is_independent else patient._replace(turn_share=0.4, slip_weight=10.0)


def for_relaxation(tuning: Tuning) -> Tuning:
    """It needs less of a bend and a thinner crowd. The sweeps then change as little as they can."""
    seeding = tuning._replace(piece_length=2.4, most_bend=0.12, most_density=0.37)
    return seeding._replace(stretch_rate=0.004, smoothing_floor=0.00024)


def for_open_floor(tuning: Tuning) -> Tuning:
    """Wheels follow one wide bend well. A first detour's zigzag would depend on their order."""
    return tuning._replace(first_detour=False, keep_right=0.1)


def for_straight_lines(tuning: Tuning, leg: Leg) -> tuple[Tuning, ...]:
    """Each retry has finer pieces, a wider bend and a thicker buffer: slower, but surer."""
    if leg.mission.is_independent:  # giving up would put them on one clock, at twice the flowtime
        tuning = tuning._replace(stall_limit=2 * tuning.rerouting_limit, recovery=ERRAND_RECOVERY)
    first = for_relaxation(tuning) if can_relax(leg, tuning) else tuning
    if leg.mission.is_differential.any() and not leg.mission.is_independent:
        first = for_open_floor(tuning)
    finer = tuning._replace(piece_length=1.0, keep_right=0.2, buffer=0.03, rounds=0.0)
    finest = finer._replace(piece_length=0.4, keep_right=1.0, buffer=0.06)
    return first, finer, finest._replace(most_bend=0.4, detour_period=12)


def for_routes(tuning: Tuning, is_independent: bool = False) -> Tuning:
    """Pieces are short enough for corners. It gives up early, as a schedule comes next.

    On their own clocks, robots need many sweeps to form a queue, and that is worth waiting for.
    """
    tuning = tuning._replace(piece_length=1.0, most_pieces=5000, most_stretch=2.0)
    if is_independent:
        return tuning._replace(recovery=ERRAND_RECOVERY)
    return tuning._replace(stall_limit=40, most_jam=10.0, recovery=0.5, smoothing_sweeps=2)


def for_another_try(tuning: Tuning) -> Tuning:
    """Whether two robots end in a standoff is largely chance, which other pieces draw anew."""
    return tuning._replace(piece_length=0.9 * tuning.piece_length)


def for_long_routes(tuning: Tuning, sizes: float) -> tuple[Tuning, ...]:
    """Routes of so many `sizes` mostly cross open country, where far fewer pieces will do."""
    is_long = sizes > LONG_WAY * tuning.piece_length
    return (tuning._replace(most_pieces=500), tuning) if is_long else (tuning,)


def for_schedule(tuning: Tuning, is_independent: bool = False) -> tuple[Tuning, ...]:
    """A schedule is free of conflicts but slow, so its sides are kept and its time compressed.

    The retry starts so slowly, on pieces so fine, that the splines hardly leave the schedule.
    """
    gentle = for_routes(tuning)._replace(first_detour=False, trust_radius=0.2, smoothing_sweeps=6)
    gentle = gentle._replace(recovery=0.0)
    careful = gentle._replace(piece_length=0.3, schedule_stretch=4.0, detour_period=1000)
    if is_independent:
        return gentle._replace(compression=0.08), careful._replace(compression=0.3)
    brisk = gentle._replace(schedule_stretch=1.0, smoothing_sweeps=2, compression=0.16)
    return brisk, careful._replace(compression=0.3)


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
