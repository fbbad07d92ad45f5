"""Each robot's time to go from every vertex to its goal, with the tolls of the moment."""

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.kernels import inlined, kernel
from ...geometry.segments import distance
from ...graph import NONE, Graph, Query
from ...graph.searches import clear, grow, plant
from ..network import link
from ..reservation.paths import along_of, end_point, end_vertex, point_along
from ..reservation.reservations import Reservations
from ..traits import Traits, travel_time
from .router import IDLE, UNDER_WAY, Router
from .tolls import toll

NEAREST = 12  # vertices that are considered from a point beside the network


def set_goal(
    router: Router, reservations: Reservations, robot: int, point: Floats, stay: float, time: float
) -> bool:
    """Returns whether the robot can get there."""
    goals = router.goals
    goals.points[robot], goals.stay[robot], goals.charted[robot] = point, stay, time
    is_reachable = _chart(router, reservations, robot)
    goals.status[robot] = UNDER_WAY if is_reachable else IDLE
    return is_reachable


@kernel
def _chart(router: Router, reservations: Reservations, robot: int) -> bool:
    """Fill a robot's anchors and its times to go. Returns whether it can get to its goal."""
    graph = reservations.network.graph
    traits = reservations.traits
    goals = router.goals
    tree = router.tree
    goal, anchors, to_go = goals.points[robot], goals.anchors[robot], goals.to_go[robot]
    count = link(reservations.network, goal, traits.clearance[robot], anchors)
    if count and distance(goal, graph.vertices[anchors[0]]) < traits.scales.slack:
        count = 1
    clear(tree)
    for slot in range(len(anchors)):
        if slot < count:
            plant(
                tree, anchors[slot], travel_time(traits, robot, graph.vertices[anchors[slot]], goal)
            )
        else:
            anchors[slot] = NONE
    for edge in range(len(graph.targets)):
        seconds = edge_time(graph, traits, robot, edge)
        router.edge_costs[edge] = seconds + toll(
            router.tolls, edge, seconds, traits.time_gap[robot]
        )
    grow(
        graph, router.edge_costs, Query(traits.clearance[robot], True, NONE, np.inf, 0.0, 1.0), tree
    )
    for vertex in range(len(to_go)):
        to_go[vertex] = tree.costs[vertex]
    vertex = end_vertex(reservations.paths, robot)
    if vertex >= 0:
        return bool(to_go[vertex] < np.inf)
    return _time_to_go(router, reservations, robot, end_point(reservations.paths, robot)) < np.inf


@inlined
def edge_time(graph: Graph, traits: Traits, robot: int, edge: int) -> float:
    """At full speed, in s."""
    seconds = graph.costs[edge] / traits.speed[robot]
    if traits.climb[robot] == np.inf:
        return seconds
    rise = graph.vertices[graph.targets[edge], -1] - graph.vertices[graph.sources[edge], -1]
    return max(seconds, abs(rise) / traits.climb[robot])


@inlined
def stop_time(reservations: Reservations, robot: int) -> float:
    """What a stop loses, in s."""
    speed, acceleration = reservations.traits.speed[robot], reservations.traits.acceleration[robot]
    return min(speed / acceleration, 2 * np.sqrt(reservations.network.pitch / acceleration))


@kernel
def gains_by_braking(router: Router, reservations: Reservations, robot: int) -> bool:
    """Whether a robot gets to a new goal sooner from a stop than from the end of its path."""
    paths, traits, progress = reservations.paths, reservations.traits, reservations.progress
    place = progress.place[robot] + progress.speed[robot] ** 2 / (2 * traits.acceleration[robot])
    onward = (along_of(paths, robot, paths.end[robot]) - place) / traits.speed[robot]
    if onward <= 0:
        return False
    point_along(
        paths, robot, min(place, along_of(paths, robot, paths.released[robot])), router.point
    )
    onward += _time_to_go(router, reservations, robot, end_point(paths, robot))
    braked = _time_to_go(router, reservations, robot, router.point) + stop_time(reservations, robot)
    return bool(braked < onward)


@kernel
def _time_to_go(router: Router, reservations: Reservations, robot: int, point: Floats) -> float:
    """From a point beside the network, in s."""
    network, traits, least = reservations.network, reservations.traits, np.inf
    for vertex in router.ways[
        : link(network, point, traits.clearance[robot], router.ways[:NEAREST])
    ]:
        seconds = travel_time(traits, robot, point, network.graph.vertices[vertex])
        least = min(least, seconds + router.goals.to_go[robot, vertex])
    return least


@kernel
def ways_on(reservations: Reservations, robot: int, ways: Ints) -> int:
    """List the vertices that a robot can go to from its path's end. Returns how many."""
    network, paths, graph = reservations.network, reservations.paths, reservations.network.graph
    vertex, clearance, count = end_vertex(paths, robot), reservations.traits.clearance[robot], 0
    if vertex < 0:
        return link(network, end_point(paths, robot), clearance, ways[:NEAREST])
    for edge in range(graph.first[vertex], graph.first[vertex + 1]):
        if count < len(ways) and graph.clearances[edge] >= clearance:
            ways[count], count = graph.targets[edge], count + 1
    return count
