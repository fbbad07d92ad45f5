"""One robot's quickest path through the traffic, by safe-interval path planning.

A state is a node during one interval in which nobody comes near it, and is reached as early as
possible. So waiting costs nothing to search, however long it takes. Edges are checked against the
traffic only when their turn comes.
"""

from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..kernels import allocating_kernel, inlined
from .roadmap import Roadmap, edge_length
from .traffic import FOREVER, Traffic, first_meeting

MOST_STEPS = 2_000_000
GREED = 1.15  # on the time still to go: paths may be that much slower, for a far smaller search
WORTH_REOPENING = 5  # ticks by which a state must be reached sooner, to be explored again
SLACK = 15  # ticks
RETRY = 0.3  # of an edge's time: how much later it is tried again after a robot has come by


class Traveller(NamedTuple):
    need: float  # the least clearance of its edges
    pace: float  # ticks a metre
    climbing_pace: float  # ticks a metre along the last axis


class State(NamedTuple):
    node: int
    arrival: float  # in ticks, as are the next two
    until: float  # when it has to be gone
    departure: float  # from the parent
    parent: int
    sibling: int  # another state of the same node, or -1


@allocating_kernel
def quickest_path(
    roadmap: Roadmap, traffic: Traffic, who: Traveller, source: int, target: int, ahead: Floats
) -> Floats:
    """A path (points, d + 1) to stay on the target, which has no points if there is none.

    `ahead` (nodes,) is how far each node is from the target, in m.
    """
    move, latest = np.empty((2, roadmap.nodes.shape[1] + 1)), np.full(len(ahead), -1)
    # Until then, any way will do; else all of them would be tried before one that is a tick late.
    soonest = _vacant_from(roadmap, traffic, target, move) + SLACK
    states = [State(source, 0.0, _safe_until(roadmap, traffic, source, 0.0, move), 0.0, -1, -1)]
    latest[source], reached = 0, 0
    queue = [(0.0, 0.0, 0.0, 0, 0)]  # the estimate, metres ahead, departure, state and edge
    queue.pop()
    for _ in range(MOST_STEPS * (soonest < FOREVER)):
        if reached >= 0:
            state = states[reached]
            if state.node == target and state.until == FOREVER:
                return _path(roadmap, states, reached)
            for edge in range(roadmap.first[state.node], roadmap.first[state.node + 1]):
                if roadmap.clearances[edge] >= who.need:
                    node = roadmap.targets[edge]
                    estimate = state.arrival + _ticks(roadmap, who, state.node, node)
                    estimate = max(estimate + ahead[node] * who.pace * GREED, soonest)
                    heappush(queue, (estimate, ahead[node], state.arrival, reached, edge))
        if not queue:
            break
        _, _, departure, parent, edge = heappop(queue)
        node = roadmap.targets[edge]
        ticks = _ticks(roadmap, who, states[parent].node, node)
        reached, retry = _arrive(
            roadmap, traffic, states, latest, parent, node, departure, ticks, move
        )
        if retry + ticks < FOREVER and retry <= states[parent].until:
            estimate = max(retry + ticks + ahead[node] * who.pace * GREED, soonest)
            heappush(queue, (estimate, ahead[node], retry, parent, edge))
    return np.empty((0, move.shape[1]))


@allocating_kernel
def _arrive(
    roadmap: Roadmap,
    traffic: Traffic,
    states: list[State],
    latest: Ints,
    parent: int,
    node: int,
    departure: float,
    ticks: float,
    move: Floats,
) -> tuple[int, float]:
    """Try an edge. Returns the state that is new or sooner by it, or -1, and when to try next."""
    arrival, known = departure + ticks, latest[node]
    while known >= 0 and not states[known].arrival <= arrival <= states[known].until:
        known = states[known].sibling
    if known >= 0:
        return -1, states[known].until + 1 - ticks
    _place(roadmap, states[parent].node, departure, move[0])
    _place(roadmap, node, arrival, move[1])
    meeting, standing = first_meeting(traffic, move[0], move[1])
    if meeting < np.inf:
        return -1, max(departure + np.ceil(RETRY * ticks), standing + 1 - ticks)
    until, known = _safe_until(roadmap, traffic, node, arrival, move), latest[node]
    while known >= 0 and states[known].until != until:
        known = states[known].sibling
    if known >= 0:
        if arrival > states[known].arrival - WORTH_REOPENING:
            return -1, until + 1 - ticks
        states[known] = State(node, arrival, until, departure, parent, states[known].sibling)
    else:
        states.append(State(node, arrival, until, departure, parent, latest[node]))
        latest[node] = known = len(states) - 1
    return known, until + 1 - ticks


@inlined
def _ticks(roadmap: Roadmap, who: Traveller, one: int, other: int) -> float:
    climb = abs(roadmap.nodes[one, -1] - roadmap.nodes[other, -1]) * who.climbing_pace
    return max(np.ceil(max(edge_length(roadmap.nodes, one, other) * who.pace, climb) - 0.1), 1.0)


@inlined
def _place(roadmap: Roadmap, node: int, tick: float, point: Floats) -> None:
    for axis in range(len(point) - 1):
        point[axis] = roadmap.nodes[node, axis]
    point[-1] = tick


@inlined
def _safe_until(roadmap: Roadmap, traffic: Traffic, node: int, tick: float, move: Floats) -> float:
    _place(roadmap, node, tick, move[0])
    _place(roadmap, node, FOREVER, move[1])
    return min(np.floor(first_meeting(traffic, move[0], move[1])[0]), FOREVER)


@inlined
def _vacant_from(roadmap: Roadmap, traffic: Traffic, node: int, move: Floats) -> float:
    """The first tick from which nobody comes near a node any more."""
    tick = 0.0
    _place(roadmap, node, FOREVER, move[1])
    while tick < FOREVER:
        _place(roadmap, node, tick, move[0])
        meeting, standing = first_meeting(traffic, move[0], move[1])
        if meeting == np.inf:
            break
        tick = max(np.floor(meeting) + 1, standing)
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
