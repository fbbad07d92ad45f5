"""From odometry to the positions that a coordinator takes: all at one time, and steady at rest."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._util.arrays import Floats
from ..poses import STILL, Poses, turned

DEAD_BAND = 0.3  # of the tracking tolerance, within which a robot at rest counts as not moving


@dataclass(frozen=True)
class Sighting:
    position: Floats  # (3,)
    is_at_rest: bool
    heading: float = 0.0


class Sightings:
    """The coordinator tells a robot that stands by its position, which noise must not change."""

    def __init__(self, timeout: float, tolerance: float) -> None:
        self._timeout, self._dead_band = timeout, DEAD_BAND * tolerance
        self.latest: dict[str, Sighting] = {}  # of the robots that are seen now

    def look(self, now: float, names: Sequence[str], poses: Poses, is_strict: bool) -> None:
        """If `is_strict`, a pose in an unknown frame is none."""
        ages = now - poses.stamps
        is_seen = np.abs(ages) <= self._timeout
        is_seen[list(poses.unknown_frames)] &= not is_strict
        velocities = turned(np.nan_to_num(poses.velocities), poses.headings)
        positions = poses.positions + velocities * np.where(is_seen, ages, 0)[:, None]
        headings = poses.headings + np.nan_to_num(poses.turn_rates) * np.where(is_seen, ages, 0)
        is_at_rest = np.linalg.norm(poses.velocities, axis=1) <= STILL
        before, self.latest = self.latest, {}
        for robot in np.flatnonzero(is_seen).tolist():
            position, last = positions[robot], before.get(names[robot])
            if last and last.is_at_rest and is_at_rest[robot]:
                is_near = np.linalg.norm(position - last.position) <= self._dead_band
                position = last.position if is_near else position
            self.latest[names[robot]] = Sighting(position, is_at_rest[robot], headings[robot])
