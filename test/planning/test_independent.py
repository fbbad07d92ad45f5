"""Each robot on its own clock."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from support.buildings import corridor, rooms_mission
from support.missions import assert_valid, free_space_mission, seeds, with_errands

from euclid_planner import Mission, Waypoint, plan


def planned(errands, **settings):
    mission = Mission(waypoints=errands, timing="independent", **settings)
    assert_valid(mission, result := plan(mission))
    return result


def speed_on_arrival(trajectory, index):
    return np.linalg.norm(trajectory.at(trajectory.arrivals[index], 1))


def test_a_short_errand_does_not_wait_for_a_long_one():
    result = planned([[[0, 0], [100, 0]], [[0, 5], [1, 5]]])
    long, short = (one.arrivals[-1] for one in result.trajectories)
    assert 101 <= long < 104
    assert 2 <= short < 3


def test_a_robot_drives_through_its_waypoints_and_stops_where_it_dwells():
    errand = [[0, 0], [3, 0], Waypoint([6, 0], dwell=2), [9, 0]]
    (one,) = planned([errand]).trajectories
    assert speed_on_arrival(one, 1) > 0.95
    assert speed_on_arrival(one, 2) == 0
    assert 13 <= one.arrivals[-1] < 13.7


def test_a_robot_may_begin_with_a_dwell_on_a_waypoint_that_repeats_its_start():
    result = planned([[[0, 0], Waypoint([0, 0], dwell=1.5), [3, 0]], [[0, 2], [7, 2]]])
    assert result.method == "optimized"
    assert result["r0"].arrivals[-1] < 6.2


def test_a_tolerance_lets_a_robot_cut_a_corner():
    exact, loose = (
        planned([[[0, 0], Waypoint([5, 0], tolerance=tolerance), [5, 5]]]).duration
        for tolerance in (0, 1.5)
    )
    assert loose < exact - 1


def test_robots_use_a_station_in_turn():
    homes, station = [[4, 0], [0, 4], [-4, 0], [0, -4]], Waypoint([0, 0], dwell=3)
    result = planned([[home, station, home] for home in homes])
    assert np.diff(np.sort([one.arrivals[1] for one in result.trajectories])).min() > 3
    assert result.duration < 32


@pytest.mark.parametrize("urgent", [0, 1])
def test_the_robot_with_priority_has_the_station_first(urgent):
    homes, station = [[4, 0], [-4, 0]], Waypoint([0, 0], dwell=3)
    priority = np.where(np.arange(2) == urgent, 5, 1)
    result = planned([[home, station, home] for home in homes], priority=priority)
    assert np.argmin([one.arrivals[1] for one in result.trajectories]) == urgent


def test_an_idle_robot_makes_way_and_returns():
    lane = corridor()
    errands = [[[0, 0], [10, 0]], [[5, 0]]]
    idle = planned(errands, obstacles=lane.obstacles, workspace=lane.workspace)["r1"]
    assert idle.positions[:, 1].max() > 0.4
    np.testing.assert_array_equal(idle.positions[-1], [5, 0])


def test_an_idle_robot_that_is_in_nobodys_way_stays():
    assert np.ptp(planned([[[0, 0], [9, 0]], [[5, 3]]])["r1"].positions, axis=0).max() == 0


@settings(max_examples=20)
@given(seeds)
def test_in_free_space_any_errands_get_a_plan(seed):
    mission = with_errands(np.random.default_rng(seed), free_space_mission(seed))
    assert_valid(mission, plan(mission))


@settings(max_examples=40)
@given(seeds)
def test_the_fallback_for_free_space_serves_any_errands(seed):
    mission = with_errands(np.random.default_rng(seed), free_space_mission(seed))
    mission = replace(mission, method="sequential")
    assert_valid(mission, result := plan(mission))
    assert result.method == "sequential"


@settings(max_examples=5)
@given(seeds)
def test_errands_in_random_rooms(seed):
    mission = with_errands(np.random.default_rng(seed), rooms_mission(seed))
    assert_valid(mission, plan(mission))
