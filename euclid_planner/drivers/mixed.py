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
        self.is_paused = np.zeros(0, bool)  # the same for each robot, which others then go round
        self.adopt(np.arange(0))

    def adopt(self, kept: Ints) -> None:
        """Traffic control has another site, or these of the robots and then new ones."""
        self._on_paths = self._traffic.fleet.robots.follows_path & (not self._as_trajectories)
        self.is_paused = np.pad(self.is_paused[kept], (0, len(self._on_paths) - len(kept)))
        self.trajectories.adopt(kept, ~self._on_paths)
        self.paths.adopt(kept, self._on_paths)

    def resume(self, robot: int) -> None:
        """Whether it obeys is found out anew."""
        if self.is_paused[robot]:
            self.is_paused[robot] = False
            self._traffic.reservations.progress.stalled_since[robot] = np.inf

    def of(self, robot: int) -> TrajectoryDriver | PathDriver:
        return self.paths if self._on_paths[robot] else self.trajectories

    def observe(self, moment: Moment, positions: Floats, headings: Floats, is_busy: Flags) -> None:
        """Report poses (k, d) and (k,), NaN where unknown, and fill in each robot's `Progress`.

        All bodies are placed before any robot looks for those in its way.
        """
        is_stopped = self.is_stopped | self.is_paused
        if has_paths := self._on_paths.any():
            self.paths.sight(positions, is_busy)
        if not self._on_paths.all():
            self.trajectories.observe(moment, positions, headings, is_stopped, self.is_paused)
        if has_paths:
            self.paths.observe(moment, headings, is_stopped, self.is_paused)
