"""Square floors with pillars at random, on which a coordinator's fleet has endless errands."""

import numpy as np
from scipy import ndimage

from euclid_planner import Box, Mission

BLOCKED = 0.2  # of the cells, which are 1 m wide
STATIONS = 5  # for each robot, with its start


def largest_area(is_free: np.ndarray) -> np.ndarray:
    """Of the free cells that adjoin each other, so that every robot has a way."""
    areas = ndimage.label(is_free)[0]
    return areas == np.bincount(areas.ravel())[1:].argmax() + 1


def floor(robots: int, side: int, seed: int = 0, **settings: float) -> Mission:
    random = np.random.default_rng(seed)
    is_free = largest_area(random.random((side, side)) > BLOCKED)
    formations = [random.permutation(np.argwhere(is_free))[:robots] for _ in range(STATIONS)]
    return Mission(
        formations,
        obstacles=[Box(cell - 0.5, cell + 0.5) for cell in np.argwhere(~is_free)],
        workspace=Box([0, 0], [side - 1] * 2),
        **settings,
    )
