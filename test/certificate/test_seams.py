"""A point robot may touch a wall, but not pass through it where it is never inside anything."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from support.missions import seeds

from euclid_planner import (
    Box,
    CertificateError,
    Mission,
    OccupancyMap,
    Plan,
    Sphere,
    Trajectory,
    certify,
    plan,
)

ACROSS = [[1, 1], [9, 1]]


def along(corners, radius=0, **settings):
    """A mission, and a plan that goes straight from each corner to the next."""
    corners, times = np.array(corners, float), 100.0 * np.arange(len(corners))
    mission = Mission(corners[[0, -1], None], ["ada"], radius=radius, **settings)
    return mission, Plan(
        (Trajectory("ada", times, corners, 0 * corners, 0 * corners),), times[[0, -1]]
    )


def tiles(blocked):
    return OccupancyMap(blocked, 1.0, (0, 0, 0))


WALLS = {
    "abutting boxes": along(ACROSS, obstacles=[Box([4, 0], [6, 1]), Box([4, 1], [6, 4])]),
    "boxes that abut but for rounding": along(
        [[1, 0.3], [9, 0.3]], obstacles=[Box([4, -1], [6, 0.3]), Box([4, 0.1 + 0.2], [6, 4])]
    ),
    "no thickness": along(ACROSS, obstacles=[Box([5, 0], [5, 4])]),
    "less than the tolerance": along(ACROSS, obstacles=[Box([5, 0], [5 + 1e-7, 4])]),
    "a stop on the wall": along([[1, 1], [5, 1], [9, 1]], obstacles=[Box([5, 0], [5, 4])]),
    "along it, then through": along(
        [[1, 1], [5, 1], [5, 3], [9, 1]], obstacles=[Box([5, 0], [5, 4])]
    ),
    "touching balls": along(ACROSS, obstacles=[Sphere([5, 0], 1), Sphere([5, 2], 1)]),
    "cells that meet in a corner": along([[0.5, 0.5], [1.5, 1.5]], map=tiles([[0, 1], [1, 0]])),
    "map tiles": along([[0.5, 32], [2.5, 32]], map=tiles([[0, 1, 0]] * 40)),
    "the map's edge": along([[0.5, 0], [2.5, 0]], map=tiles([[0, 1, 0]] * 4)),
    "the workspace's edge": along(
        ACROSS, obstacles=[Box([4, 1], [6, 4])], workspace=Box([0, 1], [9, 9])
    ),
    "the floor, for a speck": along(
        [[1, 1, 0], [3, 1, -2e-7], [7, 1, -2e-7], [9, 1, 0]],
        radius=1e-8,
        obstacles=[Box([4, 0, 0], [6, 4, 1])],
        workspace=Box([0, 0, 0], [9, 9, 9]),
    ),
}
TOUCHES = {
    "sliding over a seam": along(ACROSS, obstacles=[Box([2, 1], [5, 2]), Box([5, 1], [8, 2])]),
    "into a corner and out": along(
        [[3, 0], [0, 0], [0, 3], [2, 2]], obstacles=[Box([-1, -1], [0, 5]), Box([0, -1], [5, 0])]
    ),
    "around a thin wall's end": along([[1, 1], [5, 4], [9, 1]], obstacles=[Box([5, 0], [5, 4])]),
    "up to a thin wall and back": along([[1, 1], [5, 2], [1, 3]], obstacles=[Box([5, 0], [5, 4])]),
    "a narrow gap": along(ACROSS, obstacles=[Box([4, 0], [6, 1]), Box([4, 1.0001], [6, 4])]),
    "in a flat workspace": along(
        [[1, 1, 0], [9, 1, 0]],
        obstacles=[Box([4, 1, 0], [6, 4, 1])],
        workspace=Box([0, 0, 0], [9, 9, 0]),
    ),
}


@pytest.mark.parametrize("case", WALLS)
def test_a_way_through_a_wall_is_refuted(case):
    with pytest.raises(CertificateError, match="passes through a wall") as refutation:
        certify(*WALLS[case])
    assert (refutation.value.guarantee, refutation.value.robots) == (2, ("ada",))


@pytest.mark.parametrize("case", TOUCHES)
def test_a_touch_is_legal(case):
    assert certify(*TOUCHES[case]) == np.inf


@settings(max_examples=25)
@given(seeds)
def test_a_wall_of_tiles_holds_at_any_angle_and_its_face_may_be_followed(seed):
    random = np.random.default_rng(seed)
    yaw, origin, cell = random.uniform(-4, 4), random.normal(size=2) * 100, random.uniform(0.05, 1)
    turn = np.array([[np.cos(yaw), np.sin(yaw)], [-np.sin(yaw), np.cos(yaw)]])
    grid = OccupancyMap([[0, 1, 0]] * 40, cell, (*origin, yaw))

    def through(*corners):
        return along(origin + cell * np.array(corners) @ turn, map=grid)

    certify(*through([0.5, 20], [1, 25], [1, 38], [0.5, 39]))
    with pytest.raises(CertificateError, match="passes through"):
        certify(*through([0.5, 32], [2.5, 32]))


@pytest.mark.parametrize("start", [[1, 1], [4, 1]], ids=["in the open", "on the seam"])
@pytest.mark.parametrize("wall", ["abutting boxes", "no thickness"])
def test_the_planner_goes_around(wall, start):
    mission = replace(WALLS[wall][0], formations=[[start], [[9, 1]]], workspace=Box([0, 0], [9, 6]))
    result = plan(mission)
    assert result["ada"].at(np.linspace(0, result.duration, 4000))[:, 1].max() >= 4
