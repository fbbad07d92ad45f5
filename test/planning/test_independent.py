"""Each robot on its own clock."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from support.buildings import corridor, rooms_mission
from support.missions import assert_valid, free_space_mission, seeds, with_errands, with_headway
from support.sampling import broken_guarantees
from support.searching import ample, leg_of

from euclid_planner import Mission, Waypoint, certify, plan
from euclid_planner._util.budget import Budget
from euclid_planner.patterns import pattern_mission
from euclid_planner.planning.optimizer import Tuning
from euclid_planner.planning.scheduling import scheduled
from euclid_planner.planning.scheduling.one_by_one import one_by_one
from euclid_planner.planning.strategies import STRATEGIES, Attempt, lone_routes, one_clock
from euclid_planner.planning.timings import timing_of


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


@pytest.mark.parametrize("dwell", [0, 1])
def test_errands_of_many_waypoints_are_as_near_their_bound_as_short_ones(dwell):
    points = np.random.default_rng(0).uniform(0, 10, (3, 120, 2))
    points[:, 0] = [[0, -1], [5, -1], [10, -1]]
    short, long = (
        planned(np.hstack([points[:, :count], points[:, :1]]).tolist(), dwell=dwell)
        for count in (20, 120)
    )
    assert long.flowtime_ratio < 1.05 * short.flowtime_ratio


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


@pytest.mark.parametrize("has_company", [False, True])
@pytest.mark.parametrize("dwell", np.sqrt([2, 3, 5, 7, 11]))
def test_dwells_on_one_point_keep_their_last_nanosecond(dwell, has_company):
    errands = [[[0, 1], *[Waypoint([0, 1], dwell=dwell)] * 2, [0, 1]], [[5, 0], [9, 0]]]
    result = planned(errands[: 1 + has_company])
    assert result.method == "optimized"
    assert result.trajectories[0].arrivals[-1] == pytest.approx(2 * dwell, abs=0.3)


def test_a_few_long_errands_get_a_schedule_of_few_ticks():
    """The fallback in free space must be quick, as it gets only the end of the time limit."""
    errands = [[[0, y], *([2000 + x, y] for x in range(8))] for y in range(6)]
    mission = Mission(waypoints=errands, timing="independent", radius=0.1, max_acceleration=20)
    leg = leg_of(mission)
    schedule = scheduled(leg, one_by_one(leg), ample())
    assert schedule.duration / schedule.tick < 50_000
    assert_valid(mission, plan(replace(mission, method="sequential")))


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


@settings(max_examples=40)
@given(seeds)
def test_errands_on_one_clock_are_a_valid_plan_by_themselves(seed):
    random = np.random.default_rng(seed)
    mission = with_errands(random, free_space_mission(seed))
    mission = with_headway(random, mission) if seed % 2 else mission
    assume(np.ptp(mission.formations, axis=0).any())
    timing = timing_of(mission, mission.options)
    assume(timing.on_one_clock(timing.legs[0]))
    with Budget.started(60) as budget:
        attempt = Attempt(STRATEGIES, timing, timing.legs[0], Tuning(), budget)
        result = timing.assemble([next(one_clock.AT_ONCE.propose(attempt))])
    assert certify(mission, result) > 1 - 2e-6
    assert not broken_guarantees(mission, result)


def test_the_first_plan_in_open_space_is_on_one_clock_unless_a_station_is_shared():
    errands = [[[0, 0], Waypoint([4, 0], dwell=2), [4, 4]], [[4, 0], [3, 2]], [[9, 9]]]
    long, short, idle = (one.arrivals for one in planned(errands, quality="first").trajectories)
    assert (long[1], idle[-1]) == (short[1], 0)
    errands[1] = [[9, 0], [4, 0], [3, 2]]
    long, short, _ = (one.arrivals for one in planned(errands, quality="first").trajectories)
    assert long[1] != short[1]


def test_errands_that_their_optimizer_gives_up_are_flown_on_one_clock(monkeypatch):
    monkeypatch.setattr(lone_routes, "LINES_SHARE", 0)
    result = plan(replace(pattern_mission("shuffle", 100), timing="independent"))
    assert result.makespan_ratio < 1.1
