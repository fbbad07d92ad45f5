"""Turns trajectories and odometry into body-frame velocity commands.

The wanted velocity is the trajectory's, looked ahead by the robot's lag, plus feedback on the
position error. A holonomic base or a drone takes it as it is. A differential base drives the part
of it that lies along its heading, forwards or backwards, and turns toward the rest.

Where a trajectory has a yaw, that is tracked in the same way. A differential base then steers off
it only to close an error across its path.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..._util.arrays import Flags, Floats
from ...geometry.angles import wrapped
from ...model.trajectory import Trajectory
from ..kinds import DIFFERENTIAL, DRONE
from ..localization.poses import Poses, in_space, turned
from ..options import option
from .late_stops import without_final_rest
from .reference import Reference

CREEP = 0.08  # m/s: below this speed, a wanted velocity says little about where to head
STEERING_SPEED = 0.2  # m/s, below which steering toward a path fades, as it would only swing about
LOOK_AHEADS = np.array([0.15, 0.3, 0.6, 1.2, 2.4])  # s, to see which way a robot at rest will go
SETTING_OFF = 0.005  # m by which it must have moved then


@dataclass(frozen=True)
class TrackerSettings:
    position_gain: float = option(3.0, "feedback on the position error, in 1/s")
    heading_gain: float = option(5.0, "feedback on the heading, in 1/s")
    velocity_lag: float = option(0.1, "s that a robot takes to follow a command")
    max_correction: float = option(0.5, "m/s that feedback may add")
    max_turn_rate: float = option(2.5, "rad/s that a robot is told at most")
    odometry_timeout: float = option(0.3, "s after which odometry is stale", least=0.001)
    give_up_distance: float = option(1.0, "m off its trajectory at which a robot stops")
    start_distance: float = option(0.3, "m off a new trajectory at which a robot does not set off")


class Tracker:
    """The controllers of a fleet.

    A robot gives its trajectory up when its odometry goes stale or it is too far off. Catching up
    later would take it along a path at a time for which nothing was proven. For the same reason
    it stays where it is until its trajectory starts, and does not set off from far away.
    """

    def __init__(self, kinds: Sequence[str]) -> None:
        self._differential, self._flies = (
            np.array(kinds) == kind for kind in (DIFFERENTIAL, DRONE)
        )
        self._reference = Reference(len(kinds))
        self._yaws, self._has_yaw = Reference(len(kinds)), np.zeros(len(kinds), bool)
        self._waiting: dict[int, tuple[Trajectory, float]] = {}
        self._setting_off = np.zeros(len(kinds), bool)  # yet to be seen on a new trajectory
        self.given_up: list[tuple[int, str]] = []  # in the last step: who, and why

    def follow(self, robot: int, trajectory: Trajectory, start: float) -> None:
        """A trajectory that is under way goes on until the new one starts."""
        is_held = trajectory.yaws is not None and not np.ptp(trajectory.yaws)
        if is_held and self._differential[robot] and _slips(trajectory):
            trajectory = replace(trajectory, yaws=None)  # it only fills a joint
        self._waiting[robot] = without_final_rest(trajectory), start

    def drop(self, robot: int) -> None:
        """Forget a robot's trajectories, so that it stops."""
        self._waiting.pop(robot, None)
        self._reference.drop(robot)

    def step(self, now: float, poses: Poses, settings: TrackerSettings) -> tuple[Floats, Flags]:
        """Commands (k, 4) of x, y, z and yaw rate, and which robots are being driven."""
        reference = self._reference
        self._take_over(now, settings)
        axes = reference.axes.copy()
        axes[:, 2] *= self._flies
        # The error is taken at the time of the measurement, so that its delay is no error.
        error = (reference.at(poses.stamps) - poses.positions) * axes
        distance = np.linalg.norm(error, axis=1)
        driven = self._driven(now, now - poses.stamps, distance, settings)
        gain = np.minimum(settings.position_gain, settings.max_correction / (distance + 1e-9))
        ahead = now + settings.velocity_lag
        wanted = reference.at(ahead, 1) * axes + gain[:, None] * error

        commands = np.column_stack([turned(wanted, -poses.headings), np.zeros(len(wanted))])
        if (improvises := self._differential & ~self._has_yaw).any():
            turn = self._turn_rates(ahead, wanted, poses.headings, settings)
            commands[improvises, 3] = turn[improvises]
        if self._has_yaw.any():
            commands[self._has_yaw] = self._along_yaws(now, wanted, poses, settings)[self._has_yaw]
        commands[self._differential, 1] = 0
        commands[now < reference.starts, :3] = 0
        commands[~driven] = 0
        return commands, driven

    def _take_over(self, now: float, settings: TrackerSettings) -> None:
        reference = self._reference
        if not self._waiting:
            return
        under_way, due_at = (reference.starts <= now) & (now < reference.ends), reference.at(now)
        for robot, (trajectory, start) in list(self._waiting.items()):
            if start <= now or not under_way[robot]:
                gap = np.linalg.norm(in_space(trajectory.at(now - start)) - due_at[robot])
                self._setting_off[robot] |= not under_way[robot] or gap > settings.start_distance
                reference.assign(robot, trajectory, start)
                self._has_yaw[robot] = trajectory.yaws is not None
                if heading := trajectory.heading:
                    self._yaws.assign(robot, heading, start)
                del self._waiting[robot]

    def _driven(
        self, now: float, ages: Floats, distances: Floats, settings: TrackerSettings
    ) -> Flags:
        reference, self.given_up = self._reference, []
        allowed = np.where(self._setting_off, settings.start_distance, np.inf)
        far = distances > np.minimum(allowed, settings.give_up_distance)
        stale, due = np.abs(ages) > settings.odometry_timeout, now < reference.ends
        self._setting_off &= now < reference.starts
        for robot in np.flatnonzero(due & (now >= reference.starts) & (stale | far)).tolist():
            reason = (
                "its odometry is stale" if stale[robot] else f"it is {distances[robot]:.2f} m off"
            )
            self.given_up.append((robot, reason))
            reference.drop(robot)
        return due & ~stale & ~far

    def _along_yaws(
        self, now: float, wanted: Floats, poses: Poses, settings: TrackerSettings
    ) -> Floats:
        """Commands (k, 4), in the frame that each body will have once it obeys them."""
        ahead, stamps = now + settings.velocity_lag, np.maximum(poses.stamps, 0)
        yaw, rate = (self._yaws.at(ahead, order)[:, 0] for order in range(2))
        error = wrapped(self._yaws.at(stamps)[:, 0] - poses.headings)
        along, across, _ = turned(wanted, -yaw).T
        steering = np.arctan(across * along / (along**2 + STEERING_SPEED**2))
        steering *= self._differential & (now >= self._reference.starts)
        rate += settings.heading_gain * (error + steering)
        most = settings.max_turn_rate
        return np.column_stack([turned(wanted, error - yaw), np.clip(rate, -most, most)])

    def _turn_rates(
        self, time: float, wanted: Floats, headings: Floats, settings: TrackerSettings
    ) -> Floats:
        velocity, acceleration = (_planar(self._reference.at(time, order)) for order in (1, 2))
        curving = (velocity.conj() * acceleration).imag / (abs(velocity) ** 2 + CREEP**2)
        # A robot at rest turns to where it will go next.
        times = np.maximum(time, self._reference.starts) + np.r_[0, LOOK_AHEADS][:, None]
        here, *later = _planar(self._reference.at(times))
        moves = np.array(later) - here
        first = (abs(moves) > SETTING_OFF).argmax(axis=0)
        onward = moves[first, np.arange(len(here))]
        onward /= np.maximum(abs(onward), SETTING_OFF)
        aim = np.where((abs(velocity) < CREEP) & (abs(onward) > 0.99), onward, _planar(wanted))
        # Either end of the robot may lead, so angles count modulo a half turn.
        off = (np.angle(aim) - headings + np.pi / 2) % np.pi - np.pi / 2
        certainty = abs(aim) ** 2 / (abs(aim) ** 2 + CREEP**2)
        rates = curving + settings.heading_gain * certainty * off
        return np.clip(rates, -settings.max_turn_rate, settings.max_turn_rate)


def _slips(trajectory: Trajectory) -> bool:
    """Whether one whose yaw never changes moves sideways, or turns off its line."""
    assert trajectory.yaws is not None
    moves = _planar(trajectory.positions - trajectory.positions[0])
    across = (moves * np.exp(-1j * trajectory.yaws[0])).imag
    return bool(np.abs(across).max() > SETTING_OFF)


def _planar(vectors: Floats) -> NDArray[np.complex128]:
    return vectors[..., 0] + 1j * vectors[..., 1]
