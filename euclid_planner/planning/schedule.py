"""Paths of straight moves: what routing finds, and the optimizer starts from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._util.arrays import Floats
from ..geometry.polylines import interpolated

COORDINATE_COST = 5e-7  # s of planning for each coordinate of the keyframes


@dataclass(frozen=True)
class Schedule:
    """Robots that never meet, although they start, stop and turn in an instant."""

    corners: Sequence[Floats]  # (corners, d) for each robot
    times: Sequence[Floats]  # (corners,) in s, from 0 to one common end

    @property
    def duration(self) -> float:
        return float(self.times[0][-1])

    def at(self, times: Floats) -> Floats:
        """(k, times, d)"""
        paths = zip(self.times, self.corners, strict=True)
        return np.array([interpolated(times, marks, corners) for marks, corners in paths])

    @property
    def keyframe_cost(self) -> float:
        """About how many seconds it takes to make trajectories of the keyframes."""
        frames = len(np.unique(np.concatenate(self.times)))
        return COORDINATE_COST * frames * len(self.corners) * self.corners[0].shape[1]

    def keyframes(self) -> Floats:
        """(frames, k, d) the fleet whenever anybody is at a corner."""
        return self.at(np.unique(np.concatenate(self.times))).swapaxes(0, 1)
