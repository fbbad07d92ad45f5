"""The paper's construction for robots with size. In free space it cannot fail.

Breaking ties becomes spreading: the robots move along the line, keeping their order, until each
gap is the distance that its two robots need. No pair gets closer meanwhile, and from then on the
gaps alone keep them apart. The lanes are spaced by the same distances. The line runs through the
fleet and not the origin, so that a plan does not depend on where the map's origin is.

Every step depends continuously on the query within the paper's domains.
"""

import numpy as np

from .._util.arrays import Floats, Ints
from ..model.scenario import Scenario
from .domains import Domain, domain_of

SPARE = 1.001  # on every gap, so that rounding never makes a touch an overlap
POINT_SPACING = 0.1  # of the mission's size, for a whole line of point robots
NEGLIGIBLE = 16  # units in the last place: a step as short as this is rounding, and left out


class SequentialPlanner:
    """Plans the legs of one mission. It leaves pinned robots standing, and does not avoid them."""

    def __init__(self, mission: Scenario, construction: str) -> None:
        self._mission = mission
        self._movers = np.flatnonzero(~mission.robots.pinned)
        self._formations = mission.task.formations[:, self._movers]
        self._size = np.ptp(mission.task.formations, axis=(0, 1)).max()
        self._magnitude = np.abs(mission.task.formations).max()
        self._domain: Domain | None = None
        if len(self._movers) > 1:
            self._domain = domain_of(self._formations, construction)

    @property
    def region(self) -> int:
        """The index ℓ of the mission's domain of continuity."""
        return self._domain.region if self._domain else len(self._formations)

    def keyframes(self, index: int) -> Floats:
        """(frames, k, d) from formation `index` to the next. A lone robot goes straight."""
        start, end = self._formations[index : index + 2]
        frames = [start, *(self._via(self._domain, index) if self._domain else []), end]
        keyframes = np.repeat(self._mission.task.formations[index][None], len(frames), axis=0)
        keyframes[:, self._movers] = frames
        return _without_idle_steps(keyframes)

    def _via(self, domain: Domain, index: int) -> list[Floats]:
        pivot = self._formations[index : index + 2].mean(axis=(0, 1))
        fold, unfold = self._fold(domain, index, pivot), self._fold(domain, index + 1, pivot)
        lanes = np.r_[0, np.cumsum(self._gaps(np.arange(len(self._movers))))]
        lift = np.outer(lanes - lanes[-1] / 2, domain.lane_direction(index))
        return [*fold, fold[-1] + lift, unfold[-1] + lift, *reversed(unfold)]

    def _fold(self, domain: Domain, index: int, pivot: Floats) -> list[Floats]:
        """The keyframes that take a formation onto the common line through the pivot."""
        points, projection = self._formations[index], domain.projections[index]
        order = np.argsort(projection.rank, kind="stable")
        along = (points - pivot) @ projection.direction
        shift = np.empty_like(along)
        shift[order] = np.r_[0, np.maximum(self._gaps(order) - np.diff(along[order]), 0).cumsum()]
        shift -= shift.max() / 2
        directions = [
            projection.direction,
            *_turning(domain.common_direction(index), *domain.turn(index)),
        ]
        spread = points + np.outer(shift, projection.direction)
        return [spread, *(pivot + np.outer(along + shift, direction) for direction in directions)]

    def _gaps(self, order: Ints) -> Floats:
        """(k - 1,) the distances between neighbours, for robots that line up in this order."""
        radius = self._mission.robots.radius[self._movers[order]]
        needed = SPARE * (radius[:-1] + radius[1:] + self._mission.robots.margin)
        for_points = POINT_SPACING * self._size / len(order)
        rounding = np.spacing(self._magnitude + needed.sum())
        return np.where(needed > 0, needed, for_points) + 100 * NEGLIGIBLE * rounding


def _turning(target: Floats, across: Floats, angle: float) -> list[Floats]:
    """Corners by which a line's direction turns to its target, in straight moves.

    They are those of a polygon drawn around the arc, so the gaps on the line never shrink.
    """
    corners = [np.cos(part) * target + np.sin(part) * across for part in (0.75 * angle, angle / 4)]
    return [*(corner / np.cos(angle / 4) for corner in corners), target]


def _without_idle_steps(keyframes: Floats) -> Floats:
    rounding = NEGLIGIBLE * np.spacing(np.abs(keyframes).max())
    kept = [0]
    for index in range(1, len(keyframes) - 1):
        if np.abs(keyframes[index] - keyframes[kept[-1]]).max() > rounding:
            kept.append(index)
    return keyframes[[*kept, -1]]
