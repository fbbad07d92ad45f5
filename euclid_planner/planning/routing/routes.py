"""Each robot's shortest way around the obstacles, as if it were alone."""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats
from ..._util.threads import each
from ..budget import Budget
from .proofs import check_connected
from .roadmap import Roadmap
from .shortcuts import pulled
from .terrain import Terrain
from .traffic import Traffic

FINENESSES = (1, 2, 4)
BATCH = 32  # robots between two looks at the clock


class Routes(NamedTuple):
    corners: list[Floats]  # (corners, d) for each robot
    fineness: int  # of the roadmap that they took


def shortest_routes(terrain: Terrain, budget: Budget) -> Routes:
    """Raises NoPlanError where a robot has no way to its goal."""
    leg = terrain.leg
    routes = list(np.stack([leg.start, leg.goal], axis=1))
    lost = np.flatnonzero(terrain.hinders(leg.start, leg.goal)).tolist()
    if not lost:
        return Routes(routes, FINENESSES[0])
    for fineness in FINENESSES:
        budget.enforce()
        budget.report("finding routes")
        found = _routes(terrain, Roadmap.of(terrain, budget, fineness), lost, budget)
        routes = [found.get(robot, route) for robot, route in enumerate(routes)]
        if not (lost := [robot for robot in lost if robot not in found]):
            return Routes(routes, fineness)
        if fineness == FINENESSES[0]:
            check_connected(terrain, lost[0])
    name = leg.mission.names[lost[0]]
    raise leg.refusal(f"{name} finds no passage that is wide enough", [name])


def _routes(
    terrain: Terrain, roadmap: Roadmap, robots: list[int], budget: Budget
) -> dict[int, Floats]:
    nobody = Traffic.of(terrain.leg, 0, {}, 1.0)

    def route(robot: int) -> Floats | None:
        need = terrain.needs[robot]
        points = roadmap.path(roadmap.starts[robot], roadmap.goals[robot], need)
        if points is None:
            return None
        return pulled(np.c_[points, np.arange(len(points))], terrain.obstacle_index, need, nobody)[
            :, :-1
        ]

    routes = [route(robots[0])]  # on this thread, whose stopwatch stands while kernels compile
    for first in range(1, len(robots), BATCH):
        budget.enforce()
        routes += each(route, robots[first : first + BATCH])
    return {robot: way for robot, way in zip(robots, routes, strict=True) if way is not None}
