"""One order for a mission's robots, so that its plan does not depend on how they are listed.

Where robots take turns, the order decides ties, and a small difference grows into another plan.
"""

from dataclasses import replace

import numpy as np

from .._util.arrays import Ints
from ..model.mission import Mission
from ..model.trajectory import Plan

DECIMALS = 5  # of a coordinate in m, so that noise seldom breaks the ties within a row of robots


def canonical_order(mission: Mission) -> Ints:
    """(k,) the robots by their starts. The paper's planners are defined on the order as it is."""
    if mission.options.method == "sequential":
        return np.arange(len(mission.names))
    starts = mission.task.formations[0].T[::-1]
    return np.lexsort([*starts, *starts.round(DECIMALS)])


def as_listed(plan: Plan, order: Ints) -> Plan:
    """From a plan for `mission.only(order)`, that for the mission."""
    places, taken = np.argsort(order), plan.assignment
    return replace(
        plan,
        trajectories=tuple(plan.trajectories[place] for place in places.tolist()),
        assignment=None if taken is None else order[taken[:, places]],
    )
