"""A mesh that is mended for a new map, held against one that is laid out for it afresh."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from support.missions import seeds
from support.sites import SiteTraffic, on_site

from euclid_planner import Coordinator, InputError, OccupancyMap

CELL, SIDE = 0.1, 400


def with_wall(door=None):
    """Across the floor at x = 20, with a door of 0.8 m from a row on."""
    blocked = np.zeros((SIDE, SIDE), bool)
    blocked[:, 200:206] = True
    if door is not None:
        blocked[door : door + 8, 200:206] = False
    return OccupancyMap(blocked, CELL)


def coordinator_on(grid):
    return Coordinator(on_site({"map": grid, "radius": 0.3}, [[15, 20]]))


def takes(coordinator, point):
    with suppress(InputError):
        coordinator.send("ada", [point])
        return True
    return False


def mesh_of(coordinator):
    return coordinator._traffic._mesh


@settings(max_examples=10)
@given(seeds)
def test_a_door_that_opens_anywhere_is_found_and_one_that_shuts_is_missed(seed):
    coordinator = coordinator_on(with_wall())
    laid = mesh_of(coordinator).vertices
    for index, door in enumerate(np.random.default_rng(seed).integers(10, SIDE - 20, 2).tolist()):
        coordinator.set_map(with_wall(door))
        assert takes(coordinator, [25, 20 + index])
        assert np.array_equal(mesh_of(coordinator).vertices[: len(laid)], laid)
        coordinator.set_map(with_wall())
        assert not takes(coordinator, [26, 20])


def test_a_robot_drives_through_a_door_that_has_opened():
    traffic = SiteTraffic(on_site({"map": with_wall(), "radius": 0.3}, [[15, 20]]))
    traffic.mission = on_site({"map": with_wall(233), "radius": 0.3}, [[15, 20]])
    traffic.coordinator.set_map(traffic.mission.map)
    traffic.send("ada", [25, 20])
    assert traffic.until_arrived("ada") < 18


@pytest.mark.parametrize("corner", [(0, 0), (120, 77), (300, 190), (388, 388)])
def test_a_pallet_that_comes_and_goes_does_not_make_the_mesh_grow(corner):
    bare = with_wall(100)
    blocked = bare.blocked.copy()
    blocked[corner[0] : corner[0] + 12, corner[1] : corner[1] + 12] = True
    coordinator, sizes = coordinator_on(bare), []
    for _ in range(4):
        for grid in (OccupancyMap(blocked, CELL), bare):
            coordinator.set_map(grid)
        sizes.append((len(mesh_of(coordinator).vertices), len(mesh_of(coordinator).pairs)))
    assert sizes[1:] == sizes[1:2] * 3
    assert takes(coordinator, [25, 20])


def test_the_same_map_again_changes_nothing():
    coordinator = coordinator_on(with_wall(100))
    mesh = mesh_of(coordinator)
    coordinator.set_map(with_wall(100))
    assert mesh_of(coordinator) is mesh
