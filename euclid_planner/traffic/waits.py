"""The wait-for graph: why a robot that has somewhere to go stands. Nothing is decided by this."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from .._util.arrays import Flags, Floats
from ..roadmap.rulebook import carrier
from .control import TrafficControl
from .reservation.capacities import full_zone_ahead
from .reservation.release import first_to_pass
from .reservation.reservations import NOBODY
from .routing.outlook import first_expected, time_to_goal
from .routing.router import CLAIMED, UNDER_WAY

ALMOST = 0.25  # of its radius: a robot with less left to drive stands


class Cause(Enum):
    ROBOT = auto()  # which is in its way, or is to pass first
    SINGLE_LANE = auto()  # in which another robot is
    JAM = auto()  # through which a robot is being shunted
    STATION = auto()  # where it is not its turn
    FULL_ZONE = auto()
    CLOSED_ZONE = auto()
    CLOSED_LANE = auto()
    MAP = auto()  # which leaves it no way
    TRAFFIC = auto()  # its route has it wait, and nobody is to be named for that


class Wait(NamedTuple):
    cause: Cause
    blocker: int = NOBODY  # the robot that must move first
    number: int = -1  # of the zone or the lane


def standing(traffic: TrafficControl) -> Flags:
    """(k,) who has driven all that it may, and is not on its destination."""
    reservations, progress = traffic.reservations, traffic.reservations.progress
    is_there = (traffic.router.goals.status == CLAIMED) & reservations.are_through()
    return (progress.bound - progress.place <= ALMOST * reservations.traits.radius) & ~is_there


def yielding_to(traffic: TrafficControl, robot: int) -> int:
    """For whom a robot is driving out of the way, or NOBODY."""
    goals, reservations = traffic.router.goals, traffic.reservations
    left = goals.yields_until[robot] - reservations.progress.place[robot]
    return (
        int(goals.yields_to[robot]) if left > ALMOST * reservations.traits.radius[robot] else NOBODY
    )


def wait_of(traffic: TrafficControl, robot: int) -> Wait:
    """Of one that is `standing`."""
    wait, destinations = _hindrance(traffic, robot), traffic.navigator.destinations
    own, theirs = destinations.get(robot), destinations.get(wait.blocker)
    is_served = wait.cause is Cause.ROBOT and traffic.router.goals.status[wait.blocker] == CLAIMED
    if is_served and own and theirs and np.array_equal(own.point, theirs.point):
        return Wait(Cause.STATION, wait.blocker)
    return wait


def _hindrance(traffic: TrafficControl, robot: int) -> Wait:
    router, reservations, navigator = traffic.router, traffic.reservations, traffic.navigator
    goals, paths = router.goals, reservations.paths
    if paths.released[robot] < paths.end[robot]:
        if (other := first_to_pass(reservations, robot)) != NOBODY:
            return _zone_or(traffic, robot, other)
        if (wait := _zone_or(traffic, robot, NOBODY)).blocker != NOBODY:
            return wait
    if (others := navigator.cut_off.get(robot)) is not None:
        return Wait(Cause.ROBOT, others[0]) if others else Wait(Cause.MAP)
    if (shunted := navigator.jams.shunted_near(robot)) != NOBODY and goals.is_fixed[robot]:
        return Wait(Cause.JAM, NOBODY if shunted == robot else shunted)
    if goals.status[robot] != UNDER_WAY:
        return Wait(Cause.TRAFFIC)
    if goals.barred_by[robot] != NOBODY:
        return Wait(Cause.SINGLE_LANE, int(goals.barred_by[robot]))
    if goals.waiting[robot] < np.inf and goals.blockers[robot] != NOBODY:
        return _zone_or(traffic, robot, int(goals.blockers[robot]))
    shut = np.full((2, traffic.fleet.dimension), np.nan)
    if time_to_goal(router, reservations, robot, shut) == np.inf and not np.isnan(shut).any():
        return _closure(traffic, robot, shut)
    other = first_expected(router, robot)
    return Wait(Cause.TRAFFIC if other == NOBODY else Cause.ROBOT, other)


def _zone_or(traffic: TrafficControl, robot: int, other: int) -> Wait:
    """A zone that the other helps to fill, or any that is full if that is NOBODY; or else it."""
    routes, reservations = traffic.router.routes, traffic.reservations
    target = traffic.router.goals.points[robot]
    if routes.counts[robot]:
        target = reservations.network.graph.vertices[routes.vertices[robot, 0]]
    zone, occupant = full_zone_ahead(reservations, robot, target)
    if zone != NOBODY and (other in (NOBODY, occupant) or _is_in(traffic, zone, other)):
        return Wait(Cause.FULL_ZONE, occupant if other == NOBODY else other, zone)
    return Wait(Cause.ROBOT, other)


def _is_in(traffic: TrafficControl, zone: int, robot: int) -> bool:
    network, points = traffic.reservations.network, traffic.reservations.paths.claimed(robot)
    return bool(len(network.book.touching(zone, np.stack([points] * 2, axis=1), network.pad)))


def _closure(traffic: TrafficControl, robot: int, move: Floats) -> Wait:
    """That shuts a move (2, d)."""
    book, traits = traffic.reservations.network.book, traffic.reservations.traits
    clearance, lanes = traits.clearance[robot] + traits.scales.slack, book.rules.lanes
    for zone in np.flatnonzero(book.rules.zones.is_closed).tolist():
        if len(book.touching(zone, move[None], clearance)):
            return Wait(Cause.CLOSED_ZONE, number=zone)
    arc = carrier(
        book, move[0], move[1], traffic.reservations.ledger.corridors.leeway[robot], False
    )
    return (
        Wait(Cause.CLOSED_LANE, number=int(lanes.owners[arc])) if arc >= 0 else Wait(Cause.TRAFFIC)
    )
