"""Paths of straight moves: what routing finds, and the optimizer starts from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .arrays import Floats


def distances_along(corners: Floats) -> Floats:
    """(corners,) the length of a path (corners, d) up to each corner."""
    return np.r_[0, np.linalg.norm(np.diff(corners, axis=0), axis=1).cumsum()]


def interpolated(places: Floats, marks: Floats, corners: Floats) -> Floats:
    """(places, d) points of a path whose corners (corners, d) are at these rising marks."""
    return np.column_stack([np.interp(places, marks, axis) for axis in corners.T])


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

    def keyframes(self) -> Floats:
        """(frames, k, d) the fleet whenever anybody is at a corner."""
        return self.at(np.unique(np.concatenate(self.times))).swapaxes(0, 1)
