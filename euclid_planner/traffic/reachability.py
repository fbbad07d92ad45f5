"""Why an errand cannot be done on the present map, whatever the other robots do."""

from collections.abc import Sequence

import numpy as np

from .._util.arrays import Floats, Ints
from .._util.wording import point_text, told_apart
from ..geometry.obstacle_index import ObstacleIndex
from ..graph import Graph, Query, components, shortest_paths
from ..model.scenario import Scenario
from ..model.site.rules import NO_LENGTH
from ..model.tolerances import TOUCH
from ..roadmap.free_space import FreeSpace, floor_of
from ..roadmap.obstructions import why_no_way
from ..roadmap.rulebook import Rulebook
from .network import is_clear
from .reservation.reservations import Reservations

MOST_CELLS = 60_000  # of the raster on which the widest gap is looked for
AROUND = 4.0  # pitches by which that reaches beyond the smaller side of a barrier
SHARPNESS = 32  # the power of a cell's narrowness that it costs, so that only the narrowest count


def misplacement(fleet: Scenario, robot: int, point: Floats) -> str:
    """What is wrong with a place by itself, if anything."""
    if fault := _misplacement(fleet, robot, point):
        return f"at {fleet.site.name_at(point)} {fault}"
    return ""


def _misplacement(fleet: Scenario, robot: int, point: Floats) -> str:
    box = fleet.site.workspace
    if box and ((point < box.min).any() or (point > box.max).any()):
        return f"is outside the workspace, {point_text(box.min)} to {point_text(box.max)}"
    tolerance = float(fleet.robots.path_tolerance[robot])
    if box and (away := np.r_[point - box.min, box.max - point].min()) < tolerance * (1 - TOUCH):
        has, needs = told_apart(away, tolerance)
        return f"is {has} m from the edge of the workspace, and tracking_tolerance is {needs} m"
    if point[-1] < (floor := floor_of(fleet)):
        return f"is below the floor, z = {floor:g}"
    if fault := fleet.site.off_the_lanes(point):
        return fault
    if (
        fleet.site.speed_mask
        and not Rulebook.of(fleet.site).speeds(np.array([[point] * 2]), 1.0, 0.0)[0]
    ):
        return "is where the speed_mask allows no speed"
    needed = float(fleet.robots.radius[robot] + fleet.robots.least_margin) + tolerance
    (distance,), (solid,) = fleet.site.obstacle_index.nearest(point[None], needed)
    if distance >= needed * (1 - TOUCH / 2):
        return ""
    has, needs = told_apart(max(distance, 0.0), needed)
    nearest = fleet.site.solid_name(solid)
    return (
        f"has a clearance of {has} m from {nearest}, and needs {needs} m"
        + " with its tracking_tolerance" * bool(tolerance)
    )


class Reachability:
    """Which parts of a fleet's network hang together."""

    def __init__(self, fleet: Scenario, reservations: Reservations) -> None:
        self._fleet, self._reservations, self._network = fleet, reservations, reservations.network
        self._parts: dict[float, Ints] = {}  # each vertex's, by the clearance

    def has_room(self, robot: int, point: Floats) -> bool:
        """Whether a robot is within bounds, and could stand on a point."""
        return not (self._is_outside(robot) or misplacement(self._fleet, robot, point))

    def fault(self, robot: int, points: Floats, first: int = 0) -> str:
        """Why a robot cannot visit waypoints (n, d) from the `first` on, if it cannot."""
        paths, name = self._reservations.paths, self._fleet.names[robot]
        for index in range(first, len(points)):
            if fault := misplacement(self._fleet, robot, points[index]):
                return f"waypoint {index} of {name} {fault}"
        here, is_stray = paths.bodies[robot], paths.is_stray[robot]
        if self._is_outside(robot):
            return f"{name} stands out of bounds, at {point_text(here.round(3))}"
        if self._fleet.site.lanes:
            return self._fault_on_lanes(robot, points, first)
        if not (self._fleet.site.has_solids or self._fleet.site.speed_mask):
            return ""
        reached = self._parts_at(robot, [here, paths.claimed(robot)[-1]])
        for index in range(first, len(points)):
            own = self._parts_at(robot, [points[index]])
            if not (own & reached or (is_stray and index == first)):
                goal = f"waypoint {index} at {point_text(points[index])}"
                gap = self._barrier(robot, (here, points[index]), (reached, own))
                return f"{name} finds no way to {goal} that is wide enough: {gap}"
            here, reached = points[index], own
        return ""

    def _fault_on_lanes(self, robot: int, points: Floats, first: int) -> str:
        """Closures do not count, as a robot waits for those."""
        reservations, site, name = self._reservations, self._fleet.site, self._fleet.names[robot]
        graph, clearance = self._network.graph, reservations.traits.clearance[robot]
        here, roots = reservations.paths.claimed(robot)[-1], reservations.links(robot)
        if site.lane_distance(here) > reservations.ledger.corridors.leeway[robot] + NO_LENGTH:
            where = f"{name} at {point_text(here.round(3))} {site.off_the_lanes(here)}"
            return "" if reservations.paths.is_stray[robot] else f"{where}: move it nearer"
        roots = np.r_[roots, reservations.links_at(robot, reservations.paths.bodies[robot])]
        unblocked = graph._replace(is_closed=np.zeros_like(graph.is_closed))
        for index, point in enumerate(points[first:], first):
            anchors = reservations.links_at(robot, point, is_arrival=True)
            away = np.linalg.norm(point - here)
            is_next = away <= reservations.tolerances()[robot] or (
                away < self._network.reach
                and is_clear(self._network, here, point, clearance, site.lane_tolerance, False)
            )
            if not (
                is_next
                or shortest_paths(unblocked, roots, Query(clearance)).is_settled[anchors].any()
            ):
                cause = why_no_way(
                    FreeSpace(site, self._fleet.robots, self._fleet.task), robot, here, point
                )
                return f"{name} finds no way to waypoint {index} at {site.name_at(point)}: {cause}"
            here, roots = point, reservations.links_at(robot, point)
        return ""

    def _is_outside(self, robot: int) -> bool:
        here, ledger = self._reservations.paths.corridor(robot)[0], self._reservations.ledger
        return bool(np.abs(np.clip(here, *ledger.walls) - here).max() > ledger.slack)

    def _parts_of(self, robot: int) -> Ints:
        graph, clearance = self._network.graph, self._reservations.traits.clearance[robot]
        if clearance not in self._parts:
            self._parts[clearance] = components(graph, graph.clearances >= clearance)
        return self._parts[clearance]

    def _parts_at(self, robot: int, points: Sequence[Floats]) -> set[int]:
        links = np.concatenate([self._reservations.links_at(robot, point) for point in points])
        return set(self._parts_of(robot)[links].tolist())

    def _barrier(self, robot: int, ends: Sequence[Floats], parts: Sequence[set[int]]) -> str:
        """In words, the widest gap between two points, which are in these parts."""
        network, needed = self._network, float(self._reservations.traits.clearance[robot])
        sides = [
            np.r_[[end], network.graph.vertices[np.isin(self._parts_of(robot), list(own))]]
            for end, own in zip(ends, parts, strict=True)
        ]
        inner, outer = sorted(sides, key=len)
        corners = (
            inner.min(axis=0) - AROUND * network.pitch,
            inner.max(axis=0) + AROUND * network.pitch,
        )
        low, high = np.clip(corners, *self._reservations.ledger.walls)
        place, clearance = widest_gap(network.obstacles, low, high, inner[0], outer, needed)
        has, needs = told_apart(clearance, needed)
        if place is None:
            return f"no gap has a clearance of {has} m, and it needs {needs} m"
        if clearance >= needed:
            return f"its graph has no edge through {point_text(place.round(2))}, which is tight"
        where = point_text(place.round(2))
        return f"the widest gap, at {where}, has a clearance of {has} m, and it needs {needs} m"


def widest_gap(
    obstacles: ObstacleIndex, low: Floats, high: Floats, start: Floats, ends: Floats, needed: float
) -> tuple[Floats | None, float]:
    """The narrowest place on the widest way through a box, from a start to the nearest of `ends`.

    Also returns its clearance. If there is no way, that is the least that the raster can show.
    """
    sides = high - low
    step = float((sides[sides > 0].prod() / MOST_CELLS) ** (1 / max((sides > 0).sum(), 1)))
    step = max(step, needed / 20)
    shape = tuple((sides / step + 1e-9).astype(int) + 1)
    points = low + step * np.indices(shape).reshape(len(low), -1).T
    clearances = obstacles.nearest(points, max(2 * needed, step))[0]
    cells, is_free = np.arange(len(points)).reshape(shape), clearances > step / 2
    pairs = np.concatenate(
        [
            np.c_[np.delete(cells, -1, axis).ravel(), np.delete(cells, 0, axis).ravel()]
            for axis in range(len(shape))
        ]
    )
    graph = Graph.two_way(points, pairs[is_free[pairs].all(axis=1)])
    costs = (step / clearances[graph.arcs].min(axis=1)) ** SHARPNESS
    end = ends[np.linalg.norm(ends - np.clip(ends, low, high), axis=1).argmin()]
    first, last = (int(np.linalg.norm(points - one, axis=1).argmin()) for one in (start, end))
    tree = shortest_paths(graph, [first], Query(goal=last), costs)
    if len(way := tree.way(graph, last)) < 2:
        return None, step / 2
    narrowest = np.array(way)[clearances[way] <= clearances[way].min() + 1e-9]
    return _in_the_middle(obstacles, points[narrowest[len(narrowest) // 2]], step, 2 * needed)


def _in_the_middle(
    obstacles: ObstacleIndex, point: Floats, step: float, within: float
) -> tuple[Floats, float]:
    """The place across a gap, within a step of a point, that has the most clearance, and that."""
    nudges = 1e-3 * step * np.eye(len(point))
    across = (
        obstacles.nearest(point + nudges, within)[0] - obstacles.nearest(point - nudges, within)[0]
    )
    across /= max(float(np.linalg.norm(across)), 1e-300)
    line = point + np.linspace(0, step, 101)[:, None] * across
    clearances = obstacles.nearest(line, within)[0]
    return line[clearances.argmax()], float(clearances.max())
