from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from support.buildings import corridor, maze_mission, rooms_mission, scanned_building
from support.missions import assert_valid, seeds, swap

from euclid_planner import Box, Cylinder, Mission, NoPlanError, Sphere, plan

FLAT = Box([-9, -9, 0], [9, 9, 3])


def planned(mission):
    result = plan(mission)
    assert_valid(mission, result)
    return result


def heights(result):
    return result.at(np.linspace(0, result.duration, 200))[..., 2]


@settings(max_examples=30)
@given(seeds)
def test_random_rooms(seed):
    planned(rooms_mission(seed))


@pytest.mark.parametrize(
    ("mission", "ratio"),
    [
        (corridor(), 1.5),
        (corridor(alcove=5), 1.3),
        (corridor(alcove=1, ends=(2, 10)), 2.5),
        (corridor(length=200, alcove=70, depth=50), 1.4),
        (corridor(length=2000, alcove=1400), 1.5),
    ],
)
def test_two_robots_pass_at_the_one_alcove(mission, ratio):
    assert planned(mission).makespan_ratio < ratio


def test_a_scanned_building():
    assert planned(scanned_building(600, 8)).method == "optimized"


def test_drones_fly_over_and_under():
    ends = [[[-3, 0, 1.5], [3, 0, 1.5]], [[3, 0, 1.5], [-3, 0, 1.5]]]
    wall, beam = Box([-0.2, -10, -1], [0.2, 10, 2]), Box([-0.2, -10, 1], [0.2, 10, 4])
    assert heights(planned(Mission(ends, workspace=FLAT, obstacles=[wall]))).max() > 2.25
    assert heights(planned(Mission(ends, workspace=FLAT, obstacles=[beam]))).min() < 0.75


@pytest.mark.parametrize("dimension", [2, 3, 4])
@pytest.mark.parametrize("radius", [0, 0.25])
def test_round_obstacles_in_any_dimension(dimension, radius):
    ends = np.pad(swap().formations, [(0, 0), (0, 0), (0, dimension - 2)])
    obstacles = [Sphere(ends[0].mean(axis=0), 1), Cylinder([2, 1.2], 0.5)]
    assert planned(Mission(ends, radius=radius, obstacles=obstacles)).makespan_ratio < 1.4


def test_a_small_robot_takes_the_gap_that_a_large_one_must_go_around():
    walls = [Box([2, 0.15], [2.2, 4]), Box([2, -4], [2.2, -0.15])]
    ends = [[[0, 0], [0, 1]], [[4, 0], [4, 1]]]
    result = planned(Mission(ends, radius=[0.14, 0.6], obstacles=walls))
    sideways = np.abs(result.at(np.linspace(0, result.duration, 200))[..., 1]).max(axis=0)
    assert sideways[0] < 1 < 4.6 <= sideways[1]


def test_waypoints_may_touch_a_wall():
    planned(swap(obstacles=[Box([-1, 0.25], [5, 1]), Box([1.5, -1], [2.5, 0.3])]))


def test_pinned_robots_never_move_and_others_go_around_them():
    row = [[2, y] for y in np.arange(-3, 4) * 0.6]
    ends = [[*row, [0, 0], [4, 0]], [*row, [4, 0], [0, 0]]]
    result = planned(Mission(ends, pinned=[True] * 7 + [False] * 2))
    assert [len(trajectory.times) for trajectory in result.trajectories[:7]] == [2] * 7


def test_an_idle_robot_clears_a_corridor_and_returns():
    mission = replace(corridor(), formations=[[[0, 0], [5, 0]], [[10, 0], [5, 0]]])
    assert planned(mission)["bolt"].positions[:, 1].max() > 0.4


def test_the_same_mission_gives_the_same_plan(monkeypatch):
    first = plan(maze_mission(35))
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    for one, other in zip(first.trajectories, plan(maze_mission(35)).trajectories, strict=True):
        np.testing.assert_array_equal(one.positions, other.positions)


def cage(gap):
    sides = [([3, -1], [5, -0.9]), ([3, 0.9], [5, 1]), ([4.9, -1], [5, 1])]
    door = [([3, -1], [3.1, -gap / 2]), ([3, gap / 2], [3.1, 1])]
    return Mission([[[0, 0.4]], [[4, 0]]], ["ada"], obstacles=[Box(*box) for box in sides + door])


def test_a_door_that_barely_fits_is_found():
    planned(cage(0.505))


@pytest.mark.parametrize(
    ("mission", "proven", "words"),
    [
        (cage(0), True, "no plan exists .* the goal of ada at .4, 0. is walled off"),
        (cage(0.4), True, "no gap of the 0.5 m"),
        (cage(0.499), False, "although one may exist: ada finds no passage"),
        (swap(workspace=Box([0, -0.1], [4, 0.1])), True, "ada and bolt have no room to pass"),
        (corridor(depth=0.3), True, "0.30 m wide, and they need 0.50 m"),
        (corridor(alcove=-0.6), False, "roadmap is exhausted, and ada and bolt found no room"),
        (corridor(alcove=-0.6, time_limit=1e-3), False, "within the time limit"),
    ],
)
def test_a_refusal_tells_whether_a_plan_may_exist(mission, proven, words):
    with pytest.raises(NoPlanError, match=words) as refusal:
        plan(mission)
    assert refusal.value.proven == proven


@pytest.mark.parametrize("timing", ["synchronized", "independent"])
def test_a_long_way_past_one_obstacle_takes_few_pieces(timing):
    start = np.array([[0, 0], [0, 1], [0, -1]])
    ends = [start, start[::-1] + np.array([2000, 0])]
    result = planned(Mission(ends, obstacles=[Cylinder([3, 0], 0.3)], timing=timing))
    assert result.makespan_ratio < 1.03
    assert max(len(one.times) for one in result.trajectories) < 600
