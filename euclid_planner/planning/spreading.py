"""Moves a formation a little, so that it leaves the whole margin."""

import numpy as np
from scipy.spatial import cKDTree

from .._util.arrays import Floats
from ..geometry.obstacle_index import signed_distance
from ..model.mission import Mission

MOST_ROUNDS = 500
OVERSHOOT = 2e-3  # of the distance needed, so that the pushing comes to an end


def spread(mission: Mission, points: Floats, clearance: Floats | None = None) -> Floats:
    """Push points (k, d) apart, off obstacles and into the workspace, until they fit.

    `clearance` (k,) replaces what they must keep from obstacles. Pinned robots stay. Where there is
    no room, the points come back as they are by then.
    """
    points, radii = points.copy(), mission.radius + mission.margin / 2
    free = ~mission.pinned[:, None]
    required = mission.radius + mission.margin if clearance is None else clearance
    for _ in range(MOST_ROUNDS):
        if box := mission.workspace:
            points = np.clip(points, box.min, box.max)
        scaled, shifts = points * mission.metric, np.zeros_like(points)
        one, other = cKDTree(scaled).query_pairs(2 * radii.max(), output_type="ndarray").T
        offsets, needed = scaled[one] - scaled[other], radii[one] + radii[other]
        distances = np.maximum(np.linalg.norm(offsets, axis=1), 1e-12)
        shares = np.where(distances < needed, needed * (1 + OVERSHOOT) / distances - 1, 0) / 2
        np.add.at(shifts, one, offsets * shares[:, None] / mission.metric)
        np.subtract.at(shifts, other, offsets * shares[:, None] / mission.metric)
        distances, solids = mission.obstacle_index.nearest(points, required.max())
        for robot in np.flatnonzero(distances < required):
            normal = np.zeros(mission.dimension)
            signed_distance(mission.solids, solids[robot], points[robot], normal)
            shifts[robot] += normal * (required[robot] * (1 + OVERSHOOT) - distances[robot])
        if not (shifts * free).any():
            break
        points += shifts * free
    return points
