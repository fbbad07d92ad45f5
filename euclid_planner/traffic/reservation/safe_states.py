"""Deadlock avoidance on one-way lanes, where nobody can be pushed back, by the banker's algorithm.

Robots on holding points are pebbles on a graph, and within a loop any move of a pebble can be
undone. Elsewhere they can wedge each other for good: at a sharp merge, a crossing, lanes that pass
too close, or zones with a capacity. So a robot may take a step that it cannot take back only if it
could then get on to a holding point, after those in its way had each done the same. One that has
got there fills it, and may have to move on again. Nor may they fill those that others count on.

One way out keeps a robot live, but may be a long way round. So a robot that can wait on a holding
point does, until the one ahead of it needs none of the ways that it would block.
"""

from ..._util.arrays import Floats
from ..._util.kernels import inlined, kernel
from ...geometry.segments import closest_ahead, distance
from ...graph import NONE
from ..network import link
from ..traits import needed_distance
from .capacities import enters, is_in, zone_count
from .paths import end_point, end_vertex
from .reservations import NOBODY, Reservations, misses_all_of

UNSEEN, WAITING, STUCK, GONE = range(4)  # what is known of a robot
FREE, HINDERED = -1, -2  # in place of a robot that is yet to be seen
ROUNDS = 8  # in which those who were stuck try again, as others have moved
TURNS = 16  # looks for a way out in one round, for each robot


@kernel
def wedged_with(reservations: Reservations, robot: int, target: Floats, vertex: int) -> int:
    """Somebody whom a robot could not get past, if its path went on to a point on this vertex."""
    paths, bank, topology = reservations.paths, reservations.bank, reservations.network.topology
    if not topology.has_one_way or _can_return(reservations, robot, vertex):
        return NOBODY
    for one in range(len(paths.end)):
        end = target if one == robot else end_point(paths, one)
        bank.ends[one, 0], bank.ends[one, 1], bank.marks[one] = end[0], end[1], UNSEEN
        bank.vertices[one] = vertex if one == robot else end_vertex(paths, one)
        bank.has_moved[one] = one == robot
    here = end_vertex(paths, robot)
    can_wait = here >= 0 and topology.is_holding[here]
    culprit = _gets_out(reservations, robot, can_wait)[0]
    for one in range(len(paths.end)):
        if culprit != NOBODY:
            break
        if bank.vertices[one] >= 0 and not topology.is_holding[bank.vertices[one]]:
            other, is_affected = _gets_out(reservations, one, False)
            culprit = one if other != NOBODY and is_affected else NOBODY
    return culprit


@kernel
def _gets_out(reservations: Reservations, robot: int, can_wait: bool) -> tuple[int, bool]:
    """Who keeps it from a holding point, if anybody; and whether it met one that had been moved."""
    bank, culprit, is_affected = reservations.bank, NOBODY, False
    for _ in range(ROUNDS * (bank.marks[robot] != GONE)):
        for one in range(len(bank.marks)):
            bank.marks[one] = GONE if bank.marks[one] == GONE else UNSEEN
        has_gained, depth, bank.chain[0], bank.marks[robot] = False, 0, robot, WAITING
        for _ in range(TURNS * len(bank.marks)):
            mover = bank.chain[depth]
            other = _way_out(reservations, mover, robot if can_wait and depth else NOBODY)
            if other >= 0:
                culprit = other if depth == 0 else culprit
                depth, is_affected = depth + 1, is_affected or bank.has_moved[other]
                bank.chain[depth], bank.marks[other] = other, WAITING
                continue
            if other == FREE and not depth:
                return NOBODY, is_affected
            if other == HINDERED:
                bank.marks[mover] = STUCK
            has_gained, depth = has_gained or other == FREE, depth - 1
            if depth < 0:
                break
        if not has_gained:
            break
    return culprit, is_affected


@inlined
def _can_return(reservations: Reservations, robot: int, vertex: int) -> bool:
    graph, here = reservations.network.graph, end_vertex(reservations.paths, robot)
    for edge in range(
        graph.first[vertex], graph.first[vertex + 1] if min(here, vertex) >= 0 else 0
    ):
        if graph.targets[edge] == here:
            return True
    return False


@kernel
def _way_out(reservations: Reservations, robot: int, follower: int) -> int:
    """Somebody to see, HINDERED, or FREE: it is put on another holding point, or needs none.

    It is hindered too if the `follower` is in any of its ways.
    """
    network, bank, traits = reservations.network, reservations.bank, reservations.traits
    graph, visits, start = network.graph, bank.visits, bank.ends[robot]
    clearance, verdict, count, nearest = traits.clearance[robot], FREE, 1, NONE
    visits[0] = bank.vertices[robot]
    if visits[0] < 0:
        leeway, count = reservations.ledger.corridors.leeway[robot], 0
        for vertex in bank.links[: link(network, start, clearance, leeway, False, bank.links)]:
            other = _hindrance(reservations, robot, start, graph.vertices[vertex])
            verdict = _worse(verdict, other)
            visits[count], count = vertex, count + (other == FREE)
    for done in range(len(visits)):
        if done == count or (nearest != NONE and follower == NOBODY):
            break
        here = graph.vertices[visits[done]]
        if network.topology.is_holding[visits[done]] and distance(here, start) > 0:
            nearest = visits[done] if nearest == NONE else nearest
            continue
        for edge in range(graph.first[visits[done]], graph.first[visits[done] + 1]):
            is_new = graph.clearances[edge] >= clearance and count < len(visits)
            for slot in range(count):
                is_new &= visits[slot] != graph.targets[edge]
            if is_new:
                there = graph.vertices[graph.targets[edge]]
                if follower != NOBODY and _cuts_in(reservations, follower, robot, edge):
                    return HINDERED
                other = _hindrance(reservations, robot, here, there)
                verdict = _worse(verdict, other)
                visits[count], count = graph.targets[edge], count + (other == FREE)
    if nearest != NONE:
        start[0], start[1] = graph.vertices[nearest, 0], graph.vertices[nearest, 1]
        bank.vertices[robot], bank.marks[robot], bank.has_moved[robot] = nearest, UNSEEN, True
    elif verdict == FREE or count == len(visits):
        bank.marks[robot] = GONE
    else:
        return verdict
    return FREE


@inlined
def _cuts_in(reservations: Reservations, follower: int, robot: int, edge: int) -> bool:
    """Whether the follower would stand beside an edge, too near for a robot to take it."""
    graph, bank, traits = reservations.network.graph, reservations.bank, reservations.traits
    start, end = graph.vertices[graph.sources[edge]], graph.vertices[graph.targets[edge]]
    apart = closest_ahead(bank.ends[follower], start, end, traits.scales.metric)
    is_beside = graph.targets[edge] != bank.vertices[follower]
    return is_beside and apart < needed_distance(traits, robot, follower)


@inlined
def _worse(verdict: int, other: int) -> int:
    """Somebody to see counts most, and FREE least."""
    return verdict if verdict >= 0 or other == FREE else other


@kernel
def _hindrance(reservations: Reservations, robot: int, start: Floats, end: Floats) -> int:
    """Of a move: FREE, somebody who is yet to be seen, or HINDERED by one that has been."""
    bank, traits, verdict = reservations.bank, reservations.traits, FREE
    for other in range(len(bank.marks)):
        if other != robot and bank.marks[other] != GONE:
            apart = closest_ahead(bank.ends[other], start, end, traits.scales.metric)
            if apart < needed_distance(traits, robot, other) and (
                bank.has_moved[other] or not misses_all_of(reservations, robot, start, end, other)
            ):
                if bank.marks[other] != UNSEEN:
                    return HINDERED
                verdict = other
    for zone in range(zone_count(reservations) if verdict == FREE else 0):
        if enters(reservations, zone, start, end):
            room, inside = reservations.network.book.rules.zones.capacities[zone], HINDERED
            for other in range(len(bank.marks)):
                is_there = other != robot and bank.marks[other] != GONE
                if is_there and is_in(reservations, zone, bank.ends[other], bank.ends[other]):
                    room, inside = room - 1, other if bank.marks[other] == UNSEEN else inside
            if room < 1:
                return inside
    return verdict
