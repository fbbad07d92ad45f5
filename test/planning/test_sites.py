"""Plans on lanes, and through zones and speed masks."""

import numpy as np
import pytest
from hypothesis import given
from support.missions import seeds
from support.sites import TRAPS, WHEELS, box, check_site_rules, lanes_of, on_site, ring

from euclid_planner import Box, InputError, Lane, NoPlanError, SpeedMask, Waypoint, plan

LOOP = ring("a>b b>c c>d d>a")


def planned(site, *errands, **settings):
    """Returns the plan, and its positions and velocities."""
    result = plan(mission := on_site(site, *errands, **settings))
    times = np.arange(0, result.duration, 0.02)
    check_site_rules(mission, *(states := (result.at(times), result.at(times, 1))))
    return result, *states


@pytest.mark.parametrize(
    "settings",
    [
        {},
        WHEELS,
        WHEELS | {"reversing": "forbidden", "headway": 0.5},
        {"timing": "synchronized", "dwell": 1.0},
        WHEELS | {"timing": "synchronized"},
        {"max_jerk": 2.0},
        {"lane_tolerance": 0.0},
        {"radius": 0.0, "margin": 0.0},
    ],
    ids=str,
)
def test_robots_go_round_a_one_way_loop(settings):
    _, positions, _ = planned(LOOP, "b a c", "a d a", "d b d", **settings)
    assert positions[:, 0, 1].max() == pytest.approx(4, abs=0.1)


def test_a_holonomic_robot_rounds_a_corner_within_the_tolerance():
    _, positions, velocities = planned(LOOP, "a c")
    assert 0.05 < np.linalg.norm(positions - [8, 0], axis=2).min() < 0.15
    assert np.linalg.norm(velocities[50:-50], axis=2).min() > 0.2


def test_a_differential_drive_steers_through_a_gentle_bend():
    site = {"places": {"a": [0, 0], "b": [4, 0], "c": [8, 2]}, "lanes": lanes_of("a-b b-c")}
    velocities = planned(site, "a c", **WHEELS)[2]
    assert np.linalg.norm(velocities[50:-50], axis=2).min() > 0.7


def test_a_curved_lane_is_followed():
    via = [[4 - 4 * np.cos(angle), 4 * np.sin(angle)] for angle in np.linspace(0, np.pi, 20)[1:-1]]
    result, positions, _ = planned(ring([Lane("a", "b", via=via)]), "a b", **WHEELS)
    assert positions[..., 1].max() > 3.9 and result.duration < 20


def test_waypoints_may_be_anywhere_along_a_lane():
    errand = [[2.3, 0.05], Waypoint([2.6, 0], dwell=1), [8.03, 1.7]]
    result, positions, _ = planned(LOOP, errand, [[1.5, 0], [7.9, 0.5]], **WHEELS)
    assert positions[..., 1].max() < 1.71 and result.duration < 25


def test_two_robots_pass_at_a_spur():
    site = {"places": {"a": [0, 0], "b": [7, 0], "c": [10, 0], "d": [7, 1.5]}}
    positions = planned(site | {"lanes": lanes_of("a-b b-c b-d")}, "a c", "c a", **WHEELS)[1]
    assert positions[..., 1].max() > 0.5


def test_a_slow_lane_is_gone_round_or_else_driven_slowly():
    slow = Lane("a", "b", max_speed=0.2)
    assert planned(ring([slow, *lanes_of("b-c c-d d-a")]), "a b")[0].duration < 25  # not 40
    assert 40 < planned(ring([slow, *lanes_of("b-c a-d")]), "d c")[0].duration < 53


def test_any_robot_may_take_the_goal_that_is_nearest_along_the_lanes():
    errands = [[1, 0], [0, 1]], [[7, 4], [8, 3]]  # each goal is just behind the listed robot
    result = planned(LOOP, *errands, timing="synchronized", assignment="free")[0]
    assert result.assignment[1].tolist() == [1, 0]


def test_a_dock_at_the_end_of_a_lane_keeps_only_the_waypoint_margin():
    site = ring("a-b b-c", obstacles=[Box([-1, -1], [-0.3, 1])], margin=0.2, waypoint_margin=0.02)
    assert planned(site, "c a c")[0].duration < 40


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize(
    "rule",
    [
        {"zones": {"slow": box(3, -4, 5, 4, max_speed=0.25)}},
        {"speed_mask": SpeedMask(np.full((80, 20), 75), 0.1, (3, -4, 0))},
    ],
)
def test_speed_limits_hold_on_a_free_floor(rule, dimension):
    up = [1] * (dimension - 2)
    site = rule | {"workspace": Box([-1, -3, 0][:dimension], [9, 3, 2][:dimension])}
    errands = [[0, 0, *up], [8, 0, *up]], [[8, 1.5, *up], [0, 1.5, *up]]
    assert 14 < planned(site, *errands)[0].duration < 21


def test_a_zone_that_nobody_meets_leaves_the_plan_to_the_optimizer():
    site = {"zones": {"slow": box(20, 20, 21, 21, max_speed=0.1)}}
    assert planned(site, [[0, 0], [4, 4]], [[4, 4], [0, 0]])[0].method == "optimized"


@pytest.mark.parametrize(
    "rule",
    [
        {"zones": {"shut": box(3, -2, 5, 2, closed=True)}},
        {"speed_mask": SpeedMask([[100], [100]], 2.0, (3, -2, 0))},
    ],
)
def test_what_is_closed_on_a_free_floor_is_gone_round(rule):
    assert np.abs(planned(rule, [[0, 0], [8, 0]])[1][..., 1]).max() >= 2


@pytest.mark.parametrize("timing", ["independent", "synchronized"])
@pytest.mark.parametrize("on_lanes", [False, True])
def test_robots_take_turns_in_a_zone(on_lanes, timing):
    places = {f"{side}{row}": [x, row - 1] for row in range(3) for side, x in (("w", 0), ("e", 8))}
    site = {"places": places, "lanes": lanes_of("w0-e0 w1-e1 w2-e2" * on_lanes)}
    site |= {
        "zones": {"bridge": box(2.5, -4, 5.5, 4, capacity=1)},
        "workspace": Box([0, -2], [8, 2]),
    }
    assert 15 < planned(site, "w0 e0", "e1 w1", "w2 e2", timing=timing)[0].duration < 30


@pytest.mark.parametrize("trap", TRAPS)
@given(seeds)
def test_one_way_lanes_that_could_wedge_robots_have_a_plan(trap, seed):
    random, site = np.random.default_rng(seed), TRAPS[trap]
    places = [name for name in site["places"] if name not in "ef"]
    turn = random.integers(1, len(places))  # nobody can overtake on a single loop
    robots = zip(
        places[:3], random.choice(places, 3).tolist(), np.roll(places, -turn).tolist(), strict=False
    )
    planned(site, *map(list, robots), **WHEELS)


@pytest.mark.parametrize(
    ("site", "words"),
    [
        (ring("b>a a-d b-c"), "against the lane from 'b' to 'a'"),
        (ring("a-c b-d"), "no lanes join"),
        (ring("a-b", zones={"door": box(3, -1, 4, 1, closed=True)}), "the closed zone 'door'"),
    ],
)
def test_a_robot_without_a_way_is_a_proof(site, words):
    with pytest.raises(NoPlanError, match=f"ada has no way from 'a'.*{words}") as error:
        plan(on_site(site, "a b"))
    assert error.value.proven


def test_robots_that_cannot_pass_are_named():
    with pytest.raises(NoPlanError, match="ada and bolt found no room to pass"):
        plan(on_site(ring("a-b"), "a b", "b a"))


def test_only_the_search_goes_with_lanes():
    with pytest.raises(InputError, match="lanes cannot go with method 'sequential'"):
        on_site(LOOP, "a b", method="sequential")
