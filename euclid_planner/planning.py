"""Picks a method for each leg, falls back where it fails, and certifies the result."""

import threading
from dataclasses import replace

import numpy as np

from .bound import time_bound
from .budget import Budget, Progress
from .certificate import certify
from .errors import CertificateError, NoPlanError
from .mission import Mission
from .motion import assemble
from .obstacles import Cylinder
from .sequential.widened import SequentialPlanner
from .trajectory import Plan


def plan(
    mission: Mission, *, cancel: threading.Event | None = None, progress: Progress | None = None
) -> Plan:
    """Plan a mission."""
    with Budget.started(mission.time_limit, cancel, progress) as budget:
        sequential = SequentialPlanner(mission)
        result = assemble(mission, [sequential.leg(i) for i in range(len(mission.formations) - 1)])
        try:
            clearance = certify(mission, result)
        except CertificateError as error:
            what = " around the pinned robots" if error.guarantee == 1 else ""
            raise NoPlanError(
                f"the sequential plan does not fit{what}: {error}", error.robots
            ) from None
        bound = time_bound(mission)
        moving = result.duration - mission.dwell * (len(mission.formations) - 2)
        return replace(
            result,
            region=sequential.region,
            clearance=clearance,
            makespan_ratio=moving / bound if bound else 1.0,
            planning_time=budget.stopwatch.elapsed(),
        )


def warm_up() -> None:
    """Load the kernels for 2-D and 3-D, compiling them if they are not cached yet."""
    for dimension in (2, 3):
        swap = np.outer([0, 4, 4, 0], np.eye(dimension)[0]).reshape(2, 2, dimension)
        plan(Mission(swap, obstacles=[Cylinder((2, 9), 0.5)]))
