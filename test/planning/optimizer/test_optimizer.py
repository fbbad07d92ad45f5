import logging
import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from support.missions import assert_valid, free_space_mission, lattice_formations, seeds, swap

from euclid_planner import Box, Cancelled, Mission, NoPlanError, certify, plan
from euclid_planner._util.budget import Budget
from euclid_planner.patterns import pattern_mission
from euclid_planner.planning import certified
from euclid_planner.planning.optimizer import Tuning
from euclid_planner.planning.optimizer.relaxation import relaxing
from euclid_planner.planning.planner import plan_with
from euclid_planner.planning.strategies import lone_routes


@settings(max_examples=150)
@given(seeds)
def test_missions_of_every_kind_are_optimized(seed):
    mission = free_space_mission(seed)
    result = plan(mission)
    assert_valid(mission, result)
    assert (result.method, result.region) == ("optimized", -1)


@pytest.mark.parametrize(
    ("pattern", "count", "dimension", "most"),
    [
        ("circle", 2, 2, 1.05),
        ("circle", 40, 2, 1.15),
        ("shuffle", 100, 2, 1.1),
        ("mirror", 64, 3, 1.15),
    ],
)
def test_fleets_fly_close_to_the_bound_at_any_scale_and_place(pattern, count, dimension, most):
    mission = pattern_mission(pattern, count, dimension)
    lengths = ("formations", "radius", "max_speed", "max_acceleration")
    for scale, shift in [(1, 0), (1e-3, 0), (1e3, 0), (1, 7e6)]:
        scaled = replace(mission, **{key: getattr(mission, key) * scale for key in lengths})
        assert (
            1 <= plan(replace(scaled, formations=scaled.formations + shift)).makespan_ratio < most
        )


@pytest.mark.parametrize("distance", [1e-6, 1e-3, 1, 40, 5e4])
def test_a_clear_way_is_straight_and_takes_few_points(distance):
    formations = [[[0, 0], [9, 0], [-0.5, 0]], [[0, distance], [9 + distance, 0], [-0.5, distance]]]
    result = plan(Mission(formations))
    assert result.makespan_ratio < 1.02
    for trajectory, still_axis in zip(result.trajectories, [0, 1, 0], strict=True):
        assert len(trajectory.times) <= 10
        assert np.ptp(trajectory.positions[:, still_axis]) == 0


def test_an_idle_robot_stays_put_unless_it_is_in_the_way():
    formations = [[[0, 0], [3, 0], [8, 0]], [[6, 0], [3, 0], [8, 0]]]
    result = plan(
        Mission(formations, ["ada", "in_the_way", "aside"], workspace=Box([0, -0.3], [8, 0.3]))
    )
    assert len(result["aside"].times) == 2
    assert np.ptp(result["in_the_way"].positions[:, 1]) > 0.19


def test_a_leg_in_which_nobody_moves_takes_no_time():
    start, goal = swap().formations
    arrivals = plan(Mission([start, start, goal, goal], dwell=2)).arrivals
    assert (arrivals[1], arrivals[3] - arrivals[2]) == (0, pytest.approx(2))
    assert plan(Mission([start, start])).duration == 0


@pytest.mark.parametrize("top", [[4, 2, 0], [4, 0, 2], [4, 0.1, 2], [4, 2, 2]])
def test_robots_pass_each_other_in_whatever_room_the_workspace_has(top):
    formations = np.pad(swap().formations, [(0, 0), (0, 0), (0, 1)])
    mission = Mission(formations, workspace=Box([0, 0, 0], top), method="optimized")
    assert plan(mission).makespan_ratio < 1.2


def test_the_plan_is_the_same_for_any_number_of_threads(monkeypatch):
    monkeypatch.setattr(relaxing, "WORTH_DIVIDING", 1000)
    mission = Mission(lattice_formations(np.random.default_rng(0), 2, 500, 2, side=45))
    plans = []
    for threads in ("1", "2", "2"):
        monkeypatch.setattr(
            "euclid_planner._util.threads.thread_count", lambda count=threads: int(count)
        )
        result = plan(mission)
        plans.append([result.clearance, *(vars(one) for one in result.trajectories)])
    np.testing.assert_equal(plans[0], plans[1])
    np.testing.assert_equal(plans[0], plans[2])


def test_when_time_is_up_auto_falls_back_and_optimized_names_the_robots():
    result = plan(swap(time_limit=1e-9))
    assert (result.method, result.region) == ("sequential", 3)
    with pytest.raises(NoPlanError, match="time limit: ada and bolt could not be separated"):
        plan(swap(time_limit=1e-9, method="optimized"))


def test_the_fallback_is_leg_by_leg(monkeypatch):
    optimized = lone_routes._optimized

    def failing_on_the_second_leg(attempt, tuning, budget):
        return optimized(attempt, tuning, budget.share(0) if attempt.leg.index == 1 else budget)

    monkeypatch.setattr(lone_routes, "_optimized", failing_on_the_second_leg)
    mission = Mission([*swap().formations] * 2)
    result = plan(mission)
    first, second, third = np.diff(result.arrivals)
    assert result.method == "mixed"
    assert max(first, third) < 0.8 * second


@pytest.mark.parametrize(("demanded", "attempts"), [(1.025, 1), (1.1, 2)])
def test_a_fault_that_the_contacts_miss_is_repaired_if_it_is_slight(
    monkeypatch, caplog, demanded, attempts
):
    def stricter(mission, result, checkpoint):
        larger = replace(mission.robots, radius=demanded * mission.robots.radius)
        return certify(mission.having(robots=larger), result, checkpoint)

    lanes = np.arange(6)[:, None, None] * np.array([0, 3]) + swap().formations[:, None]
    mission = Mission(lanes.reshape(2, -1, 2))
    assert plan(mission).clearance < demanded
    monkeypatch.setattr(certified, "certify", stricter)
    with caplog.at_level(logging.INFO, "euclid_planner"):
        assert plan(mission).method == "optimized"
    assert caplog.text.count("trying the optimizer") == attempts


def test_two_that_meet_in_a_long_lane_are_left_to_the_search(caplog):
    walls = [Box([1, 0.3], [9, 3]), Box([1, -3], [9, -0.3])]
    mission = Mission([[[2, 0], [8, 0]], [[8, 0], [2, 0]]], obstacles=walls)
    with caplog.at_level(logging.INFO, "euclid_planner"):
        assert_valid(mission, plan(mission))
    assert "trying the search" in caplog.text


def test_other_constants_can_be_tried():
    with Budget.started(60) as budget:
        usual = plan_with(swap(), Tuning(), budget)
        wide = plan_with(swap(), Tuning(relaxed_buffer=0.5), budget)
    assert plan(swap()).clearance == usual.clearance < wide.clearance


def test_it_reports_progress_and_can_be_cancelled():
    cancel, reports = threading.Event(), []

    def on_progress(text):
        reports.append(text)
        if "sweep 2" in text:
            cancel.set()

    with pytest.raises(Cancelled):
        plan(pattern_mission("circle", 30), cancel=cancel, progress=on_progress)
    assert reports[-1].startswith("leg 1 of 1: sweep 2")
