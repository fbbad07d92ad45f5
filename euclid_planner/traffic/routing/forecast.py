"""Fills the occupancy table from the robots' claims and routes."""

import numpy as np

from ..._util.kernels import inlined, kernel
from ...geometry.segments import separation
from ..network import vertices_abreast
from ..reservation.paths import (
    CAPACITY,
    Paths,
    along_of,
    claimed_length,
    end_point,
    end_vertex,
    point_of,
)
from ..reservation.reservations import NOBODY, Reservations
from .occupancy import FIRM, ROBOT, SOFT, STANDING, Occupancy, enter, vacant_from
from .router import IDLE, NO_AIM, UNDER_WAY, Router, is_anchor

BLOCKING = 12.0  # s of stalling, from which a robot closes edges, and others go round it
SHORTEST_STALL = 3.0  # s that a robot which has stalled is expected to stand on
BARRED = 2.0  # time gaps that one which waits outside a single lane is
AROUND = 0.72  # pitches from a robot off the network, within which vertices count as taken


@kernel
def expect_all(router: Router, reservations: Reservations, time: float) -> None:
    """Fill the table afresh. Delays spread along the order of claims, by a robot in each call."""
    paths, table = reservations.paths, router.occupancy
    for robot in range(len(paths.end)):
        _update_dues(table, reservations, robot, time)
    for vertex in range(len(table.heads)):
        table.heads[vertex] = -1
    table.used[0] = 0
    for robot in range(len(paths.end)):
        table.ranges[robot, 0] = table.ranges[robot, 1] = 0
        stood = time - reservations.progress.stalled_since[robot]
        if stood == -np.inf:
            for node in range(paths.first[robot], paths.end[robot] + 1):
                expect_claim(table, paths, robot, node)
            expect_route(router, reservations, robot, time)
        elif stood < BLOCKING:  # closed edges leave open what is only near, which may be a goal
            until = time + max(SHORTEST_STALL, stood)
            _occupy(table, reservations, robot, paths.first[robot], time, until, FIRM)


@inlined
def expect_claim(table: Occupancy, paths: Paths, robot: int, node: int) -> None:
    """Enter the vertex that a node stands for, if it does."""
    vertex, due = paths.vertices[robot, node % CAPACITY], table.due[robot, node % CAPACITY]
    if vertex >= 0:
        enter(table, vertex, robot, -1, paths.stamps[robot, (node - 1) % CAPACITY], due, due)


@inlined
def _update_dues(table: Occupancy, reservations: Reservations, robot: int, time: float) -> None:
    paths, traits, progress = reservations.paths, reservations.traits, reservations.progress
    place = progress.place[robot]
    speed = traits.speed[robot]
    acceleration = traits.acceleration[robot]
    due = time + (speed - progress.speed[robot]) ** 2 / (2 * acceleration * speed)
    for node in range(paths.first[robot], paths.end[robot] + 1):
        slot, along = node % CAPACITY, along_of(paths, robot, node)
        vertex, is_corner = paths.vertices[robot, slot], paths.is_corner[robot, slot]
        if along <= place:
            table.due[robot, slot] = time - (place - along) / speed
        elif is_corner or vertex >= 0 or node == paths.end[robot]:
            due, place = due + (along - place) / speed, along
            if vertex >= 0 and node > paths.released[robot]:
                stamp = paths.stamps[robot, (node - 1) % CAPACITY]
                due = max(due, vacant_from(table, robot, vertex, stamp) + traits.time_gap[robot])
            due += is_corner * speed / acceleration
            table.due[robot, slot] = due


@inlined
def due_at_end(table: Occupancy, paths: Paths, robot: int, time: float) -> float:
    return max(table.due[robot, paths.end[robot] % CAPACITY], time)


@kernel
def expect_route(router: Router, reservations: Reservations, robot: int, time: float) -> None:
    """Enter a robot's steps from its path's end on, in place of those that it had."""
    routes, table, goals, paths = router.routes, router.occupancy, router.goals, reservations.paths
    for entry in range(table.ranges[robot, 0], table.ranges[robot, 1]):
        table.links[entry, ROBOT] = -1
    table.ranges[robot, 0] = table.used[0]
    vertex, since = end_vertex(paths, robot), due_at_end(table, paths, robot, time)
    is_barred = goals.barred_by[robot] != NOBODY  # so those who come through need not mind it
    for step in range(0 if is_barred else routes.counts[robot]):
        onward, until = routes.vertices[robot, step], max(routes.departures[robot, step], since)
        if vertex >= 0:
            enter(table, vertex, robot, onward, SOFT, since, until)
        vertex, since = onward, until + routes.durations[robot, step]
    is_through = goals.status[robot] != UNDER_WAY or is_anchor(goals, robot, vertex)
    until = since + (goals.stay[robot] if is_through else 0.0)
    until += is_barred * BARRED * reservations.traits.time_gap[robot]
    until = np.inf if goals.status[robot] == IDLE else until
    stamp = SOFT if goals.status[robot] == UNDER_WAY else STANDING
    if vertex >= 0:
        enter(table, vertex, robot, -1, stamp, since, until)
    elif is_through:
        nearest = _occupy(table, reservations, robot, paths.end[robot], since, until, stamp)
        goals.whereabouts[robot] = nearest
    if end_vertex(paths, robot) >= 0 or goals.aims[robot] != NO_AIM:
        goals.whereabouts[robot] = end_vertex(paths, robot)
    goals.standing[robot] = min(goals.standing[robot], time) if stamp == STANDING else np.inf
    table.ranges[robot, 1] = table.used[0]


@kernel
def _occupy(
    table: Occupancy,
    reservations: Reservations,
    robot: int,
    first: int,
    since: float,
    until: float,
    stamp: int,
) -> int:
    """Enter the vertices around a path, from a node on. Returns the nearest to its end, or -1."""
    paths, network, traits = reservations.paths, reservations.network, reservations.traits
    within, metric = max(2 * traits.radius[robot], AROUND * network.pitch), traits.scales.metric
    reach = within + claimed_length(paths, robot) * traits.scales.widest
    nearest, least = -1, reach
    for vertex in vertices_abreast(network, end_point(paths, robot), reach / metric[0]):
        place = network.graph.vertices[vertex]
        away = separation(place, end_point(paths, robot), metric)
        if away < reach:
            if away < least:
                nearest, least = vertex, away
            for node in range(first, paths.end[robot] + 1):
                if separation(place, point_of(paths, robot, node), metric) < within:
                    enter(table, vertex, robot, -1, stamp, since, until)
                    break
    return nearest
