"""A graph of straight moves through the free space.

Each edge knows its own clearance, so one roadmap serves robots of all sizes.
"""

from collections.abc import Callable
from functools import partial
from heapq import heappop, heappush
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from ..._util.arrays import Floats, Ints
from ..._util.kernels import allocating_kernel, inlined
from ..._util.threads import each
from ..budget import Budget
from .environment import Environment
from .samples import sample

SPACING = 0.7  # sizes of the smallest robot; at most 1, or a passage could lie between samples
FINEST = 1 / 8  # sizes of the largest robot, below which the smallest is ignored
# For 2, 3 and more dimensions: the cells of one size that are halved, and the edges of a node.
QUOTAS = (100_000, 25_000, 1000)
NEIGHBOURS = (16, 26, 26)
KEEP_RIGHT = 1.03  # on lengths left of the beeline, so that robots that meet take different sides


class Roadmap(NamedTuple):
    nodes: Floats  # (nodes, d)
    first: Ints  # (nodes + 1,) the range of each node's edges
    targets: Ints  # (edges,)
    clearances: Floats  # (edges,)
    stops: Ints  # (n, k) the node of each waypoint
    spacing: float  # m between the closest samples

    @classmethod
    def of(
        cls,
        environment: Environment,
        budget: Budget,
        fineness: int = 1,
        interest: Floats | None = None,
    ) -> "Roadmap":
        """It is dense along obstacles, at the waypoints, and around the `interest` (points, d)."""
        leg, obstacles = environment.leg, environment.obstacle_index
        required = environment.least_clearance
        sizes = leg.size[~leg.mission.pinned]
        spacing = SPACING * max(sizes.min(), FINEST * sizes.max()) / fineness
        waypoints, own = np.unique(np.concatenate(leg.waypoints), axis=0, return_inverse=True)
        interest = waypoints if interest is None else np.r_[waypoints, interest]
        quota = QUOTAS[min(leg.mission.dimension - 2, 2)] * fineness
        nodes = np.r_[waypoints, sample(environment, interest, spacing, quota, budget)]

        def clearances_of(pairs: Ints) -> Floats:
            starts, ends = nodes[pairs.T]
            return obstacles.clearances(starts, ends, required.min(), required.max())

        pairs = _neighbours(nodes, budget)
        clearances = _on_threads(clearances_of, pairs, budget)
        pairs, clearances = (values[clearances >= required.min()] for values in (pairs, clearances))
        budget.enforce()
        stops = own.reshape(len(leg.waypoints), -1)
        return cls(nodes, *_edges_by_node(pairs, clearances, len(nodes)), stops, spacing)

    def pairs(self) -> Ints:
        """(edges, 2) the nodes that each edge leaves and reaches."""
        return np.c_[np.repeat(np.arange(len(self.nodes)), np.diff(self.first)), self.targets]

    def distances(self, source: int, clearance: float) -> Floats:
        """(nodes,) how far each is from the source on edges this clear; infinite if cut off."""
        return _explore(self, source, -1, clearance)[0]

    def path(self, source: int, target: int, clearance: float) -> Floats | None:
        """The points (points, d) of a shortest path on edges this clear, if there is one."""
        distances, parents = _explore(self, source, target, clearance)
        if distances[target] == np.inf:
            return None
        nodes = [target]
        while nodes[-1] != source:
            nodes.append(parents[nodes[-1]])
        return self.nodes[nodes[::-1]]


def _on_threads(
    work: Callable[[NDArray[Any]], Any], rows: NDArray[Any], budget: Budget
) -> NDArray[Any]:
    """`budget.batched`, on parts of the rows side by side."""
    return np.concatenate(each(partial(budget.batched, work), np.array_split(rows, 8)))


def _neighbours(nodes: Floats, budget: Budget) -> Ints:
    """(pairs, 2) each pair once, in which either node is among the other's nearest."""
    count = min(NEIGHBOURS[min(nodes.shape[1] - 2, 2)] + 1, len(nodes))
    tree, ranks = cKDTree(nodes), range(1, count + 1)
    # Not on SciPy's own threads, which write to freed memory after Ctrl-C.
    near = _on_threads(lambda some: tree.query(some, ranks)[1], nodes, budget)
    own = np.arange(len(nodes))[:, None]
    keys = np.sort(np.minimum(own, near) * len(nodes) + np.maximum(own, near), axis=None)
    budget.enforce()
    pairs = np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], len(nodes)))
    return pairs[pairs[:, 0] != pairs[:, 1]]


@allocating_kernel
def _edges_by_node(pairs: Ints, clearances: Floats, count: int) -> tuple[Ints, Ints, Floats]:
    """A roadmap's `first`, `targets` and `clearances`, by a counting sort of both directions."""
    first = np.zeros(count + 1, np.int64)
    for end in pairs.flat:
        first[end + 1] += 1
    for node in range(count):
        first[node + 1] += first[node]
    free, targets, clear = first.copy(), np.empty(pairs.size, np.int64), np.empty(pairs.size)
    for side in range(2):
        for pair in range(len(pairs)):
            edge = free[pairs[pair, side]]
            targets[edge], clear[edge] = pairs[pair, 1 - side], clearances[pair]
            free[pairs[pair, side]] += 1
    return first, targets, clear


@inlined
def edge_length(nodes: Floats, one: int, other: int) -> float:
    squared = 0.0
    for axis in range(nodes.shape[1]):
        squared += (nodes[one, axis] - nodes[other, axis]) ** 2
    return np.sqrt(squared)


@inlined
def _is_left(nodes: Floats, source: int, target: int, node: int) -> bool:
    x, y = nodes[target, 0] - nodes[source, 0], nodes[target, 1] - nodes[source, 1]
    return x * (nodes[node, 1] - nodes[source, 1]) > y * (nodes[node, 0] - nodes[source, 0])


@allocating_kernel
def _explore(roadmap: Roadmap, source: int, target: int, clearance: float) -> tuple[Floats, Ints]:
    """Distances and parents (nodes,) by A*, or without a target (-1) by Dijkstra's algorithm."""
    nodes = roadmap.nodes
    distances, parents = np.full(len(nodes), np.inf), np.empty(len(nodes), np.int64)
    done, queue = np.zeros(len(nodes), np.bool_), [(0.0, source)]
    distances[source] = 0.0
    while queue and (target < 0 or not done[target]):
        node = heappop(queue)[1]
        if done[node]:
            continue
        done[node] = True
        for edge in range(roadmap.first[node], roadmap.first[node + 1]):
            other = roadmap.targets[edge]
            if done[other] or roadmap.clearances[edge] < clearance:
                continue
            bias = KEEP_RIGHT if target >= 0 and _is_left(nodes, source, target, other) else 1.0
            distance = distances[node] + bias * edge_length(nodes, node, other)
            if distance < distances[other]:
                distances[other], parents[other] = distance, node
                ahead = edge_length(nodes, other, target) if target >= 0 else 0.0
                heappush(queue, (distance + ahead, other))
    return distances, parents
