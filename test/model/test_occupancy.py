import numpy as np
import pytest
from hypothesis import given
from support.missions import seeds, swap

from euclid_planner import CertificateError, InputError, OccupancyMap, certify, plan
from euclid_planner.geometry.obstacle_index import ObstacleIndex
from euclid_planner.model.site.occupancy import joined


@given(seeds)
def test_the_solids_are_the_blocked_cells_and_all_beyond(seed):
    random = np.random.default_rng(seed)
    blocks = random.random(random.integers(1, 12, 2)) < random.random()
    blocked = np.kron(blocks, np.ones(random.integers(1, 9, 2), bool))
    x, y, yaw = random.uniform(-4, 4, 3)
    cells = np.argwhere(np.pad(blocked, 1) | True) - 0.5
    points = x + 1j * y + 0.3 * np.exp(1j * yaw) * (cells[:, 1] + 1j * cells[:, 0])
    obstacles = ObstacleIndex.of(OccupancyMap(blocked, 0.3, (x, y, yaw)).solids(3))
    distances, _ = obstacles.nearest(np.c_[points.real, points.imag, 1e3 * cells[:, 0]], 1)
    assert ((distances < 0) == np.pad(blocked, 1, constant_values=True).ravel()).all()
    assert np.abs(distances).min() > 0.149


def test_messages_tell_the_map_from_what_is_beyond_it():
    blocked = np.zeros((4, 7), bool)
    with pytest.raises(InputError, match="bolt is inside the area beyond the map in formation 0"):
        swap(map=OccupancyMap(blocked, 0.5, (-1, -1, 0)))
    blocked[1:3, 3] = True
    with pytest.raises(CertificateError, match="hits an obstacle or unknown area of the map"):
        certify(swap(map=OccupancyMap(blocked, 1, (-1.5, -2, 0))), plan(swap()))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(([], 1), "rows and columns"), (([[0]], 0), "resolution"), (([[0]], 1, (0, 0)), "origin")],
)
def test_bad_values_are_named(arguments, words):
    with pytest.raises(InputError, match=words):
        OccupancyMap(*arguments)


@given(seeds)
def test_joined_masks_block_all_that_either_does_and_little_more(seed):
    random = np.random.default_rng(seed)
    masks = [
        OccupancyMap(random.random((5, 7)) < 0.3, random.uniform(0.2, 1), random.uniform(-2, 2, 3))
        for _ in range(2)
    ]
    points = random.uniform(-9, 9, (2000, 2))
    one, other, both = (
        ObstacleIndex.of(mask.cells(2)).nearest(points, 99)[0].clip(0)
        for mask in (*masks, joined(*masks))
    )
    assert (both <= np.minimum(one, other) + 1e-3).all()
    assert (both >= np.minimum(one, other - masks[1].resolution) - 1e-3).all()
