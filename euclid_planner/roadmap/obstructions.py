"""What keeps robots of a size from using a site's lanes, in words."""

from typing import NamedTuple

import numpy as np

from .._util.arrays import Floats, Ints
from .._util.wording import told_apart
from ..graph import Graph, shortest_paths
from ..model.tolerances import TOUCH
from .free_space import FreeSpace
from .rulebook import Rulebook

SHUT = 1e6  # times its length, that a lane counts which a robot cannot take


class Obstruction(NamedTuple):
    lane: int
    text: str


def obstructions(space: FreeSpace, robot: int) -> list[Obstruction]:
    """The lanes that a robot cannot take, and why. Closures are among the site's solids, or not."""
    site, needed = space.site, float(space.required_clearance[robot])
    found = [
        Obstruction(index, f"{lane} is barred: {lane.barred}")
        for index, lane in enumerate(site.lanes)
        if lane.barred
    ]
    arcs, owners = site.rules.lanes.arcs, site.rules.lanes.owners
    clearances = np.full(len(site.lanes), needed)
    np.minimum.at(clearances, owners, space.clearances(arcs, -np.inf, needed))
    stopped = owners[Rulebook.of(site).speeds(arcs, 1.0, 0.0) == 0]
    for index in np.union1d(np.flatnonzero(clearances < needed * (1 - TOUCH)), stopped).tolist():
        text = "leads through where the speed_mask allows no speed"
        if clearances[index] < needed * (1 - TOUCH):
            text = _narrowness(space, robot, arcs[owners == index], float(clearances[index]))
        found.append(Obstruction(index, f"{site.lanes[index]} {text}"))
    return found


def _narrowness(space: FreeSpace, robot: int, arcs: Floats, clearance: float) -> str:
    site, needed = space.site, float(space.required_clearance[robot])
    points = np.linspace(arcs[:, 0], arcs[:, 1], 200).reshape(-1, 2)
    own = site.obstacle_index.clearances(arcs[:, 0], arcs[:, 1], -np.inf, needed).min()
    distances, solids = site.obstacle_index.nearest(points, np.inf)
    what, unneeded = "a drawn wall", needed - float(space.robots.radius[robot])
    if own <= clearance:
        what, unneeded = site.solid_name(solids[distances.argmin()]), 0.0
    if clearance - unneeded <= 0:
        return f"leads through {what}"
    has, needs = told_apart(clearance - unneeded, needed - unneeded)
    lack = told_apart(needed - clearance, 0.0)[0]
    return f"is {lack} m too narrow: it passes {has} m from {what}, and the robot needs {needs} m"


def why_no_way(space: FreeSpace, robot: int, start: Floats, goal: Floats) -> str:
    """For a robot that has none between two points on the lanes."""
    site, causes = space.site, dict(obstructions(space, robot))
    numbers = {name: number for number, name in enumerate(site.places)}
    points = np.array([place.position for place in site.places.values()])
    ends = np.array([(numbers[lane.start], numbers[lane.end]) for lane in site.lanes])
    graph = Graph.two_way(points, ends)
    owners = np.argsort(
        np.r_[ends[:, 0], ends[:, 1]], kind="stable"
    )  # as the graph sorts its edges
    lanes, is_back = owners % len(ends), owners >= len(ends)
    is_against = is_back & np.array([lane.one_way for lane in site.lanes])[lanes]
    costs = (graph.costs + 1) * (1 + SHUT * (np.isin(lanes, list(causes)) + 2 * is_against))
    first, last = (_nearest_place(space, ends, points, one) for one in (start, goal))
    tree = shortest_paths(graph, [first], costs=costs)
    if not tree.is_settled[last]:
        return "no lanes join the two"
    edges = tree.edges[tree.way(graph, last)[1:]]
    if len(against := lanes[edges[is_against[edges]]]):
        return f"it would have to drive against {site.lanes[against[0]]}"
    used = [*lanes[edges], *_lanes_at(space, goal), *_lanes_at(space, start)]
    return next(
        (causes[lane] for lane in used if lane in causes), "one-way lanes lead away from it"
    )


def _lanes_at(space: FreeSpace, point: Floats) -> Ints:
    """The nearest, if there is any."""
    arcs = space.site.lane_index.nearest(point[None], np.inf)[1]
    return space.site.rules.lanes.owners[arcs[arcs >= 0]]


def _nearest_place(space: FreeSpace, ends: Ints, points: Floats, point: Floats) -> int:
    """Of those at the ends of a point's lane."""
    lanes = _lanes_at(space, point)
    places = np.unique(ends[lanes] if len(lanes) else ends)
    return int(places[np.linalg.norm(points[places] - point, axis=1).argmin()])
