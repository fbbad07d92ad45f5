"""Small jobs that between them call every kernel, with every type of argument that it gets.

The install runs them to compile the kernels, and a node to load them before its first request.
"""

import gc
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np

from .._util.kernels import axes_of
from .._util.threads import thread_count
from ..certificate.contacts import Surroundings, find_contact
from ..geometry.obstacle_index import signed_distance
from ..model.mission import Mission
from ..model.obstacles import Cylinder
from ..patterns import pattern_mission
from .budget import Budget
from .leg import Leg
from .optimizer.crowds import SMALLEST_CROWD
from .planner import plan
from .routing import Environment, prioritized_schedule, shortest_routes
from .routing.matching import AUCTION_FROM, bottleneck, cheapest
from .routing.reservations import ReservationTable, standing

DIMENSIONS = (2, 3)  # all higher ones share the kernels of 4-D, which are compiled on first use


def warm_up() -> None:
    """Load the kernels for 2-D and 3-D, compiling them if they are not cached yet."""
    for job in _jobs(DIMENSIONS):
        job()


def precompile(dimensions: Sequence[int] = DIMENSIONS) -> None:
    """Fill the cache, in a process for each core: numba compiles on one thread at a time."""
    with ProcessPoolExecutor(thread_count(), get_context("spawn"), gc.disable) as pool:
        for future in [pool.submit(job) for job in _jobs(dimensions)]:
            future.result()


def _jobs(dimensions: Sequence[int]) -> list[Callable[[], None]]:
    """Routing comes first, so that of two processes one meets the shared kernels well ahead."""
    return [_route_and_assign, *(partial(_optimize_and_certify, each) for each in dimensions)]


def _optimize_and_certify(dimension: int) -> None:
    plan(mission := _swap_around_a_pillar(dimension))
    # Python calls this only for point robots that touch an obstacle.
    find_contact(Surroundings.of(mission), np.zeros((6, dimension)), 0.0, axes_of(dimension))
    if dimension == 2:  # thinning a crowd takes one kernel for all dimensions
        plan(pattern_mission("shuffle", SMALLEST_CROWD))


def _route_and_assign() -> None:
    """These kernels are the same in all dimensions."""
    mission = _swap_around_a_pillar(2)
    leg = Leg(mission, 0)
    environment = Environment(leg)
    with Budget.started(mission.time_limit) as budget:
        prioritized_schedule(environment, shortest_routes(environment, budget), budget)
        bottleneck(np.eye(2), budget)
        cheapest(1 - np.eye(AUCTION_FROM), budget)
    # A schedule that fails asks who is in the way, and execution pushes robots off obstacles.
    ReservationTable.of(leg, 0, {}, 1.0).crossed_by(standing(leg.start[0], 0.0, 1.0))
    signed_distance(mission.solids, 0, np.zeros(2), np.zeros(2))


def _swap_around_a_pillar(dimension: int) -> Mission:
    ends = np.outer([0, 4, 4, 0], np.eye(dimension)[0]).reshape(2, 2, dimension)
    return Mission(ends, obstacles=[Cylinder((2, 0), 0.5)])
