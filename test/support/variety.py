"""A program that warms up, does all that users do, and prints the kernels that it still needed."""

import gc
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numba import types

from euclid_planner import Box, Mission, NoPlanError, OccupancyMap, Sphere, certify, plan
from euclid_planner._util.kernels.private import cache
from euclid_planner._util.kernels.private.dispatchers import Kernel
from euclid_planner.patterns import pattern_mission
from euclid_planner.planning import warm_up
from euclid_planner.planning.staging.spreading import spread

from .missions import SWAP, free_space_mission, with_errands, with_headway
from .puzzles import solvable_puzzle


def unusual(array):
    """The same values, read-only and in Fortran's order."""
    array = np.array(array, order="F")
    array.flags.writeable = False
    return array


def missions(dimension):
    def lifted(points):
        return np.pad(points, [(0, 0)] * (np.ndim(points) - 1) + [(0, dimension - 2)])

    crowd = pattern_mission("shuffle", 260, dimension)
    yield crowd
    yield Mission(unusual([crowd.formations[0], 2 * crowd.formations[1]]), assignment="free")

    swap, ball = lifted(SWAP), Sphere(lifted([2, 0]), 1)
    yield Mission(unusual(swap), radius=unusual([0, 1]), max_speed=2, margin=0, dwell=1)
    yield Mission(swap, method="sequential", downwash=2, max_vertical_speed=1)
    yield Mission(swap[:, :1], obstacles=[ball])
    yield Mission(swap, obstacles=[ball], assignment="free")
    yield Mission(swap, obstacles=[ball], margin=1, waypoint_margin=0, times=[0, 60])
    yield Mission(swap, obstacles=[Sphere(lifted([2, 0]), 2)], radius=0)
    yield Mission(lifted([[[0, 0], [2, 0]], [[4, 0], [2, 0]]]), pinned=[False, True])

    flat = Box(lifted([-1, -2]), lifted([5, 2]))
    wall = np.zeros((20, 30), bool)
    wall[:8, 12:18] = wall[12:, 12:18] = True
    door = OccupancyMap(unusual(wall), 0.2, (-1, -2, 0))
    yield Mission(swap, map=door, workspace=flat)
    yield Mission(swap, map=OccupancyMap(np.zeros((4, 6)), 1, (-1, -2, 0)))
    yield Mission(swap, obstacles=[Box(lifted([2, -3]) - 1, lifted([2, 3]) + 1)], workspace=flat)

    corridor = OccupancyMap(np.zeros((1, 8)), 0.75, (-1, -0.375, 0))  # too narrow to pass in
    yield Mission(swap, map=corridor, workspace=flat, time_limit=1)


def use(mission):
    spread(mission, unusual(mission.formations.mean(axis=0)) + 0.1)
    mission.site.obstacle_index.nearest(unusual(mission.formations[0]), 1)
    with suppress(NoPlanError):
        result = plan(mission)
        keys = "times", "positions", "velocities", "accelerations"
        trajectories = tuple(
            replace(one, **{key: unusual(getattr(one, key)) for key in keys})
            for one in result.trajectories
        )
        certify(mission, replace(result, trajectories=trajectories))


def returning_objects():
    """The kernels that Python has called, and that return more than numbers."""
    for one in gc.get_objects():
        for signature in one.nopython_signatures if type(one) is Kernel else ():
            kind = signature.return_type
            parts = kind.types if isinstance(kind, types.BaseAnonymousTuple) else [kind]
            if not all(
                isinstance(part, types.Number | types.Boolean | types.NoneType) for part in parts
            ):
                yield one.__name__


if __name__ == "__main__":
    warm_up()
    loaded = set(cache.requested)
    random = np.random.default_rng(0)
    drawn = [*map(free_space_mission, range(20)), *map(solvable_puzzle, range(3))]
    drawn = [mission for mission in drawn if mission.dimension <= 3]
    errands = [with_errands(random, mission) for mission in drawn]
    spaced = [with_headway(random, mission) for mission in drawn[:4] + errands[:4]]
    for mission in [*missions(2), *missions(3), *drawn, *errands, *spaced]:
        use(mission)
    print(sorted(cache.requested - loaded), sorted(returning_objects()))
