"""All of the coordinator's arrays that have a row for each robot."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from .._util.arrays import Ints
from ..certificate.corridors import Corridors
from ..planning.leg import Leg
from .network import Network
from .paths import CAPACITY, Paths
from .robots import HARD_BRAKING, Robots
from .state import Goals, Motions, Routes


class Rows(NamedTuple):
    corridors: Corridors
    robots: Robots
    paths: Paths
    goals: Goals
    routes: Routes
    motions: Motions

    @classmethod
    def of(cls, leg: Leg, network: Network) -> "Rows":
        """For robots at rest on their first waypoints."""
        robots, start, count = Robots.of(leg), np.array(leg.start), len(leg.start)
        corridors = Corridors(
            nodes=np.repeat(start[:, None], CAPACITY, axis=1),
            swept=np.full((count, CAPACITY), -np.inf),
            first=np.zeros(count, np.int64),
            last=np.zeros(count, np.int64),
            until=np.full(count, -np.inf),
            boxes=np.stack([start, start], axis=2),
            bodies=start.copy(),
            is_stray=np.zeros(count, bool),
            radius=leg.inflated_radius.copy(),
            clearance=leg.required_clearance.copy(),
            limits=np.c_[robots.speed, robots.climb, HARD_BRAKING * robots.acceleration],
        )
        paths, goals = Paths.of(corridors), Goals.of(count, network)
        return cls(corridors, robots, paths, goals, Routes.of(count), Motions.of(count))

    def take(self, old: "Rows", kept: Ints) -> None:
        """Overwrite the first rows with these of another fleet's."""
        for before, after in zip(chain(*old), chain(*self), strict=True):
            after[: len(kept)] = before[kept]
