"""What a robot has driven and visited under a coordinator, as a trajectory and an errand."""

from dataclasses import replace

import numpy as np

from .._util.arrays import Floats
from ..model.trajectory import NANOSECONDS, Trajectory, nanoseconds
from ..model.waypoints import Waypoint

SAMPLE = 0.02  # s between the points among which a passage is first looked for
ZOOMS, ZOOM = 5, 50  # and how often, and by what factor, that is refined


class Recording:
    """Of a robot that obeys exactly."""

    def __init__(self, name: str, position: Floats, yaw: float | None = None) -> None:
        self._commands = [(0.0, Trajectory.standing(name, position, 1.0, yaw))]
        # Each waypoint, and when the robot was known to have got there, in s.
        self.visits: list[tuple[Waypoint, float]] = [
            (Waypoint(position.tolist(), 0.0, yaw=yaw), 0.0)
        ]
        self.until = 0.0  # s: the end of its last command

    def take(self, start: float, command: Trajectory) -> None:
        self._commands.append((start, command))
        self.until = start + float(command.times[-1])

    def position(self, time: float) -> Floats:
        """No earlier than the last command's start."""
        start, command = self._commands[-1]
        return command.positions[-1] if time >= self.until else command.at(time - start)

    def closed(self, end: float) -> tuple[list[Waypoint], Trajectory]:
        """With one more waypoint where the robot stands at the end, in s, if that is another."""
        trajectory, visits = self._trajectory(end), list(self.visits)
        if len(visits) == 1 or self.until > visits[-1][1]:
            visits.append((Waypoint(trajectory.positions[-1].tolist(), 0.0), self.until))
        arrivals = [0.0]
        for index, (waypoint, known) in enumerate(visits[1:], 1):
            since = arrivals[-1] + (visits[index - 1][0].dwell or 0.0)
            is_rest = waypoint.dwell or waypoint.yaw is not None or index == len(visits) - 1
            time = known if is_rest else _passage(trajectory, waypoint, since, known)
            arrivals.append(max(time, since))
        times = nanoseconds(arrivals) / NANOSECONDS
        return [waypoint for waypoint, _ in visits], replace(trajectory, arrivals=times)

    def _trajectory(self, end: float) -> Trajectory:
        """Each command up to the next, which continues it."""
        rows, ends = [], [*(start for start, _ in self._commands[1:]), end]
        for (start, command), until in zip(self._commands, ends, strict=True):
            one, times = command.joints(), nanoseconds(start + command.times)
            knots = np.c_[times / NANOSECONDS, one.positions, one.velocities, one.accelerations]
            rows.append(knots[times < nanoseconds(until)])
        rows.append(np.c_[end, one.positions[-1:], one.velocities[-1:], one.accelerations[-1:]])
        knots = np.concatenate(rows)
        joints = Trajectory(one.name, knots[:, 0], *np.hsplit(knots[:, 1:], 3))
        return joints.with_yaw_apart(command.yaws is not None)


def _passage(trajectory: Trajectory, waypoint: Waypoint, since: float, until: float) -> float:
    """When, between two times, a robot is nearest to a waypoint."""
    times = np.linspace(since, until, max(int((until - since) / SAMPLE), 0) + 2)
    for _ in range(ZOOMS + 1):
        best = np.linalg.norm(trajectory.at(times) - np.array(waypoint.position), axis=1).argmin()
        nearest = float(times[best])
        times = np.linspace(times[max(best - 1, 0)], times[min(best + 1, len(times) - 1)], 2 * ZOOM)
    return nearest
