"""A damped Newton step on one robot's penalty, inside the workspace."""

from collections.abc import Sized

import numpy as np

from ...._util import banded
from ...._util.arrays import Floats
from ...._util.kernels import inlined, kernel
from ..contacts.approaches import Contacts
from ..knots import Knots
from ..splines import Splines
from .penalty import System, Terms, penalty

HALVINGS = 14  # in the line search; by then a step is too short to matter
ACTIVE_BOUND = 1e30  # on the diagonal, which holds a coordinate that is fixed, or presses on a wall


@kernel
def descend(
    fleet: Splines,
    knots: Knots,
    contacts: Contacts,
    system: System,
    terms: Terms,
    robot: int,
    first: int,
    end: int,
    axes: Sized,
) -> None:
    """Move the control points c (m + 3, d) that only pieces `first` to `end` depend on.

        (∇²J / 2 + acceleration damping + damping / size² · I) step = −∇J / 2
        c ← clip(c + share · step, walls)

    The share starts at `over_relaxation`, or less to stay in the trust region, and is halved
    until J falls. Control points stay within the walls, and with them the whole spline.
    """
    control, size = fleet.control[robot], fleet.size[robot]
    walls, tuning, is_fixed = fleet.walls, fleet.tuning, fleet.timetable.is_fixed[robot]
    dimension, trial, step = len(axes), system.trial, system.descent
    for row in range(first * dimension, (end + 4) * dimension):
        step[row] = 0.0
        for column in range(4 * dimension):
            system.band[row, column] = 0.0
    before = penalty(control, first, end, knots, contacts, terms, system, True, axes)
    for point in range(first + 3, end):
        for axis in range(dimension):
            row, value = point * dimension + axis, control[point, axis]
            at_lower = value <= walls[0, axis] and step[row] <= 0
            at_upper = value >= walls[1, axis] and step[row] >= 0
            is_held = at_lower or at_upper or is_fixed[point]
            system.band[row, 0] *= ACTIVE_BOUND if is_held else 1.0
            system.band[row, 0] += tuning.damping / size**2
    banded.solve(system.band, step, (first + 3) * dimension, end * dimension, axes)

    furthest = 0.0
    for point in range(first + 3, end):
        squared = 0.0
        for axis in range(dimension):
            step[point * dimension + axis] *= not is_fixed[point]
            squared += step[point * dimension + axis] ** 2
        furthest = max(furthest, squared)
    share = min(tuning.over_relaxation, tuning.trust_radius * size / np.sqrt(furthest))
    _copy(control, trial, first, end + 3, axes)
    for _ in range(HALVINGS):
        for point in range(first + 3, end):
            for axis in range(dimension):
                moved = control[point, axis] + share * step[point * dimension + axis]
                trial[point, axis] = min(max(moved, walls[0, axis]), walls[1, axis])
        after = penalty(trial, first, end, knots, contacts, terms, system, False, axes)
        if after < before:
            _copy(trial, control, first + 3, end, axes)
            return
        share /= 2


@inlined
def _copy(source: Floats, target: Floats, first: int, end: int, axes: Sized) -> None:
    for point in range(first, end):
        for axis in range(len(axes)):
            target[point, axis] = source[point, axis]
