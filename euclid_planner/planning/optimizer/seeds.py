"""Where the optimizer starts, and how a seed is bent to the right."""

from dataclasses import dataclass

import numpy as np

from ..._util.arrays import Flags, Floats
from ..leg import Leg
from .knots import Knots
from .timetable import Timetable
from .tuning import Tuning

MOST_PIECES_IN_ALL = 4_000_000  # of the fleet, which bounds the memory


@dataclass(frozen=True)
class Seed:
    knots: Knots
    control: Floats  # (k, m + 3, d), relative to the leg's origin
    timetable: Timetable
    stretch: float  # by how much the knots' times are stretched at first
    tuning: Tuning
    is_relaxed: bool = False  # then the sides are chosen, and the paths are smooth


def clear_of_obstacles(leg: Leg, control: Floats, sizes: Floats) -> Flags:
    """(k,) whose control polygons (k, m + 3, d) are not so deep in anything as to be stuck."""
    obstacles, (count, _, dimension) = leg.site.obstacle_index, control.shape
    if not len(obstacles.order):
        return np.ones(count, bool)
    points = control + leg.origin
    starts, ends = points[:, :-1].reshape(-1, dimension), points[:, 1:].reshape(-1, dimension)
    clearances = obstacles.clearances(starts, ends, 0, leg.size.max())
    return np.asarray(clearances.reshape(count, -1).min(axis=1) > sizes / 4)


def rightward(leg: Leg, moves: Floats) -> Floats:
    """(k, d) unit vectors to the right of the moves, and for a steep move, to some side."""
    one, robots = leg.passing_axes[0], np.arange(len(moves))
    steep = np.linalg.norm(moves[:, leg.passing_axes[:2]], axis=1) < np.abs(moves).max(axis=1) / 4
    two = np.where(steep, np.abs(moves).argmax(axis=1), leg.passing_axes[1])
    right = np.zeros_like(moves)
    right[:, one], right[robots, two] = moves[robots, two], -moves[:, one]
    return right / np.maximum(np.linalg.norm(right, axis=1, keepdims=True), 1e-300)
