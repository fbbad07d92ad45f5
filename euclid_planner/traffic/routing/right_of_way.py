"""A robot waits outside a single lane through which another is coming, or a dead end that is taken.

This only saves it from being pushed back. No proof rests on it, and a wait that lasts is given up.
"""

import numpy as np

from ..._util.kernels import inlined, kernel
from ...graph import NONE
from ..reservation.neighbours import neighbours
from ..reservation.paths import end_vertex
from ..reservation.reservations import NOBODY, Reservations
from ..single_lanes import SingleLanes
from .router import IDLE, UNDER_WAY, Goals, Router

PATIENCE = 10.0  # time gaps that a robot waits, beyond what the lane should take to clear
PASSAGES = 3.0  # times the drive through a lane, that it should take to clear


@kernel
def must_wait(router: Router, reservations: Reservations, robot: int, time: float) -> bool:
    """Before the next step of its route. Notes whom it waits for.

    It stays off the junction before the lane too, unless the other needs the place where it is.
    """
    goals, steps = router.goals, router.routes.vertices[robot]
    lanes = reservations.network.topology.single_lanes
    here, entry = end_vertex(reservations.paths, robot), steps[0]
    other = _holder(router, reservations, robot, here, entry)
    if other == NOBODY and router.routes.counts[robot] > 1:
        entry, other = steps[1], _holder(router, reservations, robot, steps[0], steps[1])
        for step in range(router.routes.counts[other] if other != NOBODY else 0):
            if router.routes.vertices[other, step] == here:
                return False
    if other == NOBODY:
        return False
    if goals.entries[robot] != entry:
        goals.entries[robot], goals.barred[robot] = entry, time
    traits, length = reservations.traits, lanes.lengths[lanes.numbers[entry]]
    clearing = PASSAGES * length / traits.speed[other]
    patience = clearing + goals.stay[other] + PATIENCE * traits.time_gap[robot]
    if time - goals.barred[robot] > patience:
        return False
    goals.barred_by[robot] = other
    return True


@kernel
def _holder(router: Router, reservations: Reservations, robot: int, source: int, entry: int) -> int:
    """Who keeps a robot from a step into a single lane: one inside, or a more urgent one beyond."""
    network, goals = reservations.network, router.goals
    lanes = network.topology.single_lanes
    lane = lanes.numbers[entry]
    if lane == NONE or source < 0 or lanes.numbers[source] == lane:
        return NOBODY
    side = int(lanes.beside[entry, 0] != source)
    wanted = _depth(lanes, lane, side, goals.anchors[robot, 0], np.inf)
    point, reach = network.graph.vertices[entry], lanes.lengths[lane] + network.reach
    for other in neighbours(reservations, robot, point, point, reach):
        there = goals.whereabouts[other]
        if there < 0:
            continue
        if lanes.numbers[there] == lane:
            if _is_in_the_way(goals, lanes, other, side, wanted):
                return other
        elif goals.barred_by[other] != NOBODY and goals.urgency[other] > goals.urgency[robot]:
            theirs = goals.entries[other]
            if lanes.numbers[theirs] == lane and theirs != entry:
                return other
    return NOBODY


@inlined
def _is_in_the_way(goals: Goals, lanes: SingleLanes, other: int, side: int, wanted: float) -> bool:
    """Whether one that is in a lane is, for a robot that enters from a side and goes so deep."""
    there, lane = goals.whereabouts[other], lanes.numbers[goals.whereabouts[other]]
    if lanes.is_dead_end[lane]:
        return goals.status[other] != IDLE or _depth(lanes, lane, side, there, 0.0) <= wanted
    nearer = lanes.beside[there, side]
    if goals.status[other] != UNDER_WAY or goals.to_go[other, nearer] >= goals.to_go[other, there]:
        return False
    return _depth(lanes, lane, side, goals.anchors[other, 0], -np.inf) <= wanted


@inlined
def _depth(lanes: SingleLanes, lane: int, side: int, vertex: int, otherwise: float) -> float:
    """It rises from that side on. `otherwise` is for a vertex that is not in the lane."""
    if vertex < 0 or lanes.numbers[vertex] != lane:
        return otherwise
    return float(lanes.ranks[vertex] * (1 - 2 * side))
