"""What is wrong with a site, before any robot moves."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from .._util.arrays import Flags, Floats, Ints
from .._util.budget import Budget, Stopwatch
from .._util.wording import listing, quoted, told_apart
from ..geometry.polylines import distances_along
from ..graph import Graph, Query, components, shortest_paths
from ..model.robots import Robots
from ..model.site.places import UNNAMED
from ..model.site.site import Site
from ..model.task import Task
from ..model.tolerances import TOUCH
from .free_space import FreeSpace
from .lanes import lane_layout
from .obstructions import obstructions
from .roadmap import Roadmap


class Finding(NamedTuple):
    text: str
    is_fault: bool = True  # or else it is only good to know


def survey(site: Site, robots: Robots) -> list[Finding]:
    """For each size of robot, with all zones open."""
    closed = [quoted(name) for name, zone in site.zones.items() if zone.closed]
    findings = [Finding(f"closed until opened: {listing(closed)}", False)] * bool(closed)
    findings += [
        Finding(f"{one} is barred: {one.barred}", False) for one in site.lanes if one.barred
    ]
    if not site.places:
        return findings
    site, movers = site.opened(), np.flatnonzero(~robots.pinned)
    kinds = np.c_[robots.radius, robots.path_tolerance][movers]
    radii, firsts = np.unique(kinds, axis=0, return_index=True)
    sizes: dict[Finding, list[str]] = defaultdict(list)
    for (radius, tolerance), robot in zip(radii, movers[firsts], strict=True):
        for finding in _findings(_alone(site, robots, robot), len(movers)):
            sizes[finding].append(f"{radius:g}" + f" + {tolerance:g}" * bool(tolerance))
    for (text, is_fault), own in sizes.items():
        whom = f" (for a radius of {listing(own)} m)" * (len(own) < len(radii))
        findings.append(Finding(text + whom, is_fault))
    return sorted(findings, key=lambda finding: not finding.is_fault)


def usable_places(site: Site, robots: Robots) -> list[str]:
    """Those between which the first of the robots can drive both ways, with all zones open."""
    space = _alone(site.opened(), robots, 0)
    points = {name: np.array(place.position) for name, place in site.places.items()}
    names = [name for name, point in points.items() if not _misplacement(space, point)]
    if not names:
        return []
    reached, left = _connections(space, np.array([points[name] for name in names]))
    return list(compress(names, reached & left))


def _alone(site: Site, robots: Robots, robot: int) -> FreeSpace:
    one, point = robots.only(np.array([robot])), next(iter(site.places.values())).position
    return FreeSpace(site, one, Task(one.names, np.array([[point]] * 2)))


def _findings(space: FreeSpace, count: int) -> Iterator[Finding]:
    """For one of so many robots."""
    site = space.site
    blocked = {lane: text for lane, text in obstructions(space, 0) if not site.lanes[lane].barred}
    yield from map(Finding, blocked.values())
    names = []
    for name, place in site.places.items():
        if name.startswith(UNNAMED):
            continue
        if fault := _misplacement(space, np.array(place.position)):
            yield Finding(f"the place {quoted(name)} {fault}")
        else:
            names.append(name)
    if names:
        points = np.array([site.places[name].position for name in names])
        for name, *ways in zip(names, *_connections(space, points), strict=True):
            lacks = [word for word, way in zip(("reached", "left"), ways, strict=True) if not way]
            if lacks:
                yield Finding(f"the place {quoted(name)} cannot be {' or '.join(lacks)}")
    yield from _dead_ends(site, set(blocked), count)


def _misplacement(space: FreeSpace, point: Floats) -> str:
    site, needed = space.site, float(space.required_clearance[0])
    (distance,), (solid,) = site.obstacle_index.nearest(point[None], needed)
    if distance <= 0 < needed:
        return f"is inside {site.solid_name(solid)}"
    if distance < needed * (1 - TOUCH):
        has, needs = told_apart(distance, needed)
        return f"is {has} m from {site.solid_name(solid)}, and the robot needs {needs} m"
    if (np.clip(point, *space.bounds) != point).any():
        return "is outside the workspace"
    if space.robots.follows_path[0] and (np.abs(np.clip(point, *space.walls) - point) > 1e-9).any():
        return "is nearer to the edge of the workspace than the tracking_tolerance"
    return site.off_the_lanes(point)


def _connections(space: FreeSpace, points: Floats) -> tuple[Flags, Flags]:
    """Whether each point can be reached from the part that has most of them, and left for it."""
    if not (space.site.lanes or space.site.has_solids):
        return np.ones(len(points), bool), np.ones(len(points), bool)
    graph, stops = _graph_through(space, points)
    query = Query(float(space.required_clearance[0]) * (1 - TOUCH))
    parts = components(graph, graph.clearances >= query.clearance, are_strong=True)[stops]
    main = stops[parts == np.bincount(parts).argmax()]
    reached, left = (
        shortest_paths(graph, main, query._replace(is_backward=way)) for way in (False, True)
    )
    return reached.is_settled[stops], left.is_settled[stops]


def _graph_through(space: FreeSpace, points: Floats) -> tuple[Graph, Ints]:
    """And the vertex of each point."""
    if space.site.lanes:
        layout = lane_layout(space.site, np.inf, points[None])
        return layout.graph(space), layout.stops[0]
    names = tuple(map(str, range(len(points))))
    radius = space.robots.radius[0] + space.robots.path_tolerance[0]
    robots = Robots(space.dimension, names, radius, margin=space.robots.margin)
    crowd = FreeSpace(space.site, robots, Task(names, np.array([points] * 2)))
    roadmap = Roadmap.of(crowd, Budget(Stopwatch(), np.inf, np.inf))
    return roadmap.graph, roadmap.stops[0]


def _dead_ends(site: Site, blocked: set[int], count: int) -> Iterator[Finding]:
    """Each row of two-way lanes from a place with only one, up to the first junction."""
    lengths: dict[str, dict[str, float]] = defaultdict(dict)
    for index, lane in enumerate(site.lanes):
        if not (lane.barred or index in blocked or lane.start == lane.end):
            length = distances_along(np.array(lane.corners(site.places)))[-1]
            lengths[lane.start][lane.end] = lengths[lane.end][lane.start] = length
    for end in [name for name, own in lengths.items() if len(own) == 1]:
        row = [end, *lengths[end]]
        while len(lengths[row[-1]]) == 2:
            row += lengths[row[-1]].keys() - {row[-2]}
        metres = sum(lengths[one][other] for one, other in pairwise(row))
        span = f"{metres:.1f} m from {quoted(row[-1])} to {quoted(end)}"
        if len(lengths[row[-1]]) > 1:
            behind = [quoted(name) for name in row[1:-1] if not name.startswith(UNNAMED)]
            shut_off = f"; a robot at {listing(behind, 'or')} shuts it off" * bool(behind)
            yield Finding(f"a dead end has no room to pass, for {span}{shut_off}", False)
        elif end < row[-1]:
            is_fault = count > 1 and len(row) == len(lengths)  # as there are no other lanes
            yield Finding(f"a dead end at both ends has no room to pass, for {span}", is_fault)
