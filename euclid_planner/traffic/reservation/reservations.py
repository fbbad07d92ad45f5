"""The fleet's paths, and what it takes to claim and release them."""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Flags, Floats, Ints, carry_rows
from ..._util.kernels import by_reference
from ...certificate.contacts import Surroundings
from ...certificate.reservations.corridors import Corridors
from ...certificate.reservations.ledger import Ledger
from ...model.tolerances import TOUCH
from ...roadmap.free_space import FreeSpace
from ..network import Network
from ..progress import Progress
from ..traits import Traits
from .paths import CAPACITY, MOST_CELLS, OFF_NETWORK, Paths

NOBODY = -1
SAME = 1e-4  # of the slack, within which two points are one
CROWD = 4.0  # pitches within which robots are near


@by_reference
class Reservations(NamedTuple):
    """Only this folder changes the nodes of `paths`, and the `ledger`.

    Others set a path's flags, or its `committed` node, and so ask for a change.
    """

    traits: Traits
    network: Network
    progress: Progress
    paths: Paths
    ledger: Ledger
    stamp: Ints  # (1,) of the latest claim
    # Scratch.
    arc: Floats  # (MOST_CELLS + 1, 3, d) points, tangents and bends
    points: Floats  # (CAPACITY, d)
    pending: Ints  # (k + 1,)
    boxes: Floats  # (k + 1, d, 2) around each path and its body, and around a part of one

    @classmethod
    def of(cls, space: FreeSpace, traits: Traits, network: Network) -> "Reservations":
        """For robots at rest on their first waypoints."""
        (count, dimension), scales, walls = space.start.shape, traits.scales, np.array(space.walls)
        corridors = Corridors.of(
            space.start, space.inflated_radius, space.required_clearance, CAPACITY
        )
        return cls(
            traits,
            network,
            Progress.of(count),
            Paths.of(corridors),
            Ledger.of(corridors, scales.slack, scales.tolerance, scales.metric, walls, space.site),
            stamp=np.zeros(1, np.int64),
            arc=np.zeros((MOST_CELLS + 1, 3, dimension)),
            points=np.zeros((CAPACITY, dimension)),
            pending=np.zeros(count + 1, np.int64),
            boxes=np.zeros((count + 1, dimension, 2)),
        )

    def with_robots(self, space: FreeSpace, kept: Ints) -> "Reservations":
        """For these of the robots, and then new ones on their first waypoints."""
        new = Reservations.of(space, Traits.of(space, self.traits.scales), self.network)
        carry_rows(self.traits, new.traits, kept)
        carry_rows(self.progress, new.progress, kept)
        carry_rows(self.paths, new.paths, kept)
        carry_rows(self.ledger.corridors, new.ledger.corridors, kept)
        return new._replace(stamp=self.stamp, ledger=new.ledger._replace(walls=self.ledger.walls))

    def with_site(self, space: FreeSpace) -> "Reservations":
        """On a new network. All claims are to be withdrawn."""
        self.paths.is_void[:], self.paths.vertices[:] = True, OFF_NETWORK
        ledger = self.ledger._replace(surroundings=Surroundings.of(space.site))
        return self._replace(network=Network.of(space, self.traits), ledger=ledger)

    def links(self, robot: int) -> Ints:
        """The nearest vertices that a robot can reach from the end of its path."""
        return self.network.links(self.paths.claimed(robot)[-1], self.traits.clearance[robot])

    def crowd(self, robot: int) -> int:
        """How many others are near a robot."""
        distances = np.linalg.norm(self.paths.bodies - self.paths.bodies[robot], axis=1)
        return int((distances < CROWD * self.network.pitch).sum()) - 1

    def are_through(self) -> Flags:
        """(k,) whose commands lead to the ends of their paths."""
        return np.asarray(self.progress.bound >= self.paths.on(self.paths.along, self.paths.end))

    def first_obstruction(self, robot: int) -> float:
        """How far along a robot's path it can get, if what it is committed to meets an obstacle."""
        paths, needed = self.paths, self.ledger.corridors.clearance[robot]
        nodes = paths.up_to(robot, max(paths.released[robot], paths.committed[robot]))
        is_near = self.network.obstacles.nearest(nodes, needed)[0] < needed * (1 - TOUCH)
        if not is_near.any():
            return np.inf
        clear = paths.first[robot] + max(is_near.argmax() - 1, 0)
        return float(paths.along[robot, clear % CAPACITY])

    def relax_clearances(self, robots: Ints, required: Floats) -> None:
        """Those of these robots that have less than is `required` (k,) may keep what they have."""
        points = self.paths.on(self.paths.points, self.paths.first)[robots]
        distances = self.network.obstacles.nearest(points, required.max())[0]
        self.ledger.corridors.clearance[robots] = np.clip(distances, 0, required[robots])

    def restore_clearances(self, required: Floats) -> None:
        clearance = self.ledger.corridors.clearance
        for robot in np.flatnonzero(clearance < required).tolist():
            distances = self.network.obstacles.nearest(self.paths.claimed(robot), required[robot])[
                0
            ]
            if distances.min() >= required[robot]:
                clearance[robot] = required[robot]

    def relocate(self, robot: int, position: Floats, required: Floats) -> None:
        """Leave a robot that no command can move any more just this place."""
        inside = np.clip(position, *self.ledger.walls)  # or nothing from there would be proven
        if np.linalg.norm(inside - position) <= self.traits.scales.tolerance:
            position = inside
        self.ledger.corridors.restart(robot, self.paths.restart(robot, position), position)
        self.relax_clearances(np.array([robot]), required)
