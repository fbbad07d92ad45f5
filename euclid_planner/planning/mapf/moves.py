"""From the search's steps to moves in an order, which is all that is kept of its timing."""

import numpy as np

from ..._util.arrays import Floats, Ints
from ...graph.graph import Graph
from ..leg import Leg
from ..scheduling.ordering import Ordering
from .agents import Agents, Indices


def ordering_of(leg: Leg, graph: Graph, agents: Agents, paths: Indices) -> Ordering:
    """For paths (steps + 1, agents)."""
    depths, rings = _chains(paths, len(graph.vertices))
    keys, moves = [], []
    for agent, robot in enumerate(agents.robots.tolist()):
        times = np.r_[0, 1 + np.flatnonzero(np.diff(paths[:, agent]))]
        waypoints, stops = leg.waypoints[: leg.counts[robot], robot], agents.stops[:, agent]
        visits, points, indices = _with_waypoints(graph, paths[times, agent], waypoints, stops)
        steps, is_within_vertex = times[visits], np.diff(visits, prepend=-1) == 0
        own_rings = np.where(is_within_vertex, -1, rings[steps, agent])
        keys.append(np.c_[own_rings, is_within_vertex, depths[steps, agent], steps])
        moves.append((np.full(len(visits), robot), points, indices, own_rings))
    order = np.lexsort(np.concatenate(keys).T)
    return Ordering.of(leg, *(np.concatenate(values)[order] for values in zip(*moves, strict=True)))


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


def _chains(paths: Indices, vertices: int) -> tuple[Ints, Ints]:
    """Two arrays (steps + 1, agents) about the step that ends there.

    One has how many move ahead of each, nose to tail. The other numbers the rings, and else has -1.
    """
    depths, rings = np.zeros(paths.shape, np.int64), np.full(paths.shape, -1)
    everyone, occupants = np.arange(paths.shape[1]), np.full(vertices, -1)
    for time in range(1, len(paths)):
        occupants[paths[time - 1]] = everyone
        leaders = np.where(paths[time] == paths[time - 1], -1, occupants[paths[time]])
        occupants[paths[time - 1]], ahead, lowest = -1, leaders, everyone
        while (ahead >= 0).any():
            depths[time] += ahead >= 0
            lowest = np.where(ahead >= 0, np.minimum(lowest, ahead), lowest)
            is_ring = ahead == everyone
            depths[time, is_ring], rings[time, is_ring] = 0, time * len(everyone) + lowest[is_ring]
            ahead = np.where((ahead >= 0) & ~is_ring, leaders[ahead], -1)
    return depths, rings
