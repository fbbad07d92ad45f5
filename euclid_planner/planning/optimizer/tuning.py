"""The optimizer's constants. Lengths are in robot sizes, and weights relative to a contact's.

The values come from an evolutionary search for short, quick plans on a mixed set of missions.
"""

from typing import NamedTuple


class Tuning(NamedTuple):
    # Contacts
    cushion: float = 0.011  # room that is aimed for beyond the distance needed
    horizon: float = 0.16  # how near another must be, to be minded during a step
    pressed: float = 0.92  # share of the cushion left at which a neighbour is asked to make way
    patience: int = 3  # turns before a robot asks that

    # Newton steps
    window: float = 5.5  # pieces on each side of a fault that may move,
    widening: float = 0.04  # and more with each turn
    longest_step: float = 0.28
    overshoot: float = 2.2  # over-relaxation: the others will push back
    damping: float = 0.056  # of a step's size
    stiffness: float = 0.12  # damping of its curvature, which keeps swerves gentle
    limit_weight: float = 2.3
    speed_weight: float = 0.0056
    acceleration_weight: float = 0.087
    fading: float = 0.043  # what is left of these two after each turn,
    faint: float = 0.0053  # down to this share,
    lingering: float = 12.0  # which is halved after so many turns, as a crowd needs all its cushion
    excess: float = 0.0015  # share of time by which a robot may be beyond its limits

    # Detours
    first_detour: bool = True  # whether a robot's first turn begins with one
    detour_period: int = 25  # sweeps without progress, after which all at fault take one
    spacing: float = 0.24  # of the lattice
    haste_cost: float = 0.54
    excess_cost: float = 2.6
    grudge: float = 0.03  # weight per turn on the robot that it keeps running into

    # The duration
    stall: float = 0.38  # progress over three sweeps, below which the leg is stretched
    growth: float = 0.014  # by this share a sweep,
    blame: float = 0.3  # if the excess is at least this share of the overlap
    haste: float = 2.5  # times that growth, when the fleet is stuck or time runs out
    hopeless: int = 120  # sweeps without a new best, after which the seed is given up,
    most_stretch: float = 1e9  # as it is when the leg has grown to this many times its duration
    squeeze: float = 0.0  # share by which a settled leg is shortened again, at first
    polish: int = 0  # sweeps in which everybody shortens their path, at fault or not

    # Seeds
    leeway: float = 1.15  # on a schedule's duration, for the turns that it takes in no time
    most_pieces: int = 600  # of a leg; a longer one gets longer pieces in its middle
    piece_length: float = 2.2  # that a typical robot travels on one piece
    keep_right: float = 0.023  # sideways bend of a straight seed, for each overlap on it
    most_bend: float = 0.21  # of the move's length
    crowd: float = 0.45  # robots per size² (or size³) above which they are thinned out
    crowd_rounds: int = 18
    crowd_step: float = 0.095
    crowd_cells: float = 4.5  # across a fleet that is packed tight
    urgent_mobility: float = 0.17  # of a robot with no time to spare, where an idle one has 1 more
