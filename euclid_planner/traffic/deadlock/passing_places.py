"""Where two robots can trade places, if one is trapped in the other's way, as in a dead end."""

from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..._util.arrays import Flags, Floats, Ints
from ...graph import Query, SearchTree, shortest_paths
from ..reservation.reservations import Reservations
from ..routing.router import IDLE, Goals

TAKEN = 3.0  # pitches that a vertex counts further away, if somebody's path ends there
CHANCE = 1.0  # pitches by which distances are blurred, so that a second try differs
MOST_WORK = 250_000  # edges, over all places that are tried
MOST_TRIES = 100


class PassingPlaces(NamedTuple):
    trapped: Floats  # (d,) off all of the other's way to its goal
    other: Floats  # (d,) off the way there


def passing_places(
    goals: Goals, reservations: Reservations, trapped: int, other: int, random: np.random.Generator
) -> PassingPlaces | None:
    """The nearest that let the trapped robot out, and then the other in.

    One that has only one-way lanes around it is not trapped, but waits its turn.
    """
    graph, traits, paths = reservations.network.graph, reservations.traits, reservations.paths
    leaving = np.isin(graph.sources, reservations.links(trapped)[:1])
    if (reservations.network.opposites[leaving] < 0).all():
        return None
    metric, needed = traits.scales.metric, traits.needed_from(traits.radius[trapped])[other]
    vertices, tree = graph.vertices, cKDTree(graph.vertices * metric)

    def near(points: Floats) -> Flags:
        is_near = np.zeros(len(vertices), bool)
        is_near[list(chain(*tree.query_ball_point(points * metric, needed)))] = True
        return is_near

    def explored(roots: Ints, is_barred: Flags, is_backward: bool = False) -> SearchTree:
        costs = np.where(
            is_barred[graph.arcs].any(axis=1) | reservations.network.is_shut, np.inf, graph.costs
        )
        query = Query(traits.clearance[[trapped, other]].max(), is_backward)
        return shortest_paths(graph, roots[~is_barred[roots]], query, costs)

    ends = paths.on(paths.points, paths.end)
    blur = CHANCE * random.random(len(vertices)) + TAKEN * near(np.delete(ends, other, axis=0))
    blur *= reservations.network.pitch
    out = explored(reservations.links(trapped), np.zeros(len(vertices), bool))
    away = np.where(near(_way(goals, reservations, other)), np.inf, out.costs + blur)
    behind = explored(reservations.links(other), near(ends[[trapped]])).costs + blur
    anchors = goals.anchors[other][goals.anchors[other] >= 0]
    tries = min(np.isfinite(away).sum(), MOST_WORK // (len(graph.costs) + 1) + 1, MOST_TRIES)
    for place in np.argsort(away)[:tries].tolist():
        is_cut_off = explored(anchors, near(vertices[[place]]), True).costs == np.inf
        aside = np.where(near(vertices[out.way(graph, place)]) | is_cut_off, np.inf, behind)
        if aside.min() < np.inf:
            return PassingPlaces(vertices[place], vertices[aside.argmin()])
    return None


def _way(goals: Goals, reservations: Reservations, robot: int) -> Floats:
    """Points (points, d) close together on a robot's quickest way to its goal."""
    graph = reservations.network.graph
    corners, ways, left = [reservations.paths.claimed(robot)[-1]], reservations.links(robot), np.inf
    while goals.status[robot] != IDLE and len(ways) and goals.to_go[robot, ways].min() < left:
        vertex = ways[goals.to_go[robot, ways].argmin()]
        corners.append(graph.vertices[vertex])
        left = goals.to_go[robot, vertex]
        ways = graph.targets[graph.first[vertex] : graph.first[vertex + 1]]
    corners.append(goals.points[robot])
    return np.concatenate(np.linspace(corners[:-1], corners[1:], 9))
