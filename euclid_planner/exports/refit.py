"""Fits a plan's trajectories with fewer pieces. The result is yet to be certified.

The points that are missed least are dropped, one by one. The states at the others are then fitted
by least squares, and the whole fleet is slowed until it keeps its limits again.
"""

from dataclasses import astuple, replace

import numpy as np

from .._util.arrays import Flags, Floats
from ..errors import NoPlanError
from ..model.mission import Mission
from ..model.trajectory import NANOSECONDS, Plan, Trajectory, nanoseconds

SAMPLES = 8  # of a piece
SMOOTHING = 0.003  # weight of the acceleration's error, times the square of a typical piece's time
HEADROOM = 1.002  # on the slowing, for the peaks between samples


def refitted(mission: Mission, plan: Plan, pieces: int) -> Plan:
    """Raises NoPlanError where a robot has more stops than that."""
    fits = [
        _refit(one, pieces) if len(one.times) > pieces + 1 else one for one in plan.trajectories
    ]
    stretch = HEADROOM * max(1, *(_least_stretch(mission, *pair) for pair in enumerate(fits)))

    def later(times: Floats) -> Floats:
        return nanoseconds(times * stretch) / NANOSECONDS

    slowed = tuple(
        replace(
            one,
            times=later(one.times),
            velocities=one.velocities / stretch,
            accelerations=one.accelerations / stretch**2,
        )
        for one in fits
    )
    ratio = plan.makespan_ratio * stretch
    return replace(plan, trajectories=slowed, arrivals=later(plan.arrivals), makespan_ratio=ratio)


def _refit(trajectory: Trajectory, pieces: int) -> Trajectory:
    stops = np.abs(trajectory.velocities).max(axis=1) == 0
    if stops.sum() > pieces + 1:
        name = trajectory.name
        raise NoPlanError(f"{name} cannot make its {stops.sum()} stops", [name])
    kept = _most_needed(trajectory, stops, pieces + 1)
    knots, origin = trajectory.times[kept], trajectory.positions[0]
    given = trajectory.positions - origin, trajectory.velocities, trajectory.accelerations
    states = np.concatenate([values[kept] for values in given])
    # A trajectory is linear in its states, so this one's coordinates are their weights.
    basis = Trajectory("", knots, *np.split(np.eye(len(states)), 3))
    times, weight = _samples(trajectory), SMOOTHING * np.median(np.diff(knots)) ** 2
    matrix = np.r_[basis.at(times), weight * basis.at(times, 2)]
    targets = np.r_[trajectory.at(times) - origin, weight * trajectory.at(times, 2)]
    errors = targets - matrix @ states
    free = np.tile(~stops[kept], 3)
    states[free] += np.linalg.lstsq(matrix[:, free], errors, rcond=None)[0]
    positions, velocities, accelerations = np.split(states, 3)
    return Trajectory(trajectory.name, knots, positions + origin, velocities, accelerations)


def _most_needed(trajectory: Trajectory, stops: Flags, count: int) -> list[int]:
    kept, states = list(range(len(stops))), astuple(trajectory)[1:]

    def loss(place: int) -> float:
        """By how much the curve changes without that one of the points kept."""
        if not 0 < place < len(kept) - 1 or stops[kept[place]]:
            return np.inf
        ends = [kept[place - 1], kept[place + 1]]
        bridge = Trajectory("", *(values[ends] for values in states))
        times = np.linspace(bridge.times[0], bridge.times[1], 2 * SAMPLES)
        return float(np.abs(bridge.at(times) - trajectory.at(times)).max())

    losses = [loss(place) for place in kept]
    while len(kept) > count:
        place = int(np.argmin(losses))
        del kept[place], losses[place]
        losses[place - 1], losses[place] = loss(place - 1), loss(place)
    return kept


def _least_stretch(mission: Mission, robot: int, trajectory: Trajectory) -> float:
    """By how much time must stretch for the robot to keep its limits."""
    times = _samples(trajectory, 8 * SAMPLES)
    velocities, accelerations = trajectory.at(times, 1), trajectory.at(times, 2)
    return max(
        np.linalg.norm(velocities, axis=1).max() / mission.max_speed[robot],
        np.abs(velocities[:, 2:]).max(initial=0) / mission.max_vertical_speed[robot],
        np.sqrt(np.linalg.norm(accelerations, axis=1).max() / mission.max_acceleration[robot]),
    )


def _samples(trajectory: Trajectory, each: int = SAMPLES) -> Floats:
    return np.linspace(trajectory.times[:-1], trajectory.times[1:], each, endpoint=False).T.ravel()
