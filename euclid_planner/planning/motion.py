"""A fleet's motion on shared times: what a planner returns for one leg."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._util.arrays import Flags, Floats, Ints
from ..errors import NoPlanError
from ..model.robots import Robots
from ..model.trajectory import NANOSECONDS, STATES, Plan, Trajectory
from .bounds import planned_jerk

LONGEST_PLAN = 2.0**31 - 1  # s that a ROS duration can hold
HEADROOM = 0.999  # share of the limits that straight moves use; the rest absorbs rounding
LEAST_CRUISE = 0.1  # of a ramp's time, so that the piece between two ramps never vanishes
RAMP_PEAK = 1.5  # peak over mean acceleration, where speed rises along a cubic S-curve
RAMP_JERK = 6.0  # its peak jerk, for a unit of speed in a unit of time


@dataclass(frozen=True, eq=False)
class Motion:
    """From rest to rest, with zero acceleration at both ends."""

    method: str
    times: Ints  # (m,) in ns, from 0
    positions: Floats  # (k, m, d)
    velocities: Floats  # (k, m, d)
    accelerations: Floats  # (k, m, d)
    kept: Flags  # (k, m): the points that each robot's trajectory consists of
    arrivals: Ints | None = None  # (n, k) when each robot is on each waypoint, in ns
    # Where robots dock on their own clocks, this makes the plan, with their moves in it.
    completion: Callable[[], Plan] | None = None


def standstill(method: str, formation: Floats) -> Motion:
    """The motion of a leg that takes no time."""
    positions = formation[:, None]
    rest = np.zeros_like(positions)
    return Motion(
        method, np.zeros(1, np.int64), positions, rest, rest, np.ones(rest.shape[:2], bool)
    )


def through(method: str, robots: Robots, keyframes: Floats) -> Motion:
    """Move straight from each keyframe (frames, k, d) to the next, all robots in step.

    Each move speeds up, cruises and slows down, as fast as the most burdened robot can.
    """
    keyframes = keyframes[np.r_[True, np.diff(keyframes, axis=0).any(axis=(1, 2))]]
    if len(keyframes) == 1:
        return standstill(method, keyframes[0])
    moves = np.diff(keyframes, axis=0)
    ramp, cruise = _phases(robots, moves, np.spacing(np.abs(keyframes).max()))
    rate, early = NANOSECONDS / (ramp + cruise), ramp / (ramp + cruise) / 2
    still = np.zeros_like(rate)

    def at_phases(*shares: Floats) -> Floats:
        """(k, moves, 3, d): each move times one factor for each of its three points."""
        return moves.swapaxes(0, 1)[:, :, None] * np.column_stack(shares)[:, :, None]

    def closed(values: Floats, last: Floats) -> Floats:
        return np.concatenate([values.reshape(len(last), -1, last.shape[1]), last[:, None]], axis=1)

    starts, end = keyframes[:-1].swapaxes(0, 1)[:, :, None], keyframes[-1]
    positions = closed(starts + at_phases(still, early, 1 - early), end)
    velocities = closed(at_phases(still, rate, rate), np.zeros_like(end))
    times = whole_nanoseconds(np.r_[0, np.column_stack([ramp, cruise, ramp]).cumsum()])
    kept = np.ones(positions.shape[:2], bool)
    return Motion(method, times, positions, velocities, np.zeros_like(positions), kept)


def _phases(robots: Robots, moves: Floats, rounding: float) -> tuple[Floats, Floats]:
    """How many whole nanoseconds each move (moves, k, d) ramps and cruises."""
    distance = np.linalg.norm(moves, axis=2)
    travel = (distance / robots.max_speed).max(axis=1)
    if robots.dimension == 3:
        climbing = (np.abs(moves[..., 2]) / robots.max_vertical_speed).max(axis=1)
        travel = np.maximum(travel, climbing)
    effort = RAMP_PEAK * (distance / robots.max_acceleration).max(axis=1) / HEADROOM
    # A move peaks at a speed of distance / (ramp + cruise), reached within one ramp.
    travel = np.maximum(travel / HEADROOM, np.sqrt(effort * (1 + LEAST_CRUISE)))
    jolt = RAMP_JERK * (distance / planned_jerk(robots)).max(axis=1) / HEADROOM
    travel = np.maximum(travel, np.cbrt(jolt * (1 + LEAST_CRUISE) ** 2))
    ramp = np.maximum(effort, np.sqrt(jolt * travel)) / np.maximum(travel, 1e-300)
    # Positions are rounded, which over too short a piece would eat up the headroom.
    noise = 10 * rounding / (1 - HEADROOM)
    slowest = min(robots.max_speed.min(), robots.max_vertical_speed.min())
    shortest = max(np.sqrt(noise / robots.max_acceleration.min()), noise / slowest)
    shortest = max(shortest, np.cbrt(10 * noise / robots.max_jerk.min()))
    ramp = np.ceil(np.maximum(ramp, shortest) * NANOSECONDS)
    return ramp, np.ceil(np.maximum(travel * NANOSECONDS - ramp, shortest * NANOSECONDS))


def whole_nanoseconds(times: Floats) -> Ints:
    """Round rising times in ns. Raises NoPlanError where a ROS message could not hold them."""
    if not times[-1] <= LONGEST_PLAN * NANOSECONDS:
        raise NoPlanError(
            f"the plan would take {times[-1] / NANOSECONDS:.3g} s,"
            f" and a trajectory can last {LONGEST_PLAN:.3g} s at most"
        )
    return np.rint(times).astype(np.int64)


def chained(method: str, motions: Sequence[Motion], pause: float = 0.0) -> Motion:
    """One motion after another, with a rest of so many seconds between any two."""
    motions = [motion for motion in motions if motion.times[-1]] or motions[:1]
    rest = int(np.ceil(pause * NANOSECONDS))
    starts = np.cumsum([0, *(int(motion.times[-1]) + rest for motion in motions[:-1])])
    return concatenated(method, motions, starts)


def lasting(motion: Motion, nanoseconds: int) -> Motion:
    """The same paths, slowed evenly to take that long."""
    if not motion.times[-1]:
        starts = np.array([0, nanoseconds])
        return concatenated(motion.method, [motion, motion], starts) if nanoseconds else motion
    stretch = nanoseconds / motion.times[-1]
    times = np.r_[whole_nanoseconds(motion.times * stretch)[:-1], nanoseconds]
    velocities, accelerations = motion.velocities / stretch, motion.accelerations / stretch**2
    return replace(motion, times=times, velocities=velocities, accelerations=accelerations)


def concatenated(method: str, motions: Sequence[Motion], starts: Ints) -> Motion:
    """Each motion from its start in ns."""
    times = np.concatenate([one.times + start for one, start in zip(motions, starts, strict=True)])
    positions, velocities, accelerations, kept = (
        np.concatenate([getattr(motion, key) for motion in motions], axis=1)
        for key in ("positions", "velocities", "accelerations", "kept")
    )
    kept[:, 1:] &= np.diff(times) > 0  # without a rest, one motion ends on the next one's start
    return Motion(method, times, positions, velocities, accelerations, kept)


def trajectories_of(names: Sequence[str], whole: Motion) -> tuple[Trajectory, ...]:
    """Of a motion that takes some time."""
    rows = np.flatnonzero(whole.kept)  # to take them by number is far quicker than by a mask
    states = [getattr(whole, key).reshape(whole.kept.size, -1) for key in STATES]
    amid = _amid_rest(rows // len(whole.times), *(values.take(rows, 0) for values in states))
    robots, columns = np.divmod(rows := rows[~amid], len(whole.times))
    times, (p, v, a) = whole.times[columns] / NANOSECONDS, (one.take(rows, 0) for one in states)
    edges = np.searchsorted(robots, np.arange(len(whole.kept) + 1)).tolist()
    return tuple(
        Trajectory(name, times[own], p[own], v[own], a[own])
        for name, own in zip(names, map(slice, edges, edges[1:]), strict=True)
    )


def _amid_rest(robots: Ints, positions: Floats, velocities: Floats, accelerations: Floats) -> Flags:
    """The points at which a robot stands still, and also does on the pieces before and after."""
    amid = np.zeros(len(robots), bool)
    inner = 1 + np.flatnonzero((robots[2:] == robots[:-2]) & (velocities[1:-1, 0] == 0))
    around = inner + np.array([[-1], [0], [1]])
    moving = (positions[around] != positions[inner]) | (velocities[around] != 0)
    amid[inner] = ~(moving | (accelerations[around] != 0)).any(axis=(0, 2))
    return amid
