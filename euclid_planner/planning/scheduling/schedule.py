"""A fleet's motion on even ticks, whose samples are the control points of cubic B-splines."""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats, Ints


class Schedule(NamedTuple):
    """Knot j, at j ticks, belongs to control point j + 1."""

    control: Floats  # (k, m + 3, d) relative to the leg's origin
    tick: float  # s
    arrivals: Ints  # (n, k) the knot at which each robot comes to rest on each waypoint

    @property
    def duration(self) -> float:
        return (self.control.shape[1] - 3) * self.tick

    @property
    def finishes(self) -> Floats:
        """(k,) when each robot is on its last waypoint, in s."""
        return self.tick * self.arrivals[-1]

    def at(self, times: Floats) -> Floats:
        """(k, times, d) on the control polygons, for times (times,) or (k, times) in s."""
        places = np.clip(np.atleast_2d(times) / self.tick + 1, 0, self.control.shape[1] - 1 - 1e-9)
        before, robots = places.astype(np.int64), np.arange(len(self.control))[:, None]
        starts = self.control[robots, before]
        return starts + (places - before)[..., None] * (self.control[robots, before + 1] - starts)
