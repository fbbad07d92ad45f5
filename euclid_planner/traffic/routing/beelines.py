"""A robot that is alone on a free floor leaves the lattice, and drives straight.

It aims at its goal, or else at the furthest vertex of its route that it can see. It still claims a
pitch at a time, and goes back to the lattice as soon as anybody is near its line. The next robot at
a station leaves the lattice too, to wait close by.
"""

import numpy as np

from ..._util.arrays import Floats
from ..._util.kernels import inlined, kernel
from ...geometry.segments import distance, distance_to_segment, interpolate, separation
from ...graph import NONE
from ...roadmap.rulebook import limits_along
from ..network import is_clear
from ..reservation.neighbours import neighbours
from ..reservation.paths import end_point, end_vertex
from ..reservation.reservations import NOBODY, Reservations, is_closed_to
from ..traits import needed_distance, travel_time
from .router import BEELINE, CLAIMED, GOAL, NO_AIM, Router
from .standing import note_served

ROOM = 3.0  # pitches from its line, within which a robot is not alone
ON_LINE = 1e-6  # pitches
CLOSE = 1.05  # times the distance that is needed, at which the next robot at a station waits,
WORTHWHILE = 0.5  # if that saves it so many seconds


@kernel
def take_aim(router: Router, reservations: Reservations, robot: int) -> None:
    """After its route is found, if a straight line would be shorter."""
    goals, routes, network = router.goals, router.routes, reservations.network
    here, count = end_point(reservations.paths, robot), routes.counts[robot]
    if network.book.rules.lanes.are_binding or not _is_alone(reservations, robot, here, here):
        return
    for step in range(_steps_in_the_open(router, reservations, robot), 0, -1):
        aim = GOAL if step == count else routes.vertices[robot, step]
        point = goals.points[robot] if aim == GOAL else network.graph.vertices[aim]
        is_back = aim != GOAL and aim == end_vertex(reservations.paths, robot)
        is_alone = not is_back and _is_alone(reservations, robot, here, point)
        if is_alone and _is_free(reservations, robot, here, point):
            onward = network.graph.vertices[routes.vertices[robot, 0]]
            is_on_line = distance_to_segment(onward, here, point) <= ON_LINE * network.pitch
            goals.aims[robot] = NO_AIM if is_on_line else aim
            return


@inlined
def _steps_in_the_open(router: Router, reservations: Reservations, robot: int) -> int:
    """Of its route: all, or those up to where it may have to wait outside a single lane."""
    numbers, routes = reservations.network.topology.single_lanes.numbers, router.routes
    for step in range(routes.counts[robot]):
        if numbers[routes.vertices[robot, step]] != NONE:
            return step - 2
    return int(routes.counts[robot])


@kernel
def beeline_step(router: Router, reservations: Reservations, robot: int) -> int:
    """Its aim, if that is near; or BEELINE, for the point in `goals.steps`; or else NO_AIM."""
    goals, network, aim = router.goals, reservations.network, router.goals.aims[robot]
    if aim == NO_AIM:
        return NO_AIM
    here, step = end_point(reservations.paths, robot), goals.steps[robot]
    point = goals.points[robot] if aim == GOAL else network.graph.vertices[aim]
    steps = max(np.rint(distance(here, point) / network.pitch), 1.0)
    interpolate(here, point, 1 / steps, step)
    if _is_alone(reservations, robot, here, point) and _is_free(reservations, robot, here, step):
        return BEELINE if steps > 1 else aim
    return NO_AIM


@kernel
def can_close_up(router: Router, reservations: Reservations, robot: int) -> bool:
    """On a robot that is served on its goal and blocks it. The point is put into `goals.steps`."""
    goals, paths, traits = router.goals, reservations.paths, reservations.traits
    other, step = goals.served[robot], goals.steps[robot]
    if other == NOBODY or other != goals.blockers[robot] or goals.status[other] != CLAIMED:
        return False
    here, there = end_point(paths, robot), end_point(paths, other)
    close = CLOSE * needed_distance(traits, robot, other)
    share = close / separation(here, there, traits.scales.metric)
    is_far = (1 - share) * travel_time(traits, robot, here, there) > WORTHWHILE
    if not is_far or reservations.network.book.rules.lanes.are_binding:
        return False
    note_served(router, reservations, other)
    interpolate(there, here, share, step)
    return goals.relieved_by[other] == robot and _is_free(reservations, robot, here, step)


@kernel
def _is_alone(reservations: Reservations, robot: int, start: Floats, end: Floats) -> bool:
    paths, room = reservations.paths, ROOM * reservations.network.pitch
    for other in neighbours(reservations, robot, start, end, room):
        away = distance_to_segment(end_point(paths, other), start, end)
        if min(away, distance_to_segment(paths.bodies[other], start, end)) < room:
            return False
    return True


@inlined
def _is_free(reservations: Reservations, robot: int, start: Floats, end: Floats) -> bool:
    """Of obstacles and closures, and of speed limits, which a route may have gone round."""
    network, traits = reservations.network, reservations.traits
    clearance = traits.clearance[robot] + traits.scales.slack
    if not is_clear(network, start, end, clearance, 0.0, True):
        return False
    speed, share = limits_along(network.book, start, end, 0.0, network.pad)
    is_slow = speed < traits.speed[robot] or share < 1
    return not (is_slow or is_closed_to(reservations, robot, start, end))
