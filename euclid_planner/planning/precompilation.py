"""Small jobs that between them call every kernel, with every type of argument that it gets.

The install runs them to compile the kernels, and a node to load them before its first request.
"""

import gc
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context

import numpy as np

from .._util.budget import Budget
from .._util.kernels import axes_of
from .._util.threads import thread_count
from ..certificate.contacts import Surroundings, find_contact
from ..geometry.obstacle_index import signed_distance
from ..model.mission import Mission
from ..model.site.lanes import Lane
from ..model.site.obstacles import Cylinder
from ..model.site.zones import Zone
from ..patterns import pattern_mission
from .assignment.matching import AUCTION_FROM, bottleneck, cheapest
from .mapf import first_solution
from .mapf.guidance import Guidance
from .mapf.lns import Lns
from .mapf.prioritized import is_valid
from .optimizer import Tuning
from .optimizer.independent import retiming
from .optimizer.independent.seeds import errand_seed
from .optimizer.splines import Splines
from .optimizer.synchronized.crowds import SMALLEST_CROWD
from .planner import plan
from .routing import ParkingRouter, shortest_routes
from .scheduling import scheduled
from .timings import timing_of

DIMENSIONS = (2, 3)  # all higher ones share the kernels of 4-D, which are compiled on first use


def warm_up() -> None:
    """Load the kernels for 2-D and 3-D, compiling them if they are not cached yet."""
    for job in _jobs(DIMENSIONS):
        job()


def precompile(
    dimensions: Sequence[int] = DIMENSIONS, others: Sequence[Callable[[], None]] = ()
) -> None:
    """Fill the cache, in a process for each core: numba compiles on one thread at a time.

    `others` are the jobs of the layers above.
    """
    with ProcessPoolExecutor(thread_count(), get_context("spawn"), gc.disable) as pool:
        for future in [pool.submit(job) for job in [*others, *_jobs(dimensions)]]:
            future.result()


def _jobs(dimensions: Sequence[int]) -> list[Callable[[], None]]:
    """The search comes first, so that of two processes one meets the shared kernels well ahead."""
    optimizing = (partial(_optimize_and_certify, each) for each in dimensions)
    return [_search_and_assign, _on_a_site, *optimizing, _reschedule]


def _optimize_and_certify(dimension: int) -> None:
    plan(mission := _swap_around_a_pillar(dimension))
    plan(replace(mission, obstacles=()))
    # Python calls this only for point robots that touch an obstacle.
    find_contact(Surroundings.of(mission.site), np.zeros((6, dimension)), 0.0, axes_of(dimension))
    plan(replace(mission, timing="independent", headway=0.1))
    if dimension == 2:  # this takes one kernel for all dimensions
        plan(replace(mission, drive=np.full(2, "differential")))
    if dimension <= 3:  # in more, no crowd is thinned
        plan(pattern_mission("shuffle", SMALLEST_CROWD, dimension))


def _search_and_assign() -> None:
    """These kernels are the same in all dimensions."""
    mission = _swap_around_a_pillar(2)
    (leg,) = timing_of(mission, mission.options).legs
    with Budget.started(mission.options.time_limit) as budget:
        search = first_solution(leg, shortest_routes(leg, budget), False, budget)
        search.improve(budget)
        Guidance.of(search.graph, search.agents, 1.0, budget)  # which only a larger fleet gets
        scheduled(leg, search.ordering(), budget)
        bottleneck(np.eye(2), budget)
        cheapest(1 - np.eye(AUCTION_FROM), budget)
    # Execution pushes robots off obstacles.
    signed_distance(mission.site.solids, 0, np.zeros(2), np.zeros(2))


def _on_a_site() -> None:
    """These kernels are the same in all dimensions too."""
    mission = Mission(
        waypoints=[["a", [3, 0]], ["b", "a"]],
        places={"a": [0, 0], "b": [4, 0], "c": [0, 4]},
        lanes=[Lane("a", "b", True, 0.4), Lane("b", "c"), Lane("c", "a")],
        zones={
            "door": Zone([[1, -1], [2, -1], [2, 1]], capacity=1),
        },
    )
    plan(mission)
    (leg,) = timing_of(mission, mission.options).legs
    with Budget.started(mission.options.time_limit) as budget:
        search = first_solution(leg, None, False, budget)
    assert search.paths is not None
    is_valid(
        search.graph, search.agents, Lns.of(search.graph, search.agents, search.paths, 1.0, 0), 0
    )


def _reschedule() -> None:
    """The remedies of independent timing, of which a small mission needs only some."""
    mission = replace(_swap_around_a_pillar(2), timing="independent")
    (leg,) = timing_of(mission, mission.options).legs
    with Budget.started(leg.options.time_limit) as budget:
        routes = shortest_routes(leg, budget)
        ParkingRouter(leg, routes, budget).route(0, 0, 0.0, 1.0, np.ones(2))
        seed = errand_seed(leg, routes.corners, Tuning(), budget)
    fleet, knots = Splines.of(leg, seed.control, seed.timetable, seed.tuning), seed.knots
    added = np.zeros(len(knots.basis))
    retiming.retime(fleet, knots.times, knots.centres, 0, added)
    retiming.apportion(fleet, 0, added.copy(), 1.0, 1.0, added)
    retiming.compress(fleet, 0, 0.0, 1.0, added)
    retiming.take_slack(fleet, 0, 1.0, added)


def _swap_around_a_pillar(dimension: int) -> Mission:
    ends = np.outer([0, 4, 4, 0], np.eye(dimension)[0]).reshape(2, 2, dimension)
    return Mission(ends, obstacles=[Cylinder((2, 0), 0.5)])
