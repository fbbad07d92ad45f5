"""A* in space and time, for a robot's next seconds. Conflicts are costs here, and no bans."""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.kernels import inlined, kernel
from ...geometry.angles import wrapped_angle
from ...geometry.segments import distance
from ...graph.graph import is_open
from ...graph.heap import pop, push
from ..reservation.claims import is_behind_a_stall
from ..reservation.paths import CAPACITY, along_of, end_point, end_vertex, firm_node
from ..reservation.reservations import Reservations
from ..traits import travel_time
from .charts import edge_time, is_at_a_closure, stop_time, ways_on
from .forecast import due_at_end, expect_route
from .occupancy import conflicts, crossings, vacant_from
from .router import BUCKETS, MOST_STATES, MOST_STEPS, Router, is_anchor
from .standing import note_served, standing_cost, turnover_cost
from .tolls import toll

WINDOW = 32.0  # typical edges, for which a route looks ahead
WAIT = 0.5  # of a typical edge's time: a wait, and what counts as the same time
MOST_EXPANSIONS = 1800
TURNING = 0.25  # of the time that a stop loses, for a right angle
IDLING = 0.35  # share by which waiting costs more than driving, as it blocks others
SLOWING = 1.5  # share by which time lost to turns and queues does, up to that of a stop
LATEST = 2**62  # a stamp
NO_EDGE = -1  # for a wait, or a move onto the network
VERTEX, PARENT = range(2)  # what `Router.trail` holds,
TIME, COST = range(2)  # and `Router.marks`


class _Move(NamedTuple):
    vertex: int
    seconds: float
    edge: int


@kernel
def find_route(router: Router, reservations: Reservations, robot: int, now: float) -> None:
    """From its path's end."""
    network, traits, paths = reservations.network, reservations.traits, reservations.paths
    graph = network.graph
    trail, marks, to_go = router.trail, router.marks, router.goals.to_go[robot]
    step = reservations.network.pitch / traits.speed[robot]
    trail[0, VERTEX], trail[0, PARENT] = end_vertex(paths, robot), -1
    marks[0, TIME], marks[0, COST] = due_at_end(router.occupancy, paths, robot, now), 0.0
    note_served(router, reservations, robot)
    router.searches[0] = router.searches[0] % 2**30 + 1
    router.heap.size[0], used, state, best = 0, 1, 0, 0
    for _ in range(MOST_EXPANSIONS):
        vertex = trail[state, VERTEX]
        if vertex < 0:
            for onward in router.ways[: ways_on(reservations, robot, router.ways)]:
                seconds = travel_time(
                    traits, robot, end_point(paths, robot), graph.vertices[onward]
                )
                move = _Move(onward, seconds, NO_EDGE)
                used = _open(router, reservations, robot, state, used, move, now)
        else:
            is_far = marks[state, TIME] - marks[0, TIME] >= WINDOW * step or used > MOST_STATES - 64
            is_far = is_far or is_at_a_closure(router, network, robot, vertex)
            if is_far or is_anchor(router.goals, robot, vertex):
                best = state
                break
            if not best or to_go[vertex] < to_go[trail[best, VERTEX]]:
                best = state
            wait = _Move(vertex, WAIT * step, NO_EDGE)
            used = _open(router, reservations, robot, state, used, wait, now)
            for edge in range(graph.first[vertex], graph.first[vertex + 1]):
                if is_open(graph, edge, traits.clearance[robot]) and not network.is_shut[edge]:
                    move = _Move(graph.targets[edge], edge_time(network, traits, robot, edge), edge)
                    used = _open(router, reservations, robot, state, used, move, now)
        state = _next_open(router, step)
        if state < 0:
            break
    _take_route(router, robot, best)
    router.routes.found[robot] = now
    expect_route(router, reservations, robot, now)


@inlined
def _next_open(router: Router, step: float) -> int:
    while router.heap.size[0]:
        state = pop(router.heap)
        bucket = _bucket(router, step, router.marks[state, TIME])
        vertex = router.trail[state, VERTEX]
        if router.closed[vertex, bucket] != router.searches[0]:
            router.closed[vertex, bucket] = router.searches[0]
            return state
    return -1


@inlined
def _bucket(router: Router, step: float, time: float) -> int:
    """Times in one bucket count as the same. A typical edge takes `step` seconds."""
    return int(min((time - router.marks[0, TIME]) / (WAIT * step) + 0.25, BUCKETS - 1))


@kernel
def _open(
    router: Router,
    reservations: Reservations,
    robot: int,
    parent: int,
    used: int,
    move: _Move,
    now: float,
) -> int:
    """Open the state that a move or a wait leads to. Returns how many states there are."""
    (vertex, seconds, edge), network, traits = move, reservations.network, reservations.traits
    marks, table, source = router.marks, router.occupancy, router.trail[parent, VERTEX]
    to_go, time_gap = router.goals.to_go[robot, vertex], traits.time_gap[robot]
    if to_go == np.inf or used == MOST_STATES:
        return used
    ignored = robot, router.goals.served[robot]
    departure, stop = marks[parent, TIME], stop_time(reservations, robot)
    arrival, cost = departure + seconds, marks[parent, COST]
    if vertex != source:
        arrival += stop * _turning(router.trail, reservations, robot, parent, vertex)
        if source == router.trail[0, VERTEX]:
            arrival += _pivoting(reservations, robot, network.graph.vertices[vertex])
        arrival = max(arrival, vacant_from(table, robot, vertex, LATEST) + time_gap)
    bucket = _bucket(router, network.pitch / traits.speed[robot], arrival)
    if router.closed[vertex, bucket] == router.searches[0]:
        return used
    if vertex == source:
        in_the_way = conflicts(table, ignored, vertex, -1, arrival, now, time_gap) / time_gap
        cost += seconds * (IDLING + in_the_way)
    else:
        cost += SLOWING * min(arrival - departure - seconds, stop)
        cost += conflicts(table, ignored, vertex, source, arrival, now, time_gap)
        if source == router.trail[0, VERTEX]:
            point = network.graph.vertices[vertex]
            cost += 2 * time_gap * is_behind_a_stall(reservations, robot, point)
            cost += turnover_cost(router, reservations, robot, point)
    if edge != NO_EDGE:
        cost += toll(router.tolls, edge, seconds, time_gap)
        cost += standing_cost(router, reservations, robot, vertex, now)
        cost += crossings(table, network, robot, edge, departure, now, time_gap)
    cost += arrival - departure
    router.trail[used, VERTEX], router.trail[used, PARENT] = vertex, parent
    marks[used, TIME], marks[used, COST] = arrival, cost
    push(router.heap, cost + to_go, used)
    return used + 1


@inlined
def _turning(trail: Ints, reservations: Reservations, robot: int, state: int, onward: int) -> float:
    """The share of a stop's loss that it takes to turn from a state towards a vertex."""
    paths = reservations.paths
    vertices = reservations.network.graph.vertices
    vertex = trail[state, VERTEX]
    while state and trail[trail[state, PARENT], VERTEX] == vertex:
        state = trail[state, PARENT]
    here = vertices[vertex] if state else end_point(paths, robot)
    before = trail[trail[state, PARENT], VERTEX] if state else -1
    behind = vertices[before] if before >= 0 else end_point(paths, robot)
    if not state:
        if paths.straight[robot] >= paths.end[robot]:
            return 0.0
        behind = paths.points[robot, (paths.end[robot] - 1) % CAPACITY]
    along = 0.0
    for axis in range(len(here)):
        along += (here[axis] - behind[axis]) * (vertices[onward, axis] - here[axis])
    cosine = along / (distance(here, behind) * distance(here, vertices[onward]) + 1e-300)
    if cosine < 0.99 and not state and firm_node(paths, robot) == paths.end[robot]:
        return 1.0 * (paths.first[robot] + 1 < paths.end[robot])  # too late to round it
    return min(TURNING * (1 - cosine) ** 2, 1.0)


@inlined
def _pivoting(reservations: Reservations, robot: int, target: Floats) -> float:
    """The seconds that a differential drive turns for a point, if it comes to rest before that."""
    paths, traits, progress = reservations.paths, reservations.traits, reservations.progress
    if not traits.pivot[robot] or progress.bound[robot] < along_of(paths, robot, paths.end[robot]):
        return 0.0
    here, period = end_point(paths, robot), np.pi * (2 - traits.may_reverse[robot])
    bearing = np.arctan2(target[1] - here[1], target[0] - here[0])
    return traits.pivot[robot] * abs(wrapped_angle(bearing - progress.heading[robot], period))


@inlined
def _take_route(router: Router, robot: int, last: int) -> None:
    trail, marks, routes, count = router.trail, router.marks, router.routes, 0
    for is_writing in (False, True):
        state, step = last, count
        while state:
            parent = trail[state, PARENT]
            if trail[state, VERTEX] != trail[parent, VERTEX]:
                count, step = count + (not is_writing), step - 1
                if is_writing and step < MOST_STEPS:
                    has_waited = (
                        parent > 0 and trail[trail[parent, PARENT], VERTEX] == trail[parent, VERTEX]
                    )
                    routes.vertices[robot, step] = trail[state, VERTEX]
                    routes.departures[robot, step] = marks[parent, TIME] if has_waited else -np.inf
                    routes.durations[robot, step] = marks[state, TIME] - marks[parent, TIME]
            state = parent
    routes.counts[robot] = min(count, MOST_STEPS)
