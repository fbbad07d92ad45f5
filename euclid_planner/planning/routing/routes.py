"""Each robot's shortest way around the obstacles, as if it were alone."""

import logging
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats
from ..._util.budget import Budget
from ..._util.threads import each
from ..._util.wording import counted
from ...roadmap.roadmap import Roadmap
from ...roadmap.shortcuts import shortcut
from ..leg import Leg
from .proofs import check_connected

FINENESSES = (1, 2, 4)

logger = logging.getLogger(__name__)


class Routes(NamedTuple):
    # From each waypoint to the next: (corners, d) for each robot that cannot go straight.
    corners: list[dict[int, Floats]]
    fineness: int  # of the roadmap that they took
    roadmap: Roadmap | None  # if any was needed


def shortest_routes(leg: Leg, budget: Budget) -> Routes:
    """Raises NoPlanError where a robot has no way to one of its waypoints."""
    blocked = [leg.blocks(*ends) for ends in pairwise(leg.waypoints)]
    routes: list[dict[int, Floats]] = [{} for _ in blocked]
    unrouted = np.argwhere(blocked).tolist()
    if not unrouted:
        return Routes(routes, FINENESSES[0], None)
    for fineness in FINENESSES:
        budget.enforce()
        budget.report("finding routes")
        count = counted(len({robot for _, robot in unrouted}), "robot")
        logger.info("%s: routing %s on a roadmap of fineness %d", budget.label, count, fineness)
        roadmap = Roadmap.of(leg, budget, fineness)
        found = _routes(leg, roadmap, unrouted, budget)
        for (index, robot), way in zip(unrouted, found, strict=True):
            if way is not None:
                routes[index][robot] = way
        if not (unrouted := [[i, robot] for i, robot in unrouted if robot not in routes[i]]):
            return Routes(routes, fineness, roadmap)
        if fineness == FINENESSES[0]:
            check_connected(leg, unrouted[0][1], budget, unrouted[0][0])
    name = leg.names[unrouted[0][1]]
    raise leg.refusal(f"{name} finds no passage that is wide enough", [name])


def _routes(
    leg: Leg, roadmap: Roadmap, wanted: list[list[int]], budget: Budget
) -> list[Floats | None]:
    """For pairs of a waypoint's index and a robot."""

    def route(pair: list[int]) -> Floats | None:
        budget.enforce()
        index, robot = pair
        clearance = leg.least_clearance[robot]
        source, target = roadmap.stops[index : index + 2, robot]
        points = roadmap.path(source, target, clearance)
        return None if points is None else shortcut(points, leg.obstacle_index, clearance)

    first = route(wanted[0])  # on this thread, whose stopwatch stands while kernels compile
    return [first, *each(route, wanted[1:])]
