"""What odometry says about a fleet."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..._util.arrays import Flags, Floats

STILL = 0.05  # m/s
STILL_TURN = 0.1  # rad/s
_COLUMNS = ("stamps", "positions", "headings", "velocities", "turn_rates")


@dataclass
class Poses:
    stamps: Floats  # (k,) when each was measured; minus infinity before the first measurement
    positions: Floats  # (k, 3) in the mission's frame
    headings: Floats  # (k,) yaw in rad
    velocities: Floats  # (k, 3) in the body frame; NaN while it is not known
    turn_rates: Floats  # (k,) rad/s
    doubts: dict[int, str] = field(default_factory=dict)  # why a pose may be in the wrong place

    @classmethod
    def unknown(cls, count: int) -> "Poses":
        positions, velocities = np.zeros((2, count, 3))
        headings, turn_rates = np.zeros((2, count))
        return cls(np.full(count, -np.inf), positions, headings, velocities, turn_rates)

    @classmethod
    def joined(cls, parts: Sequence["Poses"]) -> "Poses":
        doubts: dict[int, str] = {}
        before = 0
        for part in parts:
            doubts |= {before + robot: doubt for robot, doubt in part.doubts.items()}
            before += len(part.stamps)
        columns = {key: np.concatenate([getattr(one, key) for one in parts]) for key in _COLUMNS}
        return cls(**columns, doubts=doubts)

    def of(self, robots: Sequence[int]) -> "Poses":
        doubts = {new: self.doubts[old] for new, old in enumerate(robots) if old in self.doubts}
        return Poses(**{key: getattr(self, key)[robots] for key in _COLUMNS}, doubts=doubts)

    @property
    def at_rest(self) -> Flags:
        """Which robots are known neither to move nor to turn."""
        speeds = np.linalg.norm(self.velocities, axis=1)
        return (speeds <= STILL) & (np.abs(self.turn_rates) <= STILL_TURN)


def turned(vectors: Floats, angles: Floats) -> Floats:
    """Vectors (k, 3), each turned about the vertical."""
    cos, sin, (x, y, z) = np.cos(angles), np.sin(angles), vectors.T
    return np.column_stack([cos * x - sin * y, sin * x + cos * y, z])


def in_space(points: Floats) -> Floats:
    """Points (..., 2 or 3) with three coordinates."""
    padding = np.zeros((*points.shape[:-1], 3 - points.shape[-1]))
    return np.concatenate([points, padding], axis=-1)
