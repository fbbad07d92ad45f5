"""One robot's quickest path past the reservations, by safe-interval path planning (SIPP).

A state is a node during one interval in which nobody comes near it, and is reached as early as
possible. So waiting costs nothing to search, however long it takes. The search is weighted A*, and
lazy: an edge is checked against the reservation table only when it leaves the queue.
"""

from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.kernels import allocating_kernel, inlined
from ..._util.kernels.interrupts import Interrupt, is_set
from .reservations import FOREVER, ReservationTable, first_conflict
from .roadmap import Roadmap, edge_length

HEURISTIC_WEIGHT = 1.15  # paths may be that much slower, for a far smaller search
WORTH_REOPENING = 5  # ticks by which a state must be reached sooner, to be explored again
SLACK = 15  # ticks after the earliest arrival within which all paths count as equally quick
RETRY = 0.3  # of an edge's time: how much later it is tried again after a robot has come by


class Query(NamedTuple):
    clearance: float  # m that its edges need
    ticks_per_metre: float  # at full speed
    ticks_per_rise: float  # for a metre along the last axis
    good_enough: float  # the tick until which any arrival will do, which makes for a short search
    most_steps: int  # of the search
    interrupt: Interrupt  # ends it without a path


class State(NamedTuple):
    node: int
    arrival: float  # in ticks, as are the next two
    until: float  # when it has to be gone
    departure: float  # from the parent
    parent: int
    sibling: int  # another state of the same node, or -1


@allocating_kernel
def quickest_path(
    roadmap: Roadmap, table: ReservationTable, query: Query, source: int, target: int, to_go: Floats
) -> Floats:
    """A path (points, d + 1) to stay on the target, which has no points if there is none.

    `to_go` (nodes,) is how far each node is from the target, in m.
    """
    move, latest = np.empty((2, roadmap.nodes.shape[1] + 1)), np.full(len(to_go), -1)
    # Until then, any way will do; else all of them would be tried before one that is a tick late.
    soonest = max(_vacant_from(roadmap, table, target, move), query.good_enough) + SLACK
    until = min(np.floor(_next_visit(roadmap, table, source, 0.0, move)[0]), FOREVER)
    states = [State(source, 0.0, until, 0.0, -1, -1)]
    latest[source], reached = 0, 0
    queue = [(0.0, 0.0, 0.0, 0, 0)]  # the estimate, metres to go, departure, state and edge
    queue.pop()

    def offer(parent: int, edge: int, departure: float) -> None:
        node = roadmap.targets[edge]
        ticks = _ticks(roadmap, query, states[parent].node, node)
        arrival = _unknown_from(states, latest[node], departure + ticks)
        if arrival < FOREVER and arrival - ticks <= states[parent].until:
            heuristic = to_go[node] * query.ticks_per_metre * HEURISTIC_WEIGHT
            estimate = max(arrival + heuristic, soonest)
            heappush(queue, (estimate, to_go[node], arrival - ticks, parent, edge))

    for _ in range(query.most_steps * (soonest < FOREVER)):
        if reached >= 0:
            state = states[reached]
            if state.node == target and state.until == FOREVER:
                return _path(roadmap, states, reached)
            for edge in range(roadmap.first[state.node], roadmap.first[state.node + 1]):
                if roadmap.clearances[edge] >= query.clearance:
                    offer(reached, edge, state.arrival)
        if not queue or is_set(query.interrupt):
            break
        _, _, departure, parent, edge = heappop(queue)
        node = roadmap.targets[edge]
        ticks = _ticks(roadmap, query, states[parent].node, node)
        reached, retry = -1, _unknown_from(states, latest[node], departure + ticks) - ticks
        if retry == departure:
            reached, retry = _arrive(
                roadmap, table, states, latest, parent, node, departure, ticks, move
            )
        offer(parent, edge, retry)
    return np.empty((0, move.shape[1]))


@allocating_kernel
def _unknown_from(states: list[State], first: int, tick: float) -> float:
    """The first tick from this one on that none of a node's states covers yet."""
    known = first
    while known >= 0:
        if states[known].arrival <= tick <= states[known].until:
            tick, known = states[known].until + 1, first
        else:
            known = states[known].sibling
    return tick


@allocating_kernel
def _arrive(
    roadmap: Roadmap,
    table: ReservationTable,
    states: list[State],
    latest: Ints,
    parent: int,
    node: int,
    departure: float,
    ticks: float,
    move: Floats,
) -> tuple[int, float]:
    """Try an edge. Returns the state that is new or sooner by it, or -1, and when to try next."""
    arrival = departure + ticks
    taken, freed = _next_visit(roadmap, table, node, arrival, move)
    if taken <= arrival:  # a state with no parent keeps other edges from trying it too
        states.append(State(node, arrival, max(np.ceil(freed) - 1, arrival), 0.0, -1, latest[node]))
        latest[node] = len(states) - 1
        return -1, states[-1].until + 1 - ticks
    until, known = min(np.floor(taken), FOREVER), latest[node]
    while known >= 0 and states[known].until != until:
        known = states[known].sibling
    if known >= 0 and arrival > states[known].arrival - WORTH_REOPENING:
        return -1, until + 1 - ticks
    _place(roadmap, states[parent].node, departure, move[0])
    _place(roadmap, node, arrival, move[1])
    begins, ends = first_conflict(table, move[0], move[1])
    if begins < np.inf:
        return -1, max(departure + np.ceil(RETRY * ticks), np.floor(ends) - ticks)
    if known >= 0:
        states[known] = State(node, arrival, until, departure, parent, states[known].sibling)
    else:
        states.append(State(node, arrival, until, departure, parent, latest[node]))
        latest[node] = known = len(states) - 1
    return known, until + 1 - ticks


@inlined
def _ticks(roadmap: Roadmap, query: Query, one: int, other: int) -> float:
    climb = abs(roadmap.nodes[one, -1] - roadmap.nodes[other, -1]) * query.ticks_per_rise
    travel = edge_length(roadmap.nodes, one, other) * query.ticks_per_metre
    return max(np.ceil(max(travel, climb) - 0.1), 1.0)


@inlined
def _place(roadmap: Roadmap, node: int, tick: float, point: Floats) -> None:
    for axis in range(len(point) - 1):
        point[axis] = roadmap.nodes[node, axis]
    point[-1] = tick


@inlined
def _next_visit(
    roadmap: Roadmap, table: ReservationTable, node: int, tick: float, move: Floats
) -> tuple[float, float]:
    """From when until when somebody is next near a node."""
    _place(roadmap, node, tick, move[0])
    _place(roadmap, node, FOREVER, move[1])
    return first_conflict(table, move[0], move[1])


@inlined
def _vacant_from(roadmap: Roadmap, table: ReservationTable, node: int, move: Floats) -> float:
    """The first tick from which nobody comes near a node any more."""
    tick = 0.0
    while tick < FOREVER:
        taken, freed = _next_visit(roadmap, table, node, tick, move)
        if taken == np.inf:
            break
        tick = max(np.ceil(freed), tick + 1)
    return tick


@allocating_kernel
def _path(roadmap: Roadmap, states: list[State], last: int) -> Floats:
    stops = [(states[last].node, states[last].arrival)]
    while states[last].parent >= 0:
        departure, last = states[last].departure, states[last].parent
        stops.append((states[last].node, departure))
        if states[last].arrival < departure:
            stops.append((states[last].node, states[last].arrival))
    path = np.empty((len(stops), roadmap.nodes.shape[1] + 1))
    for index, (node, tick) in enumerate(stops):
        _place(roadmap, node, tick, path[-1 - index])
    return path
