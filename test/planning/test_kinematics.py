"""Plans for wheels and rotors, checked by sampling."""

from dataclasses import replace
from itertools import pairwise, starmap

import numpy as np
import pytest
from hypothesis import assume, given, settings
from scipy.optimize import LinearConstraint, lsq_linear, minimize
from support.buildings import corridor, maze_mission
from support.kinematics import body_velocities, dense_times, wheeled_circle, with_kinematics
from support.missions import SWAP, assert_valid, free_space_mission, seeds, swap, with_errands

from euclid_planner import Box, InputError, Lane, Mission, NoPlanError, Waypoint, plan
from euclid_planner.geometry import easing
from euclid_planner.geometry.profiles import s_curve
from euclid_planner.patterns import pattern_mission
from euclid_planner.planning.headings.fitting import fit_headings

TIMINGS = ["synchronized", "independent"]


def planned(mission):
    assert_valid(mission, result := plan(mission))
    return result


def lone(*poses, **settings):
    waypoints = [Waypoint([x, y], yaw=yaw) for x, y, yaw in poses]
    usual = {"drive": "differential", "max_turn_rate": 1.0}
    return Mission(waypoints=[waypoints], **usual | settings)


@pytest.mark.parametrize("method", ["auto", "sequential"])
@pytest.mark.parametrize("timing", TIMINGS)
@settings(max_examples=10)
@given(seed=seeds)
def test_free_space_cannot_fail(timing, method, seed):
    random, mission = np.random.default_rng(seed), free_space_mission(seed, method=method)
    assume(mission.dimension <= 3)
    mission = with_errands(random, mission) if timing == "independent" else mission
    planned(replace(with_kinematics(random, mission), time_limit=3))


@settings(max_examples=6)
@given(seeds)
def test_mazes(seed):
    planned(with_kinematics(np.random.default_rng(seed), maze_mission(seed)))


@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("reversing", ["allowed", "forbidden"])
def test_sixteen_cross_a_circle_on_curves(timing, reversing):
    result = planned(wheeled_circle(timing=timing, reversing=reversing))
    assert result.method == "optimized"
    assert result.duration < plan(wheeled_circle(drive="holonomic")).duration + 2 * np.pi / 1.5


@pytest.mark.parametrize("timing", TIMINGS)
def test_a_sidestep_is_quicker_than_turning_on_the_spot(timing):
    result = planned(lone((0, 0, 0), (0, 2, 0), timing=timing))
    assert result.duration < np.pi + 3 + 0.5 * (timing == "independent")


def test_a_robot_backs_up_unless_it_must_not():
    back, around = (
        planned(lone((0, 0, 0), (-2, 0, 0), reversing=way)) for way in ("allowed", "forbidden")
    )
    assert back.duration < 3.1
    assert np.ptp(back["r0"].yaws) < 1e-6
    assert around.duration > 2 * np.pi


def test_where_nothing_tells_it_otherwise_it_drives_forwards():
    one = planned(lone((0, 0, None), (-2, 1, None)))["r0"]
    assert body_velocities(one, dense_times(one)).real.min() > -1e-9


@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("drive", ["holonomic", "differential"])
def test_a_turn_on_the_spot_takes_the_short_way(timing, drive):
    result = planned(lone((1, 1, 3.0), (1, 1, -3.0), timing=timing, drive=drive))
    assert np.ptp(result["r0"].yaws) == pytest.approx(2 * np.pi - 6)
    assert not result["r0"].velocities.any()
    assert result.duration < 1


def test_an_errand_passes_a_yaw_at_speed():
    one = planned(lone((0, 0, 0), (4, 2, 0), (8, 0, 0), timing="independent"))["r0"]
    assert one.at(one.arrivals[1], 1)[0] > 0.5


def test_a_yaw_goes_with_its_point_under_free_assignment():
    result = planned(swap(assignment="free", yaws=[[0, 0], [1, 2]]))
    assert [one.yaws[-1] for one in result.trajectories] == pytest.approx([2, 1])


@pytest.mark.parametrize("timing", TIMINGS)
def test_a_schedule_stops_to_turn(timing, monkeypatch):
    monkeypatch.setattr(
        "euclid_planner.planning.optimizer.sweeps.Optimizer.motions", lambda _: iter(())
    )
    yaws = [[1, 2], [3, 0]]
    mission = corridor(timing=timing, drive="differential", max_turn_rate=1, max_jerk=1, yaws=yaws)
    assert planned(mission).method == "routed"


@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("reversing", ["allowed", "forbidden"])
def test_docks_are_entered_facing_them(timing, reversing):
    poses, walls = (
        [(0, 0, np.pi), (3, 0, 0), (0, 0, np.pi)],
        [Box([-1, -1], [-0.3, 1]), Box([3.3, -1], [4, 1])],
    )
    mission = lone(
        *poses, obstacles=walls, margin=0.3, waypoint_margin=0, timing=timing, reversing=reversing
    )
    assert plan(mission).duration < 30


def test_a_jerk_limit_costs_little_over_the_s_curve():
    mission = pattern_mission("circle", 16)
    assert (
        planned(replace(mission, max_jerk=2)).makespan_ratio < plan(mission).makespan_ratio + 0.05
    )


@pytest.mark.parametrize(
    ("distance", "seconds"), [(10, 10 + 1 + 0.5), (1, 0.5 + np.sqrt(4.25)), (0.032, 0.8), (0, 0)]
)
def test_the_s_curve(distance, seconds):
    assert s_curve(*np.array([distance, 1.0, 1, 2]))[0] == pytest.approx(seconds)


@pytest.mark.parametrize("method", ["auto", "sequential"])
@pytest.mark.parametrize("timing", TIMINGS)
def test_drones_take_off_under_another_and_past_one_that_stays(timing, method):
    start = [[0, 0, 0], [4, 0, 0], [0, 0, 0.6], [2, 0, 0]]
    goal = [[4, 0, 0], [0, 0, 0], [2, 2, 1], [2, 0, 0]]
    result = planned(Mission([start, goal], takeoff_height=0.8, timing=timing, method=method))
    assert not result["r3"].velocities.any()


def test_a_straight_climb_does_not_stop_at_the_takeoff_height():
    mission = Mission([[[0, 0, 0]], [[0, 0, 3]]], takeoff_height=1)
    assert planned(mission).makespan_ratio < 1.02


def test_a_ceiling_below_the_takeoff_height_is_named():
    mission = Mission(
        [[[0, 0, 0]], [[3, 0, 0]]], takeoff_height=1, workspace=Box([0, 0, 0], [3, 3, 0.5])
    )
    with pytest.raises(NoPlanError, match=r"r0 found no place.*takeoff_height"):
        plan(mission)


def test_given_times_count_the_turns():
    assert planned(lone((0, 0, 0), (0, 2, 0), times=[0, 8])).duration == 8
    with pytest.raises(NoPlanError, match=r"times leaves 4\.00 s"):
        plan(lone((0, 0, 0), (0, 2, 0), times=[0, 4]))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"drive": "tank"}, "holonomic or differential"),
        ({"drive": ["holonomic", "tank"]}, "drive of r1"),
        ({"drive": ["holonomic"]}, "one for each of 2"),
        ({"max_turn_rate": 0}, "max_turn_rate must be positive"),
        ({"max_jerk": [1, -1]}, "max_jerk of r1"),
        ({"yaws": [[0, np.inf], [0, 0]]}, "yaw of waypoint 0 of r1"),
        ({"takeoff_height": np.nan}, "takeoff_height"),
    ],
)
def test_bad_values_are_named(settings, words):
    with pytest.raises(InputError, match=words):
        Mission(SWAP, **settings)


def test_a_differential_drive_needs_a_plane():
    with pytest.raises(InputError, match="r0 has drive 'differential', which needs a 2-D"):
        Mission([[[0, 0, 0]], [[1, 0, 1]]], drive="differential")


@settings(max_examples=20)
@given(seeds)
def test_the_heading_fit_is_the_least_squares_one_within_the_rate(seed):
    random = np.random.default_rng(seed)
    times, speeds = np.cumsum(random.uniform(0.05, 0.2, 30)), random.uniform(0.05, 1, 30)
    courses = random.uniform(-0.7, 0.7, 30)
    velocities = speeds[:, None] * np.c_[np.cos(courses), np.sin(courses)]
    fitted = fit_headings(times, velocities, np.full(30, np.nan), (1.0, np.inf), False)
    sums, reaches = np.tri(30), np.r_[np.inf, np.diff(times)]
    steps = lsq_linear(speeds[:, None] * sums, speeds * courses, (-reaches, reaches), "bvls").x
    np.testing.assert_allclose(fitted, sums @ steps, atol=1e-6)


def test_the_order_of_wheeled_robots_hardly_changes_the_makespan():
    mission = replace(pattern_mission("circle", 20), drive="differential", max_turn_rate=1.5)
    orders = np.random.default_rng(0).permuted(np.tile(np.arange(20), (6, 1)), axis=1)
    plans = [plan(replace(mission, formations=mission.formations[:, order])) for order in orders]
    assert np.ptp([one.makespan_ratio for one in plans]) < 0.03


@pytest.mark.parametrize("timing", TIMINGS)
def test_a_turn_on_the_spot_takes_what_its_acceleration_needs(timing):
    result = planned(lone((0, 0, 0), (0, 0, 2), timing=timing, max_turn_acceleration=0.2))
    assert 1 < result.duration / (2 * np.sqrt(2 / 0.2)) < 1.3


def test_sixteen_that_are_slow_to_turn_still_cross_on_curves():
    result = planned(wheeled_circle(max_turn_acceleration=1.1))
    assert result.method == "optimized"
    assert result.duration < 1.25 * plan(wheeled_circle()).duration


@pytest.mark.parametrize("acceleration", [0.2, 1.1, 20])
def test_lanes_that_bend_to_and_fro_are_driven_within_the_turn_acceleration(acceleration):
    corners = np.c_[np.arange(9), [0, 0, 0.1, 0, 0.2, 0, 0.5, 0.5, 0]]
    places = {f"p{index}": point for index, point in enumerate(corners.tolist())}
    lanes, wheels = list(starmap(Lane, pairwise(places))), {"drive": "differential"}
    site = {"places": places, "lanes": lanes, "max_turn_acceleration": acceleration}
    planned(Mission(waypoints=[["p0", "p8"]], **site, **wheels))


@given(seeds)
@settings(max_examples=20)
def test_easing_agrees_with_a_general_solver(seed):
    random, count = np.random.default_rng(seed), 14
    times, wanted = (
        random.uniform(0.05, 0.2, count).cumsum(),
        random.normal(0, 0.02, count).cumsum(),
    )
    spans, weights, eased = np.gradient(times), random.uniform(0.1, 1, count), wanted.copy()
    easing.ease(times, spans, weights, 0.2, 0.5, eased, np.empty((count + 4, easing.COLUMNS)))
    rates = np.diff(np.eye(count), axis=0) / np.diff(times)[:, None]
    bends = np.diff(rates, axis=0, prepend=0, append=0) / spans[:, None] / 0.5
    limits = np.r_[rates / 0.2, bends]

    def cost(headings):
        slips = weights * (headings - wanted) / easing.SLIP
        return (slips**2).sum() + easing.GENTLENESS * ((bends @ headings) ** 2).sum()

    best = minimize(cost, np.zeros(count), constraints=LinearConstraint(limits, -1, 1))
    assert np.abs(limits @ eased).max() < 1 + 1e-5
    assert cost(eased) == pytest.approx(best.fun, rel=1e-3)
