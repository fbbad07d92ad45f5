"""Classic missions of any size, for demonstrations and benchmarks."""

from collections.abc import Callable

import numpy as np

from ._util.arrays import Floats
from ._util.wording import listing, quoted
from .errors import InputError
from .model import validation
from .model.mission import Mission
from .model.settings import DEFAULTS

SPACING = 4  # radii between neighbours
HEIGHT = 1.5  # m at which a 3-D pattern begins


def _circle(count: int, dimension: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Everybody crosses to the opposite side."""
    angles, ring = 2 * np.pi * np.arange(count) / count, np.zeros((count, dimension))
    ring[:, 0], ring[:, 1] = np.cos(angles), np.sin(angles)
    ring *= max(count / (2 * np.pi) * 1.25, 2)
    return ring, -ring


def _lattice(count: int, dimension: int) -> Floats:
    side = int(np.ceil(count ** (1 / dimension) - 1e-9))
    points = np.column_stack(np.unravel_index(np.arange(count), (side,) * dimension)[::-1])
    return points - (side - 1) / 2 * (np.arange(dimension) < 2)


def _shuffle(count: int, dimension: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    """A lattice whose robots trade places at random."""
    points = _lattice(count, dimension)
    return points, random.permutation(points)


def _mirror(count: int, dimension: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    """A lattice that is turned inside out along x."""
    points = _lattice(count, dimension)
    return points, points * np.where(np.arange(dimension) == 0, -1, 1)


PATTERNS: dict[str, Callable[[int, int, np.random.Generator], tuple[Floats, Floats]]] = {
    "circle": _circle,
    "shuffle": _shuffle,
    "mirror": _mirror,
}


def pattern_mission(pattern: str, count: int, dimension: int = 2, seed: int = 0) -> Mission:
    """A mission of robots r0, r1, ... with the default settings."""
    if pattern not in PATTERNS:
        raise InputError(f"pattern must be {listing(list(PATTERNS), 'or')}, not {quoted(pattern)}")
    validation.size(2, max(count, 0))
    formations = np.array(PATTERNS[pattern](count, dimension, np.random.default_rng(seed)))
    formations *= SPACING * DEFAULTS["radius"]
    formations[..., 2:] += HEIGHT
    return Mission(formations)
