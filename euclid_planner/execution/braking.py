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
from ..planning.bounds import JERK_SHARE
from ..planning.optimizer.stretching import ACCELERATION_NOISE, JERK_NOISE

SHORTEST = 0.05  # s of braking
HEADROOM = 1.001  # on the braking time, for what interpolation adds to the acceleration
STEPS = (8, 16, 32, 64, 128)  # even steps to try, besides the plan's own points
CLOSEST_POINTS = 1e-4  # s
ROUNDING_SHARE = 0.05  # of a limit, that rounded positions may add on the shortest piece
GENTLER = 6  # braking times among which the first that keeps the jerk limits is looked for
SAMPLED_JERK = 0.95  # of the limit, that samples of those may show
_PHASES = np.linspace(0, 1, 2001)


def braking_time(mission: Mission, factor: float) -> float:
    """How long a stop may take, within `factor` times each acceleration limit and the jerk limits.

    A robot goes on for half this time, at the speed it had. On a clock of rate r, its jerk is at
    most j r³ + 3 a r |r'| + v |r"|, where plans leave a part of the limit on j unused.
    """
    limits = np.c_[mission.max_speed, mission.max_acceleration, mission.max_jerk]
    speed, acceleration, jerk = np.unique(limits, axis=0).T[..., None]
    phases = _PHASES[::20]
    (_, rate, change), bend = _clock(phases), np.abs(12 * phases - 6)
    spare, linear = 1 - JERK_SHARE * rate**3, -3 * acceleration * rate * change / jerk
    gentlest = (linear + np.sqrt(linear**2 + 4 * spare * speed * bend / jerk)) / (2 * spare)
    return max(_hardest_stop(mission, factor), float(gentlest.max() / SAMPLED_JERK))


def _hardest_stop(mission: Mission, factor: float) -> float:
    """Slowing adds the speed times the change of the rate to what is left of the acceleration."""
    _, rate, change = _clock(_PHASES[1:-1])
    effort = (-change / (factor - rate**2)).max()
    turning = mission.has_headings * mission.robots.turn_rates / mission.max_turn_acceleration
    slowest = np.maximum(mission.max_speed / mission.max_acceleration, turning).max()
    return max(float(HEADROOM * effort * slowest), SHORTEST)


def braked(mission: Mission, plan: Plan, time: float, factor: float) -> list[Trajectory]:
    """Certified trajectories that take over at `time` seconds into the plan, and end at rest.

    They interpolate the slowed plan, so where robots touch it takes more points to stay that close.

    Raises:
        CertificateError: where no number of points will do.
    """
    duration = braking_time(mission, factor)
    if time + duration / 2 < 0 or time > plan.duration:
        duration = SHORTEST  # the fleet stands anyway
    waypoints, gaps = mission.task.assigned(plan.assignment).formations, _shortest_pieces(mission)

    def certified(duration: float, steps: int) -> list[Trajectory]:
        robots = zip(plan.trajectories, gaps, strict=True)
        trajectories = [_slowed(one, time, duration, steps, gap) for one, gap in robots]
        certify_motion(mission, trajectories, waypoints, factor)
        return trajectories

    if duration > (hardest := _hardest_stop(mission, factor)):
        with suppress(CertificateError):
            durations = np.geomspace(hardest, duration, GENTLER)
            return certified(_first_gentle(mission, plan, time, durations), STEPS[1])
    for steps in STEPS[:-1]:
        with suppress(CertificateError):
            return certified(duration, steps)
    return certified(duration, STEPS[-1])


def _first_gentle(mission: Mission, plan: Plan, time: float, durations: Floats) -> float:
    """The first braking time at which samples keep the jerk limits, or else the last."""
    phases, spans = _PHASES[::50], durations[:, None, None, None]
    elapsed, rate, change = _clock(phases)
    v, a, j = (plan.at(time + durations[:, None] * elapsed, order) for order in (1, 2, 3))
    rate, change, bend = (one[:, None, None] for one in (rate, change, 12 * phases - 6))
    jerks = np.linalg.norm(
        j * rate**3 + 3 * a * rate * change / spans + v * bend / spans**2, axis=3
    )
    is_gentle = (jerks <= SAMPLED_JERK * mission.max_jerk).all(axis=(1, 2))
    return float(durations[is_gentle].min(initial=durations[-1]))


def holding(name: str, position: Floats, yaw: float | None = None) -> Trajectory:
    """A trajectory that stands still. An empty one would be ignored, not taken for a stop."""
    return Trajectory.standing(name, position, SHORTEST, yaw)


def _shortest_pieces(mission: Mission) -> Floats:
    """(k,) in s. Far from zero, rounded positions would swamp the jerk on a shorter one."""
    noise = np.spacing(np.abs(mission.formations).max()) / ROUNDING_SHARE
    by_acceleration = np.sqrt(ACCELERATION_NOISE * noise / mission.max_acceleration)
    by_jerk = np.cbrt(JERK_NOISE * noise / mission.max_jerk)
    return np.maximum(np.maximum(by_acceleration, by_jerk), CLOSEST_POINTS)


def _slowed(
    trajectory: Trajectory, time: float, duration: float, steps: int, gap: float
) -> Trajectory:
    """With `steps` even pieces, but none much shorter than `gap` seconds."""
    # The jerk jumps at the plan's own points, so they must be points of the new curve too.
    own = (trajectory.times - time) / duration
    own = np.interp(own[(own > 0) & (own < 0.5)], _clock(_PHASES)[0], _PHASES)
    gap /= duration
    own = own[(np.diff(own, prepend=0) > gap) & (own < 1 - gap)]
    even = np.linspace(0, 1, max(min(steps, int(1 / gap)), 1) + 1)[1:-1]
    even = even[np.abs(even[:, None] - own).min(axis=1, initial=1) > gap]
    times = np.rint(np.sort(np.r_[0, even, own, 1]) * duration * NANOSECONDS) / NANOSECONDS
    elapsed, rate, change = (column[:, None] for column in _clock(times / times[-1]))
    joints = trajectory.joints()
    p, v, a = (joints.at(time + elapsed[:, 0] * times[-1], order) for order in range(3))
    slowed = Trajectory(joints.name, times, p, v * rate, a * rate**2 + v * change / times[-1])
    return slowed.with_yaw_apart(trajectory.yaws is not None)


def _clock(phase: Floats) -> tuple[Floats, Floats, Floats]:
    """The slowed clock's reading, its rate and the rate's change, for a braking time of 1."""
    return phase - phase**3 + phase**4 / 2, 1 - 3 * phase**2 + 2 * phase**3, 6 * phase * (phase - 1)
