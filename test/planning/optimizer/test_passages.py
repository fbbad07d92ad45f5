"""What the optimizer does at a door: let one robot come later, or leave a crowd to the search."""

import logging

import numpy as np
import pytest
from support.buildings import corridor
from support.missions import assert_valid

from euclid_planner import Box, Mission, plan
from euclid_planner.planning.strategies import searching
from euclid_planner.planning.timings.synchronized import FormationLeg


def at_a_door(start, goal, width, depth, **settings):
    walls = [Box([-depth, width / 2], [depth, 7]), Box([-depth, -7], [depth, -width / 2])]
    return Mission([start, goal], obstacles=walls, workspace=Box([-30, -6], [30, 6]), **settings)


@pytest.mark.parametrize("depth", [0.5, 1, 1.5])
def test_robots_with_time_to_spare_take_a_passage_in_turn_without_a_search(depth, caplog):
    mission = at_a_door([[-5, 0], [5, 0], [8, 5]], [[5, 1], [-5, 1], [29, 5]], 0.7, depth)
    with caplog.at_level(logging.DEBUG, "euclid_planner"):
        result = plan(mission)
    assert_valid(mission, result)
    assert result.makespan_ratio < FormationLeg.objective.contested
    assert "ended 1 of 1 standoffs" in caplog.text
    assert "trying the search" not in caplog.text


def test_a_schedule_is_taken_as_it_is_where_no_time_is_left_to_optimize_it(monkeypatch):
    assert plan(corridor()).method == "optimized"
    monkeypatch.setattr(searching, "SEEDING_EFFORT", np.inf)
    assert plan(corridor()).method == "routed"


def test_a_crowd_that_is_stuck_is_given_up_early(caplog):
    start = np.mgrid[2:8, -3:4].reshape(2, -1).T
    start = np.r_[start, start * [-1, 1]]
    mission = at_a_door(start, start * [-1, 1], 0.8, 0.2, quality="first")
    with caplog.at_level(logging.INFO, "euclid_planner"):
        assert_valid(mission, plan(mission))
    assert "sweep 10: gave up, as the crowd is stuck" in caplog.text
