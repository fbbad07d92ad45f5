"""The part of the network around a jammed robot, with the robots on it, for `shunting`."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from .._util.arrays import Flags, Floats, Ints
from .claims import SAME
from .fleet import Fleet
from .network import NEARBY
from .paths import CAPACITY, OFF_NETWORK
from .refuges import ways_on
from .shunting import Yard
from .state import CLAIMED


class Site(NamedTuple):
    yard: Yard
    robots: list[int]  # those of the yard, in the fleet
    points: Floats  # (vertices, d)
    vertices: Ints  # (vertices,) each in the network, or OFF_NETWORK
    has_goal: bool  # the yard's is the robot's own, and not just on its way
    is_whole: bool  # it has all of the network that the robot can reach
    is_hindered: bool  # by a robot that cannot be moved at present, but may leave


def site_around(fleet: Fleet, robot: int, size: int, lost: Ints) -> Site:
    """With about `size` vertices. The `lost` robots will not move again."""
    state, network, goals = fleet.state, fleet.state.network, fleet.state.goals
    everyone = np.arange(len(fleet.mission.names))
    slots = everyone, state.paths.end % CAPACITY
    ends, on = state.paths.points[slots], state.paths.vertices[slots]
    vertices, is_whole = _nearest(fleet, robot, size)
    local = np.full(len(network.vertices) + 1, -1)  # which keeps OFF_NETWORK as it is
    local[vertices] = range(len(vertices))
    sources, targets = local[network.targets[network.reverse]], local[network.targets]
    is_inside = (sources >= 0) & (targets >= 0) & ~network.is_closed
    edges = np.c_[sources, targets, network.clearances][is_inside].tolist()
    points, on_network = list(network.vertices[vertices]), vertices.tolist()

    def add(point: Floats, links: Ints, user: int, is_start: bool) -> int:
        for other in local[links][local[links] >= 0].tolist():
            pair = (len(points), other) if is_start else (other, len(points))
            edges.append([*pair, state.robots.clearance[user]])
        points.append(point)
        on_network.append(OFF_NETWORK)
        return len(points) - 1

    away = cKDTree(points).query(ends)[0]
    is_movable = ~state.robots.is_fixed & (goals.status != CLAIMED)
    is_movable &= np.where(on >= 0, local[on] >= 0, away < NEARBY * network.pitch)
    robots = [robot, *np.flatnonzero(is_movable & (everyone != robot)).tolist()]
    starts = [
        int(local[on[one]]) if on[one] >= 0 else add(ends[one], ways_on(fleet, one), one, True)
        for one in robots
    ]
    goal = int(goals.to_go[robot, vertices].argmin())
    if has_goal := bool((local[anchors := goals.anchors[robot]] >= 0).any()):
        goal = int(local[anchors[0]])
        if (
            goal < 0
            or np.linalg.norm(points[goal] - goals.points[robot]) > SAME * state.scales.slack
        ):
            goal = add(goals.points[robot].copy(), anchors, robot, False)

    table, places = np.reshape(edges, (-1, 3)), np.array(points)
    sources, targets = table[:, :2].T.astype(np.int64)
    scaled, radius = places * state.scales.metric, state.robots.radius
    apart = radius[robots].max() + state.scales.spare + state.scales.berth
    is_open, is_hindered = np.ones(len(table), bool), False
    for other in np.setdiff1d(np.flatnonzero(away < 4 * network.pitch), robots).tolist():
        is_stalled = state.robots.stalled[other] < np.inf
        held = np.r_[fleet.path(other), fleet.occupied(other)] if is_stalled else ends[[other]]
        is_near = _sweeps(
            scaled[sources], scaled[targets], held * state.scales.metric, apart + radius[other]
        )
        is_open &= ~is_near.any(axis=1)
        is_hindered |= bool(is_near.any()) and other not in lost
    sources, targets = sources[is_open], targets[is_open]
    needed, clearances = apart + radius[robots].max(), state.robots.clearance[robots]
    sweeps = _sweeps(scaled[sources], scaled[targets], scaled, needed)
    degrees = np.bincount(sources, minlength=len(vertices))[: len(vertices)]
    berths = _berths(scaled[: len(vertices)], degrees, needed)
    widths = table[is_open, 2]
    yard = Yard(sources, targets, sweeps, widths, clearances, berths, tuple(starts), goal)
    return Site(yard, robots, places, np.array(on_network), has_goal, is_whole, is_hindered)


def _nearest(fleet: Fleet, robot: int, size: int) -> tuple[Ints, bool]:
    """The vertices that are the fewest edges from a robot, and whether that is all there are."""
    network = fleet.state.network
    costs, shape = np.where(network.is_closed, np.inf, 1.0), (len(network.vertices),) * 2
    matrix = csr_matrix((costs, network.targets, network.first), shape)
    steps = dijkstra(matrix, indices=ways_on(fleet, robot), min_only=True)
    reached = int(np.isfinite(steps).sum())
    return np.argsort(steps, kind="stable")[: min(size, reached)], reached <= size


def _berths(points: Floats, degrees: Ints, needed: float) -> frozenset[int]:
    """Many of the points, of which no two are too near. Those with many edges are preferred."""
    is_near, berths = cdist(points, points) < needed, list[int]()
    for point in np.lexsort((-degrees, is_near.sum(axis=1))).tolist():
        if not is_near[point, berths].any():
            berths.append(point)
    return frozenset(berths)


def _sweeps(starts: Floats, ends: Floats, points: Floats, needed: float) -> Flags:
    """(moves, points) whether each move passes too near each point, other than away from it."""
    starts, ends, points = starts - points[0], ends - points[0], points - points[0]
    moves = ends - starts
    along = moves @ points.T - (moves * starts).sum(axis=1)[:, None]
    squared = (moves**2).sum(axis=1)[:, None]
    share = np.minimum(along / np.maximum(squared, 1e-300), 1.0)
    apart = cdist(starts, points, "sqeuclidean")
    return (along > 0) & (apart > 0) & (apart + share * (share * squared - 2 * along) < needed**2)
