"""Simulated robots that obey velocity commands, late, within limits and with noise."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ..._util.arrays import Flags, Floats
from ...model.mission import Mission
from ..kinds import DIFFERENTIAL, DRONE
from ..localization.poses import Poses, in_space, turned
from ..options import option

LONGEST_STEP = 0.01  # s


@dataclass(frozen=True)
class Physics:
    velocity_lag: float = option(0.1, "s that a robot takes to follow a command")
    speed_headroom: float = option(1.3, "top speed over the mission's limit", least=0.001)
    acceleration_headroom: float = option(2.5, "the same for acceleration", least=0.001)
    max_turn_rate: float = option(2.8, "rad/s")
    velocity_noise: float = option(0.02, "random slip, as a share of the speed")
    odometry_noise: float = option(0.002, "m of noise on reported positions")

    def able_to_fly(self, mission: Mission) -> "Physics":
        """With the same headroom on the turn rates that the mission is planned with."""
        planned = mission.robots.turn_rates.max() * mission.has_headings
        return replace(
            self, max_turn_rate=max(self.max_turn_rate, float(self.speed_headroom * planned))
        )


class Bodies:
    """A mission's robots, at its first formation with its yaws or any. They pass through things."""

    def __init__(
        self, mission: Mission, kinds: Sequence[str], physics: Physics, seed: int = 0
    ) -> None:
        self._mission = replace(mission, keep_out=None, zones={})  # nothing stands in those
        self._physics, self._random = physics, np.random.default_rng(seed)
        self._freedom = np.array(
            [[1, kind != DIFFERENTIAL, kind == DRONE] for kind in kinds], float
        )
        self._touching: set[tuple[int, int]] = set()
        self.positions = in_space(mission.formations[0])
        anyhow, yaws = self._random.uniform(-np.pi, np.pi, len(kinds)), mission.task.headings[0]
        self.headings = np.where(np.isnan(yaws), anyhow, yaws)
        self.twists = np.zeros((len(kinds), 4))  # x, y, z and yaw rate, in the body frame
        self.contacts: list[str] = []  # one entry each time that two things begin to overlap

    def advance(self, commands: Floats, duration: float, held: Flags | bool = False) -> None:
        """Obey commands (k, 4) for some seconds. Robots that are `held` cannot move."""
        physics, mission = self._physics, self._mission
        wanted = _capped(
            commands[:, :3] * self._freedom, physics.speed_headroom * mission.max_speed
        )
        turn = np.clip(commands[:, 3], -physics.max_turn_rate, physics.max_turn_rate)
        steps = int(np.ceil(duration / LONGEST_STEP - 1e-9))
        step, free = duration / steps, ~np.broadcast_to(held, len(commands))[:, None]
        response = 1 - np.exp(-step / max(physics.velocity_lag, 1e-9))
        most = physics.acceleration_headroom * mission.max_acceleration * step
        turning = physics.acceleration_headroom * mission.max_turn_acceleration * step
        for _ in range(steps):
            self.twists[:, :3] += _capped(response * (wanted - self.twists[:, :3]), most)
            self.twists[:, 3] += np.clip(response * (turn - self.twists[:, 3]), -turning, turning)
            self.twists *= free
            slip = 1 + physics.velocity_noise * self._random.normal(size=self.twists.shape)
            moves = self.twists * slip * step
            self.positions += turned(moves[:, :3], self.headings + moves[:, 3] / 2)
            self.headings += moves[:, 3]
        self._count_contacts()

    def measure(self, now: float) -> Poses:
        noise = self._physics.odometry_noise * self._random.normal(size=self.positions.shape)
        noise[:, 2] *= self._freedom[:, 2]
        stamps = np.full(len(noise), now)
        twists = self.twists.copy()
        return Poses(
            stamps, self.positions + noise, self.headings.copy(), twists[:, :3], twists[:, 3]
        )

    def _count_contacts(self) -> None:
        """Between the robots' own bodies, with no margin and no downwash."""
        mission, radius = self._mission, self._mission.radius
        points = self.positions[:, : mission.dimension]
        one, other = cKDTree(points).query_pairs(2 * radius.max(), output_type="ndarray").T
        hit = np.linalg.norm(points[one] - points[other], axis=1) < radius[one] + radius[other]
        touching = set(zip(one[hit].tolist(), other[hit].tolist(), strict=True))
        distances, _ = mission.site.obstacle_index.nearest(points, radius.max())
        touching |= {(robot, -1) for robot in np.flatnonzero(distances < radius).tolist()}
        names = (*mission.names, "an obstacle")
        self.contacts += [
            f"{names[a]} and {names[b]}" for a, b in sorted(touching - self._touching)
        ]
        self._touching = touching


def _capped(vectors: Floats, most: Floats) -> Floats:
    lengths = np.linalg.norm(vectors, axis=1)
    return vectors * (most / np.maximum(lengths, most))[:, None]
