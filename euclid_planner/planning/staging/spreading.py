"""Moves a formation a little, so that it leaves the whole margin."""

import numpy as np
from scipy.spatial import cKDTree

from ..._util.arrays import Floats
from ...geometry.obstacle_index import signed_distance
from ...model.scenario import Scenario

MOST_ROUNDS = 500
OVERSHOOT = 2e-3  # of the distance needed, so that the pushing comes to an end


def spread(mission: Scenario, points: Floats, clearance: Floats | None = None) -> Floats:
    """Push points (k, d) apart, off obstacles and into the workspace, until they fit.

    `clearance` (k,) replaces what they must keep from obstacles. Pinned robots stay. Where there is
    no room, the points come back as they are by then.
    """
    points, radii = points.copy(), mission.robots.radius + mission.robots.margin / 2
    free = ~mission.robots.pinned[:, None]
    required = mission.robots.radius + mission.robots.margin if clearance is None else clearance
    for _ in range(MOST_ROUNDS):
        if box := mission.site.workspace:
            points = np.clip(points, box.min, box.max)
        scaled, shifts = points * mission.robots.metric, np.zeros_like(points)
        one, other = cKDTree(scaled).query_pairs(2 * radii.max(), output_type="ndarray").T
        offsets, needed = scaled[one] - scaled[other], radii[one] + radii[other]
        distances = np.maximum(np.linalg.norm(offsets, axis=1), 1e-12)
        shares = np.where(distances < needed, needed * (1 + OVERSHOOT) / distances - 1, 0) / 2
        np.add.at(shifts, one, offsets * shares[:, None] / mission.robots.metric)
        np.subtract.at(shifts, other, offsets * shares[:, None] / mission.robots.metric)
        distances, solids = mission.site.obstacle_index.nearest(points, required.max())
        for robot in np.flatnonzero(distances < required):
            normal = np.zeros(mission.dimension)
            signed_distance(mission.site.solids, solids[robot], points[robot], normal)
            shifts[robot] += normal * (required[robot] * (1 + OVERSHOOT) - distances[robot])
        if not (shifts * free).any():
            break
        points += shifts * free
    return points
