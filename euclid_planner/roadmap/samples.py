"""Points of the free space for a roadmap: dense where it matters, and in every passage.

Space is halved again and again near obstacles and near the points of interest. Then each sample
that is close to an obstacle is moved away from it, at most to the middle of its passage. So a door
is found even if it barely fits a robot and lies askew to the lattice.
"""

import numpy as np
from scipy.spatial import cKDTree

from .._util.arrays import Floats
from .._util.budget import Budget
from .._util.kernels import allocating_kernel
from ..geometry.obstacle_index import ObstacleIndex, nearest_solid, signed_distance
from .free_space import FreeSpace

EXTRA_CLEARANCE = 0.15  # robot sizes beyond what is required, which samples get where they can
GRADING = 2.0  # a cell is halved if anything of interest is within this many of its radii
DENSE_RADIUS = 3.0  # robot sizes around the points of interest in which samples are dense
MIXED = 1.2  # largest over smallest robot, above which both get samples of their own
SQUEEZED = 0.99  # of the clearance that is wanted, below which a sample is in a tight passage
MOUTHS = (-0.75, 0.75)  # spacings from such a one, where more lead out along the middle
BISECTIONS = 14


def sample(
    space: FreeSpace, interest: Floats, spacing: float, quota: int, budget: Budget
) -> Floats:
    """Points (samples, d) that at least the smallest robot can stand on.

    At most `quota` cells of each size are halved, those nearest to the `interest` (points, d).
    """
    obstacles = space.obstacle_index
    moves = ~space.robots.pinned
    least = space.least_clearance[moves].min()
    wanted = (space.required_clearance + EXTRA_CLEARANCE * space.size)[moves]
    centres = _cell_centres(space, interest, spacing, quota, least, wanted.max(), budget)
    if not len(obstacles.order):
        return centres
    targets = [wanted.max(), *[wanted.min()] * bool(wanted.max() > MIXED * wanted.min())]
    low, high = space.region

    def retracted(points: Floats, target: float) -> Floats:
        def moved(some: Floats) -> Floats:
            _retract(obstacles, some := some.copy(), target, low, high)
            return some

        return budget.batched(moved, points[_clearances(obstacles, points, target, budget) > 0])

    def thinned(points: Floats) -> Floats:
        """Of samples that were moved onto one spot, the one with most clearance stays."""
        clearances = _clearances(obstacles, points, wanted.max(), budget)
        points = points[np.argsort(-clearances, kind="stable")[: (clearances >= least).sum()]]
        budget.enforce()
        spots = np.rint((points - low) * (2 / spacing))
        order = np.lexsort(spots.T)
        return points[order[np.diff(spots[order], axis=0, prepend=np.inf).any(axis=1)]]

    def facing(points: Floats, target: float) -> Floats:
        squeezed = points[_clearances(obstacles, points, target, budget) < SQUEEZED * target]
        steps = spacing * np.concatenate([step * np.eye(len(low)) for step in MOUTHS])
        beside = np.clip(thinned(squeezed)[:, None] + steps, low, high)
        return retracted(beside.reshape(-1, len(low)), target)

    samples = [retracted(centres, target) for target in targets]
    mouths = thinned(np.concatenate(list(map(facing, samples, targets))))
    points = thinned(np.concatenate(samples))
    return np.r_[points, mouths[cKDTree(points).query(mouths)[0] > 1e-6 * spacing]]


def _cell_centres(
    space: FreeSpace,
    interest: Floats,
    spacing: float,
    quota: int,
    least: float,
    wanted: float,
    budget: Budget,
) -> Floats:
    """The finest cells lie on a lattice that has points on every wall of the workspace."""
    (low, high), tree = space.region, cKDTree(interest)
    counts = np.ceil((high - low) / spacing) + 1
    spans, corners, leaves = 2 ** np.ceil(np.log2(counts)), np.zeros((1, len(low))), []
    obstacles, dense_radius = space.obstacle_index, DENSE_RADIUS * space.size.max()
    while spans.max() > 1:
        centres = np.minimum(low + (corners + (spans - 1) / 2) * spacing, high)
        radius = float(np.linalg.norm(spans[counts > 1])) * spacing / 2
        clearances = _clearances(obstacles, centres, wanted + GRADING * radius, budget)
        away = budget.batched(lambda some: tree.query(some)[0], centres)
        is_open = clearances + radius >= least
        halved = (clearances < wanted + GRADING * radius) | (away < dense_radius + GRADING * radius)
        halved &= is_open
        if halved.sum() > quota:
            halved &= away < np.partition(away[halved], quota)[quota]
        leaves.append(centres[is_open & ~halved])
        axis = spans.argmax()
        spans[axis] /= 2
        upper = corners[halved] + spans * (np.arange(len(low)) == axis)
        corners = np.r_[corners[halved], upper[upper[:, axis] < counts[axis]]]
    return np.concatenate([*leaves, np.minimum(low + corners * spacing, high)])


def _clearances(obstacles: ObstacleIndex, points: Floats, within: float, budget: Budget) -> Floats:
    return budget.batched(lambda some: obstacles.nearest(some, within)[0], points)


@allocating_kernel
def _retract(
    obstacles: ObstacleIndex, moved: Floats, target: float, low: Floats, high: Floats
) -> None:
    """Move points straight off their nearest solids, until clear by `target` or no clearer."""
    points, dimension = moved.copy(), moved.shape[1]
    away, normal, trial = np.empty(dimension), np.empty(dimension), np.empty(dimension)
    for row in range(len(points)):
        best, solid = nearest_solid(obstacles, points[row], target, normal)
        if solid < 0:
            continue
        signed_distance(obstacles.solids, solid, points[row], away)
        short, far, step = 0.0, target - best, target - best
        for _ in range(BISECTIONS):
            for axis in range(dimension):
                trial[axis] = min(max(points[row, axis] + step * away[axis], low[axis]), high[axis])
            clearance, solid = nearest_solid(obstacles, trial, target, normal)
            if clearance > best:
                best = clearance
                for axis in range(dimension):
                    moved[row, axis] = trial[axis]
            if clearance > 0.999 * target:
                break
            signed_distance(obstacles.solids, solid, trial, normal)
            slope = 0.0
            for axis in range(dimension):
                slope += normal[axis] * away[axis]
            short, far = (step, far) if slope > 0 and clearance > 0 else (short, step)
            if short == far:
                break
            step = (short + far) / 2
