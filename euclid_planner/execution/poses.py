"""What odometry says about a fleet."""

from dataclasses import dataclass, replace

import numpy as np

from .._util.arrays import Floats


@dataclass
class Poses:
    stamps: Floats  # (k,) when each was measured; minus infinity before the first measurement
    positions: Floats  # (k, 3) in the mission's frame
    headings: Floats  # (k,) yaw in rad
    velocities: Floats  # (k, 3) in the body frame
    turn_rates: Floats  # (k,) rad/s

    @classmethod
    def unknown(cls, count: int) -> "Poses":
        (positions, velocities), (headings, turn_rates) = (
            np.zeros((2, count, 3)),
            np.zeros((2, count)),
        )
        return cls(np.full(count, -np.inf), positions, headings, velocities, turn_rates)

    def placed(self, origins: Floats) -> "Poses":
        """In the mission's frame, where each odometry frame is at (k, 4): x, y, z and yaw."""
        positions = origins[:, :3] + turned(self.positions, origins[:, 3])
        return replace(self, positions=positions, headings=self.headings + origins[:, 3])


def turned(vectors: Floats, angles: Floats) -> Floats:
    """Vectors (k, 3), each turned about the vertical."""
    cos, sin, (x, y, z) = np.cos(angles), np.sin(angles), vectors.T
    return np.column_stack([cos * x - sin * y, sin * x + cos * y, z])


def in_space(points: Floats) -> Floats:
    """Points (..., 2 or 3) with three coordinates."""
    padding = np.zeros((*points.shape[:-1], 3 - points.shape[-1]))
    return np.concatenate([points, padding], axis=-1)
