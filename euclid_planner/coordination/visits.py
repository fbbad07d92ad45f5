"""Who is expected on each vertex, and what it would cost another to be there then."""

import numpy as np

from .._util.arrays import Floats
from .._util.kernels import inlined, kernel
from .blockages import BLOCKING
from .motions import place_at
from .paths import CAPACITY, along_of, claimed_length, end_point, end_vertex, point_of
from .robots import separation
from .state import IDLE, UNDER_WAY, State

NEXT, ROBOT, ONWARD, STAMP = range(4)  # what `Visits.links` holds
SOFT, FIRM = -1, 0  # stamps: of a visit that is only meant, and of one that comes before all claims
CONFLICT = 2.1  # s of cost for each second by which two visits are too close
CLOSE = 0.8  # gaps between two visits, below which they are
HEAD_ON = 3.0  # gaps of cost for taking an edge against another robot
CROSS = 1.0  # s of cost for each second by which two come too close on edges that cross
FADING = 16.0  # gaps ahead at which a conflict counts half, as much may change until then
SPREAD = 0.03  # s by which a visit may be off, for each second ahead
SHORTEST_STALL = 4.0  # s that a robot which has stalled is expected to stand on
AROUND = 0.72  # pitches from a robot off the network, within which vertices count as taken


@kernel
def expect_all(state: State, time: float) -> None:
    """List all visits afresh. Delays spread along the order of claims, by a robot in each call."""
    paths, visits = state.paths, state.visits
    for robot in range(len(paths.end)):
        _update_dues(state, robot, time)
    for vertex in range(len(visits.heads)):
        visits.heads[vertex] = -1
    state.counters[1] = 0
    for robot in range(len(paths.end)):
        visits.ranges[robot, 0] = visits.ranges[robot, 1] = 0
        if state.robots.stalled[robot] < np.inf:
            _expect_stall(state, robot, time)
            continue
        for node in range(paths.first[robot], paths.end[robot] + 1):
            expect_claim(state, robot, node)
        expect_route(state, robot, time)


@inlined
def _expect_stall(state: State, robot: int, time: float) -> None:
    """A long one closes edges instead. Those leave open what is only near, which may be a goal."""
    stood = time - state.robots.stalled[robot]
    if stood < BLOCKING:
        until = time + max(SHORTEST_STALL, stood)
        _occupy(state, robot, state.paths.first[robot], time, until, FIRM)


@inlined
def expect_claim(state: State, robot: int, node: int) -> None:
    """List the visit to the vertex that a node stands for, if it does."""
    paths, slot = state.paths, node % CAPACITY
    vertex = paths.vertices[robot, slot]
    if vertex >= 0:
        due, stamp = paths.due[robot, slot], paths.stamps[robot, (node - 1) % CAPACITY]
        _add(state, vertex, robot, -1, stamp, due, due)


@inlined
def _update_dues(state: State, robot: int, time: float) -> None:
    paths, speed = state.paths, state.robots.speed[robot]
    place, present = place_at(state, robot, state.motions.believed[robot], time / state.scales.tick)
    due = time + (speed - present) ** 2 / (2 * state.robots.acceleration[robot] * speed)
    gap = state.robots.gap[robot]
    for node in range(paths.first[robot], paths.end[robot] + 1):
        slot, along = node % CAPACITY, along_of(paths, robot, node)
        if along <= place:
            paths.due[robot, slot] = time - (place - along) / speed
        elif (
            paths.is_corner[robot, slot]
            or paths.vertices[robot, slot] >= 0
            or node == paths.end[robot]
        ):
            due, place = due + (along - place) / speed, along
            if paths.vertices[robot, slot] >= 0 and node > paths.released[robot]:
                stamp = paths.stamps[robot, (node - 1) % CAPACITY]
                due = max(due, vacant_from(state, robot, paths.vertices[robot, slot], stamp) + gap)
            due += paths.is_corner[robot, slot] * speed / state.robots.acceleration[robot]
            paths.due[robot, slot] = due


@inlined
def due_at_end(state: State, robot: int, time: float) -> float:
    return max(state.paths.due[robot, state.paths.end[robot] % CAPACITY], time)


@kernel
def expect_route(state: State, robot: int, time: float) -> None:
    """List a robot's visits from its path's end on, in place of those that it had."""
    routes, visits, goals = state.routes, state.visits, state.goals
    for visit in range(visits.ranges[robot, 0], visits.ranges[robot, 1]):
        visits.links[visit, ROBOT] = -1
    visits.ranges[robot, 0] = state.counters[1]
    vertex, since = end_vertex(state.paths, robot), due_at_end(state, robot, time)
    for step in range(routes.counts[robot]):
        onward, until = routes.vertices[robot, step], max(routes.departures[robot, step], since)
        if vertex >= 0:
            _add(state, vertex, robot, onward, SOFT, since, until)
        vertex, since = onward, until + routes.durations[robot, step]
    is_through = goals.status[robot] != UNDER_WAY or (
        vertex >= 0 and is_anchor(state, robot, vertex)
    )
    until = since + (goals.stay[robot] if is_through else 0.0)
    until = np.inf if goals.status[robot] == IDLE else until
    if vertex >= 0:
        _add(state, vertex, robot, -1, SOFT, since, until)
    elif is_through:
        _occupy(state, robot, state.paths.end[robot], since, until, SOFT)
    visits.ranges[robot, 1] = state.counters[1]


@inlined
def is_anchor(state: State, robot: int, vertex: int) -> bool:
    is_listed = False
    for anchor in state.goals.anchors[robot]:
        is_listed |= anchor == vertex
    return is_listed


@kernel
def _occupy(state: State, robot: int, first: int, since: float, until: float, stamp: int) -> None:
    """Add visits to the vertices around a path, from a node on."""
    paths, network, scales = state.paths, state.network, state.scales
    within = max(2 * state.robots.radius[robot], AROUND * network.pitch)
    reach = within + claimed_length(paths, robot) * scales.widest
    for vertex in range(len(network.vertices)):
        place: Floats = network.vertices[vertex]
        if separation(scales, place, end_point(paths, robot)) < reach:
            for node in range(first, paths.end[robot] + 1):
                if separation(scales, place, point_of(paths, robot, node)) < within:
                    _add(state, vertex, robot, -1, stamp, since, until)
                    break


@kernel
def _add(
    state: State, vertex: int, robot: int, onward: int, stamp: int, since: float, until: float
) -> None:
    """Visits only guide, so one that finds no room is left out."""
    visits, visit = state.visits, state.counters[1]
    if visit < len(visits.links):
        row = visits.links[visit]
        row[NEXT], row[ROBOT], row[ONWARD], row[STAMP] = visits.heads[vertex], robot, onward, stamp
        visits.times[visit, 0], visits.times[visit, 1] = since, until
        visits.heads[vertex], state.counters[1] = visit, visit + 1


@inlined
def vacant_from(state: State, robot: int, vertex: int, stamp: int) -> float:
    """When the last of those who have claimed a vertex before a stamp is on it, in s."""
    links, visit, latest = state.visits.links, state.visits.heads[vertex], -np.inf
    while visit >= 0:
        if FIRM <= links[visit, STAMP] < stamp and links[visit, ROBOT] not in (robot, -1):
            latest = max(latest, state.visits.times[visit, 1])
        visit = links[visit, NEXT]
    return latest


@inlined
def conflicts(
    state: State, robot: int, vertex: int, source: int, time: float, now: float, gap: float
) -> float:
    """What those who mean to be on a vertex make it cost to come there from a source, in s."""
    links, visit, cost = state.visits.links, state.visits.heads[vertex], 0.0
    widened = CLOSE * gap + SPREAD * (time - now)
    while visit >= 0:
        other = links[visit, ROBOT]
        if links[visit, STAMP] == SOFT and other not in (robot, -1):
            apart = max(state.visits.times[visit, 0] - time, time - state.visits.times[visit, 1], 0)
            cost += CONFLICT * max(widened - apart, 0.0) * gap / widened
            if links[visit, ONWARD] == source >= 0 and apart < widened + gap:
                cost += HEAD_ON * gap
        visit = links[visit, NEXT]
    return cost / (1 + (time - now) / (FADING * gap))


@inlined
def crossings(state: State, robot: int, edge: int, time: float, now: float, gap: float) -> float:
    """The same for setting out on an edge, and those who mean to take the one that it crosses."""
    network, links, cost = state.network, state.visits.links, 0.0
    across = network.crossing[edge]
    for _ in range(2 * (across >= 0)):
        onward, across = network.targets[across], network.reverse[across]
        visit = state.visits.heads[network.targets[across]]
        while visit >= 0:
            if links[visit, ONWARD] == onward and links[visit, ROBOT] not in (robot, -1):
                cost += CROSS * max(gap - abs(state.visits.times[visit, 1] - time), 0.0)
            visit = links[visit, NEXT]
    return cost / (1 + (time - now) / (FADING * gap))
