"""Why an errand cannot be done on the present map, whatever the other robots do."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra

from .._util.arrays import Floats, Ints
from .._util.wording import point_text, told_apart
from ..geometry.obstacle_index import ObstacleIndex
from ..model.mission import Mission
from ..model.tolerances import TOUCH
from ..planning.legs import floor_of
from .fleet import Fleet
from .network import MOST_LINKS, link

MOST_CELLS = 60_000  # of the raster on which the widest gap is looked for
AROUND = 4.0  # pitches by which that reaches beyond the smaller side of a barrier
SHARPNESS = 32  # the power of a cell's narrowness that it costs, so that only the narrowest count


def misplacement(mission: Mission, robot: int, point: Floats) -> str:
    """What is wrong with a place by itself, if anything."""
    where, box = f"at {point_text(point)}", mission.workspace
    if box and ((point < box.min).any() or (point > box.max).any()):
        return f"{where} is outside the workspace, {point_text(box.min)} to {point_text(box.max)}"
    if point[-1] < (floor := floor_of(mission)):
        return f"{where} is below the floor, z = {floor:g}"
    needed = float(mission.radius[robot] + mission.margin)
    (distance,), (solid,) = mission.obstacle_index.nearest(point[None], needed)
    if distance >= needed * (1 - TOUCH / 2):
        return ""
    has, needs = told_apart(max(distance, 0.0), needed)
    return (
        f"{where} has a clearance of {has} m from {mission.solid_name(solid)}, and needs {needs} m"
    )


class Reachability:
    """Which parts of a fleet's network hang together."""

    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        self._parts: dict[float, Ints] = {}  # each vertex's, by the clearance

    def has_room(self, robot: int, point: Floats) -> bool:
        """Whether a robot is within bounds, and could stand on a point."""
        return not (self._is_outside(robot) or misplacement(self._fleet.mission, robot, point))

    def fault(self, robot: int, points: Floats, first: int = 0) -> str:
        """Why a robot cannot visit waypoints (n, d) from the `first` on, if it cannot."""
        fleet, name = self._fleet, self._fleet.mission.names[robot]
        for index in range(first, len(points)):
            if fault := misplacement(fleet.mission, robot, points[index]):
                return f"waypoint {index} of {name} {fault}"
        here, is_stray = fleet.state.paths.bodies[robot], fleet.state.paths.is_stray[robot]
        if self._is_outside(robot):
            return f"{name} stands out of bounds, at {point_text(here.round(3))}"
        if not len(fleet.mission.obstacle_index.order):
            return ""
        reached = self._parts_at(robot, [here, fleet.path(robot)[-1]])
        for index in range(first, len(points)):
            own = self._parts_at(robot, [points[index]])
            if not (own & reached or (is_stray and index == first)):
                goal = f"waypoint {index} at {point_text(points[index])}"
                gap = self._barrier(robot, (here, points[index]), (reached, own))
                return f"{name} finds no way to {goal} that is wide enough: {gap}"
            here, reached = points[index], own
        return ""

    def _is_outside(self, robot: int) -> bool:
        here, ledger = self._fleet.corridor(robot)[0], self._fleet.ledger
        return bool(np.abs(np.clip(here, *ledger.walls) - here).max() > ledger.slack)

    def _parts_of(self, robot: int) -> Ints:
        network, clearance = self._fleet.state.network, self._fleet.state.robots.clearance[robot]
        if clearance not in self._parts:
            is_open, shape = network.clearances >= clearance, (len(network.vertices),) * 2
            ends = network.targets[is_open], network.targets[network.reverse[is_open]]
            edges = csr_matrix((is_open[is_open], ends), shape)
            self._parts[clearance] = connected_components(edges)[1]
        return self._parts[clearance]

    def _parts_at(self, robot: int, points: Sequence[Floats]) -> set[int]:
        state, links, parts = self._fleet.state, np.zeros(MOST_LINKS, np.int64), set[int]()
        for point in points:
            count = link(state.network, point.copy(), state.robots.clearance[robot], links)
            parts.update(self._parts_of(robot)[links[:count]].tolist())
        return parts

    def _barrier(self, robot: int, ends: Sequence[Floats], parts: Sequence[set[int]]) -> str:
        """In words, the widest gap between two points, which are in these parts."""
        fleet, network = self._fleet, self._fleet.state.network
        needed = float(fleet.state.robots.clearance[robot])
        sides = [
            np.r_[[end], network.vertices[np.isin(self._parts_of(robot), list(own))]]
            for end, own in zip(ends, parts, strict=True)
        ]
        inner, outer = sorted(sides, key=len)
        corners = (
            inner.min(axis=0) - AROUND * network.pitch,
            inner.max(axis=0) + AROUND * network.pitch,
        )
        low, high = np.clip(corners, *fleet.ledger.walls)
        place, clearance = widest_gap(
            fleet.mission.obstacle_index, low, high, inner[0], outer, needed
        )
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
    cells, is_open = np.arange(len(points)).reshape(shape), clearances > step / 2
    pairs = np.concatenate(
        [
            np.c_[np.delete(cells, -1, axis).ravel(), np.delete(cells, 0, axis).ravel()]
            for axis in range(len(shape))
        ]
    )
    pairs = pairs[is_open[pairs].all(axis=1)]
    costs = (step / clearances[pairs].min(axis=1)) ** SHARPNESS
    end = ends[np.linalg.norm(ends - np.clip(ends, low, high), axis=1).argmin()]
    first, last = (np.linalg.norm(points - one, axis=1).argmin() for one in (start, end))
    graph = coo_matrix((costs, tuple(pairs.T)), (len(points),) * 2)
    parents, way = dijkstra(graph, False, first, return_predecessors=True)[1], [last]
    if parents[last] < 0:
        return None, step / 2
    while way[-1] != first:
        way.append(parents[way[-1]])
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
