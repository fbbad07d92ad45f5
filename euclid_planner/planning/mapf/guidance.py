"""Edge costs that follow the traffic, so that opposing flows take different aisles.

Agents are routed one after another, and then again, each on the costs that the others' routes
leave (after Chen et al., 2024). PIBT then steers by the distances under those costs.
"""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.budget import Budget
from ..._util.kernels import kernel
from ...graph import NONE, Query, SearchTree
from ...graph.graph import Graph
from ...graph.searches import clear, grow, plant
from .agents import UNREACHABLE, Agents, Indices

UNIT = 16  # the cost of a step without traffic, as costs are whole numbers
PASSES = 2


class Guidance(NamedTuple):
    costs: Ints  # (edges,)
    distances: Indices  # (tables, vertices) the least cost to each of the agents' targets

    @classmethod
    def of(cls, graph: Graph, agents: Agents, contraflow: float, budget: Budget) -> "Guidance":
        """An edge costs `contraflow` steps more for each agent that takes it the other way."""
        costs = np.full(len(graph.targets), UNIT)
        if not contraflow:
            return cls(costs, agents.distances * np.int32(UNIT))
        tolled, opposites, flows = costs.astype(float), graph.opposites(), np.zeros(len(costs))
        origins, tree = np.c_[agents.starts, agents.targets[:, :-1]], SearchTree.of(graph)
        trips = np.argwhere(origins != agents.targets).tolist()
        routes, way = [np.zeros(0, np.int64)] * len(trips), np.empty(len(graph.vertices), np.int64)

        def search(agent: int, stage: int, origin: int) -> Ints:
            budget.enforce()
            target, clearance = agents.targets[agent, stage], agents.clearance[agent]
            return way[: _route(graph, tolled, clearance, origin, target, tree, way)].copy()

        for trip, (agent, stage) in list(enumerate(trips)) * PASSES:
            for change in (-1, 1):
                if change > 0:
                    routes[trip] = search(agent, stage, origins[agent, stage])
                flows[route := routes[trip]] += change
                route = route[opposites[route] >= 0]
                tolled[opposites[route]] = np.floor(UNIT * (1 + contraflow * flows[route]))
        distances = np.empty_like(agents.distances)
        for table, first in enumerate(np.unique(agents.tables, return_index=True)[1].tolist()):
            agent, stage = divmod(first, agents.tables.shape[1])
            search(agent, stage, NONE)
            distances[table] = np.minimum(tree.costs, UNIT * UNREACHABLE)
        return cls(tolled.astype(np.int64), distances)


@kernel
def _route(
    graph: Graph,
    costs: Floats,
    clearance: float,
    origin: int,
    target: int,
    tree: SearchTree,
    way: Ints,
) -> int:
    """List the edges of a cheapest route in `way`. Returns how many.

    Without an origin there are none, but the tree has the cost from every vertex.
    """
    clear(tree)
    plant(tree, target, 0.0)
    grow(graph, costs, Query(clearance, True, origin, np.inf, 0.0, 1.0), tree)
    count = 0
    while origin != NONE and origin != target:
        way[count], origin, count = tree.edges[origin], graph.targets[tree.edges[origin]], count + 1
    return count
