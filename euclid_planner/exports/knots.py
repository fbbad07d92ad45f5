"""Which of a trajectory's points a fit with fewer pieces keeps."""

import numpy as np

from .._util.arrays import Flags, Floats, Ints
from .._util.wording import counted
from ..errors import NoPlanError
from ..model.trajectory import NANOSECONDS, Trajectory, nanoseconds

SAMPLES = 16  # of two pieces, to compare them with one


def split_at(trajectory: Trajectory, times: Floats) -> Trajectory:
    """The same curve, with a point at each of those times that come before its end."""
    new = np.setdiff1d(nanoseconds(times), nanoseconds(trajectory.times)) / NANOSECONDS
    new = new[new < trajectory.times[-1]]
    has_yaw, trajectory = trajectory.yaws is not None, trajectory.joints()
    added = new, *(trajectory.at(new, order) for order in range(3))
    places = np.searchsorted(trajectory.times, new)
    arrays = zip(_arrays(trajectory), added, strict=True)
    split = Trajectory(trajectory.name, *(np.insert(old, places, more, 0) for old, more in arrays))
    return split.with_yaw_apart(has_yaw)


def knots_of(
    trajectory: Trajectory, stays: Floats, passes: Floats, pieces: int, is_fixed: Flags
) -> tuple[Ints, Flags]:
    """The points to keep, and which of their states (3, points) the waypoints fix, by derivative.

    `stays` (n, 2) says from when to when the robot rests. `passes` are the times of the points at
    which it is on a waypoint, at any velocity. Points that are fixed (points,) stay as they are.

    Raises:
        NoPlanError: where the waypoints alone take more pieces than that.
    """
    stands = _stands(trajectory)
    stood, will_stand = np.r_[False, stands], np.r_[stands, False]
    is_pass = np.isin(nanoseconds(trajectory.times), nanoseconds(passes))
    points = np.flatnonzero(~(stood & will_stand) | is_pass)
    times, (arrivals, departures) = nanoseconds(trajectory.times[points]), nanoseconds(stays).T
    # A point shapes the curve from the point before it to the one after. Stays are rounded to 1 ns.
    since, until = np.r_[-np.inf, times[:-1]], np.r_[times[1:], np.inf]
    is_rest = ((since[:, None] + 1 < departures) & (arrivals < until[:, None] - 1)).any(axis=1)
    is_rest[[0, -1]] = True
    is_rest |= is_fixed[points]
    is_placed = is_rest | is_pass[points]
    if is_placed.sum() > pieces + 1:
        name, passed = trajectory.name, int((is_placed & ~is_rest).sum())
        more = f" and pass {counted(passed, 'waypoint')}" if passed else ""
        raise NoPlanError(f"{name} cannot make its {is_rest.sum()} stops{more}", [name])
    states = [values[points] for values in _arrays(trajectory)]
    kept = _most_needed(Trajectory("", *states), is_placed, pieces + 1)
    # Where the fleet stops for just an instant, it may do so with any acceleration.
    is_instant = np.isin(times, arrivals[1:-1][(arrivals == departures)[1:-1]])
    is_instant[[0, -1]] = False
    is_instant &= ~(stood | will_stand | is_fixed)[points]
    return points[kept], np.stack([is_placed, is_rest, is_rest & ~is_instant])[:, kept]


def _arrays(trajectory: Trajectory) -> tuple[Floats, ...]:
    return trajectory.times, trajectory.positions, trajectory.velocities, trajectory.accelerations


def _stands(trajectory: Trajectory) -> Flags:
    """The pieces on which the robot does not move."""
    rests = ~np.c_[trajectory.velocities, trajectory.accelerations].any(axis=1)
    return np.asarray(rests[:-1] & rests[1:] & ~np.diff(trajectory.positions, axis=0).any(axis=1))


def _most_needed(trajectory: Trajectory, is_placed: Flags, count: int) -> list[int]:
    """Drop the points that are missed least, one by one."""
    kept, states = list(range(len(is_placed))), _arrays(trajectory)

    def loss(place: int) -> float:
        """By how much the curve changes without that one of the points kept."""
        if is_placed[kept[place]]:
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
