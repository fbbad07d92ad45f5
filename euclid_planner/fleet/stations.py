"""Endless errands between a mission's waypoints, for demonstrations and trials."""

import numpy as np

from ..errors import InputError
from ..model.mission import Mission
from ..model.waypoints import Waypoint


class Stations:
    """Each keeps the dwell that it has in the mission. Raises InputError if there are not two."""

    def __init__(self, mission: Mission, seed: int = 0) -> None:
        if seed < 0:
            raise InputError(f"the seed must be 0 or more, not {seed}")
        robots = np.flatnonzero(~mission.pinned).tolist()
        self.names = [mission.names[robot] for robot in robots]  # of those that take errands
        dwells: dict[tuple[float, ...], float] = {}
        for robot in robots:
            for one, rest in zip(
                mission.waypoints_of(robot), mission.task.rests[:, robot], strict=False
            ):
                point = tuple(map(float, one.position))
                dwells[point] = max(dwells.get(point, 0.0), float(rest))
        if len(dwells) < 2:
            raise InputError("endless errands need two different waypoints or more, as stations")
        self._stations = [Waypoint(*station) for station in dwells.items()]
        self._random, places = np.random.default_rng(seed), list(dwells)
        starts = map(tuple, mission.formations[0, robots].tolist())
        self._last = dict(zip(self.names, map(places.index, starts), strict=True))

    def next_for(self, name: str) -> Waypoint:
        """Any but the robot's last."""
        count = len(self._stations)
        self._last[name] = (self._last[name] + int(self._random.integers(1, count))) % count
        return self._stations[self._last[name]]
