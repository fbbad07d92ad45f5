"""Finds out where a fleet stands, which may still be driving another coordinator's commands.

Those are safe to finish, so it waits until all robots rest. But one that is held up may yet go on,
so each is then told to stay where it is, and the fleet must be seen to rest once more.
"""

from collections.abc import Callable, Mapping

from ...model.trajectory import Trajectory
from .sightings import Sighting
from .splicing import Command

REST = 0.5  # s beyond the latency, for which all must stand
HALT_TIME = 0.1  # s


class Pickup:
    def __init__(self, latency: float, dimension: int, has_yaw: Callable[[str], bool]) -> None:
        self._latency, self._dimension, self._has_yaw = latency, dimension, has_yaw
        self._still_since: float | None = None
        self._halted: set[str] = set()
        self.is_over = False

    def step(self, now: float, sightings: Mapping[str, Sighting]) -> dict[str, Command]:
        """Returns the halts that are to be sent."""
        is_still = bool(sightings) and all(one.is_at_rest for one in sightings.values())
        if not is_still or self._still_since is None:
            self._still_since = now if is_still else None
        if self._still_since is None or now - self._still_since < self._latency + REST:
            return {}
        due = [name for name in sightings if name not in self._halted]
        self.is_over, self._still_since = not due, now
        self._halted.update(due)
        return {name: (now + self._latency, self._halt(name, sightings[name])) for name in due}

    def _halt(self, name: str, sighting: Sighting) -> Trajectory:
        yaw = sighting.heading if self._has_yaw(name) else None
        return Trajectory.standing(name, sighting.position[: self._dimension], HALT_TIME, yaw)
