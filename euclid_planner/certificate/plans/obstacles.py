"""Guarantee 2, second part: the obstacles."""

from collections.abc import Callable, Sized

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.kernels import axes_of, kernel
from ..._util.wording import told_apart
from ...errors import CertificateError
from ...model.scenario import Scenario
from ...model.tolerances import TOLERANCE
from ..contacts import Surroundings, find_contact
from .curves import Curves, position_curve, position_tolerance
from .docks import Docks, docked_until
from .seams import SEAL, find_crossing

BATCH = 64  # robots between two checkpoints


def check_obstacles(
    mission: Scenario, curves: Curves, docks: Docks, checkpoint: Callable[[], None]
) -> None:
    if not len(mission.site.solids.radius):
        return
    around, tolerance = Surroundings.of(mission.site), position_tolerance(mission)
    axes, (curve, origin) = axes_of(mission.dimension), np.zeros((2, 6, mission.dimension))

    def first_contact(robots: Ints, needed: Floats) -> tuple[int, int, float, float, int]:
        checkpoint()
        return _first_contact(curves, docks, around, robots, needed, curve, origin[0], axes)

    clearances = mission.robots.radius[:, None] + [
        mission.robots.margin,
        mission.robots.least_margin,
    ]
    # A point robot may touch an obstacle, which takes an absolute tolerance to prove.
    needed = np.where(clearances > 0, clearances * (1 - TOLERANCE), -tolerance)
    for first in range(0, len(needed), BATCH):
        robots = np.arange(first, min(first + BATCH, len(needed)))
        robot, solid, time, distance, is_docked = first_contact(robots, needed)
        if robot >= 0:
            away, wanted = told_apart(distance, clearances[robot, is_docked])
            fault = f"{away} m away, and it needs {wanted} m"
            raise _hit(
                mission, robot, solid, time, fault if distance > 0 else "its centre is inside"
            )

    sealed = np.full_like(needed, SEAL * tolerance)
    for point in np.flatnonzero(needed[:, 1] < SEAL * tolerance).tolist():
        touches = first_contact(np.array([point]), sealed)[0] >= 0
        if touches and (crossing := find_crossing(mission, curves, around, point, checkpoint)):
            raise _hit(
                mission, point, *crossing, "it passes through a wall, or where there is no gap"
            )


def _hit(mission: Scenario, robot: int, solid: int, time: float, fault: str) -> CertificateError:
    name = mission.names[robot]
    text = f"{name} hits {mission.site.solid_name(solid)} at {time:.3f} s: {fault}"
    return CertificateError(text, [name], guarantee=2, time=time)


@kernel
def _first_contact(
    curves: Curves,
    docks: Docks,
    around: Surroundings,
    robots: Ints,
    needed: Floats,
    curve: Floats,
    origin: Floats,
    axes: Sized,
) -> tuple[int, int, float, float, int]:
    """A robot that is too close to a solid, or -1; the solid, time, distance, and 1 if docked.

    `needed` is (k, 2): in flight, and near a waypoint.
    """
    for robot in robots:
        for piece in range(curves.first[robot], curves.first[robot + 1] - 1):
            start = curves.starts[piece]
            while start < curves.ends[piece]:
                is_docked, until = docked_until(docks, robot, start)
                until, column = min(until, curves.ends[piece]), int(is_docked)
                position_curve(curves, piece, start, until, origin, curve)
                solid, distance, where = find_contact(around, curve, needed[robot, column], axes)
                if solid >= 0:
                    return robot, solid, (start + where * (until - start)) * 1e-9, distance, column
                start = until
    return -1, -1, 0.0, 0.0, 0
