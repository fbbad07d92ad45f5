from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import given
from support.missions import assert_valid, lattice_formations, seeds

from euclid_planner import Box, Mission, NoPlanError, certify, plan
from euclid_planner.planning.assignment import formations as assignment
from euclid_planner.planning.bounds import move_times


def planned(formations, **settings):
    mission = Mission(formations, assignment="free", **settings)
    result = plan(mission)
    certify(mission, result)
    assert_valid(mission, result)
    taken = np.take_along_axis(mission.formations, result.assignment[..., None], axis=1)
    np.testing.assert_allclose(result.at(result.arrivals), taken, atol=1e-9)
    return mission, result


@given(seeds)
def test_the_longest_move_is_least_and_then_the_total(seed):
    random = np.random.default_rng(seed)
    formations = lattice_formations(random, 3, 5, random.choice([2, 3]), side=5)
    speeds = random.choice([0.5, 1], 5)
    mission, result = planned(formations, max_speed=speeds, max_vertical_speed=0.4)
    reached = result.at(result.arrivals)
    for start, end in pairwise(reached):
        moves = end[list(permutations(range(5)))] - start  # the first is the planner's choice
        longest = move_times(mission, moves).max(axis=1)
        totals = np.linalg.norm(moves, axis=2).sum(axis=1)
        assert longest[0] == pytest.approx(longest.min())
        assert totals[0] == pytest.approx(totals[longest < longest[0] + 1e-9].min(), rel=1e-5)


def test_a_pinned_robot_keeps_its_point():
    _, result = planned([[[0, 0], [1, 0]], [[2, 0], [1, 0]]], pinned=[False, True])
    assert result.assignment.tolist() == [[0, 1], [0, 1]]


def test_the_nearest_point_is_not_taken_from_behind_a_wall():
    formations = [[[-0.5, 0], [0.5, 4]], [[0.5, 0], [-0.5, 4]]]
    _, result = planned(formations, obstacles=[Box([-0.1, -20], [0.1, 20])])
    assert result.assignment[1].tolist() == [1, 0]


def test_a_large_robot_takes_only_a_point_that_has_room_for_it():
    formations = [[[0, 0], [0, 3], [0, 4]], [[5, 6], [5, 0], [5, 0.5]]]
    _, result = planned(formations, radius=[0.8, 0.2, 0.2])
    assert result.assignment[1, 0] == 0
    with pytest.raises(NoPlanError, match="formation 1 have room for r0"):
        planned([[[0, 0], [0, 3]], [[5, 0], [5, 0.5]]], radius=[0.8, 0.2])


def test_a_fleet_too_large_to_match_at_once_is_divided(monkeypatch):
    monkeypatch.setattr(assignment, "MOST_EXACT", 10)
    start = lattice_formations(np.random.default_rng(0), 1, 60, 2)[0] + np.arange(60)[:, None] / 1e3
    _, result = planned([start, (start + 20)[::-1]])
    assert result.makespan_ratio < 1.05
    assert result.duration < 1.05 * (20 * np.sqrt(2) + 1)


def test_goals_are_assigned_among_obstacles_far_below_the_takeoff_height():
    ends, wall = [[[0, 0, 0], [0, 8, 0]], [[9, 8, 0], [9, 0, 0]]], Box([4, -1, -1], [5, 9, 1])
    mission = Mission(ends, obstacles=[wall], takeoff_height=20, assignment="free")
    assert_valid(mission, result := plan(mission))
    assert result.assignment[-1].tolist() == [1, 0]
