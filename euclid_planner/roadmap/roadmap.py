"""A dense graph of straight moves through the free space."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from .._util.arrays import Floats, Ints
from .._util.budget import Budget
from .._util.threads import each
from ..graph import Graph, Query, distinct_pairs, shortest_paths
from .free_space import FreeSpace
from .samples import sample

SPACING = 0.7  # sizes of the smallest robot; at most 1, or a passage could lie between samples
FINEST = 1 / 8  # sizes of the largest robot, below which the smallest is ignored
# For 2, 3 and more dimensions: the cells of one size that are halved, and the edges of a node.
QUOTAS = (100_000, 25_000, 1000)
NEIGHBOURS = (16, 26, 26)
KEEP_RIGHT = 1.03  # on lengths left of the beeline, so that robots that meet take different sides


class Roadmap(NamedTuple):
    graph: Graph
    stops: Ints  # (n, k) the node of each waypoint
    spacing: float  # m between the closest samples

    @classmethod
    def of(
        cls,
        space: FreeSpace,
        budget: Budget,
        fineness: int = 1,
        interest: Floats | None = None,
    ) -> "Roadmap":
        """It is dense along obstacles, at the waypoints, and around the `interest` (points, d)."""
        return cls._through(space.waypoints, space, budget, fineness, interest)

    @classmethod
    def around(cls, space: FreeSpace, budget: Budget, interest: Floats) -> "Roadmap":
        """Without the waypoints."""
        return cls._through(space.waypoints[:, :0], space, budget, 1, interest)

    @classmethod
    def _through(
        cls, stops: Floats, space: FreeSpace, budget: Budget, fineness: int, interest: Floats | None
    ) -> "Roadmap":
        obstacles = space.obstacle_index
        required = space.least_clearance
        sizes = space.size[~space.robots.pinned]
        spacing = SPACING * max(sizes.min(), FINEST * sizes.max()) / fineness
        waypoints, own = np.unique(np.concatenate(stops), axis=0, return_inverse=True)
        interest = waypoints if interest is None else np.r_[waypoints, interest]
        quota = QUOTAS[min(space.dimension - 2, 2)] * fineness
        nodes = np.r_[waypoints, sample(space, interest, spacing, quota, budget)]

        def clearances_of(pairs: Ints) -> Floats:
            starts, ends = nodes[pairs.T]
            return obstacles.clearances(starts, ends, required.min(), required.max())

        pairs = _neighbours(nodes, budget)
        clearances = _on_threads(clearances_of, pairs, budget)
        pairs, clearances = (values[clearances >= required.min()] for values in (pairs, clearances))
        budget.enforce()
        return cls(Graph.two_way(nodes, pairs, clearances), own.reshape(stops.shape[:2]), spacing)

    @property
    def nodes(self) -> Floats:
        return self.graph.vertices

    def distances(self, source: int, clearance: float) -> Floats:
        """(nodes,) how far each is from the source on edges this clear; infinite if cut off."""
        return shortest_paths(self.graph, [source], Query(clearance)).costs

    def path(self, source: int, target: int, clearance: float) -> Floats | None:
        """The points (points, d) of a shortest path on edges this clear, if there is one."""
        query = Query(clearance, goal=target, least_cost=1.0, keep_right=KEEP_RIGHT)
        tree = shortest_paths(self.graph, [source], query)
        return self.nodes[tree.way(self.graph, target)] if tree.is_settled[target] else None


def _on_threads(
    work: Callable[[NDArray[Any]], Any], rows: NDArray[Any], budget: Budget
) -> NDArray[Any]:
    """`budget.batched`, on parts of the rows side by side."""
    return np.concatenate(each(partial(budget.batched, work), np.array_split(rows, 8)))


def _neighbours(nodes: Floats, budget: Budget) -> Ints:
    """(pairs, 2) each pair once, in which either node is among the other's nearest."""
    count = min(NEIGHBOURS[min(nodes.shape[1] - 2, 2)] + 1, max(len(nodes), 1))
    tree, ranks = cKDTree(nodes), range(1, count + 1)
    # Not on SciPy's own threads, which write to freed memory after Ctrl-C.
    near = _on_threads(lambda some: tree.query(some, ranks)[1], nodes, budget)
    budget.enforce()
    return distinct_pairs(np.c_[np.arange(len(nodes)).repeat(count), near.ravel()], len(nodes))
