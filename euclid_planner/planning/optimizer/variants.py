"""How the tuning changes with the kind of seed, and from one attempt to the next."""

from .tuning import Tuning


def for_wheels(tuning: Tuning) -> Tuning:
    """No other robot pushes back on a slip, so a step of over twice Newton's would make it grow."""
    return tuning._replace(over_relaxation=min(tuning.over_relaxation, 1.6))


def for_relaxation(tuning: Tuning) -> Tuning:
    """It needs less of a bend and a thinner crowd. The sweeps then change as little as they can."""
    seeding = tuning._replace(piece_length=2.4, most_bend=0.12, most_density=0.37)
    return seeding._replace(stretch_rate=0.004, smoothing_floor=0.00024)


def for_straight_lines(tuning: Tuning, can_relax: bool) -> tuple[Tuning, ...]:
    """Each retry has finer pieces, a wider bend and a thicker buffer: slower, but surer."""
    finer = tuning._replace(piece_length=1.0, keep_right=0.2, buffer=0.03, rounds=0.0)
    finest = finer._replace(piece_length=0.4, keep_right=1.0, buffer=0.06)
    return (
        for_relaxation(tuning) if can_relax else tuning,
        finer,
        finest._replace(most_bend=0.4, detour_period=12),
    )


def for_routes(tuning: Tuning, is_independent: bool = False) -> Tuning:
    """Pieces are short enough for corners. It gives up early, as a schedule comes next.

    On their own clocks, robots need many sweeps to form a queue, and that is worth waiting for.
    """
    tuning = tuning._replace(piece_length=1.0, most_pieces=5000, most_stretch=2.0)
    return tuning if is_independent else tuning._replace(stall_limit=40, most_jam=10.0)


def for_schedule(tuning: Tuning, is_independent: bool = False) -> tuple[Tuning, ...]:
    """A schedule is free of conflicts but slow, so its sides are kept and its time compressed.

    The retry starts so slowly, on pieces so fine, that the splines hardly leave the schedule.
    """
    gentle = for_routes(tuning)._replace(first_detour=False, trust_radius=0.2, smoothing_sweeps=6)
    careful = gentle._replace(piece_length=0.3, schedule_stretch=4.0, detour_period=1000)
    if is_independent:
        return gentle._replace(compression=0.08), careful._replace(compression=0.3)
    brisk = gentle._replace(schedule_stretch=1.0, smoothing_sweeps=2, compression=0.16)
    return brisk, careful._replace(compression=0.3)
