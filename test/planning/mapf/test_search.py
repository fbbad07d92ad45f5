"""Crowded places, where robots must find an order in which to pass."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from support.buildings import maze_mission, rooms_mission
from support.missions import assert_valid, seeds, with_errands, with_headway
from support.puzzles import solvable_puzzle
from support.searching import ample, as_scheduled, searched

from euclid_planner import Box, Mission, NoPlanError, OccupancyMap, plan


def drawn(picture, radius=0.35, **settings):
    """Each letter is a robot, with its start left of `|` and its goal right of it."""
    halves = np.array([[list(half) for half in row.split("|")] for row in picture.split()])
    start, goal = halves[::-1, 0], halves[::-1, 1]
    names = sorted(set(start.ravel()) - set("#."))
    ends = [[np.argwhere(at == name)[0, ::-1] + 0.5 for name in names] for at in (start, goal)]
    grid = OccupancyMap(np.pad(start == "#", 1, constant_values=True), 1.0, (-1, -1, 0))
    return Mission(ends, names, radius=radius, map=grid, **settings)


LANE = """
####.####|####.####
ab.....cd|cd.....ab
"""
SQUARE = "ab|da dc|cb"


@pytest.mark.parametrize("timing", ["synchronized", "independent"])
def test_two_against_two_in_a_lane_with_one_bay(timing):
    mission = drawn(LANE, timing=timing)
    assert_valid(mission, plan(mission))


@settings(max_examples=60)
@given(seeds)
def test_what_a_breadth_first_search_can_solve_gets_a_plan(seed):
    mission = solvable_puzzle(seed)
    assert_valid(mission, plan(mission))


@settings(max_examples=15)
@given(seeds)
def test_a_maze_gets_a_plan_unless_its_roadmap_is_exhausted(seed):
    """Some have none, as a lane without a junction keeps its robots in their order."""
    mission = maze_mission(seed)
    try:
        assert_valid(mission, plan(mission))
    except NoPlanError as error:
        assert "roadmap is exhausted" in str(error)


def test_robots_that_fill_a_ring_turn_together():
    mission = drawn(SQUARE)
    leg, search = searched(mission)
    assert len(set(search.ordering().rings.tolist()) - {-1}) == 1
    assert_valid(mission, as_scheduled(leg, search.ordering()))


@pytest.mark.parametrize("settings", [{"radius": 0.49}, {"headway": 3}])
def test_a_ring_does_not_turn_where_its_robots_would_come_too_close(settings):
    with pytest.raises(NoPlanError, match="exhausted"):
        plan(drawn(SQUARE, time_limit=5, **settings))


def test_an_exhausted_roadmap_names_the_robots_and_the_place():
    mission = drawn("c........#a...b|........c#b...a", radius=0.45)
    with pytest.raises(NoPlanError, match=r"exhausted, and a and b .* near \(1[0-4]") as refusal:
        plan(mission)
    assert (refusal.value.robots, refusal.value.proven) == (("a", "b"), False)


def test_a_search_that_is_cut_short_with_everyone_home_still_names_a_place():
    _, search = searched(drawn("a.b|a.b"))
    assert search.stuck() == (["a", "b"], "(0.5, 0.5)")


def test_drones_of_mixed_sizes_trade_places_in_a_shaft_with_one_niche():
    walls = [Box([0.4, -1, -1], [3, 1, 2.6]), Box([0.4, -1, 3.4], [3, 1, 7])]
    ends = np.outer([0, 0.9, 5.2, 6], [0, 0, 1])
    shaft = Box([0, 0, 0], [2, 0.1, 6])
    radius = [0.3, 0.2, 0.35, 0.25]
    mission = Mission([ends, ends[::-1]], radius=radius, obstacles=walls, workspace=shaft)
    assert_valid(mission, plan(mission))


@settings(max_examples=14)
@given(seeds)
def test_every_schedule_is_a_valid_plan_by_itself(seed):
    random, mission = np.random.default_rng(seed), rooms_mission(seed)
    for change in (with_errands, with_headway):
        mission = change(random, mission) if random.random() < 0.4 else mission
    leg, search = searched(mission)
    assert_valid(mission, as_scheduled(leg, search.ordering()))
    search.improve(ample())
    assert_valid(mission, as_scheduled(leg, search.ordering()))


def crowd(count):
    random = np.random.default_rng(0)
    blocked = np.zeros((13, 13), bool)
    blocked[1::3, 1::3] = True
    free = np.argwhere(~blocked) + 0.5
    ends = [random.permutation(free)[:count] for _ in range(2)]
    return Mission(ends, radius=0.35, map=OccupancyMap(blocked, 1.0))


def test_the_search_improves_on_its_first_solution():
    _, search = searched(crowd(70))
    first = len(search.paths)
    assert search.improve(ample())
    assert len(search.paths) < first


def test_a_schedule_never_stops_the_whole_fleet_and_rounds_corners():
    leg, search = searched(crowd(40))
    result = as_scheduled(leg, search.ordering())
    speeds = np.linalg.norm(result.at(np.linspace(0.1, 0.9, 400) * result.duration, 1), axis=2)
    assert speeds.max(axis=1).min() > 0.1
    alone = replace(drawn("a..|... ##.|##. ##.|##a"), radius=0.2)
    leg, search = searched(alone)
    result = as_scheduled(leg, search.ordering())
    speeds = np.linalg.norm(result.at(np.linspace(0.2, 0.8, 400) * result.duration, 1), axis=2)
    assert speeds.min() > 0.3
