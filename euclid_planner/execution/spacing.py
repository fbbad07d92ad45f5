"""How much margin formations leave, and how to move a formation so that it leaves enough."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from .._util.arrays import Floats
from ..errors import InputError
from ..geometry.obstacle_index import signed_distance
from ..model.mission import Mission

HALVINGS = 12
MOST_ROUNDS = 500
OVERSHOOT = 1e-3  # m beyond the distance needed, so that the pushing comes to an end


def widest_margin(mission: Mission, wanted: float) -> Mission:
    """The mission with the wanted margin, or as much of it as its formations leave room for."""
    fitting, step = mission, wanted - mission.margin
    for _ in range(HALVINGS):
        with suppress(InputError):
            fitting = replace(mission, margin=fitting.margin + step)
        if fitting.margin >= wanted - 1e-12:
            break
        step /= 2
    return fitting


def spread(mission: Mission, points: Floats) -> Floats:
    """Push points (k, d) a little apart, off obstacles and into the workspace, until they fit.

    Pinned robots stay. Where there is no room, the points come back as they are by then.
    """
    points, radii = points.copy(), mission.radius + mission.margin / 2
    free, required = ~mission.pinned[:, None], mission.radius + mission.margin
    for _ in range(MOST_ROUNDS):
        if box := mission.workspace:
            points = np.clip(points, box.min, box.max)
        scaled, shifts = points * mission.metric, np.zeros_like(points)
        one, other = cKDTree(scaled).query_pairs(2 * radii.max(), output_type="ndarray").T
        offsets = scaled[one] - scaled[other]
        distances = np.maximum(np.linalg.norm(offsets, axis=1), 1e-12)
        depths = radii[one] + radii[other] - distances
        shares = np.where(depths > 0, depths + OVERSHOOT, 0) / distances / 2
        np.add.at(shifts, one, offsets * shares[:, None] / mission.metric)
        np.subtract.at(shifts, other, offsets * shares[:, None] / mission.metric)
        distances, solids = mission.obstacle_index.nearest(points, required.max())
        for robot in np.flatnonzero(distances < required):
            normal = np.zeros(mission.dimension)
            signed_distance(mission.solids, solids[robot], points[robot], normal)
            shifts[robot] += normal * (required[robot] - distances[robot] + OVERSHOOT)
        if not (shifts * free).any():
            break
        points += shifts * free
    return points
