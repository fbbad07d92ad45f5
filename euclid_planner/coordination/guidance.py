"""Routes that follow the traffic. They only advise: claims decide.

Far ahead, an edge costs its time and the toll that `traffic` sets. For the next seconds, A* in
space and time also counts the visits that other robots mean to make.
"""

import numpy as np

from .._util.arrays import Floats, Ints
from .._util.kernels import inlined, kernel
from .claims import is_behind_a_stall
from .heap import pop, push
from .motions import place_at, point_along
from .network import link
from .paths import CAPACITY, along_of, end_point, end_vertex, firm_node
from .robots import distance, travel_time
from .state import BUCKETS, MOST_STATES, MOST_STEPS, State
from .visits import conflicts, crossings, due_at_end, expect_route, is_anchor, vacant_from

WINDOW = 32.0  # typical edges, for which a route looks ahead
WAIT = 0.5  # of a typical edge's time: a wait, and what counts as the same time
MOST_EXPANSIONS = 1800
TURNING = 0.25  # of the time that a stop loses, for a right angle
IDLING = 0.35  # share by which waiting costs more than driving, as it blocks others
SLOWING = 1.5  # share by which time lost to turns and queues does, up to that of a stop
LATEST = 2**62  # a stamp
NO_EDGE = -1  # for a wait, or a move onto the network
VERTEX, PARENT = range(2)  # what `State.trail` holds,
TIME, COST, DEPARTURE = range(3)  # and `State.marks`


@inlined
def edge_time(state: State, robot: int, vertex: int, edge: int) -> float:
    """In s; infinite if the robot cannot take it."""
    network = state.network
    if network.is_closed[edge] or network.clearances[edge] < state.robots.clearance[robot]:
        return np.inf
    end = network.vertices[network.targets[edge]]
    return travel_time(state.robots, robot, network.vertices[vertex], end)


@inlined
def _toll(state: State, robot: int, edge: int, seconds: float) -> float:
    """What the traffic of late adds to the time of an edge, in s."""
    network = state.network
    return network.delays[edge] * state.robots.gap[robot] + network.surcharges[edge] * seconds


@kernel
def chart(state: State, robot: int) -> bool:
    """Fill a robot's anchors and its times to go. Returns whether it can get to its goal."""
    network, goals, heap = state.network, state.goals, state.heap
    goal, anchors, to_go = goals.points[robot], goals.anchors[robot], goals.to_go[robot]
    count = link(network, goal, state.robots.clearance[robot], anchors)
    if count and distance(goal, network.vertices[anchors[0]]) < state.scales.slack:
        count = 1
    for vertex in range(len(to_go)):
        to_go[vertex] = np.inf
    heap.size[0] = 0
    for slot in range(len(anchors)):
        if slot < count:
            vertex = anchors[slot]
            to_go[vertex] = travel_time(state.robots, robot, network.vertices[vertex], goal)
            push(heap, to_go[vertex], vertex)
        else:
            anchors[slot] = -1
    while heap.size[0]:
        seconds, vertex = pop(heap)
        for edge in range(network.first[vertex], network.first[vertex + 1]):
            other = network.targets[edge]
            if seconds == to_go[vertex] < to_go[other]:
                cost = edge_time(state, robot, vertex, edge)
                if cost < np.inf:
                    cost += _toll(state, robot, network.reverse[edge], cost)
                if np.float32(seconds + cost) < to_go[other]:
                    to_go[other] = seconds + cost
                    push(heap, to_go[other], other)
    ways = state.options[-1]
    if end_vertex(state.paths, robot) >= 0:
        return bool(to_go[end_vertex(state.paths, robot)] < np.inf)
    least = np.inf
    for slot in range(ways_on(state, robot, ways)):
        least = min(least, to_go[ways[slot]])
    return bool(least < np.inf)


@kernel
def gains_by_braking(state: State, robot: int, time: float) -> bool:
    """Whether a robot gets to a new goal sooner from a stop than from the end of its path."""
    paths, robots, stop = state.paths, state.robots, state.vectors[1]
    place, speed = place_at(state, robot, state.motions.believed[robot], time / state.scales.tick)
    place += speed**2 / (2 * robots.acceleration[robot])
    if place >= along_of(paths, robot, paths.end[robot]):
        return False
    point_along(state, robot, min(place, along_of(paths, robot, paths.released[robot])), stop)
    onward = (along_of(paths, robot, paths.end[robot]) - place) / robots.speed[robot]
    onward += _time_to_go(state, robot, end_point(paths, robot))
    return bool(_time_to_go(state, robot, stop) + _stop_time(state, robot) < onward)


@inlined
def _time_to_go(state: State, robot: int, point: Floats) -> float:
    """From a point beside the network, in s."""
    ways, least = state.options[-1], np.inf
    for slot in range(link(state.network, point, state.robots.clearance[robot], ways[:12])):
        seconds = travel_time(state.robots, robot, point, state.network.vertices[ways[slot]])
        least = min(least, seconds + state.goals.to_go[robot, ways[slot]])
    return least


@kernel
def ways_on(state: State, robot: int, ways: Ints) -> int:
    """List the vertices that a robot can go to from its path's end. Returns how many."""
    network, vertex, count = state.network, end_vertex(state.paths, robot), 0
    if vertex < 0:
        return link(
            network, end_point(state.paths, robot), state.robots.clearance[robot], ways[:12]
        )
    for edge in range(network.first[vertex], network.first[vertex + 1]):
        if count < len(ways) and network.clearances[edge] >= state.robots.clearance[robot]:
            ways[count], count = network.targets[edge], count + 1
    return count


@kernel
def find_route(state: State, robot: int, now: float) -> None:
    """For the next seconds, from its path's end."""
    network, trail, marks, to_go = state.network, state.trail, state.marks, state.goals.to_go[robot]
    step, gap = network.pitch / state.robots.speed[robot], state.robots.gap[robot]
    start, ways = due_at_end(state, robot, now), state.options[-1]
    trail[0, VERTEX], trail[0, PARENT] = end_vertex(state.paths, robot), -1
    marks[0, TIME], marks[0, COST], marks[0, DEPARTURE] = start, 0.0, start
    state.counters[2] = state.counters[2] % 2**30 + 1
    state.heap.size[0], used, index, best = 0, 1, 0, 0
    for _ in range(MOST_EXPANSIONS):
        vertex, time = trail[index, VERTEX], marks[index, TIME]
        if vertex < 0:
            for slot in range(ways_on(state, robot, ways)):
                end = network.vertices[ways[slot]]
                seconds = travel_time(state.robots, robot, end_point(state.paths, robot), end)
                used = _visit(state, robot, index, used, ways[slot], seconds, NO_EDGE, now, gap)
        else:
            is_far = time - start >= WINDOW * step or used > MOST_STATES - 64
            if is_far or is_anchor(state, robot, vertex):
                best = index
                break
            if not best or to_go[vertex] < to_go[trail[best, VERTEX]]:
                best = index
            used = _visit(state, robot, index, used, vertex, WAIT * step, NO_EDGE, now, gap)
            for edge in range(network.first[vertex], network.first[vertex + 1]):
                onward, seconds = network.targets[edge], edge_time(state, robot, vertex, edge)
                used = _visit(state, robot, index, used, onward, seconds, edge, now, gap)
        index = _next_open(state, robot)
        if index < 0:
            break
    _take_route(state, robot, best)
    state.routes.found[robot] = now
    expect_route(state, robot, now)


@inlined
def _next_open(state: State, robot: int) -> int:
    while state.heap.size[0]:
        index = pop(state.heap)[1]
        bucket, vertex = _bucket(state, robot, state.marks[index, TIME]), state.trail[index, VERTEX]
        if state.closed[vertex, bucket] != state.counters[2]:
            state.closed[vertex, bucket] = state.counters[2]
            return index
    return -1


@inlined
def _bucket(state: State, robot: int, time: float) -> int:
    """Times in one bucket count as the same."""
    width = WAIT * state.network.pitch / state.robots.speed[robot]
    return int(min((time - state.marks[0, TIME]) / width + 0.25, BUCKETS - 1))


@kernel
def _visit(
    state: State,
    robot: int,
    parent: int,
    used: int,
    vertex: int,
    seconds: float,
    edge: int,
    now: float,
    gap: float,
) -> int:
    """Open the state that a move or a wait leads to. Returns how many states there are."""
    marks, source = state.marks, state.trail[parent, VERTEX]
    to_go = state.goals.to_go[robot, vertex]
    if seconds + to_go == np.inf or used == MOST_STATES:
        return used
    departure, stop = marks[parent, TIME], _stop_time(state, robot)
    arrival, cost = departure + seconds, marks[parent, COST]
    if vertex != source:
        arrival += stop * _turning(state, robot, parent, vertex)
        arrival = max(arrival, vacant_from(state, robot, vertex, LATEST) + gap)
    if state.closed[vertex, _bucket(state, robot, arrival)] == state.counters[2]:
        return used
    if vertex == source:
        cost += seconds * (IDLING + conflicts(state, robot, vertex, -1, arrival, now, gap) / gap)
    else:
        cost += SLOWING * min(arrival - departure - seconds, stop)
        cost += conflicts(state, robot, vertex, source, arrival, now, gap)
        if source == state.trail[0, VERTEX]:
            cost += 2 * gap * is_behind_a_stall(state, robot, state.network.vertices[vertex])
    if edge != NO_EDGE:
        cost += _toll(state, robot, edge, seconds)
        cost += crossings(state, robot, edge, departure, now, gap)
    cost += arrival - departure
    state.trail[used, VERTEX], state.trail[used, PARENT] = vertex, parent
    marks[used, TIME], marks[used, COST], marks[used, DEPARTURE] = arrival, cost, departure
    push(state.heap, cost + to_go, used)
    return used + 1


@inlined
def _stop_time(state: State, robot: int) -> float:
    """What a stop loses, in s."""
    speed, acceleration = state.robots.speed[robot], state.robots.acceleration[robot]
    return min(speed / acceleration, 2 * np.sqrt(state.network.pitch / acceleration))


@inlined
def _turning(state: State, robot: int, index: int, onward: int) -> float:
    """The share of a stop's loss that it takes to turn from a state towards a vertex."""
    paths, vertices, vertex = state.paths, state.network.vertices, state.trail[index, VERTEX]
    while index and state.trail[state.trail[index, PARENT], VERTEX] == vertex:
        index = state.trail[index, PARENT]
    here = vertices[vertex] if index else end_point(paths, robot)
    before = state.trail[state.trail[index, PARENT], VERTEX] if index else -1
    behind = vertices[before] if before >= 0 else end_point(paths, robot)
    if not index:
        if paths.straight[robot] >= paths.end[robot]:
            return 0.0
        behind = paths.points[robot, (paths.end[robot] - 1) % CAPACITY]
    along = 0.0
    for axis in range(len(here)):
        along += (here[axis] - behind[axis]) * (vertices[onward, axis] - here[axis])
    cosine = along / (distance(here, behind) * distance(here, vertices[onward]) + 1e-300)
    if cosine < 0.99 and not index and firm_node(paths, robot) == paths.end[robot]:
        return 1.0 * (paths.first[robot] + 1 < paths.end[robot])  # too late to round it
    return min(TURNING * (1 - cosine) ** 2, 1.0)


@inlined
def _take_route(state: State, robot: int, last: int) -> None:
    trail, marks, routes, count = state.trail, state.marks, state.routes, 0
    for is_writing in (False, True):
        index, step = last, count
        while index:
            parent = trail[index, PARENT]
            if trail[index, VERTEX] != trail[parent, VERTEX]:
                count, step = count + (not is_writing), step - 1
                if is_writing and step < MOST_STEPS:
                    has_waited = (
                        parent > 0 and trail[trail[parent, PARENT], VERTEX] == trail[parent, VERTEX]
                    )
                    routes.vertices[robot, step] = trail[index, VERTEX]
                    routes.departures[robot, step] = marks[parent, TIME] if has_waited else -np.inf
                    routes.durations[robot, step] = marks[index, TIME] - marks[parent, TIME]
            index = parent
    routes.counts[robot] = min(count, MOST_STEPS)
