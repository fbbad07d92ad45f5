"""What it costs to pass a robot that stands: one that dwells, is parked, or waits its turn."""

import numpy as np

from ..._util.arrays import Floats
from ..._util.kernels import inlined, kernel
from ...geometry.segments import closest_ahead, distance, separation
from ..reservation.neighbours import neighbours
from ..reservation.paths import end_point
from ..reservation.reservations import CROWD, NOBODY, Reservations
from ..traits import held_distance, needed_distance
from .occupancy import NEXT, ROBOT, STAMP, STANDING
from .router import UNDER_WAY, Router

PARKED = 8.0  # time gaps of detour, beyond which a parked robot is rather moved
BRIEF = 2.0  # time gaps of waiting that `conflicts` already counts
TOWARDS = 0.5  # time gaps that the next robot at a station loses, if one leaves towards it,
OUSTING = 3.0  # and so many more if it must make way
QUEUED = 2.0  # robots that are taken to wait, if one does
LONGEST = 1000.0  # s, so that no sum of waits is taken for a closure
SETTLED = 1.0  # s for which an idle robot must have stood, as most get their next errand at once


@kernel
def note_served(router: Router, reservations: Reservations, robot: int) -> None:
    """Find who stands on a robot's goal, and who waits for the place where it stands."""
    goals, traits, here = router.goals, reservations.traits, end_point(reservations.paths, robot)
    goals.served[robot] = goals.relieved_by[robot] = NOBODY
    goal, nearest = goals.points[robot], CROWD * reservations.network.pitch
    for other in neighbours(reservations, robot, goal, goal, 0.0):
        apart = separation(end_point(reservations.paths, other), goal, traits.scales.metric)
        if goals.status[other] != UNDER_WAY and apart < held_distance(traits, robot, other):
            goals.served[robot] = other
    for other in neighbours(reservations, robot, here, here, nearest):
        away = distance(here, end_point(reservations.paths, other))
        is_wanted = distance(here, goals.points[other]) < held_distance(traits, robot, other)
        if goals.status[other] == UNDER_WAY and is_wanted and away < nearest:
            goals.relieved_by[robot], nearest = other, away


@inlined
def turnover_cost(
    router: Router, reservations: Reservations, robot: int, point: Floats, pivoting: float
) -> float:
    """What it costs the next robot at a station, if one turns so long and sets off to a point."""
    other, traits = router.goals.relieved_by[robot], reservations.traits
    if other == NOBODY:
        return 0.0
    here, there = end_point(reservations.paths, robot), end_point(reservations.paths, other)
    passing = closest_ahead(there, here, point, traits.scales.metric)
    gaps = TOWARDS * (passing < np.inf) + OUSTING * (
        passing < needed_distance(traits, robot, other)
    )
    return QUEUED * (gaps * traits.time_gap[other] + pivoting)


@inlined
def standing_cost(
    router: Router, reservations: Reservations, robot: int, vertex: int, now: float
) -> float:
    """In s, as it was known when the robot's way was charted, so that routes and charts agree.

    If there is news that would matter, its chart is marked as stale.
    """
    goals, table, traits = router.goals, router.occupancy, reservations.traits
    entry, cost, charted = table.heads[vertex], 0.0, router.goals.charted[robot]
    while entry >= 0:
        other, until = table.links[entry, ROBOT], table.times[entry, 1]
        if table.links[entry, STAMP] == STANDING and other not in (robot, goals.served[robot], -1):
            own, since = PARKED * traits.time_gap[robot], goals.standing[other] + SETTLED
            if until < np.inf:
                away = distance(goals.origins[robot], reservations.network.graph.vertices[vertex])
                own = until - charted - away / traits.speed[robot] - BRIEF * traits.time_gap[robot]
                own *= goals.stay[other] > BRIEF * traits.time_gap[robot]
                since = goals.standing[other]
            if since <= charted:
                cost = max(cost, min(own, LONGEST))
            elif own > 0 and since < now:
                goals.is_stale[robot] = True
        entry = table.links[entry, NEXT]
    return cost
