"""A* in space and time, for a robot's next seconds. Conflicts are costs here, and no bans.

Most moves lead away from the goal, and are never taken up. So a state is opened with what it costs
on an empty floor, and is priced only when it comes to the top of the heap.
"""

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.kernels import inlined, kernel
from ...geometry.angles import wrapped_angle
from ...geometry.segments import distance
from ...graph.graph import is_open
from ...graph.heap import pop, push
from ..reservation.claims import is_blocked
from ..reservation.paths import CAPACITY, along_of, end_point, end_vertex, firm_node
from ..reservation.reservations import Reservations
from ..traits import travel_time
from .charts import edge_time, is_at_a_closure, stop_time, ways_on
from .forecast import due_at_end, expect_route
from .occupancy import conflicts, crossings, is_expected, queue_delay, vacant_from
from .router import BUCKETS, MOST_STATES, MOST_STEPS, Router, is_anchor
from .standing import note_served, standing_cost, turnover_cost
from .tolls import toll

GREED = 1.1  # factor on the time to go, as conflicts are yet to come
WAIT = 0.5  # of a typical edge's time: a wait, and what counts as the same time
MOST_EXPANSIONS = 1800
TURNING = 0.25  # of the time that a stop loses, for a right angle
SLOWING = 1.6  # share by which time lost to turns and queues costs more, up to that of a stop
STALLED = 1.5  # time gaps for a step into one that cannot be pushed, beside the wait so far
LATEST = 2**62  # a stamp
NO_EDGE = -1  # for a wait, or a move onto the network
PRICED = -2  # in place of the edge, once a state's time and cost are known
VERTEX, PARENT, EDGE = range(3)  # what `Router.trail` holds,
TIME, COST = range(2)  # and `Router.marks`


@kernel
def find_route(router: Router, reservations: Reservations, robot: int, now: float) -> None:
    """From its path's end."""
    network, traits, paths = reservations.network, reservations.traits, reservations.paths
    graph = network.graph
    trail, marks, to_go = router.trail, router.marks, router.goals.to_go[robot]
    step = network.pitch / traits.speed[robot]
    wait, window = WAIT * step, router.weights.window * step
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
                used = _open(router, robot, state, used, onward, NO_EDGE, seconds, 0.0)
        else:
            is_far = marks[state, TIME] - marks[0, TIME] >= window or used > MOST_STATES - 64
            is_far = is_far or is_at_a_closure(router, network, robot, vertex)
            if is_far or is_anchor(router.goals, robot, vertex):
                best = state
                break
            if not best or to_go[vertex] < to_go[trail[best, VERTEX]]:
                best = state
            used = _open(router, robot, state, used, vertex, NO_EDGE, wait, 0.0)
            for edge in range(graph.first[vertex], graph.first[vertex + 1]):
                if is_open(graph, edge, traits.clearance[robot]) and not network.is_shut[edge]:
                    onward, seconds = graph.targets[edge], edge_time(network, traits, robot, edge)
                    extra = toll(router.tolls, edge, seconds, traits.time_gap[robot])
                    used = _open(router, robot, state, used, onward, edge, seconds, extra)
        state = _next_open(router, reservations, robot, wait, now)
        if state < 0:
            break
    _take_route(router, robot, best)
    router.routes.found[robot] = now
    expect_route(router, reservations, robot, now)


@inlined
def _open(
    router: Router,
    robot: int,
    parent: int,
    used: int,
    vertex: int,
    edge: int,
    seconds: float,
    extra: float,
) -> int:
    """A state for a move or a wait, which costs its seconds and more. Returns their count."""
    trail, marks = router.trail, router.marks
    if router.goals.to_go[robot, vertex] == np.inf or used == MOST_STATES:
        return used
    trail[used, VERTEX], trail[used, PARENT], trail[used, EDGE] = vertex, parent, edge
    marks[used, TIME] = marks[parent, TIME] + seconds
    marks[used, COST] = marks[parent, COST] + seconds + extra
    push(router.heap, _estimate(router, robot, used), used)
    return used + 1


@inlined
def _estimate(router: Router, robot: int, state: int) -> float:
    to_go = router.goals.to_go[robot, router.trail[state, VERTEX]]
    return router.marks[state, COST] + GREED * to_go


@inlined
def _next_open(
    router: Router, reservations: Reservations, robot: int, wait: float, now: float
) -> int:
    """The best state that is priced, or -1. Times less than a `wait` apart count as the same."""
    heap, marks, trail = router.heap, router.marks, router.trail
    while heap.size[0]:
        state = pop(heap)
        is_new = trail[state, EDGE] != PRICED
        delay = _delay(router, reservations, robot, state) if is_new else 0.0
        bucket = int(min((marks[state, TIME] + delay - marks[0, TIME]) / wait + 0.25, BUCKETS - 1))
        if router.closed[trail[state, VERTEX], bucket] == router.searches[0]:
            continue
        if is_new:
            _price(router, reservations, robot, state, delay, now)
        if is_new and heap.size[0] and _estimate(router, robot, state) > heap.keys[0]:
            push(heap, _estimate(router, robot, state), state)
        else:
            router.closed[trail[state, VERTEX], bucket] = router.searches[0]
            return state
    return -1


@inlined
def _delay(router: Router, reservations: Reservations, robot: int, state: int) -> float:
    """What a move loses by its turn, and behind those who come to its vertex first, in s."""
    trail, due = router.trail, router.marks[state, TIME]
    time_gap = reservations.traits.time_gap[robot]
    vertex, parent = trail[state, VERTEX], trail[state, PARENT]
    if vertex == trail[parent, VERTEX]:
        return 0.0
    delay = stop_time(reservations, robot) * _turning(trail, reservations, robot, parent, vertex)
    if trail[parent, VERTEX] == trail[0, VERTEX]:
        delay += _pivoting(reservations, robot, reservations.network.graph.vertices[vertex])
    if router.weights.expects_queues:
        delay += queue_delay(router.occupancy, robot, vertex, due + delay, time_gap)
    return max(delay, vacant_from(router.occupancy, robot, vertex, LATEST) + time_gap - due)


@inlined
def _price(
    router: Router, reservations: Reservations, robot: int, state: int, delay: float, now: float
) -> None:
    """Add its delay to a state, and what the other robots make it cost."""
    trail, marks = router.trail, router.marks
    table, network = router.occupancy, reservations.network
    vertex, parent, edge = trail[state, VERTEX], trail[state, PARENT], trail[state, EDGE]
    source, departure = trail[parent, VERTEX], marks[parent, TIME]
    ignored, time_gap = (robot, router.goals.served[robot]), reservations.traits.time_gap[robot]
    arrival = marks[state, TIME] + delay
    if vertex == source:
        in_the_way = conflicts(table, ignored, vertex, -1, arrival, now, time_gap) / time_gap
        idling = router.weights.idling * is_expected(table, robot, vertex)
        cost = (arrival - departure) * (in_the_way + idling)
    else:
        cost = delay + SLOWING * min(delay, stop_time(reservations, robot))
        cost += conflicts(table, ignored, vertex, source, arrival, now, time_gap)
        if source == trail[0, VERTEX]:
            end, point = end_point(reservations.paths, robot), network.graph.vertices[vertex]
            if is_blocked(reservations, robot, end, point, router.goals.is_fixed):
                cost += STALLED * time_gap + max(now - router.goals.waiting[robot], 0.0)
            cost += turnover_cost(
                router, reservations, robot, point, _pivoting(reservations, robot, point)
            )
    if edge != NO_EDGE:
        cost += standing_cost(router, reservations, robot, vertex, now)
        cost += crossings(table, network, robot, edge, departure, now, time_gap)
    marks[state, TIME], marks[state, COST] = arrival, marks[state, COST] + cost
    trail[state, EDGE] = PRICED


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
