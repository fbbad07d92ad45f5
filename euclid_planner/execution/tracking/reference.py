"""Where each robot should be, for a whole fleet at once."""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats
from ...model.trajectory import Trajectory, polynomial
from ..localization.poses import in_space


class _Packed(NamedTuple):
    starts: Floats  # (k,), zero for a robot without a trajectory
    ends: Floats  # (k,)
    offsets: Floats  # (k,) where each robot's stretch of the common axis begins
    knots: Floats  # (pieces,) on that axis
    pieces: Floats  # (pieces, 6, 3)


class Reference:
    """One trajectory per robot, each with its own start. A robot without one is at the origin."""

    def __init__(self, count: int) -> None:
        self.starts, self.ends = np.full(count, -np.inf), np.full(count, -np.inf)
        self.axes = np.zeros((count, 3))  # 1 for the coordinates that a trajectory has
        self._knots, self._pieces = [np.zeros(1)] * count, [np.zeros((1, 6, 3))] * count
        self._packed: _Packed | None = None

    def assign(self, robot: int, trajectory: Trajectory, start: float) -> None:
        """The robot's first point is due at `start` plus that point's time."""
        times = trajectory.times
        self.starts[robot], self.ends[robot] = start + times[0], start + times[-1]
        self.axes[robot] = np.arange(3) < trajectory.positions.shape[1]
        self._knots[robot] = times[:-1] - times[0]
        self._pieces[robot] = in_space(trajectory.coefficients(np.arange(len(times) - 1)))
        self._packed = None

    def drop(self, robot: int) -> None:
        self.starts[robot] = self.ends[robot] = -np.inf
        self._packed = None

    def at(self, times: Floats | float, derivative: int = 0) -> Floats:
        """(..., k, 3) at one time, or at times (..., k). A robot holds its first and last point."""
        starts, ends, offsets, knots, pieces = self._packed or self._pack()
        moving = (times >= self.starts) & (times <= self.ends)
        keys = offsets + (np.clip(times, starts, ends) - starts)
        piece = np.searchsorted(knots, keys, side="right") - 1
        values = polynomial(pieces[piece], keys - knots[piece], derivative)
        return values * moving[..., None] if derivative else values

    def _pack(self) -> _Packed:
        """Lay the trajectories end to end on one axis, so that one search serves them all."""
        starts, ends = np.nan_to_num([self.starts, self.ends], neginf=0)
        spans = np.maximum(ends - starts, [knots[-1] for knots in self._knots]) + 1
        offsets = np.cumsum(spans) - spans
        knots = np.concatenate(list(map(np.add, offsets, self._knots)))
        self._packed = _Packed(starts, ends, offsets, knots, np.concatenate(self._pieces))
        return self._packed
