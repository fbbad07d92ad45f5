"""Where two robots can trade places, if one is trapped in the other's way, as in a dead end."""

from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from .._util.arrays import Flags, Floats, Ints
from .fleet import Fleet
from .network import MOST_LINKS, link
from .state import IDLE

TAKEN = 3.0  # pitches that a vertex counts further away, if somebody's path ends there
CHANCE = 1.0  # pitches by which distances are blurred, so that a second try differs
MOST_WORK = 250_000  # edges, over all refuges that are tried
MOST_TRIES = 100


class Refuges(NamedTuple):
    trapped: Floats  # (d,) off all of the other's way to its goal
    other: Floats  # (d,) off the way there


def refuges(fleet: Fleet, trapped: int, other: int, random: np.random.Generator) -> Refuges | None:
    """The nearest that let the trapped robot out, and then the other in."""
    state, network = fleet.state, fleet.state.network
    scales, radius, count = state.scales, state.robots.radius, len(network.vertices)
    lengths = np.linalg.norm(np.diff(network.segments, axis=1)[:, 0], axis=1)
    is_narrow = network.clearances < state.robots.clearance[[trapped, other]].max()
    lengths[is_narrow | network.is_closed] = np.inf
    tree = cKDTree(network.vertices * scales.metric)
    needed = radius[trapped] + radius[other] + scales.spare + scales.berth

    def near(points: Floats) -> Flags:
        is_near = np.zeros(count, bool)
        is_near[list(chain(*tree.query_ball_point(points * scales.metric, needed)))] = True
        return is_near

    def explored(sources: Ints, is_barred: Flags) -> tuple[Floats, Ints]:
        costs = np.where(is_barred[network.targets], np.inf, lengths)
        matrix = csr_matrix((costs, network.targets, network.first), (count, count))
        return dijkstra(matrix, True, sources[~is_barred[sources]], True, min_only=True)[:2]

    ends = np.array([fleet.path(robot)[-1] for robot in range(len(radius))])
    blur = network.pitch * (
        CHANCE * random.random(count) + TAKEN * near(np.delete(ends, other, axis=0))
    )
    away, parents = explored(ways_on(fleet, trapped), np.zeros(count, bool))
    away = np.where(near(_way(fleet, other)), np.inf, away + blur)
    behind = explored(ways_on(fleet, other), near(ends[[trapped]]))[0] + blur
    anchors = state.goals.anchors[other]
    tries = min(np.isfinite(away).sum(), MOST_WORK // len(lengths) + 1, MOST_TRIES)
    for refuge in np.argsort(away)[:tries]:
        way = [refuge]
        while parents[way[-1]] >= 0:
            way.append(parents[way[-1]])
        to_goal = explored(anchors[anchors >= 0], near(network.vertices[[refuge]]))[0]
        aside = np.where(near(network.vertices[way]) | (to_goal == np.inf), np.inf, behind)
        if aside.min() < np.inf:
            return Refuges(network.vertices[refuge], network.vertices[aside.argmin()])
    return None


def ways_on(fleet: Fleet, robot: int) -> Ints:
    ways, clearance = np.zeros(MOST_LINKS, np.int64), fleet.state.robots.clearance[robot]
    return ways[: link(fleet.state.network, fleet.path(robot)[-1], clearance, ways)]


def _way(fleet: Fleet, robot: int) -> Floats:
    """Points (points, d) close together on a robot's quickest way to its goal."""
    network, goals = fleet.state.network, fleet.state.goals
    corners, ways, left = [fleet.path(robot)[-1]], ways_on(fleet, robot), np.inf
    while goals.status[robot] != IDLE and len(ways) and goals.to_go[robot, ways].min() < left:
        vertex = ways[goals.to_go[robot, ways].argmin()]
        corners.append(network.vertices[vertex])
        left = goals.to_go[robot, vertex]
        ways = network.targets[network.first[vertex] : network.first[vertex + 1]]
    corners.append(goals.points[robot])
    return np.concatenate(np.linspace(corners[:-1], corners[1:], 9))
