"""The paper's two planners for point robots, formula by formula.

Each leg spends a third of its time folding its first formation onto a line, a third reordering
the robots through one lane each, and a third unfolding its second formation. The steps of a
fold share their third equally.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from .._util.arrays import Floats
from ..errors import InputError
from ..model.mission import Mission
from .domains import Domain, Projection, domain_of

Deformation = Callable[[float], Floats]  # from t in [0, 1] to positions (k, d)


@dataclass(frozen=True)
class Path:
    """A path of k points that never meet. Formation j is reached at t = j / (n - 1)."""

    region: int  # the index ℓ of the domain W_ℓ that the query lies in
    region_count: int  # n(k-1) + 1, or n(k-1) for the even construction
    construction: str  # general or even
    _course: Deformation = field(repr=False)

    def __call__(self, t: ArrayLike) -> Floats:
        """Positions (k, d) at t in [0, 1], or (*t.shape, k, d) for an array of such times."""
        times = np.asarray(t, float)
        if not ((times >= 0) & (times <= 1)).all():
            raise InputError(f"t must be from 0 to 1, not {t!r}")
        positions = np.array([self._course(time) for time in times.ravel().tolist()])
        return positions.reshape(times.shape + self._course(0.0).shape)


def plan_path(formations: ArrayLike, construction: str = "auto") -> Path:
    """Plan for points through formations of shape (n, k, d).

    `general` is the planner of section 4.1, and `even` that of section 4.2. `auto` takes the one
    that is optimal for the dimension's parity.

    Raises:
        InputError: for a wrong shape, two points that coincide, or `even` in an odd dimension.
    """
    points = Mission(formations, radius=0, construction=construction).formations
    domain = domain_of(points, construction)
    folds = [_fold(points[index], domain, index) for index in range(len(points))]
    legs = [
        _chain([fold, _lanes(fold(1), onward(1), domain.lane_direction(index)), _reverse(onward)])
        for index, (fold, onward) in enumerate(pairwise(folds))
    ]
    name = "even" if domain.even else "general"
    return Path(domain.region, domain.region_count, name, _chain(legs))


def _fold(points: Floats, domain: Domain, index: int) -> Deformation:
    """The homotopy h_j that takes a formation onto the common line."""
    projection = domain.projections[index]
    along = projection.along + np.arange(len(points)) * _epsilon(projection)
    shift = along - (points - projection.anchor) @ projection.direction
    untied = points + np.outer(shift, projection.direction)
    projected = projection.anchor + np.outer(along, projection.direction)
    steps = [_straight(points, untied), _straight(untied, projected)]
    if domain.even:
        along = along + projection.anchor @ projection.direction
        translation = _straight(projected, np.outer(along, projection.direction))
        steps += [
            translation,
            _rotation(along, domain.common_direction(index), *domain.turn(index)),
        ]
    return _chain(steps)


def _epsilon(projection: Projection) -> float:
    """ε(C) of the desingularization, which moves robot j by (j - 1) ε; zero without ties."""
    robots = len(projection.rank)
    if projection.count == robots:
        return 0.0
    if projection.count == 1:
        return 1.0
    return float(np.diff(np.unique(projection.along)).min()) / robots


def _rotation(along: Floats, target: Floats, across: Floats, angle: float) -> Deformation:
    """Drag points along e(t), the normalized blend of the line's direction and its target.

    The blend nearly vanishes close to an antipode, so its angle is taken instead of its length.
    """

    def at(t: float) -> Floats:
        left = np.arctan2((1 - t) * np.sin(angle), t + (1 - t) * np.cos(angle))
        return np.outer(along, np.cos(left) * target + np.sin(left) * across)

    return at


def _lanes(start: Floats, end: Floats, direction: Floats) -> Deformation:
    """Γ: robot i, counted from 1, lifts to lane i, slides along it, and drops."""
    lift = np.outer(np.arange(1, len(start) + 1), direction)
    corners = [start, start + lift, end + lift, end]
    return _chain([_straight(*pair) for pair in pairwise(corners)])


def _straight(start: Floats, end: Floats) -> Deformation:
    return lambda t: end.copy() if t == 1 else start + t * (end - start)


def _reverse(deformation: Deformation) -> Deformation:
    return lambda t: deformation(1 - t)


def _chain(steps: Sequence[Deformation]) -> Deformation:
    """Concatenate steps, each with an equal share of the time."""

    def at(t: float) -> Floats:
        scaled = t * len(steps)
        if abs(scaled - round(scaled)) <= 2 * np.spacing(scaled):
            scaled = round(scaled)  # j / (n - 1) is seldom a float, yet must give formation j
        index = min(int(scaled), len(steps) - 1)
        return steps[index](scaled - index)

    return at
