"""Robots in the process of their fleet. They obey exactly, or on a path by pure pursuit."""

from collections.abc import Mapping

import numpy as np

from ..._util.arrays import Floats
from ...execution.localization.poses import Poses, in_space, turned
from ...execution.tracking.course import Course
from ...execution.tracking.pursuit import Pursuer
from ...execution.tracking.reference import Reference
from ...execution.tracking.splicing import Command
from ...model.robots import Robots
from ...model.scenario import Scenario
from ...model.trajectory import Trajectory
from .path_link import PathLink
from .sightings import Sighting

LONGEST_STEP = 0.1  # s, so a robot on a path slows down with a process that is late
ACTION_TIME = 1.0  # s for each

Pose = tuple[Floats, float]  # a position (d,), and a heading


class Simulation:
    """Its method `connect` is a `Connect`. A robot that has no start is never seen."""

    def __init__(self, starts: Mapping[str, Pose]) -> None:
        self._starts, self._commands = dict(starts), dict[str, Command]()
        self._rows: dict[str, int] = {}
        self._positions, self._yaws = Reference(0), Reference(0)

    def place(self, name: str, pose: Pose) -> None:
        self._starts[name] = pose
        self._commands.pop(name, None)
        self._rows = {}

    def connect(self, robots: Robots, robot: int) -> PathLink:
        pursuer = Pursuer.of(robots, robot)
        return _Rover(pursuer, self._starts.get(robots.names[robot]))

    def follow(self, commands: Mapping[str, Command]) -> None:
        self._commands |= commands
        for name, (start, trajectory) in commands.items():
            self._positions.assign(self._rows[name], trajectory, start)
            if heading := trajectory.heading:
                self._yaws.assign(self._rows[name], heading, start)

    def poses(self, now: float, fleet: Scenario) -> Poses:
        """Those of robots on paths come by their links."""
        if tuple(self._rows) != fleet.names:
            self._arrange(now, fleet.names)
        headings, turn_rates = (self._yaws.at(now, order)[:, 0] for order in range(2))
        stamps = np.where(self._positions.starts > -np.inf, now, -np.inf)
        velocities = turned(self._positions.at(now, 1), -headings)
        return Poses(stamps, self._positions.at(now), headings, velocities, turn_rates)

    def _arrange(self, now: float, names: tuple[str, ...]) -> None:
        self._rows = {name: row for row, name in enumerate(names)}
        self._positions, self._yaws = Reference(len(names)), Reference(len(names))
        starts = {name: self._starts[name] for name in names if name in self._starts}
        resting = {
            name: (now, Trajectory.standing(name, position, 1.0, heading))
            for name, (position, heading) in starts.items()
        }
        self.follow(resting | {name: one for name, one in self._commands.items() if name in starts})


class _Rover(PathLink):
    """The robot and its link in one."""

    def __init__(self, pursuer: Pursuer, start: Pose | None) -> None:
        super().__init__()
        self._pursuer, self._twist = pursuer, np.zeros(4)
        self._course: Course | None = None
        self._seen = start and Sighting(in_space(start[0]), np.zeros(3), start[1])
        self._time, self._acted, self._is_through = np.inf, 0.0, True

    @property
    def is_busy(self) -> bool:
        return not self._is_through

    @property
    def is_blank(self) -> bool:
        return self._course is None

    def look(self, now: float, odometry: Sighting | None) -> Sighting | None:
        seconds, self._time = min(max(now - self._time, 0.0), LONGEST_STEP), now
        self._acted = (self._acted + seconds) * bool(self.actions)
        if seen := self._seen:
            turn = self._twist[3] * seconds
            velocity = turned(self._twist[None, :3], np.array([seen.heading + turn / 2]))[0]
            self._seen = Sighting(seen.position + velocity * seconds, velocity, seen.heading + turn)
        return self._seen

    def step(self, now: float, sighting: Sighting | None) -> None:
        if path := self.path:
            course = self._course = self._course or Course(path.points[0])
            course.extend(
                path.first, path.points, path.speeds, np.nan if path.yaw is None else path.yaw
            )
        twist = None
        if self._course and sighting:
            pace = float(not (self.is_paused or self.is_recalled))
            pose = sighting.position[:2], sighting.heading
            twist = self._pursuer.command(self._course, *pose, pace, LONGEST_STEP)
        self._twist, self._is_through = np.zeros(4) if twist is None else twist, twist is None
        if self.is_recalled and not self._twist.any():
            self._course, self._is_through = None, True
        if self.actions and self._acted >= ACTION_TIME * len(self.actions):
            self.actions, self.outcome = (), ""

    def close(self) -> None: ...
