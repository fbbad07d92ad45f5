"""The part of the network around a jammed robot, with the robots on it, as a puzzle to solve."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..._util.arrays import Flags, Floats, Ints
from ..._util.kernels import kernel
from ...geometry.segments import closest_ahead
from ...graph import Graph, shortest_paths
from ..mesh import NEARBY
from ..reservation.paths import OFF_NETWORK
from ..reservation.reservations import SAME, Reservations, resting_node
from ..routing.router import CLAIMED, Goals
from .shunting import Puzzle


class Vicinity(NamedTuple):
    puzzle: Puzzle
    robots: list[int]  # those of the puzzle, in the fleet
    vertices: Ints  # (vertices,) each of the puzzle's in the network, or OFF_NETWORK
    has_goal: bool  # the puzzle's is the robot's own, and not just on its way
    is_whole: bool  # it has all of the network that the robot can reach
    is_hindered: bool  # by a closure, or by a robot that cannot be moved at present but may leave


def vicinity_of(
    goals: Goals, reservations: Reservations, robot: int, size: int, dead: Ints
) -> Vicinity:
    """With about `size` vertices."""
    paths, traits, network = reservations.paths, reservations.traits, reservations.network.graph
    ends, on = paths.on(paths.points, paths.end), paths.on(paths.vertices, paths.end)
    steps = shortest_paths(
        network, reservations.links(robot), costs=np.ones(len(network.costs))
    ).costs
    reached, pitch = int(np.isfinite(steps).sum()), reservations.network.pitch
    vertices = np.argsort(steps, kind="stable")[: min(size, reached)]
    local = np.full(len(network.vertices) + 1, -1)  # which keeps OFF_NETWORK as it is
    local[vertices] = range(len(vertices))
    is_inside = (local[network.arcs] >= 0).all(axis=1) & ~network.is_closed
    is_hindered = bool((is_inside & reservations.network.is_shut).any())
    is_inside &= ~reservations.network.is_shut
    edges = np.c_[local[network.arcs], network.clearances][is_inside].tolist()
    points, on_network = list(network.vertices[vertices]), vertices.tolist()

    def add(point: Floats, links: Ints, user: int, is_start: bool) -> int:
        for other in local[links][local[links] >= 0].tolist():
            pair = (len(points), other) if is_start else (other, len(points))
            edges.append([*pair, traits.clearance[user]])
        points.append(point)
        on_network.append(OFF_NETWORK)
        return len(points) - 1

    away = cKDTree(points).query(ends)[0]
    is_movable = ~goals.is_fixed & (goals.status != CLAIMED)
    is_movable &= np.where(on >= 0, local[on] >= 0, away < NEARBY * pitch)
    robots = [robot, *np.flatnonzero(is_movable & (np.arange(len(on)) != robot)).tolist()]
    starts = [
        int(local[on[one]]) if on[one] >= 0 else add(ends[one], reservations.links(one), one, True)
        for one in robots
    ]
    goal = int(goals.to_go[robot, vertices].argmin())
    if has_goal := bool((local[anchors := goals.anchors[robot]] >= 0).any()):
        goal = int(local[anchors[0]])
        if (
            goal < 0
            or np.linalg.norm(points[goal] - goals.points[robot]) > SAME * traits.scales.slack
        ):
            goal = add(goals.points[robot].copy(), anchors, robot, False)

    table, places = np.reshape(edges, (-1, 3)), np.array(points)
    arcs, needed = table[:, :2].astype(np.int64), traits.needed_from(traits.radius[robots].max())
    is_usable, metric = np.ones(len(arcs), bool), traits.scales.metric
    for other in np.setdiff1d(np.flatnonzero(away < 4 * pitch), robots).tolist():
        keeps_all = resting_node(reservations, other) == paths.first[other]
        held = np.r_[paths.claimed(other), paths.occupied(other)] if keeps_all else ends[[other]]
        is_near = sweeps_of(places[arcs], held, metric, needed[other]).any(axis=1)
        is_usable &= ~is_near
        is_hindered |= bool(is_near.any()) and other not in dead
    graph, widest = Graph.of(places, arcs[is_usable], table[is_usable, 2]), needed[robots].max()
    sweeps = sweeps_of(graph.segments, places, metric, widest)
    berths = _berths(
        places[: len(vertices)] * metric, np.diff(graph.first)[: len(vertices)], widest
    )
    puzzle = Puzzle(graph, sweeps, traits.clearance[robots], berths, tuple(starts), goal, widest)
    return Vicinity(puzzle, robots, np.array(on_network), has_goal, reached <= size, is_hindered)


def _berths(points: Floats, degrees: Ints, needed: float) -> frozenset[int]:
    """Many of the points, of which no two are too near. Those with many edges are preferred."""
    is_near, berths = cdist(points, points) < needed, list[int]()
    for point in np.lexsort((-degrees, is_near.sum(axis=1))).tolist():
        if not is_near[point, berths].any():
            berths.append(point)
    return frozenset(berths)


def sweeps_of(moves: Floats, points: Floats, metric: Floats, needed: float) -> Flags:
    """(moves, points) whether each move (2, d) passes too near each point, and not away from it."""
    sweeps = np.zeros((len(moves), len(points)), bool)
    _mark_sweeps(np.ascontiguousarray(moves), np.ascontiguousarray(points), metric, needed, sweeps)
    return sweeps


@kernel
def _mark_sweeps(
    moves: Floats, points: Floats, metric: Floats, needed: float, sweeps: Flags
) -> None:
    for move in range(len(moves)):
        for point in range(len(points)):
            closest = closest_ahead(points[point], moves[move, 0], moves[move, 1], metric)
            sweeps[move, point] = closest < needed
