"""Errands in open space, whose arrivals the relaxation chooses."""

from dataclasses import replace

import numpy as np
import pytest
from support.missions import assert_errands_done, assert_valid

from euclid_planner import Box, Mission, plan
from euclid_planner.patterns import pattern_mission
from euclid_planner.planning.optimizer.independent.optimizer import IndependentOptimizer
from euclid_planner.planning.optimizer.relaxation import relaxing


@pytest.fixture(autouse=True)
def only_relaxed(monkeypatch):
    def remedy(*_):
        raise AssertionError("the relaxed fleet was given up")

    monkeypatch.setattr(IndependentOptimizer, "_remedy", remedy)


@pytest.mark.parametrize("is_divided", [False, True])
@pytest.mark.parametrize(
    ("pattern", "dimension", "most"),
    [("shuffle", 2, 1.4), ("mirror", 2, 1.55), ("shuffle", 3, 1.1)],
)
def test_a_crowd_arrives_soon(monkeypatch, pattern, dimension, most, is_divided):
    monkeypatch.setattr(relaxing, "WORTH_DIVIDING", 0 if is_divided else np.inf)
    mission = replace(pattern_mission(pattern, 64, dimension), timing="independent")
    assert_valid(mission, result := plan(mission))
    assert_errands_done(mission, result)
    assert result.flowtime_ratio < most


def test_robots_that_meet_nobody_keep_their_bounds():
    swap = [[[0, 0], [6, 0]], [[6, 0], [0, 0]]]
    mission = Mission(waypoints=[*swap, [[0, 9], [4, 9]], [[9, 9], [9, 9]]], timing="independent")
    *_, alone, idle = plan(mission).trajectories
    assert alone.arrivals[-1] == pytest.approx(5, rel=0.03)
    assert np.ptp(alone.positions[:, 1]) == 0
    assert idle.arrivals[-1] == 0
    assert not np.ptp(idle.positions, axis=0).any()


def test_a_robot_on_its_goal_makes_way_and_returns():
    mission = Mission(
        waypoints=[[[0, 0], [8, 0]], [[4, 0], [4, 0]]],
        workspace=Box([0, -0.3], [8, 0.3]),
        timing="independent",
    )
    assert_valid(mission, result := plan(mission))
    passing, idle = result.trajectories
    assert np.abs(idle.positions[:, 1]).max() > 0.19
    assert idle.arrivals[-1] < passing.arrivals[-1] < 9.5
