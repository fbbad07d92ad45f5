"""The proof that a point robot which touches obstacles does not pass through them.

Depth cannot tell: a path along the seam between two boxes that abut, or through a wall of no
thickness, is never inside anything. So a path that touches needs a witness: an unbroken path, off
it by a few tolerances at most, that stays clear of every solid and in the workspace. The witness is
made of the path's own parts, each shifted a little, and of short steps from one shift to the next.
"""

from collections.abc import Callable
from itertools import combinations, product

import numpy as np

from ..._util.arrays import Floats
from ..._util.kernels import axes_of
from ...model.scenario import Scenario
from ..contacts import Surroundings, find_contact
from .curves import Curves, control_points, halves, position_tolerance

# In position tolerances:
SEAL = 1.5  # that a witness keeps from solids, which is more than it may stray from the workspace
SHIFT = 10.0  # along each axis, so that some shift leads out of any right-angled corner
HALVINGS = 60


def find_crossing(
    mission: Scenario,
    curves: Curves,
    around: Surroundings,
    robot: int,
    checkpoint: Callable[[], None],
) -> tuple[int, float] | None:
    """A solid, and a time in s, at which a robot's path has no witness."""
    witness = _Witness(mission, around)
    pieces = np.arange(curves.first[robot], curves.first[robot + 1] - 1)[::-1]
    spans = curves.starts[pieces], curves.ends[pieces]
    parts = list(zip(control_points(curves, pieces), *spans, [0] * len(pieces), strict=True))
    while parts:
        checkpoint()
        curve, since, until, depth = parts.pop()
        if witness.follows(curve):
            continue
        if depth == HALVINGS or np.ptp(curve, axis=0).max() < witness.tolerance:
            return witness.solid_near(curve), since * 1e-9
        (earlier, later), middle = halves(curve), (since + until) / 2
        parts += [(later, middle, until, depth + 1), (earlier, since, middle, depth + 1)]
    return None


class _Witness:
    def __init__(self, mission: Scenario, around: Surroundings) -> None:
        self._around, self._workspace = around, mission.site.workspace
        self._axes, self.tolerance = axes_of(mission.dimension), position_tolerance(mission)
        self._all = SHIFT * self.tolerance * _directions(mission.dimension)
        self._range = (SHIFT * np.sqrt(3) + SEAL) * self.tolerance
        self._shifts = list(range(len(self._all)))  # at which it may be now

    def follows(self, curve: Floats) -> bool:
        """Go on along a curve (6, d), if that can be done at one shift."""
        if self.solid_near(curve) < 0:
            self._shifts = list(range(len(self._all)))
            return True
        shifts = [
            shift for shift in self._reachable(curve[0]) if self._is_free(curve + self._all[shift])
        ]
        self._shifts = shifts or self._shifts
        return bool(shifts)

    def solid_near(self, curve: Floats) -> int:
        return find_contact(self._around, curve, self._range, self._axes)[0]

    def _reachable(self, point: Floats) -> list[int]:
        """The shifts that straight steps around a point lead to."""
        reached, places = list(self._shifts), point + self._all
        others = [other for other in range(len(places)) if other not in reached]
        others = [other for other in others if self._is_free(np.tile(places[other], (6, 1)))]
        for shift in reached:  # which grows meanwhile
            for other in list(others):
                if self._is_free(np.linspace(places[shift], places[other], 6)):
                    reached.append(other)
                    others.remove(other)
        return reached

    def _is_free(self, curve: Floats) -> bool:
        box = self._workspace
        if box and np.maximum(box.min - curve, curve - box.max).max() > self.tolerance:
            return False
        return find_contact(self._around, curve, SEAL * self.tolerance, self._axes)[0] < 0


def _directions(dimension: int) -> Floats:
    """(directions, d) to a lattice's neighbours: all in 2-D and 3-D, else those in a plane."""
    count, directions = dimension if dimension <= 3 else 2, set()
    for axes, steps in product(
        combinations(range(dimension), count), product((-1, 0, 1), repeat=count)
    ):
        direction = np.zeros(dimension)
        direction[list(axes)] = steps
        directions.add(tuple(direction))
    return np.array(sorted(directions))
