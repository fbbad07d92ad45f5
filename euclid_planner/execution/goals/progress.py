"""How far each robot has come on its waypoints."""

import numpy as np

from ..._util.arrays import Flags, Floats
from ...model.trajectory import Plan


class Progress:
    """Times are in s from the plan's start."""

    def __init__(self, plan: Plan) -> None:
        own = [plan.arrivals if one.arrivals is None else one.arrivals for one in plan.trajectories]
        self._on_the_way = np.concatenate([times[:-1] for times in own])
        self._robots = np.repeat(np.arange(len(own)), [len(times) - 1 for times in own])
        self.ends: Floats = np.array([times[-1] for times in own])  # (k,) the last arrivals
        self.reached = np.zeros(len(own), np.int64)  # (k,) how many of the plan's waypoints

    def observe(self, times: Floats, is_settled: Flags) -> None:
        """Each robot was on its trajectory at its time (k,).

        The last waypoint counts only for a robot that is settled: at rest, and near enough.
        """
        is_due = self._on_the_way <= times[self._robots]
        passed = np.bincount(self._robots[is_due], minlength=len(times))
        self.reached = np.maximum(self.reached, passed + (is_settled & (self.ends <= times)))
