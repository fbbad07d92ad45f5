"""The optimizer's tuned constants, each with its unit and its reason.

A size is the robot's diameter with the margin. A weight has no unit, and that of a contact
between two robots is 1. A conflict is a sweep in which the robot was at fault.

The values come from an evolutionary search for short, quick plans on a mixed set of missions.
`./run benchmark tuning` is a search of that kind.
"""

from typing import NamedTuple


class Tuning(NamedTuple):
    # Plans that were made before this one. Each further one varies the constants and the search.
    retry: int = 0

    # --- Contacts
    # Sizes aimed for beyond the required distance, since a penalty always gives way a little.
    buffer: float = 0.011
    # Sizes within which another robot makes a contact, so that a step does not run into it.
    horizon: float = 0.16
    # Share of the buffer below which a neighbour must move too, which lets a jam spread out.
    activation_share: float = 0.92
    # Conflicts before a robot asks that of its neighbours; most get clear alone.
    activation_delay: int = 3

    # --- Newton steps
    # Pieces on each side of a fault that may move: enough for a swerve, and cheap to solve.
    window: int = 5
    # Sizes that a control point may move in a step, since contacts are linearized.
    trust_radius: float = 0.28
    # Factor on the Newton step, since the others will push back.
    over_relaxation: float = 2.2
    # Weight on a step's length, which keeps the system definite where no term is active.
    damping: float = 0.056
    # Weight on a step's acceleration, which keeps swerves gentle.
    acceleration_damping: float = 0.12
    # Weight on the relative excess over a limit, which the whole fleet would pay for in time.
    limit_weight: float = 2.3
    # Weight on the squared speed, which keeps paths short.
    speed_weight: float = 0.0056
    # Weight on the squared acceleration, which keeps paths smooth.
    acceleration_weight: float = 0.087
    # Share of those two that is left after each conflict, so that contacts soon prevail.
    smoothing_decay: float = 0.043
    # Share at which that decay ends, or paths would grow ragged.
    smoothing_floor: float = 0.0053
    # Share of time by which a limit may be exceeded; the final stretch removes that for less.
    limit_tolerance: float = 0.0015

    # --- Relaxation. An early value holds in the first round, and turns into the late one.
    # Rounds where a robot overlaps others by one size in all, or less; with none, it is left out.
    rounds: float = 32.0
    # Power of that overlap by which they grow, as a larger jam takes longer to spread out.
    crowding_power: float = 0.52
    # Share by which the leg starts too short, so that the robots with no time to spare pull.
    squeeze: float = 0.048
    # Factor on the strain by which the leg is let out, for each unit of progress at the end.
    release: float = 18.0
    # Power of the progress on that, since robots that get time early spend it on long ways.
    release_power: float = 2.6
    # Share of the drift that a round takes away: much while sides are chosen, then little.
    early_friction: float = 0.79
    late_friction: float = 0.015
    # Weight on the relative excess over a limit: low enough at first to let robots pass.
    early_limit_weight: float = 1.1
    late_limit_weight: float = 6.2
    # Factor on that for the acceleration limit.
    acceleration_share: float = 0.22
    # Weight on a path's length, which must end too weak to press robots into each other.
    early_tension: float = 0.64
    late_tension: float = 0.00058
    # Share of the required distance that is aimed for beyond it, so that few overlaps are left.
    relaxed_buffer: float = 0.021
    # Stiffness that a step assumes of a contact, on top of the drag.
    contact_stiffness: float = 0.83
    # Share of a limit's stiffness that it assumes far from the limit, which keeps it smooth.
    slack_stiffness: float = 0.12
    # Weight on a step's length, which keeps a swerve local.
    drag: float = 0.39
    # Sizes that a control point may move in a round.
    longest_move: float = 1.1
    # Sizes within which two robots are listed as a pair, so that a list lasts for some rounds.
    skin: float = 0.29
    # Sizes that a typical band may move before pairs are listed again.
    relisting: float = 0.41
    # Strain for each overlap that a headway adds to a piece, as a slower leg has shorter trails.
    trail_strain: float = 40.0
    # Share by which a leg with time to spare is shortened for each unit of progress, at first.
    tightening: float = 0.0
    # Weight on a contact with an obstacle, and the sizes that are aimed for beyond the clearance.
    obstacle_weight: float = 0.55
    obstacle_buffer: float = 0.04

    # --- Relaxation of errands. Here the late values hold when the arrivals are fixed.
    # Progress at which they are; with none, all robots arrive together.
    arriving: float = 0.0
    # Weight on each piece before a robot's arrival: high at first, so that it pulls straight.
    early_haste: float = 1.25
    late_haste: float = 0.0003
    # Last steps, of max_acceleration · span², from its goal at which a robot is half arrived.
    early_nearness: float = 12.0
    late_nearness: float = 0.36
    # Pieces by which an arrival is then put off, for each piece's worth of excess and of progress.
    postponing: float = 50.0

    # --- Headings
    # Share of the speed limit by which a wheel may slip; the certificate allows 0.02.
    slip_tolerance: float = 0.008
    # Weight on the slip over the speed limit, which like an excess would cost the fleet time.
    slip_weight: float = 5.0
    # Share of a turn for which a seed stands; it can drive a curve for the rest.
    turn_share: float = 0.7

    # --- Detours
    # Whether a robot's first conflict begins with one, to choose its sides before it settles.
    first_detour: bool = True
    # Sweeps without progress after which all at fault take one, to leave a local minimum.
    detour_period: int = 25
    # Sizes between the lattice's spots, so that four of them take a robot past another.
    lattice_spacing: float = 0.24
    # Weight on the squared speed, against 1 for a full overlap, which keeps detours short.
    detour_speed_weight: float = 0.54
    # Weight on the relative excess over the speed limit, which keeps them feasible.
    detour_limit_weight: float = 2.6

    # --- The duration
    # Share by which faults must fall in three sweeps, or the leg is taken to be too short.
    least_progress: float = 0.38
    # Share by which it then grows in a sweep; a larger one overshoots the least duration.
    stretch_rate: float = 0.014
    # Excess over overlap that this takes, since more time does not cure mere overlap.
    excess_ratio: float = 0.3
    # Factor on the rate when the fleet has stalled or time runs out, to finish at all.
    stretch_boost: float = 2.5
    # Sweeps without progress after which the seed is given up, to leave time for the next.
    stall_limit: int = 120
    # Factor on the seed's duration at which it is given up too, where a schedule may do better.
    most_stretch: float = 1e9
    # Sizes that a robot may still overlap others by after ten sweeps, or the crowd is stuck.
    most_jam: float = 1e9
    # Share by which a settled leg is shortened at first, for seeds that have time to spare.
    compression: float = 0.0
    # The same as a share of the time that was added to the seed's, often more than it needs.
    recovery: float = 0.0
    # Sweeps before each such try in which all robots move, to straighten a roadmap's corners.
    smoothing_sweeps: int = 0

    # --- Independent timing
    # Sweeps without progress after which a robot that exceeds its limits gets more time.
    excess_patience: float = 6.5
    # The same for one that only overlaps, which a swerve should cure before a delay does.
    overlap_patience: float = 7.0
    # Factor more on both for each share by which a robot is late, lest the same few be delayed on.
    late_patience: float = 15.0
    # Sweeps without progress after which nobody is rerouted, as each new route stirs the fleet up.
    rerouting_limit: int = 200
    # Sweeps of being stuck at a robot that has arrived, after which that one makes way.
    parking_patience: int = 16
    # Share of its speed limit that a robot is taken to keep, to tell who is parked when it passes.
    route_speed: float = 0.72
    # Share by which a robot's faults must fall to count as progress.
    own_progress: float = 0.15
    # Pieces that a run gains for each piece's worth of excess; the penalty hides part of the need.
    growth_gain: float = 0.55
    # Share of its faults that push a robot ahead, from which it counts as leading.
    leading: float = 0.05
    # Factor on the patience with such a robot, as the one behind should be delayed instead.
    leader_patience: float = 8.0
    # Pieces before an overlap over which a robot is held back.
    run_up: float = 16.0
    # As `keep_right`, for errands.
    errand_keep_right: float = 0.016
    # As `detour_period`, for errands.
    errand_detour_period: int = 30
    # Robots below which a fleet gets finer pieces, as they cost it little.
    small_fleet: float = 48.0
    # Turns in which a robot must get clear by itself on a piece less, or it keeps that piece.
    trimming_turns: int = 6
    # Pieces in which a typical robot reaches its speed, at least.
    ramp_pieces: float = 1.5
    # Pieces of a typical errand, at least: a robot arrives up to one and a half too late.
    errand_pieces: float = 32.0

    # --- Seeds
    # Factor on a schedule's duration, for the corners that it takes in no time.
    schedule_stretch: float = 1.15
    # Pieces of a leg, which bounds a sweep's cost; a longer leg gets longer ones in its middle.
    most_pieces: int = 600
    # Sizes that a typical robot travels on a piece: shorter ones are nimbler, but cost more.
    piece_length: float = 2.2
    # Sizes by which a straight seed bends right for each size of overlap, to break symmetry.
    keep_right: float = 0.023
    # Share of the move's length that this bend may reach, or it would cost more than it saves.
    most_bend: float = 0.21
    # Robots per size² (or size³) above which a crowd is thinned, as it would jam.
    most_density: float = 0.45
    # Rounds of that thinning, which need only be rough.
    diffusion_rounds: int = 18
    # Cells moved in a round for a unit of the pressure's gradient; too many would oscillate.
    diffusion_step: float = 0.095
    # Cells across a tightly packed fleet: few, so that the pressure sees crowds and not robots.
    density_cells: float = 4.5
    # Mobility of a robot with no time to spare; an idle one has 1 more, and so gives way.
    least_mobility: float = 0.17
