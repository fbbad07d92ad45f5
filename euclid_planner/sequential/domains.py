"""Which domain of continuity a query lies in: its lines, its ties and its antipodes.

The paper decides ties and antipodes exactly. Floating point cannot: 0.1 + 0.2 is not 0.3, and
projections on a slanted line almost never tie. So both are decided with a tolerance of `TIE`
times the formation's size, plus what the rounding of its coordinates can cause.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from .._util.arrays import Floats, Ints

TIE = 1e-9


@dataclass(frozen=True)
class Projection:
    """A formation C, projected on its oriented line L_C."""

    anchor: Floats  # (d,) a point of the line
    direction: Floats  # (d,) e_C, or the first axis
    along: Floats  # (k,) each robot's coordinate from the anchor; robots that tie share one
    rank: Ints  # (k,) which of the distinct projections is each robot's, counted along the line
    angle_error: float  # by what angle rounding may have turned the direction

    @property
    def count(self) -> int:
        """cp(C), the number of distinct projections."""
        return int(self.rank.max()) + 1


@dataclass(frozen=True)
class Domain:
    """A query's projections, and the domain W_ℓ that they put it in."""

    even: bool
    projections: tuple[Projection, ...]
    antipodal: tuple[bool, ...]  # whether each e_C is opposite to the first

    @property
    def region(self) -> int:
        """The index ℓ."""
        return sum(projection.count for projection in self.projections) - sum(self.antipodal)

    @property
    def region_count(self) -> int:
        return len(self.projections) * (len(self.projections[0].rank) - 1) + (not self.even)

    def common_direction(self, formation: int) -> Floats:
        """The direction of a formation's line, once all the lines have been brought together."""
        return self.projections[0].direction * (-1 if self.antipodal[formation] else 1)

    def lane_direction(self, formation: int) -> Floats:
        """e_2, or v(e_C), on the leg that leaves this formation."""
        direction = self.common_direction(formation)
        if not self.even:
            return np.roll(direction, 1)
        return np.column_stack([-direction[1::2], direction[::2]]).ravel()

    def turn(self, formation: int) -> tuple[Floats, float]:
        """A unit vector u and an angle θ with e_C = cos θ · common_direction + sin θ · u."""
        target, direction = self.common_direction(formation), self.projections[formation].direction
        across = direction - (direction @ target) * target
        across -= (across @ target) * target  # near an antipode, once leaves only rounding noise
        sine = float(np.linalg.norm(across))
        if sine < np.finfo(float).eps:
            return np.zeros_like(target), 0.0
        return across / sine, float(np.arctan2(sine, direction @ target))


def domain_of(formations: Floats, construction: str) -> Domain:
    """Classify formations (n, k, d) of distinct points.

    One robot has no line through two robots, and a single domain, so it is always `general`.
    """
    robots, dimension = formations.shape[1:]
    even = construction != "general" and dimension % 2 == 0 and robots > 1
    projections = tuple(_project(points, even) for points in formations)
    antipodal = tuple(_are_antipodal(projections[0], other) for other in projections)
    return Domain(even, projections, antipodal)


def _are_antipodal(one: Projection, other: Projection) -> bool:
    tolerance = TIE + one.angle_error + other.angle_error
    return bool(np.linalg.norm(one.direction + other.direction) <= tolerance)


def _project(points: Floats, even: bool) -> Projection:
    robots, dimension = points.shape
    size = float(np.linalg.norm(np.ptp(points, axis=0)))
    rounding = 4 * float(np.spacing(np.abs(points).max()))
    anchor, direction, angle_error = np.zeros(dimension), np.eye(dimension)[0], 0.0
    if even:
        baseline = float(np.linalg.norm(points[1] - points[0]))
        anchor, direction = points[0], (points[1] - points[0]) / baseline
        angle_error = min(rounding / baseline, 1e-3)

    # The paper's ε is a gap over k, which must not be lost in rounding. And a chain of ties must
    # stay shorter than the distance between two robots, or breaking it could make them meet.
    tolerance = (TIE + angle_error) * size + robots * rounding
    if robots > 1:
        nearest = cKDTree(points).query(points, k=2)[0][:, 1].min()
        tolerance = min(tolerance, nearest / (4 * robots))

    along = (points - anchor) @ direction
    order = np.argsort(along, kind="stable")
    is_new = np.r_[True, np.diff(along[order]) > tolerance]
    rank = np.empty(robots, np.int64)
    rank[order] = np.cumsum(is_new) - 1
    return Projection(anchor, direction, along[order][is_new][rank], rank, angle_error)
