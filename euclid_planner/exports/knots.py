"""Which of a trajectory's points a fit with fewer pieces keeps."""

from dataclasses import astuple

import numpy as np

from .._util.arrays import Flags, Floats, Ints
from ..errors import NoPlanError
from ..model.trajectory import Trajectory, nanoseconds

SAMPLES = 16  # of two pieces, to compare them with one


def knots_of(trajectory: Trajectory, stays: Floats, pieces: int) -> tuple[Ints, Flags]:
    """The points to keep, and which of their states (3, points) the rests fix, by derivative.

    `stays` (n, 2) says from when to when the fleet rests.

    Raises:
        NoPlanError: where the rests alone take more pieces than that.
    """
    stands = _stands(trajectory)
    stood, will_stand = np.r_[False, stands], np.r_[stands, False]
    points = np.flatnonzero(~(stood & will_stand))
    times, (arrivals, departures) = nanoseconds(trajectory.times[points]), nanoseconds(stays).T
    # A point shapes the curve from the point before it to the one after. Stays are rounded to 1 ns.
    since, until = np.r_[-np.inf, times[:-1]], np.r_[times[1:], np.inf]
    is_rest = ((since[:, None] + 1 < departures) & (arrivals < until[:, None] - 1)).any(axis=1)
    is_rest[[0, -1]] = True
    if is_rest.sum() > pieces + 1:
        name = trajectory.name
        raise NoPlanError(f"{name} cannot make its {is_rest.sum()} stops", [name])
    states = [values[points] for values in astuple(trajectory)[1:]]
    kept = _most_needed(Trajectory("", *states), is_rest, pieces + 1)
    # Where the fleet stops for just an instant, it may do so with any acceleration.
    is_instant = np.isin(times, arrivals[1:-1][(arrivals == departures)[1:-1]])
    is_instant[[0, -1]] = False
    is_instant &= ~(stood | will_stand)[points]
    return points[kept], np.stack([is_rest, is_rest, is_rest & ~is_instant])[:, kept]


def _stands(trajectory: Trajectory) -> Flags:
    """The pieces on which the robot does not move."""
    rests = ~np.c_[trajectory.velocities, trajectory.accelerations].any(axis=1)
    return np.asarray(rests[:-1] & rests[1:] & ~np.diff(trajectory.positions, axis=0).any(axis=1))


def _most_needed(trajectory: Trajectory, is_rest: Flags, count: int) -> list[int]:
    """Drop the points that are missed least, one by one."""
    kept, states = list(range(len(is_rest))), astuple(trajectory)[1:]

    def loss(place: int) -> float:
        """By how much the curve changes without that one of the points kept."""
        if is_rest[kept[place]]:
            return np.inf
        ends = [kept[place - 1], kept[place + 1]]
        bridge = Trajectory("", *(values[ends] for values in states))
        times = np.linspace(bridge.times[0], bridge.times[1], SAMPLES)
        return float(np.abs(bridge.at(times) - trajectory.at(times)).max())

    losses = [loss(place) for place in kept]
    while len(kept) > count:
        place = int(np.argmin(losses))
        del kept[place], losses[place]
        losses[place - 1], losses[place] = loss(place - 1), loss(place)
    return kept
