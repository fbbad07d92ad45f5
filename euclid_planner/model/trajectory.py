"""Trajectories and plans: what the planner returns."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import nan, perm

import numpy as np
from numpy.typing import ArrayLike

from .._util.arrays import Floats, Ints
from ..errors import InputError
from ..geometry.hermite import Value, quintic

STATES = ("positions", "velocities", "accelerations")
YAW_STATES = ("yaws", "yaw_rates", "yaw_accelerations")
NANOSECONDS = 1e9  # in a second
DRAWN_SAMPLES = 4  # of a piece
LARGEST_VALUE = 1e15  # a plan with more than this is out of range, and its squares could overflow


def nanoseconds(seconds: ArrayLike) -> Ints:
    """Times as a ROS message carries them."""
    return np.rint(np.multiply(seconds, NANOSECONDS)).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Trajectory:
    """One robot's points. Between two of them it follows the quintic Hermite curve."""

    name: str
    times: Floats  # (points,) in s
    positions: Floats  # (points, d)
    velocities: Floats  # (points, d)
    accelerations: Floats  # (points, d)
    arrivals: Floats | None = None  # with independent timing: when it is on each waypoint, in s
    # Where the mission has headings, (points,) in rad and not wrapped: a curve of the same kind.
    yaws: Floats | None = None
    yaw_rates: Floats | None = None
    yaw_accelerations: Floats | None = None

    @classmethod
    def standing(
        cls, name: str, position: Floats, seconds: float, yaw: float | None = None
    ) -> "Trajectory":
        points = np.array([position if yaw is None else np.r_[position, yaw]] * 2, float)
        rest = np.zeros_like(points)
        return cls(name, np.array([0, seconds]), points, rest, rest).with_yaw_apart(yaw is not None)

    @property
    def heading(self) -> "Trajectory | None":
        """The yaw as a trajectory of one coordinate, if there is one."""
        if self.yaws is None:
            return None
        states = self.yaws, self.yaw_rates, self.yaw_accelerations
        p, v, a = (np.asarray(one, float)[:, None] for one in states)
        return Trajectory(self.name, self.times, p, v, a)

    def joints(self) -> "Trajectory":
        """With any yaw as one more coordinate, for work that treats all alike."""
        if (heading := self.heading) is None:
            return self
        p, v, a = (np.c_[getattr(self, key), getattr(heading, key)] for key in STATES)
        return Trajectory(self.name, self.times, p, v, a, self.arrivals)

    def with_yaw_apart(self, has_yaw: bool = True) -> "Trajectory":
        """The reverse of `joints`: the last coordinate becomes the yaw, if it is one."""
        if not has_yaw:
            return self
        states = [getattr(self, key) for key in STATES]
        positions = {key: one[:, :-1] for key, one in zip(STATES, states, strict=True)}
        yaws = {key: one[:, -1] for key, one in zip(YAW_STATES, states, strict=True)}
        return replace(self, **positions, **yaws)

    def at(self, times: ArrayLike, derivative: int = 0) -> Floats:
        """Position, or its first or second derivative, with shape (*times.shape, d).

        Before the start and after the end, the robot holds its point.
        """
        times = np.asarray(times, float)
        if times.ndim == 0:
            with suppress(ArithmeticError):  # on a piece of no length, where numpy gives NaN
                return self._at_instant(float(times), derivative)
        inside = np.clip(times, self.times[0], self.times[-1])
        piece = np.searchsorted(self.times[1:-1], inside, side="right")
        values = polynomial(self.coefficients(piece), inside - self.times[piece], derivative)
        return values if derivative == 0 else values * (times == inside)[..., None]

    def _at_instant(self, time: float, derivative: int) -> Floats:
        """The same on plain floats, which is several times as fast for a control loop."""
        inside = min(max(time, self.times[0]), self.times[-1])
        piece = self.times[1:-1].searchsorted(inside, side="right")
        ends = slice(piece, piece + 2)
        (start, end), held = self.times[ends].tolist(), derivative and time != inside
        states = (
            one[ends].T.tolist() for one in (self.positions, self.velocities, self.accelerations)
        )
        elapsed, values = float(inside) - start, []
        for p, v, a in zip(*states, strict=True):
            values.append(_horner(quintic(p, v, a, end - start), elapsed, derivative, 0.0))
        return np.zeros(len(values)) if held else np.array(values)

    def drawn_times(self, most: int = 2000) -> Floats:
        """Times at which to sample the path for display: a few on each piece."""
        pieces = len(self.times) - 1
        steps = np.linspace(0, pieces, min(most, DRAWN_SAMPLES * pieces + 1))
        return np.interp(steps, np.arange(pieces + 1), self.times)

    def coefficients(self, pieces: Ints) -> Floats:
        """(*pieces.shape, 6, d): those pieces' polynomials, ascending, in their own seconds."""
        start, end = pieces, pieces + 1
        span = (self.times[end] - self.times[start])[..., None]
        p, v, a = (
            (x[start], x[end]) for x in (self.positions, self.velocities, self.accelerations)
        )
        return np.stack(quintic(p, v, a, span), axis=-2)


def _horner(terms: Sequence[Value], time: Value, derivative: int, zero: Value) -> Value:
    total = zero
    for power in range(len(terms) - 1, derivative - 1, -1):
        total = total * time + perm(power, derivative) * terms[power]
    return total


def polynomial(coefficients: Floats, times: Floats, derivative: int = 0) -> Floats:
    """Evaluate polynomials (..., terms, d) at times (...)."""
    terms = [coefficients[..., power, :] for power in range(coefficients.shape[-2])]
    return _horner(terms, times[..., None], derivative, np.zeros_like(terms[0]))


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """Trajectories on one clock, in the mission's order of robots."""

    trajectories: tuple[Trajectory, ...]
    arrivals: Floats  # (n,) when each formation is reached, in s; if independent, start and end
    method: str = ""  # optimized, sequential, routed, or mixed across legs
    region: int = -1  # the sequential planner's domain of continuity
    clearance: float = nan  # proven least distance over required distance
    makespan_ratio: float = nan  # moving time over its straight-line lower bound
    planning_time: float = nan  # s
    assignment: Ints | None = None  # (n, k) if free: whose listed point each robot takes
    warnings: tuple[str, ...] = ()  # what its user should know, though it is valid
    flowtime_ratio: float = nan  # if independent: the robots' moving times over their bounds

    def __repr__(self) -> str:
        return f"<Plan: {len(self.trajectories)} robots, {self.duration:.6g} s, {self.method}>"

    def __getitem__(self, name: str) -> Trajectory:
        """The trajectory of the robot with this name."""
        return {trajectory.name: trajectory for trajectory in self.trajectories}[name]

    def __contains__(self, name: object) -> bool:
        return name in self.names

    def __iter__(self) -> Iterator[str]:
        """The robots' names, as a dictionary gives its keys."""
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.trajectories)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(trajectory.name for trajectory in self.trajectories)

    @property
    def dimension(self) -> int:
        return self.trajectories[0].positions.shape[1]

    @property
    def duration(self) -> float:
        """When the last formation is reached, in s."""
        return float(self.arrivals[-1])

    def at(self, times: ArrayLike, derivative: int = 0) -> Floats:
        """`Trajectory.at` for the whole fleet, with shape (*times.shape, k, d)."""
        return np.stack([one.at(times, derivative) for one in self.trajectories], axis=-2)


def check_playable(plan: Plan) -> None:
    """Raises InputError for a plan that describes no motion at all, safe or not."""
    for one in map(Trajectory.joints, plan.trajectories):
        values = np.c_[one.times, one.positions, one.velocities, one.accelerations]
        is_finite = (np.abs(values) < LARGEST_VALUE).all()
        if not (is_finite and len(values) > 1 and one.times[0] == 0):
            raise InputError(f"{one.name} needs 2 finite points or more, from time 0", [one.name])
        if np.diff(one.times).min() < 0.5 / NANOSECONDS:
            raise InputError(f"the times of {one.name} must rise strictly", [one.name])
    if not (np.abs(plan.arrivals) < LARGEST_VALUE).all():
        raise InputError("the arrivals must be finite")
