"""The fleet's paths, and what it takes to claim and release them."""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Flags, Floats, Ints, carry_rows
from ..._util.kernels import by_reference, inlined, kernel
from ...certificate.contacts import Surroundings
from ...certificate.reservations.corridors import Corridors
from ...certificate.reservations.ledger import Ledger
from ...certificate.rules import Inspector
from ...geometry.segments import closest_ahead
from ...model.site.rules import NO_LENGTH
from ...model.tolerances import TOUCH
from ...roadmap.free_space import FreeSpace
from ...roadmap.rulebook import is_shut, limits_along
from ..mesh import Mesh
from ..network import MOST_LINKS, Network, is_clear
from ..progress import Progress
from ..traits import Traits, held_distance
from .paths import CAPACITY, MOST_CELLS, OFF_NETWORK, Paths, cell_at, point_of, unrounded_of

NOBODY = -1
SAME = 1e-4  # of the slack, within which two points are one
CROWD = 4.0  # pitches within which robots are near
REJOIN = 1.0  # m beyond the lane tolerance, from which a robot drives back onto a lane
MOST_VISITS = 200  # vertices in which a way out is looked for. A robot that has so many is free


@by_reference
class Bank(NamedTuple):
    """Scratch for `safe_states`."""

    ends: Floats  # (k, 2) of the paths,
    has_moved: Flags  # (k,) whether those are not the real ones,
    vertices: Ints  # (k,) and their vertices
    marks: Ints  # (k,)
    chain: Ints  # (k,) who waits for whom
    links: Ints  # (MOST_LINKS,)
    visits: Ints  # (MOST_VISITS,)

    @classmethod
    def of(cls, count: int) -> "Bank":
        sizes = count, count, count, MOST_LINKS, MOST_VISITS
        numbers = (np.zeros(size, np.int64) for size in sizes)
        return cls(np.zeros((count, 2)), np.zeros(count, bool), *numbers)


@by_reference
class Boxes(NamedTuple):
    """For `neighbours`."""

    corners: Floats  # (k, 2, d) around each robot, anywhere on its path
    by_x: Ints  # (k,) the robots, in the order of their bodies' first coordinates,
    xs: Floats  # (k,) which were these when the update began
    spread: Floats  # (1,) the most that any box measures along that axis
    near: Ints  # (k,) scratch

    @classmethod
    def of(cls, count: int, dimension: int) -> "Boxes":
        """That rule out nobody."""
        corners = np.tile([[-np.inf], [np.inf]], (count, 1, dimension))
        return cls(corners, np.arange(count), np.zeros(count), np.full(1, np.inf), np.arange(count))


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
    boxes: Boxes
    # Scratch.
    arc: Floats  # (MOST_CELLS + 1, 3, d) points, tangents and bends
    points: Floats  # (CAPACITY, d)
    pending: Ints  # (k + 1,)
    box: Floats  # (2, d)
    bank: Bank

    @classmethod
    def of(cls, space: FreeSpace, traits: Traits, network: Network) -> "Reservations":
        """For robots at rest on their first waypoints."""
        (count, dimension), scales, walls = space.start.shape, traits.scales, np.array(space.bounds)
        corridors = Corridors.of(
            space.start,
            space.inflated_radius,
            space.required_clearance,
            space.site.lane_tolerance,
            CAPACITY,
            space.robots.path_tolerance,
        )
        return cls(
            traits,
            network,
            Progress.of(count),
            Paths.of(corridors),
            Ledger.of(
                corridors,
                scales.slack,
                scales.tolerance,
                scales.metric,
                walls,
                space.site,
                network.book.rules,
            ),
            stamp=np.zeros(1, np.int64),
            boxes=Boxes.of(count, dimension),
            arc=np.zeros((MOST_CELLS + 1, 3, dimension)),
            points=np.zeros((CAPACITY, dimension)),
            pending=np.zeros(count + 1, np.int64),
            box=np.zeros((2, dimension)),
            bank=Bank.of(count),
        )

    def with_robots(self, space: FreeSpace, kept: Ints) -> "Reservations":
        """For these of the robots, and then new ones on their first waypoints."""
        new = Reservations.of(space, Traits.of(space, self.traits.scales), self.network)
        carry_rows(self.traits, new.traits, kept)
        carry_rows(self.progress, new.progress, kept)
        carry_rows(self.paths, new.paths, kept)
        carry_rows(self.ledger.corridors, new.ledger.corridors, kept)
        return new._replace(stamp=self.stamp, ledger=new.ledger._replace(walls=self.ledger.walls))

    def with_site(self, space: FreeSpace, mesh: Mesh) -> "Reservations":
        """On a new network. The claims that it no longer allows are to be withdrawn."""
        site, old = space.site, self.network.book.rules
        rules = site.rules.with_closures(old.lanes.is_closed, old.zones.is_closed)
        around, inspector = Surroundings.of(site), Inspector.of(site, rules)
        ledger = self.ledger._replace(surroundings=around, inspector=inspector)
        new = self._replace(network=Network.of(space, self.traits, rules, mesh), ledger=ledger)
        nearest, away = new.network.counterparts(self.network)
        numbers = np.where(away <= SAME * self.traits.scales.slack, nearest, OFF_NETWORK)
        self.paths.vertices[:] = np.r_[numbers, OFF_NETWORK][self.paths.vertices]
        for robot, (first, last) in enumerate(np.c_[self.paths.released, self.paths.end].tolist()):
            self.paths.is_void[robot] |= not _is_allowed(new, robot, first, last)
        return new

    def heed_closures(self) -> None:
        """After they have changed. Claims that lead into one are to be withdrawn."""
        self.network.heed_closures(self.traits.clearance.max() + self.traits.scales.slack)
        for robot, (first, last) in enumerate(np.c_[self.paths.released, self.paths.end].tolist()):
            self.paths.is_void[robot] |= _first_forbidden(self, robot, first, last) < last

    def links(self, robot: int) -> Ints:
        """The nearest vertices that a robot can reach from the end of its path."""
        return self.links_at(robot, self.paths.claimed(robot)[-1])

    def links_at(self, robot: int, point: Floats, is_arrival: bool = False) -> Ints:
        leeway = self.ledger.corridors.leeway[robot]
        return self.network.links(point, self.traits.clearance[robot], leeway, is_arrival)

    def tolerances(self) -> Floats:
        """(k,) how near a point is as good as on it, for each robot."""
        return self.traits.scales.tolerance + self.ledger.corridors.tolerance

    def are_through(self) -> Flags:
        """(k,) whose commands lead to the ends of their paths."""
        return np.asarray(self.progress.bound >= self.paths.on(self.paths.along, self.paths.end))

    def first_obstruction(self, robot: int) -> float:
        """How far along a robot's path it can get, if what it is committed to is no longer allowed.

        That is by an obstacle, a closure, or a lower speed limit.
        """
        paths, needed = self.paths, self.ledger.corridors.clearance[robot]
        nodes = paths.up_to(robot, max(paths.released[robot], paths.committed[robot]))
        is_near = self.network.obstacles.nearest(nodes, needed)[0] < needed * (1 - TOUCH)
        if self.network.book.rules.are_any and len(nodes) > 1:
            first, last = paths.first[robot], paths.first[robot] + len(nodes) - 1
            here = max(cell_at(paths, robot, self.progress.place[robot]), first)
            is_near[_first_forbidden(self, robot, here, last) + 1 - first :] = True
        if not is_near.any():
            return np.inf
        clear = paths.first[robot] + max(is_near.argmax() - 1, 0)
        return float(paths.along[robot, clear % CAPACITY])

    def relax_clearances(self, robots: Ints, required: Floats) -> None:
        """Those of these robots that have less than is `required` (k,) may keep what they have."""
        points = self.paths.on(self.paths.points, self.paths.first)[robots]
        distances = self.network.obstacles.nearest(points, required.max())[0]
        self.ledger.corridors.clearance[robots] = np.clip(distances, 0, required[robots])

    def enter_docks(self, required: Floats) -> None:
        """A path that ends on a dock may be as near an obstacle as that is."""
        if not (relief := self.network.relief):
            return
        ends = self.paths.on(self.paths.points, self.paths.end)
        clearance = self.ledger.corridors.clearance
        distances = self.network.obstacles.nearest(ends, required.max())[0]
        is_docking = (distances < clearance) & (distances >= (required - relief) * (1 - TOUCH))
        clearance[is_docking] = distances[is_docking]

    def restore_clearances(self, required: Floats) -> None:
        clearance = self.ledger.corridors.clearance
        for robot in np.flatnonzero(clearance < required).tolist():
            claimed = self.paths.claimed(robot)
            distances = self.network.obstacles.nearest(claimed, required[robot])[0]
            if distances.min() >= required[robot]:
                clearance[robot] = required[robot]

    def relocate(self, robot: int, position: Floats, required: Floats) -> None:
        """Leave a robot that no command can move any more just this place."""
        inside = np.clip(position, *self.ledger.walls)  # or nothing from there would be proven
        if np.linalg.norm(inside - position) <= self.traits.scales.tolerance:
            position = inside
        self.ledger.corridors.restart(robot, self.paths.restart(robot, position), position)
        self.relax_clearances(np.array([robot]), required)
        self._fit_leeway(robot)

    def restore_leeways(self) -> None:
        """Of those that have got back onto the lanes."""
        tolerance = self.network.book.rules.lanes.tolerance
        for robot in np.flatnonzero(self.ledger.corridors.leeway > tolerance).tolist():
            self._fit_leeway(robot)

    def _fit_leeway(self, robot: int) -> None:
        """A robot that stands beside the lanes may keep that distance while it rejoins them."""
        book, slack = self.network.book, self.traits.scales.slack
        if book.rules.lanes.are_binding:
            tolerance = book.rules.lanes.tolerance
            away = book.arc_index.nearest(self.paths.claimed(robot), np.inf)[0].max()
            is_rejoining = tolerance + NO_LENGTH / 2 < away <= tolerance + REJOIN
            self.ledger.corridors.leeway[robot] = away + slack if is_rejoining else tolerance


@kernel
def resting_node(reservations: Reservations, robot: int) -> int:
    """From which a robot keeps its path until it takes another step. Mostly that is its end.

    One that has stalled may never get there. One that has finished may still hold a turn.
    """
    paths, is_stalled = reservations.paths, reservations.progress.stalled_since[robot] < np.inf
    keeps_all = is_stalled or paths.reached[robot] == paths.end[robot]
    return paths.first[robot] if keeps_all else paths.end[robot]


@inlined
def speed_limit(reservations: Reservations, robot: int, node: int) -> float:
    """That the site sets on a cell of a path, in m/s."""
    paths, network, leeway = (
        reservations.paths,
        reservations.network,
        reservations.ledger.corridors.leeway[robot],
    )
    start, end = point_of(paths, robot, node), point_of(paths, robot, node + 1)
    speed, share = limits_along(network.book, start, end, leeway, network.pad)
    return min(speed, share * reservations.traits.speed[robot])


@inlined
def is_closed_to(reservations: Reservations, robot: int, start: Floats, end: Floats) -> bool:
    """Whether a closed lane or zone keeps a robot from a move that is no edge."""
    book, leeway = reservations.network.book, reservations.ledger.corridors.leeway[robot]
    clearance = reservations.traits.clearance[robot] + reservations.traits.scales.slack
    return book.rules.are_any and is_shut(book, start, end, leeway, clearance)


@kernel
def misses_all_of(
    reservations: Reservations, robot: int, start: Floats, end: Floats, other: int
) -> bool:
    """Whether a move could be released past another, wherever on its path that comes to rest.

    Then it needs no berth. Robots that have given up their claims may stand that close, and on
    one-way lanes they could not part otherwise.
    """
    paths, metric = reservations.paths, reservations.traits.scales.metric
    needed = held_distance(reservations.traits, robot, other)
    for node in range(paths.end[other], paths.first[other] - 1, -1):
        point = point_of(paths, other, node)
        onward = point_of(paths, other, min(node + 1, paths.end[other]))
        apart = closest_ahead(point, start, end, metric)
        if apart < np.inf or closest_ahead(onward, start, end, metric) < np.inf:
            apart = min(apart, closest_ahead(end, point, onward, metric))
        if min(apart, closest_ahead(unrounded_of(paths, other, node), start, end, metric)) < needed:
            return False
    body = paths.bodies[other]
    return not (paths.is_stray[other] and closest_ahead(body, start, end, metric) < needed)


@kernel
def _is_allowed(reservations: Reservations, robot: int, first: int, last: int) -> bool:
    """Whether these cells of a path are clear, and none has been closed or slowed."""
    paths, clearance = reservations.paths, reservations.traits.clearance[robot]
    leeway = reservations.ledger.corridors.leeway[robot]
    for node in range(first, last):
        start, end = point_of(paths, robot, node), point_of(paths, robot, node + 1)
        if not is_clear(reservations.network, start, end, clearance, leeway, True):
            return False
    return _first_forbidden(reservations, robot, first, last) == last


@kernel
def _first_forbidden(reservations: Reservations, robot: int, first: int, last: int) -> int:
    """The first of a path's cells that has been closed or slowed since its claim, or `last`."""
    paths, top = reservations.paths, reservations.traits.speed[robot]
    for node in range(first, last):
        start, end = point_of(paths, robot, node), point_of(paths, robot, node + 1)
        is_slower = speed_limit(reservations, robot, node) < min(
            paths.speeds[robot, node % CAPACITY], top
        )
        if is_slower or is_closed_to(reservations, robot, start, end):
            return node
    return last
