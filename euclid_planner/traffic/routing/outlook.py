"""What lies ahead of a robot, by its chart. Nothing is decided by this."""

import numpy as np

from ..._util.arrays import Floats
from ..._util.kernels import kernel
from ...graph import NONE, Query, shortest_paths
from ..reservation.paths import along_of, end_point, end_vertex
from ..reservation.reservations import NOBODY, Reservations, is_closed_to
from ..traits import travel_time
from .charts import CLOSURE, NEAREST, edge_time, link_for
from .occupancy import NEXT, ROBOT
from .router import UNDER_WAY, Router


@kernel
def times_to_goals(router: Router, reservations: Reservations, seconds: Floats) -> None:
    """Fill (k,) by `time_to_goal`, and with what robots lose as they speed up and brake."""
    traits = reservations.traits
    for robot in range(len(seconds)):
        cruising = time_to_goal(router, reservations, robot, reservations.box)
        lag = 1 - reservations.progress.speed[robot] / traits.speed[robot]
        ramp = traits.speed[robot] / (2 * traits.acceleration[robot])
        seconds[robot] = cruising + min(ramp * (1 + lag**2), 2 * np.sqrt(ramp * max(cruising, 0.0)))


@kernel
def time_to_goal(router: Router, reservations: Reservations, robot: int, shut: Floats) -> float:
    """In s, if nobody holds it up, and without the chart's tolls.

    It is infinite if a move on the way is closed. The first of those goes into `shut` (2, d).
    """
    paths, traits, network = reservations.paths, reservations.traits, reservations.network
    graph, goal, speed = network.graph, router.goals.points[robot], traits.speed[robot]
    seconds = (
        along_of(paths, robot, paths.end[robot]) - reservations.progress.place[robot]
    ) / speed
    here = end_point(paths, robot)
    if router.goals.status[robot] != UNDER_WAY:
        return max(seconds, 0.0)
    vertex = _first_vertex(router, reservations, robot)
    if vertex != NONE and is_closed_to(reservations, robot, here, graph.vertices[vertex]):
        goal, vertex = graph.vertices[vertex], NONE
    elif vertex != NONE:
        seconds += travel_time(traits, robot, here, graph.vertices[vertex])
    while vertex != NONE:
        here, edge = graph.vertices[vertex], _way_down(router, reservations, robot, vertex)
        vertex = NONE if edge == NONE else graph.targets[edge]
        if vertex != NONE and network.is_shut[edge]:
            goal, vertex = graph.vertices[vertex], NONE
        elif vertex != NONE:
            seconds += edge_time(network, traits, robot, edge)
    if is_closed_to(reservations, robot, here, goal):
        for axis in range(len(goal)):
            shut[0, axis], shut[1, axis] = here[axis], goal[axis]
        return np.inf
    return seconds + travel_time(traits, robot, here, goal)


@kernel
def _first_vertex(router: Router, reservations: Reservations, robot: int) -> int:
    """On which its path ends, or else the best that it can reach from there."""
    best, end = end_vertex(reservations.paths, robot), end_point(reservations.paths, robot)
    least, vertices = np.inf, reservations.network.graph.vertices
    count = link_for(reservations, robot, end, False, router.ways[:NEAREST]) if best < 0 else 0
    for vertex in router.ways[:count]:
        seconds = travel_time(reservations.traits, robot, end, vertices[vertex])
        seconds += CLOSURE * is_closed_to(reservations, robot, end, vertices[vertex])
        if seconds + router.goals.to_go[robot, vertex] < least:
            best, least = vertex, seconds + router.goals.to_go[robot, vertex]
    return best


@kernel
def _way_down(router: Router, reservations: Reservations, robot: int, vertex: int) -> int:
    """The edge from a vertex that leads nearest to the goal, or NONE if none leads nearer."""
    network, to_go, best, least = reservations.network, router.goals.to_go[robot], NONE, np.inf
    for edge in range(network.graph.first[vertex], network.graph.first[vertex + 1]):
        left = to_go[network.graph.targets[edge]]
        fits = network.graph.clearances[edge] >= reservations.traits.clearance[robot]
        if fits and left < to_go[vertex] and not network.graph.is_closed[edge]:
            seconds = left + edge_time(network, reservations.traits, robot, edge)
            seconds += CLOSURE * network.is_shut[edge]
            if seconds < least:
                best, least = edge, seconds
    return best


@kernel
def first_expected(router: Router, robot: int) -> int:
    """Who is to be on a robot's route before it, the nearest first; or NOBODY."""
    routes, table = router.routes, router.occupancy
    for step in range(routes.counts[robot]):
        due = routes.departures[robot, step] + routes.durations[robot, step]
        entry, found, latest = table.heads[routes.vertices[robot, step]], NOBODY, -np.inf
        while entry >= 0:
            other, since = table.links[entry, ROBOT], table.times[entry, 0]
            if other not in (robot, -1) and latest < since <= due:
                found, latest = other, since
            entry = table.links[entry, NEXT]
        if found != NOBODY:
            return found
    return NOBODY


def time_between(reservations: Reservations, robot: int, start: Floats, end: Floats) -> float:
    """Two points on an empty floor, in s. Infinite where the network has no way."""
    network, traits = reservations.network, reservations.traits
    firsts, lasts = reservations.links_at(robot, start), reservations.links_at(robot, end, True)
    if not (len(firsts) and len(lasts)):
        return np.inf
    query = Query(traits.clearance[robot], goal=lasts[0], least_cost=1 / traits.speed[robot])
    tree = shortest_paths(network.graph, firsts[:1], query, network.seconds(traits.speed[robot]))
    return float(tree.costs[lasts[0]])
