"""From the search's steps to moves in an order, which is all that is kept of its timing."""

import numpy as np

from ..._util.arrays import Floats, Ints
from ..ordering import Ordering
from ..routing import Environment
from .agents import Agents, Indices
from .graph import Graph


def ordering_of(environment: Environment, graph: Graph, agents: Agents, paths: Indices) -> Ordering:
    """For paths (steps + 1, agents)."""
    leg, depths = environment.leg, _depths(paths, len(graph.vertices))
    keys, robots, ends, reached = [], [], [], []
    for agent, robot in enumerate(agents.robots.tolist()):
        times = np.r_[0, 1 + np.flatnonzero(np.diff(paths[:, agent]))]
        waypoints, stops = leg.waypoints[: leg.counts[robot], robot], agents.stops[:, agent]
        visits, points, indices = _with_waypoints(graph, paths[times, agent], waypoints, stops)
        keys.append(np.c_[depths[times[visits], agent], times[visits]])
        robots.append(np.full(len(visits), robot))
        ends.append(points)
        reached.append(indices)
    order = np.lexsort(np.concatenate(keys).T)
    return Ordering.of(leg, *(np.concatenate(values)[order] for values in (robots, ends, reached)))


def _with_waypoints(
    graph: Graph, places: Indices, waypoints: Floats, stops: Ints
) -> tuple[Ints, Floats, Ints]:
    """One robot's moves: which of its places (visits,) each is at, its end, and its waypoint or -1.

    Where a waypoint was snapped to a vertex, it moves between the two while it holds the vertex.
    """
    visit, extra = 0, []
    for index in range(1, len(waypoints) - 1):
        visit += int((places[visit:] == stops[index]).argmax())
        extra += [(visit, waypoints[index], index), (visit, graph.vertices[stops[index]], -1)]
    extra.append((len(places) - 1, waypoints[-1], max(len(waypoints) - 1, 1)))
    own = np.arange(len(places) if len(places) > 1 else 0)
    visits, points, indices = zip(*extra, strict=True)
    order = np.argsort(np.r_[own, visits], kind="stable")
    return (
        np.r_[own, visits][order],
        np.r_[graph.vertices[places[own]], points][order],
        np.r_[np.full(len(own), -1), indices][order],
    )


def _depths(paths: Indices, vertices: int) -> Ints:
    """(steps + 1, agents) how many move ahead of each, nose to tail, in the step that ends there."""
    depths, everyone = np.zeros(paths.shape, np.int64), np.arange(paths.shape[1])
    occupants = np.full(vertices, -1)
    for time in range(1, len(paths)):
        occupants[paths[time - 1]] = everyone
        leaders = np.where(paths[time] == paths[time - 1], -1, occupants[paths[time]])
        occupants[paths[time - 1]], ahead = -1, leaders
        while (ahead >= 0).any():
            depths[time] += ahead >= 0
            ahead = np.where(ahead >= 0, leaders[ahead], -1)
    return depths
