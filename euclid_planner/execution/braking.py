"""Stops a fleet along its certified paths, by slowing the one clock that all its robots share.

The robots then pass through the same joint positions as in the plan, so every distance that was
proven still holds. The clock's rate falls from 1 to 0 along an S-curve.
"""

from contextlib import suppress

import numpy as np

from .._util.arrays import Floats
from ..certificate import certify_motion
from ..errors import CertificateError
from ..model.mission import Mission
from ..model.trajectory import NANOSECONDS, Plan, Trajectory

SHORTEST = 0.05  # s of braking
HEADROOM = 1.001  # on the braking time, for what interpolation adds to the acceleration
STEPS = (8, 16, 32, 64, 128)  # even steps to try, besides the plan's own points
CLOSEST_POINTS = 1e-4  # s
_PHASES = np.linspace(0, 1, 2001)


def braking_time(mission: Mission, factor: float) -> float:
    """How long a stop takes, within `factor` times each robot's acceleration limit.

    Slowing adds the speed times the change of the rate to what is left of the plan's acceleration.
    A robot goes on for half this time, at the speed it had.
    """
    _, rate, change = _clock(_PHASES[1:-1])
    effort = (-change / (factor - rate**2)).max()
    return max(
        float(HEADROOM * effort * (mission.max_speed / mission.max_acceleration).max()), SHORTEST
    )


def braked(mission: Mission, plan: Plan, time: float, factor: float) -> list[Trajectory]:
    """Certified trajectories that take over at `time` seconds into the plan, and end at rest.

    They interpolate the slowed plan, so where robots touch it takes more points to stay that close.

    Raises:
        CertificateError: where no number of points will do.
    """
    duration = braking_time(mission, factor)
    if time + duration / 2 < 0 or time > plan.duration:
        duration = SHORTEST  # the fleet stands anyway
    waypoints = (
        mission if plan.assignment is None else mission.assigned(plan.assignment)
    ).formations

    def certified(steps: int) -> list[Trajectory]:
        trajectories = [_slowed(one, time, duration, steps) for one in plan.trajectories]
        certify_motion(mission, trajectories, waypoints, factor)
        return trajectories

    for steps in STEPS[:-1]:
        with suppress(CertificateError):
            return certified(steps)
    return certified(STEPS[-1])


def holding(name: str, position: Floats) -> Trajectory:
    """A trajectory that stands still. An empty one would be ignored, not taken for a stop."""
    rest = np.zeros((2, len(position)))
    return Trajectory(name, np.array([0, SHORTEST]), rest + position, rest, rest)


def _slowed(trajectory: Trajectory, time: float, duration: float, steps: int) -> Trajectory:
    # The jerk jumps at the plan's own points, so they must be points of the new curve too.
    own = (trajectory.times - time) / duration
    own = np.interp(own[(own > 0) & (own < 0.5)], _clock(_PHASES)[0], _PHASES)
    gap = CLOSEST_POINTS / duration
    even = np.linspace(0, 1, steps + 1)
    own = own[(np.abs(own[:, None] - even).min(axis=1) > gap) & (np.diff(own, prepend=-1) > gap)]
    times = np.rint(np.sort(np.r_[even, own]) * duration * NANOSECONDS) / NANOSECONDS
    elapsed, rate, change = (column[:, None] for column in _clock(times / times[-1]))
    p, v, a = (trajectory.at(time + elapsed[:, 0] * times[-1], order) for order in range(3))
    return Trajectory(trajectory.name, times, p, v * rate, a * rate**2 + v * change / times[-1])


def _clock(phase: Floats) -> tuple[Floats, Floats, Floats]:
    """The slowed clock's reading, its rate and the rate's change, for a braking time of 1."""
    return phase - phase**3 + phase**4 / 2, 1 - 3 * phase**2 + 2 * phase**3, 6 * phase * (phase - 1)
