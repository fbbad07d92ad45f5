"""Divides a pass over the fleet, so that the budget is looked at in between."""

from collections.abc import Iterator

import numpy as np

from ..._util.arrays import Ints
from ..._util.budget import Budget
from .splines import Splines

BATCH = 2500  # unsettled pieces between two looks at the budget
SETTLED_WEIGHT = 1 / 40  # of an unsettled piece, as a neighbour's move may yet unsettle it


def batches(fleet: Splines, robots: Ints) -> list[Ints]:
    """The robots in their order, in runs of about equal work."""
    if fleet.status.size <= BATCH:
        return [robots]
    work = np.count_nonzero(fleet.status, axis=1) + SETTLED_WEIGHT * fleet.status.shape[1]
    return np.split(robots, 1 + np.flatnonzero(np.diff(work[robots].cumsum() // BATCH)))


def in_time(runs: list[Ints], budget: Budget) -> Iterator[Ints]:
    """The runs, until the budget is spent."""
    for robots in runs:
        if budget.spent():
            return
        yield robots
