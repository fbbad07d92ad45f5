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
        is_at_rest = np.linalg.norm(poses.velocities, axis=1) <= STILL
        before, self.latest = self.latest, {}
        for robot in np.flatnonzero(is_seen).tolist():
            seen, last = Sighting(positions[robot], is_at_rest[robot]), before.get(names[robot])
            is_steady = last and last.is_at_rest and seen.is_at_rest
            if (
                last
                and is_steady
                and np.linalg.norm(seen.position - last.position) <= self._dead_band
            ):
                seen = last
            self.latest[names[robot]] = seen
