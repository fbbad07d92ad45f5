"""From odometry to the positions that a coordinator takes, which are all of one time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._util.arrays import Floats
from ...execution.localization.poses import Poses, turned


@dataclass(frozen=True)
class Sighting:
    position: Floats  # (3,)
    velocity: Floats  # (3,)
    heading: float


def sightings_of(
    now: float, names: Sequence[str], poses: Poses, timeout: float, is_strict: bool
) -> dict[str, Sighting]:
    """Of the robots that are seen now. If `is_strict`, a pose that is in doubt is none."""
    ages = now - poses.stamps
    is_seen = np.abs(ages) <= timeout
    is_seen[list(poses.doubts)] &= not is_strict
    velocities = turned(np.nan_to_num(poses.velocities), poses.headings)
    positions = poses.positions + velocities * np.where(is_seen, ages, 0)[:, None]
    headings = poses.headings + np.nan_to_num(poses.turn_rates) * np.where(is_seen, ages, 0)
    return {
        names[robot]: Sighting(positions[robot], velocities[robot], headings[robot])
        for robot in np.flatnonzero(is_seen).tolist()
    }
