"""Each robot's time to go from every vertex to its goal, with the tolls of the moment."""

import numpy as np

from ..._util.arrays import Flags, Floats, Ints
from ..._util.kernels import inlined, kernel
from ...certificate.reservations.ledger import reach_of
from ...geometry.segments import distance
from ...graph import NONE, Query
from ...graph.searches import clear, grow, plant
from ..network import Network, is_clear, link
from ..reservation.claims import is_blocked
from ..reservation.paths import along_of, end_point, end_vertex, point_along
from ..reservation.reservations import Reservations, is_closed_to
from ..traits import Traits, travel_time
from .router import IDLE, UNDER_WAY, Router
from .standing import note_served, standing_cost
from .tolls import toll

CLOSURE = 1e5  # s that it costs to pass one. So a robot goes round if it can, and else waits there
NEAREST = 12  # vertices that are considered from a point beside the network


def set_goal(
    router: Router, reservations: Reservations, robot: int, point: Floats, stay: float, time: float
) -> bool:
    """Returns whether the robot can get there."""
    goals = router.goals
    goals.points[robot], goals.stay[robot], goals.charted[robot] = point, stay, time
    goals.origins[robot], goals.is_stale[robot] = reservations.paths.claimed(robot)[-1], False
    is_reachable = _chart(router, reservations, robot)
    goals.status[robot] = UNDER_WAY if is_reachable else IDLE
    return is_reachable


def keeps_its_anchors(router: Router, reservations: Reservations, robot: int) -> bool:
    """Whether a robot has a goal, and can still get there from each of its anchors."""
    goals = router.goals
    if goals.status[robot] == IDLE:
        return False
    links = reservations.links_at(robot, goals.points[robot], is_arrival=True)
    return {*goals.anchors[robot].tolist()} <= {*links.tolist(), NONE}


@kernel
def _chart(router: Router, reservations: Reservations, robot: int) -> bool:
    """Fill a robot's anchors and its times to go. Returns whether it can get to its goal."""
    graph = reservations.network.graph
    traits = reservations.traits
    goals = router.goals
    tree = router.tree
    goal, anchors, to_go = goals.points[robot], goals.anchors[robot], goals.to_go[robot]
    _forgive_overshoot(reservations, robot, goal)
    count = link_for(reservations, robot, goal, True, anchors)
    if count and distance(goal, graph.vertices[anchors[0]]) < traits.scales.slack:
        count = 1
    count = _without_blocked(router, reservations, robot, count)
    note_served(router, reservations, robot)
    clear(tree)
    for slot in range(len(anchors)):
        if slot < count:
            anchor = graph.vertices[anchors[slot]]
            closure = CLOSURE * is_closed_to(reservations, robot, anchor, goal)
            plant(tree, anchors[slot], travel_time(traits, robot, anchor, goal) + closure)
        else:
            anchors[slot] = NONE
    _price_edges(router, reservations, robot)
    query = Query(traits.clearance[robot], True, NONE, np.inf, 0.0, 1.0)
    grow(graph, router.edge_costs, query, tree)
    for vertex in range(len(to_go)):
        to_go[vertex] = tree.costs[vertex]
    vertex = end_vertex(reservations.paths, robot)
    if vertex >= 0:
        return bool(to_go[vertex] < np.inf)
    return _time_to_go(router, reservations, robot, end_point(reservations.paths, robot)) < np.inf


@inlined
def _without_blocked(router: Router, reservations: Reservations, robot: int, count: int) -> int:
    """Of so many anchors, keep those from which no fixed robot bars the goal. Or else all."""
    goals, vertices, kept = router.goals, reservations.network.graph.vertices, 0
    for anchor in goals.anchors[robot, :count]:
        if not is_blocked(
            reservations, robot, vertices[anchor], goals.points[robot], goals.is_fixed
        ):
            goals.anchors[robot, kept], kept = anchor, kept + 1
    return kept if kept else count


@inlined
def _price_edges(router: Router, reservations: Reservations, robot: int) -> None:
    network, traits, costs = reservations.network, reservations.traits, router.edge_costs
    for edge in range(len(costs)):
        seconds = edge_time(network, traits, robot, edge)
        extra = toll(router.tolls, edge, seconds, traits.time_gap[robot])
        costs[edge] = seconds + extra + CLOSURE * network.is_shut[edge]
    first = network.graph.first_entering
    for vertex in range(len(first) - 1):
        extra = standing_cost(router, reservations, robot, vertex, 0.0)
        for slot in range(first[vertex], first[vertex + 1] if extra else 0):
            costs[network.graph.entering[slot]] += extra


@inlined
def _forgive_overshoot(reservations: Reservations, robot: int, goal: Floats) -> None:
    """A robot that has come to rest just past its goal, on a one-way lane, is there."""
    end = end_point(reservations.paths, robot)
    is_near = distance(end, goal) <= reach_of(reservations.ledger, robot)
    if (
        is_near
        and reservations.network.topology.has_one_way
        and not can_reach(reservations, robot, goal)
    ):
        goal[0], goal[1] = end[0], end[1]


@inlined
def can_reach(reservations: Reservations, robot: int, point: Floats) -> bool:
    """Whether the site has a straight way from the end of a robot's path to a point."""
    clearance, leeway = (
        reservations.traits.clearance[robot],
        reservations.ledger.corridors.leeway[robot],
    )
    end = end_point(reservations.paths, robot)
    return is_clear(reservations.network, end, point, clearance, leeway, False)


@inlined
def link_for(
    reservations: Reservations, robot: int, point: Floats, is_arrival: bool, links: Ints
) -> int:
    """`link`, for one robot."""
    clearance, leeway = (
        reservations.traits.clearance[robot],
        reservations.ledger.corridors.leeway[robot],
    )
    leeway = reservations.network.book.rules.lanes.tolerance if is_arrival else leeway
    return link(reservations.network, point, clearance, leeway, is_arrival, links)


@inlined
def edge_time(network: Network, traits: Traits, robot: int, edge: int) -> float:
    """As fast as the robot and the site allow, in s."""
    graph, limits = network.graph, network.limits[edge]
    seconds = graph.costs[edge] / min(limits[0], limits[1] * traits.speed[robot])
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
    for vertex in router.ways[: link_for(reservations, robot, point, False, router.ways[:NEAREST])]:
        seconds = travel_time(traits, robot, point, network.graph.vertices[vertex])
        least = min(least, seconds + router.goals.to_go[robot, vertex])
    return least


@kernel
def ways_on(reservations: Reservations, robot: int, ways: Ints) -> int:
    """List the vertices that a robot can go to from its path's end. Returns how many."""
    network, paths, graph = reservations.network, reservations.paths, reservations.network.graph
    vertex, clearance, count = end_vertex(paths, robot), reservations.traits.clearance[robot], 0
    if vertex < 0:
        end = end_point(paths, robot)
        for slot in range(link_for(reservations, robot, end, False, ways[:NEAREST])):
            ways[count] = ways[slot]
            count += not is_closed_to(reservations, robot, end, graph.vertices[ways[slot]])
        return count
    for edge in range(graph.first[vertex], graph.first[vertex + 1]):
        if count < len(ways) and graph.clearances[edge] >= clearance and not network.is_shut[edge]:
            ways[count], count = graph.targets[edge], count + 1
    return count


@inlined
def is_at_a_closure(router: Router, network: Network, robot: int, vertex: int) -> bool:
    """Whether a robot can get no nearer to its goal from a vertex, until something opens."""
    graph, to_go = network.graph, router.goals.to_go[robot]
    if to_go[vertex] < CLOSURE:
        return False
    for edge in range(graph.first[vertex], graph.first[vertex + 1]):
        if not network.is_shut[edge] and to_go[graph.targets[edge]] < to_go[vertex]:
            return False
    return True


def shut_out(router: Router, reservations: Reservations) -> Flags:
    """(k,) who is under way, and has no way that is open."""
    goals, vertices = (
        router.goals,
        reservations.paths.on(reservations.paths.vertices, reservations.paths.end),
    )
    is_far = goals.to_go[np.arange(len(vertices)), vertices] >= CLOSURE
    return np.asarray(is_far & (vertices >= 0) & (goals.status == UNDER_WAY))
