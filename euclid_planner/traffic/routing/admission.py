"""Whether a robot may claim a step, and else who must move first."""

from ..._util.arrays import Floats
from ..._util.kernels import kernel
from ..._util.random import random_below
from ..reservation.capacities import occupant, zone_count
from ..reservation.claims import blocker
from ..reservation.reservations import NOBODY, Reservations
from ..reservation.safe_states import wedged_with
from .router import Router


@kernel
def obstructor(
    router: Router, reservations: Reservations, robot: int, target: Floats, vertex: int
) -> int:
    """One that is in the way to a point on this vertex, fills a zone, or would wedge the robot."""
    other = blocker(reservations, robot, target)
    if other == NOBODY and zone_count(reservations):
        turn = random_below(router.random, len(router.goals.is_fixed))
        other = occupant(reservations, robot, target, router.goals.is_fixed, turn)
    return wedged_with(reservations, robot, target, vertex) if other == NOBODY else other
