"""Robots that drive a coordinator's paths at a pace of their own, beside any on trajectories."""

import numpy as np

from .traffic import PERIOD, Traffic

UPDATES_IN_REPORT = 10


class Rover:
    """It sways within its tolerance, changes its pace, and never looks at a clock."""

    def __init__(self, point, speed, tolerance, random):
        self.speed, self.tolerance, self.random = speed, tolerance, random
        self.paces, self.pace, self.offset = (0.3, 1.0), 1.0, np.zeros(2)
        self.forget(point)

    def forget(self, point):
        self.points, self.speeds, self.driven, self.paths = [np.array(point, float)], [], 0.0, []
        self.offset = np.zeros(2)

    @property
    def marks(self):
        return np.r_[0, np.linalg.norm(np.diff(self.points, axis=0), axis=1).cumsum()]

    @property
    def left(self):
        return self.marks[-1] - self.driven

    def receive(self, path):
        assert path.first < len(self.points), "it begins at a point that the robot lacks"
        assert len(path.points) == len(path.speeds) + 1 == len(path.places)
        known = len(self.points) - path.first
        assert np.array_equal(path.points[:known], self.points[path.first :])
        self.points += list(path.points[known:])
        self.speeds += list(path.speeds[known - 1 :])
        self.paths.append(path)

    def drive(self):
        if self.random.random() < PERIOD / 3:
            self.pace = self.random.uniform(*self.paces)
        if (left := self.left) > 1e-9:
            limit = self.speeds[np.searchsorted(self.marks, self.driven, "right") - 1]
            self.driven += (step := min(PERIOD * min(limit, self.pace * self.speed), left))
            self.offset += 0.3 * step * self.random.uniform(-1, 1, 2)
            self.offset *= self.tolerance / max(np.linalg.norm(self.offset), self.tolerance, 1e-12)

    @property
    def position(self):
        on_path = [np.interp(self.driven, self.marks, axis) for axis in np.transpose(self.points)]
        return on_path + self.offset


class PacedTraffic(Traffic):
    """Rovers report once a second. If `is_heeded`, they obey a pause and a recall."""

    def __init__(self, mission, is_heeded=False, **settings):
        super().__init__(mission, **settings)
        self.is_heeded, self.rovers, self.track, self._reports = is_heeded, {}, [], {}
        for robot in np.flatnonzero(mission.robots.follows_path):
            own = mission.max_speed[robot], mission.tracking_tolerance[robot]
            self.rovers[mission.names[robot]] = Rover(
                mission.formations[0, robot], *own, self.random
            )

    def reported(self, positions):
        for index, name in enumerate(self.coordinator.names):
            if name not in self._reports or not (self.ticks + index) % UPDATES_IN_REPORT:
                self._reports[name] = positions[index].copy()
            positions[index] = self._reports[name] if name in self.rovers else positions[index]
        return positions

    def step(self, is_alive=True):
        super().step(is_alive)
        for name, rover in self.rovers.items():
            if is_alive and name in self.update.paths and self.random.random() >= self.loss:
                rover.receive(self.update.paths[name])
            if self.is_heeded and name in self.update.recalled:
                self._recall(name, rover)
            elif self.time >= self.held.get(name, 0) and not (
                self.is_heeded and name in self.update.paused
            ):
                rover.drive()
                self.positions[name] = rover.position
        self.track.append(dict(self.positions))

    def way_of(self, name):
        return np.array([row[name] for row in self.track])

    def _recall(self, name, rover):
        position = self._reports[name] = self.positions[name]
        self.coordinator.forget_path(name, position)
        rover.forget(self.coordinator.held(name)[0])
        rover.offset = position - rover.points[0]
