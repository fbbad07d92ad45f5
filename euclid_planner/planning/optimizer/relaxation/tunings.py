"""The constants of a relaxation for each job, where they differ from those for a formation.

They come from evolutionary searches on generated missions. `Tuning` explains each.
"""

from ..tuning import Tuning

TRAIL_PER_ROUNDS = 0.75  # sizes by which trails grow in the usual number of rounds
MOST_ROUNDS = 16.0  # times the usual number, for the longest trails


def for_trails(tuning: Tuning, sizes: float) -> Tuning:
    """With a headway in which a robot travels so many `sizes`. The leg needs much more time."""
    return tuning._replace(
        rounds=tuning.rounds * min(max(sizes / TRAIL_PER_ROUNDS, 2.0), MOST_ROUNDS),
        release=84.0,
        release_power=5.0,
        late_friction=0.004,
        early_limit_weight=3.5,
        early_tension=0.31,
        relaxed_buffer=0.1,  # as a trail is only extrapolated
        buffer=0.006,
        piece_length=1.0,
    )


def for_errands(tuning: Tuning) -> Tuning:
    """From straight lines. Pieces are short, so the acceleration's stiffness must count little."""
    return tuning._replace(
        arriving=0.65,
        rounds=177.0,
        crowding_power=0.15,
        squeeze=0.0,
        release=0.0,
        release_power=0.7,
        early_friction=0.137,
        late_friction=0.0124,
        early_limit_weight=7.8,
        late_limit_weight=4.0,
        acceleration_share=0.09,
        early_tension=1.39,
        late_tension=0.00035,
        relaxed_buffer=0.023,
        contact_stiffness=0.39,
        slack_stiffness=0.004,
        drag=0.57,
        skin=0.19,
        relisting=0.22,
        errand_pieces=40.0,
        ramp_pieces=3.2,
        errand_keep_right=0.057,
        # The sweeps that follow are to change little.
        buffer=0.003,
        smoothing_floor=0.00011,
        limit_tolerance=0.0048,
        stretch_rate=0.002,
        excess_patience=3.7,
        overlap_patience=12.0,
        errand_detour_period=20,
    )


def for_tightening(tuning: Tuning, caution: float) -> Tuning:
    """For a settled fleet. The limits pull gently, or robots would be dragged through each other.

    Two may yet slip past each other where they nearly fit. More `caution` prevents that, as it
    makes robots and obstacles seem much larger.
    """
    buffer = 0.05 * caution**1.25
    return tuning._replace(
        tightening=12.0,
        rounds=800.0,
        crowding_power=0.0,
        squeeze=0.0,
        release=140.0 * caution,
        release_power=0.25,
        early_friction=0.03,
        late_friction=0.015,
        early_limit_weight=0.9 / caution**0.5,
        late_limit_weight=7.0,
        acceleration_share=0.35,
        early_tension=0.05 / caution,
        relaxed_buffer=buffer,
        skin=tuning.skin + buffer,
        obstacle_weight=tuning.obstacle_weight * caution**0.7,
        obstacle_buffer=tuning.obstacle_buffer * caution**0.75,
        drag=0.26,
        longest_move=0.2,
        relisting=0.3,
        trail_strain=1.0,
    )


def for_tightening_errands(tuning: Tuning, caution: float) -> Tuning:
    """Each robot's own haste does most of it. Thin buffers will do, as that pulls little."""
    return for_tightening(for_errands(tuning), caution)._replace(
        relaxed_buffer=0.02 * caution**2,
        obstacle_buffer=0.016 * caution**1.5,
        tightening=0.27,
        release=65.0,
        release_power=0.45,
        early_haste=0.045,
        late_haste=0.0005,
        early_nearness=4.0,
        late_nearness=0.7,
        early_friction=0.04,
        late_friction=0.006,
        early_limit_weight=1.9,
        late_limit_weight=3.2,
        acceleration_share=0.26,
        early_tension=0.06,
        obstacle_weight=0.9,
        contact_stiffness=1.6,
        slack_stiffness=0.036,
        drag=0.75,
        stretch_rate=0.006,
        stall_limit=60,
        errand_detour_period=15,
    )
