"""Edge costs that follow the traffic, so that opposing flows take different aisles.

Agents are routed one after another, and then again, each on the costs that the others' routes
leave (after Chen et al., 2024). PIBT then steers by the distances under those costs.
"""

from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from ..._util.arrays import Ints
from ..._util.kernels import allocating_kernel
from ..budget import Budget
from .agents import UNREACHABLE, Agents, Indices
from .graph import Graph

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
        keys = graph.sources * len(graph.vertices) + graph.targets
        order, opposite = np.argsort(keys), graph.targets * len(graph.vertices) + graph.sources
        reverse = order[np.searchsorted(keys[order], opposite)]
        distances, flows = np.empty_like(agents.distances), np.zeros(len(costs))
        ahead = np.empty(len(graph.vertices), np.int64)
        origins = np.c_[agents.starts, agents.targets[:, :-1]]
        trips = np.argwhere(origins != agents.targets).tolist()
        routes = [np.zeros(0, np.int64)] * len(trips)

        def settle(agent: int, stage: int, origin: int) -> Ints:
            budget.enforce()
            target, table = agents.targets[agent, stage], distances[agents.tables[agent, stage]]
            clearance = agents.clearance[agent]
            return _cheapest(graph, costs, reverse, clearance, origin, target, table, ahead)

        for trip, (agent, stage) in list(enumerate(trips)) * PASSES:
            for change in (-1, 1):
                if change > 0:
                    routes[trip] = settle(agent, stage, origins[agent, stage])
                flows[routes[trip]] += change
                costs[reverse[routes[trip]]] = UNIT * (1 + contraflow * flows[routes[trip]])
        firsts = np.unique(agents.tables, return_index=True)[1]
        for agent, stage in zip(*np.divmod(firsts, agents.tables.shape[1]), strict=True):
            settle(agent, stage, -1)
        return cls(costs, distances)


@allocating_kernel
def _cheapest(
    graph: Graph,
    costs: Ints,
    reverse: Ints,
    clearance: float,
    origin: int,
    target: int,
    distances: Indices,
    ahead: Ints,
) -> Ints:
    """The edges of a cheapest route, by Dijkstra's algorithm from its target.

    Without an origin (-1) there are none, but all `distances` (vertices,) are final.
    """
    distances[:] = UNIT * UNREACHABLE
    distances[target], queue, count = 0, [target], len(distances)
    while queue:
        distance, vertex = divmod(heappop(queue), count)
        if vertex == origin:
            break
        if distance > distances[vertex] or (graph.is_private[vertex] and vertex != target):
            continue
        for edge in range(graph.first[vertex], graph.first[vertex + 1]):
            other, through = graph.targets[edge], distance + costs[reverse[edge]]
            if through < distances[other] and graph.clearances[edge] >= clearance:
                distances[other], ahead[other] = through, reverse[edge]
                heappush(queue, through * count + other)
    route, length = np.empty(count, np.int64), 0
    while origin >= 0 and origin != target:
        route[length], origin = ahead[origin], graph.targets[ahead[origin]]
        length += 1
    return route[:length].copy()
