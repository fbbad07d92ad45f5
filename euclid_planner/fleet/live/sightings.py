"""From odometry to the positions that a coordinator takes, which are all of one time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._util.arrays import Floats
from ...execution.localization.poses import STILL, Poses, turned


@dataclass(frozen=True)
class Sighting:
    position: Floats  # (3,)
    velocity: Floats  # (3,)
    heading: float

    @property
    def is_still(self) -> bool:
        return bool(np.linalg.norm(self.velocity) <= STILL)


def sightings_of(
    now: float, names: Sequence[str], poses: Poses, timeouts: Floats, leads: Floats, is_strict: bool
) -> dict[str, Sighting]:
    """Of the robots that are seen now. If `is_strict`, a pose that is in doubt is none.

    A pose counts until it is `timeouts` (k,) old, and is carried forward by `leads` (k,) at most.
    """
    ages = now - poses.stamps
    is_seen = np.abs(ages) <= timeouts
    is_seen[list(poses.doubts)] &= not is_strict
    velocities = turned(np.nan_to_num(poses.velocities), poses.headings)
    ages = np.where(is_seen, ages, 0).clip(-leads, leads)
    positions = poses.positions + velocities * ages[:, None]
    headings = poses.headings + np.nan_to_num(poses.turn_rates) * ages
    return {
        names[robot]: Sighting(positions[robot], velocities[robot], headings[robot])
        for robot in np.flatnonzero(is_seen).tolist()
    }
