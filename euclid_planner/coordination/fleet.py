"""The kernels' state and the ledger for a mission, and how they change with its robots and map."""

from typing import NamedTuple

import numpy as np

from .._util.arrays import Flags, Floats, Ints
from ..certificate.contacts import Surroundings
from ..certificate.corridors import Ledger
from ..model.mission import Mission, unchecked
from ..model.tolerances import TOUCH
from ..planning.budget import Budget, Stopwatch
from ..planning.headings.turns import wrapped
from ..planning.leg import Leg
from ..planning.legs import floor_of
from .dispatch import Outbox
from .motions import point_along
from .network import Network
from .paths import CAPACITY, OFF_NETWORK
from .robots import HARD_BRAKING, Robots, Scales
from .rows import Rows
from .state import NOBODY, Goals, Motions, Routes, State

CROWD = 4.0  # pitches within which robots are near


class Fleet(NamedTuple):
    mission: Mission
    state: State
    ledger: Ledger
    around: Surroundings
    outbox: Outbox

    @classmethod
    def of(cls, mission: Mission) -> "Fleet":
        """At rest on the first waypoints."""
        leg = _leg(mission)
        scales, robots = Scales.of(leg), Robots.of(leg)
        network = _network(leg, scales, robots)
        rows, walls = Rows.of(leg, network), np.array(leg.walls)
        curve = np.zeros((8, mission.dimension))
        ledger = Ledger(rows.corridors, scales.slack, scales.tolerance, scales.metric, walls, curve)
        return cls._assembled(mission, ledger, State.of(scales, network, *rows[1:]))

    @classmethod
    def _assembled(cls, mission: Mission, ledger: Ledger, state: State) -> "Fleet":
        outbox = Outbox.of(len(mission.names), mission.dimension)
        return cls(mission, state, ledger, Surroundings.of(mission), outbox)

    def with_robots(self, mission: Mission, kept: Ints) -> "Fleet":
        """For a mission with these of the robots, and then new ones on their first waypoints."""
        old, rows = self.state, Rows.of(_leg(mission), self.state.network)
        # A harder robot would stray further from its path between two of the fleet's ticks.
        rows.robots.acceleration.clip(None, old.scales.most_acceleration, rows.robots.acceleration)
        rows.corridors.limits[:, 2] = HARD_BRAKING * rows.robots.acceleration
        rows.take(Rows(self.ledger.corridors, *old[2:7]), kept)
        rows.goals.blockers[:] = NOBODY
        state = State.of(old.scales, old.network, *rows[1:])
        return self._assembled(mission, self.ledger._replace(corridors=rows.corridors), state)

    def with_scenery(self, mission: Mission) -> "Fleet":
        """For a mission with other obstacles. Claims are given up, and so are the goals."""
        old, count = self.state, len(mission.names)
        network = _network(_leg(mission), old.scales, old.robots)
        old.paths.is_void[:] = True
        old.paths.vertices[:] = OFF_NETWORK
        goals, routes = Goals.of(count, network), Routes.of(count)
        state = State.of(old.scales, network, old.robots, old.paths, goals, routes, old.motions)
        return self._assembled(mission, self.ledger, state)

    def corridor(self, robot: int) -> Floats:
        """(nodes, d) what a robot holds."""
        return self._nodes(robot, self.state.paths.released[robot])

    def path(self, robot: int) -> Floats:
        """(nodes, d) what it holds and has claimed."""
        return self._nodes(robot, self.state.paths.end[robot])

    def _nodes(self, robot: int, last: int) -> Floats:
        paths = self.state.paths
        return paths.points[robot, np.arange(paths.first[robot], last + 1) % CAPACITY]

    def along(self, nodes: Ints) -> Floats:
        """(k,) how far along its path a node of each robot is, in m."""
        return self.state.paths.along[np.arange(len(nodes)), nodes % CAPACITY]

    def occupied(self, robot: int) -> Floats:
        """(points, d) its corridor, and its body."""
        return np.r_[self.corridor(robot), self.state.paths.bodies[[robot]]]

    def final_point(self, robot: int) -> Floats:
        """(d,) where the command ends that a robot is taken to drive."""
        motions, point = self.state.motions, np.zeros(self.mission.dimension)
        point_along(self.state, robot, motions.final(motions.places)[robot], point)
        return point

    def are_through(self) -> Flags:
        """(k,) whose commands lead to the ends of their paths."""
        motions = self.state.motions
        return np.asarray(motions.final(motions.places) >= self.along(self.state.paths.end))

    def crowd(self, robot: int) -> int:
        """How many others are near a robot."""
        positions = self.ledger.corridors.bodies
        distances = np.linalg.norm(positions - positions[robot], axis=1)
        return int((distances < CROWD * self.state.network.pitch).sum()) - 1

    def relax_clearances(self, robots: Ints) -> None:
        """Those of these robots that stand too near an obstacle may keep just what they have."""
        required, corridors = self.mission.radius + self.mission.margin, self.ledger.corridors
        points = self.state.paths.points[robots, corridors.first[robots] % CAPACITY]
        distances = self.mission.obstacle_index.nearest(points, required.max())[0]
        corridors.clearance[robots] = np.clip(distances, 0, required[robots])

    def restore_clearances(self) -> None:
        required, corridors = self.mission.radius + self.mission.margin, self.ledger.corridors
        for robot in np.flatnonzero(corridors.clearance < required).tolist():
            distances = self.mission.obstacle_index.nearest(self.path(robot), required[robot])[0]
            if distances.min() >= required[robot]:
                corridors.clearance[robot] = required[robot]

    def first_obstruction(self, robot: int) -> float:
        """How far along a robot's path it can get, if what it is committed to meets an obstacle."""
        paths, needed = self.state.paths, self.ledger.corridors.clearance[robot]
        nodes = self._nodes(robot, max(paths.released[robot], paths.committed[robot]))
        is_near = self.mission.obstacle_index.nearest(nodes, needed)[0] < needed * (1 - TOUCH)
        if not is_near.any():
            return np.inf
        clear = paths.first[robot] + max(is_near.argmax() - 1, 0)
        return float(paths.along[robot, clear % CAPACITY])

    def relocate(self, robot: int, position: Floats, heading: float = np.nan) -> None:
        """Leave a robot that no command can move any more just this place, facing as it is seen."""
        paths, corridors, motions = self.state.paths, self.ledger.corridors, self.state.motions
        inside = np.clip(position, *self.ledger.walls)  # or no command from there would be proven
        if np.linalg.norm(inside - position) <= self.state.scales.tolerance:
            position = inside
        node, along = paths.end[robot] + 1, paths.along[robot, paths.end[robot] % CAPACITY] + 1
        paths.cut[robot] = paths.along[robot, paths.first[robot] % CAPACITY]
        paths.first[robot] = paths.released[robot] = node
        paths.end[robot] = paths.straight[robot] = paths.committed[robot] = node
        slot = node % CAPACITY
        paths.points[robot, slot] = corridors.nodes[robot, slot] = position
        paths.along[robot, slot], paths.vertices[robot, slot] = along, OFF_NETWORK
        paths.bends[robot, slot], corridors.boxes[robot] = 0.0, position[:, None]
        paths.is_backward[robot, slot - 1], paths.is_void[robot] = False, True
        corridors.bodies[robot], corridors.is_stray[robot] = position, False
        yaw = motions.final(motions.yaws)[robot]
        yaw += 0.0 if np.isnan(heading) else float(wrapped(heading - yaw))
        for rows, fresh in zip(motions, Motions.of(1), strict=True):
            rows[robot] = fresh[0]
        motions.places[robot], motions.yaws[robot] = along, yaw
        self.relax_clearances(np.array([robot]))


def _leg(mission: Mission) -> Leg:
    """With all of the mission's waypoints, as places where robots are likely to be sent."""
    independent = mission if mission.is_independent else unchecked(mission, timing="independent")
    return Leg(independent, 0, floor_of(mission))


def _network(leg: Leg, scales: Scales, robots: Robots) -> Network:
    return Network.of(leg, scales, robots.clearance, Budget(Stopwatch(), np.inf, np.inf))
