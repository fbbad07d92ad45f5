"""Finds out where a fleet stands, which may still be driving another coordinator's commands.

Those are safe to finish, so it waits until all robots rest. But one that is held up may yet go on,
so each is then told to stay where it is, and the fleet must be seen to rest once more.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...drivers.pose_window import REST, PoseWindow
from ...drivers.trajectory.drives import HARD_BRAKING
from ...execution.localization.poses import STILL
from ...model.scenario import Scenario
from ...model.trajectory import Trajectory
from .sightings import Sighting

LONGEST_WAIT = 10.0  # s for robots to rest, before the halts and again after them
HALT_TIME = 0.1  # s, at least
PEAK = 1.5  # the hardest braking of a halt, over its mean


class Pickup:
    """For robots with these names, in this order."""

    def __init__(self, names: tuple[str, ...], latency: float, tolerance: float) -> None:
        self.names, self._latency, self._window = names, latency, PoseWindow(tolerance)
        self._since: float | None = None  # when the present wait began
        self._halted: set[str] = set()
        self.restless: list[str] = []  # at the last step
        self.is_over = False

    def step(self, now: float, sightings: Mapping[str, Sighting]) -> list[str]:
        """Returns the robots that are to be halted."""
        seen = [sightings.get(name) for name in self.names]
        self._window.add(now, np.array([one.position if one else [np.nan] * 3 for one in seen]))
        rests = dict(zip(self.names, self._window.at_rest(), strict=True))
        self.restless = [name for name in sightings if not rests[name]]
        self._since = now if self._since is None or not sightings else self._since
        if now - self._since < (LONGEST_WAIT if self.restless else self._latency + REST):
            return []
        due = [name for name in sightings if name not in self._halted]
        self.is_over, self._since = not due, now
        self._halted.update(due)
        return due

    def place(self, name: str, sighting: Sighting) -> Sighting:
        """Of a robot at rest, without the noise."""
        if name in self.restless:
            return sighting
        position = self._window.resting_place(self.names.index(name))
        return Sighting(position, np.zeros(3), sighting.heading)


def halt(mission: Scenario, name: str, sighting: Sighting) -> Trajectory:
    """Straight on, from how a robot is seen to move to rest. No proof covers that."""
    robot, axes = mission.names.index(name), slice(mission.dimension)
    position, velocity = sighting.position[axes], sighting.velocity[axes]
    speed = np.linalg.norm(velocity)
    yaw = sighting.heading if mission.robots.is_steered[robot] else None
    seconds = max(PEAK * speed / (HARD_BRAKING * mission.robots.max_acceleration[robot]), HALT_TIME)
    trajectory = Trajectory.standing(name, position, seconds, yaw)
    if speed > STILL:
        trajectory.positions[1] += velocity * seconds / 2
        velocities = np.array([velocity, 0 * velocity])
        trajectory = replace(trajectory, velocities=velocities)
    return trajectory
