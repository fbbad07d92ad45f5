"""Each robot's shortest way around the obstacles, as if it were alone."""

import logging
from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats
from ..._util.threads import each
from ..._util.wording import counted
from ..budget import Budget
from .environment import Environment
from .proofs import check_connected
from .reservations import ReservationTable
from .roadmap import Roadmap
from .shortcuts import shortcut

FINENESSES = (1, 2, 4)

logger = logging.getLogger(__name__)


class Routes(NamedTuple):
    corners: dict[int, Floats]  # (corners, d) for each robot that cannot go straight
    fineness: int  # of the roadmap that they took


def shortest_routes(environment: Environment, budget: Budget) -> Routes:
    """Raises NoPlanError where a robot has no way to its goal."""
    leg, routes = environment.leg, dict[int, Floats]()
    unrouted = np.flatnonzero(environment.blocks(leg.start, leg.goal)).tolist()
    if not unrouted:
        return Routes(routes, FINENESSES[0])
    for fineness in FINENESSES:
        budget.enforce()
        budget.report("finding routes")
        count = counted(len(unrouted), "robot")
        logger.info("%s: routing %s on a roadmap of fineness %d", budget.label, count, fineness)
        routes |= _routes(environment, Roadmap.of(environment, budget, fineness), unrouted, budget)
        if not (unrouted := [robot for robot in unrouted if robot not in routes]):
            return Routes(routes, fineness)
        if fineness == FINENESSES[0]:
            check_connected(environment, unrouted[0], budget)
    name = leg.mission.names[unrouted[0]]
    raise leg.refusal(f"{name} finds no passage that is wide enough", [name])


def _routes(
    environment: Environment, roadmap: Roadmap, robots: list[int], budget: Budget
) -> dict[int, Floats]:
    nobody = ReservationTable.of(environment.leg, 0, {}, 1.0)

    def route(robot: int) -> Floats | None:
        budget.enforce()
        clearance = environment.least_clearance[robot]
        points = roadmap.path(roadmap.starts[robot], roadmap.goals[robot], clearance)
        if points is None:
            return None
        path = np.c_[points, np.arange(len(points))]
        return shortcut(path, environment.obstacle_index, clearance, nobody)[:, :-1]

    routes = [route(robots[0])]  # on this thread, whose stopwatch stands while kernels compile
    routes += each(route, robots[1:])
    return {robot: way for robot, way in zip(robots, routes, strict=True) if way is not None}
