"""The drivers of a fleet that may have robots of both kinds."""

import numpy as np

from .._util.arrays import Flags, Floats, Ints
from ..traffic import TrafficControl
from .moment import Moment
from .path import PathDriver
from .trajectory import TrajectoryDriver


class Drivers:
    """They number the robots as traffic control does. `as_trajectories` leaves `paths` none."""

    def __init__(self, traffic: TrafficControl, latency: float, as_trajectories: bool) -> None:
        self._traffic, self._as_trajectories = traffic, as_trajectories
        self.trajectories = TrajectoryDriver(traffic, latency)
        self.paths = PathDriver(traffic, latency)
        self.is_stopped = False  # all robots are to brake, and to stand until this is cleared
        self.adopt(np.arange(0))

    def adopt(self, kept: Ints) -> None:
        """Traffic control has another site, or these of the robots and then new ones."""
        self._on_paths = self._traffic.fleet.robots.follows_path & (not self._as_trajectories)
        self.trajectories.adopt(kept, ~self._on_paths)
        self.paths.adopt(kept, self._on_paths)

    def of(self, robot: int) -> TrajectoryDriver | PathDriver:
        return self.paths if self._on_paths[robot] else self.trajectories

    def observe(self, moment: Moment, positions: Floats, headings: Floats, is_busy: Flags) -> None:
        """Report poses (k, d) and (k,), NaN where unknown, and fill in each robot's `Progress`.

        All bodies are placed before any robot looks for those in its way.
        """
        if has_paths := self._on_paths.any():
            self.paths.sight(positions, is_busy)
        if not self._on_paths.all():
            self.trajectories.observe(moment, positions, headings, self.is_stopped)
        if has_paths:
            self.paths.observe(moment, headings, self.is_stopped)
