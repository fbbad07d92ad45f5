"""`waypoint_margin`, planned for and certified."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis.strategies import booleans
from scipy.spatial.distance import cdist
from support.missions import assert_errands_done, lattice_formations, seeds

from euclid_planner import Box, CertificateError, Mission, NoPlanError, Waypoint, certify, plan

WALL = Box([0, 0], [10, 0.7])
DOCKS = Mission([[[1, 1]], [[9, 1]]], ["ada"], margin=0.3, waypoint_margin=0.05, obstacles=[WALL])


def planned(mission):
    """And checked by sampling, by the rule as the manual gives it."""
    result = plan(mission)
    waypoints = mission.formations if mission.task.is_independent else result.at(result.arrivals)
    radius = mission.radius
    for points in result.at(np.linspace(0, result.duration, 300)):
        is_near = np.linalg.norm(waypoints - points, axis=2).min(axis=0) <= 2.00001 * mission.margin
        own = np.where(is_near, mission.robots.least_margin, mission.margin)
        needed = radius[:, None] + radius + np.maximum(own[:, None], own)
        np.fill_diagonal(needed, 0)
        assert (cdist(*[points * mission.metric] * 2) >= needed * (1 - 1e-5)).all()
        assert (
            mission.site.obstacle_index.nearest(points, 99)[0] >= (radius + own) * (1 - 1e-5)
        ).all()
    assert certify(mission, result) == result.clearance
    return result


def test_a_dock_by_a_wall():
    assert planned(DOCKS).makespan_ratio < 1.3
    hugging = plan(replace(DOCKS, obstacles=[]))
    with pytest.raises(CertificateError, match=r"0\.30 m away, and it needs 0\.55 m"):
        certify(DOCKS, hugging)


@pytest.mark.parametrize("obstacles", [[WALL], []], ids=["a wall", "a neighbour"])
def test_the_lesser_margin_reaches_two_margins_from_a_waypoint_and_no_further(obstacles):
    def side_by_side(distance):
        ends = [[[1, 1], [1, 1.6]], [[1 + distance, 1], [1 + distance, 1.6]]]
        bare = Mission(np.array(ends)[:, : 2 - len(obstacles)])
        return replace(bare, margin=0.3, waypoint_margin=0.05, obstacles=obstacles), plan(bare)

    certify(*side_by_side(1.2))
    with pytest.raises(CertificateError) as refutation:
        certify(*side_by_side(1.2001))
    assert refutation.value.guarantee == 1 + len(obstacles)


def test_a_pair_has_the_lesser_margin_only_where_both_are_near_their_own_waypoints():
    passing = Mission([[[0, 0], [5, 0.6]], [[9, 0], [5, 0.6]]])
    with pytest.raises(CertificateError, match=r"they need 0\.80 m"):
        certify(replace(passing, margin=0.3, waypoint_margin=0), plan(passing))


def test_the_lesser_margin_itself_holds():
    bare = Mission([[[0, 0], [0.8, 0]], [[0.8, 0], [0, 0]]])
    with pytest.raises(CertificateError, match=r"they need 0\.70 m"):
        certify(replace(bare, margin=2, waypoint_margin=0.2), plan(bare))


@pytest.mark.parametrize("side", [3, 10])
def test_a_field_of_pads_takes_off_and_lands(side):
    pads = np.c_[np.argwhere(np.ones((side, side))), np.zeros(side**2)]
    sky = pads * 3 + [-side, -side, 15]
    result = planned(Mission([pads, sky, pads], margin=1.5, waypoint_margin=0.2, max_speed=3))
    assert not result.warnings


def test_robots_leave_bays_that_face_each_other_and_an_idle_one_stays():
    walls = [Box([x + 0.3, y], [x + 1.7, y + 0.5]) for x in (-2, 0, 2, 4) for y in (0, 5)]
    start = [[0, 0.25], [2, 5.25], [4, 0.25]]
    ends = [start, [start[1], start[0], start[2]]]
    room = Box([-2, 0.25], [6, 5.25])
    result = planned(
        Mission(ends, margin=0.5, waypoint_margin=0.02, obstacles=walls, workspace=room)
    )
    assert len(result["r2"].times) == 2


def test_a_bay_that_is_deeper_than_the_lesser_margin_reaches_is_refused():
    walls = [Box([-5, y], [5, y + 1]) for y in (0.3, -1.3)]
    with pytest.raises(NoPlanError, match="near formation 0, r0 found no place") as refusal:
        plan(Mission([[[0, 0]], [[9, 0]]], margin=0.3, waypoint_margin=0, obstacles=walls))
    assert not refusal.value.proven


def test_an_errand_visits_docks_by_a_wall_and_another_robot_shares_one():
    dock = Waypoint([5, 1], dwell=2)
    errands = [[[1, 1], dock, [9, 1]], [[9, 4], dock, [1, 4]]]
    margins = {"margin": 0.3, "waypoint_margin": 0.05}
    mission = Mission(waypoints=errands, timing="independent", obstacles=[WALL], **margins)
    assert_errands_done(mission, planned(mission))


@pytest.mark.parametrize("are_pinned", [False, True])
def test_an_errand_passes_robots_that_stay_docked_side_by_side(are_pinned):
    ends = [[[0, 0], [1, 0], [-4, 0.2]], [[0, 0], [1, 0], [5, 0.2]]]
    sizes = {"radius": 0.4, "margin": 0.4, "waypoint_margin": 0.1}
    mission = Mission(ends, pinned=[are_pinned, are_pinned, False], timing="independent", **sizes)
    assert_errands_done(mission, result := planned(mission))
    assert result.method == "optimized"
    assert not any(one.velocities.any() for one in result.trajectories[:2])


@settings(max_examples=15)
@given(seeds, booleans(), booleans())
def test_random_crowded_docks_with_errands_or_a_headway(seed, is_independent, has_headway):
    mission = replace(crowded_mission(seed, 8), assignment="fixed", headway=0.3 * has_headway)
    if is_independent:
        mission = replace(mission, timing="independent")
        assert_errands_done(mission, planned(mission))
    else:
        planned(mission)


@settings(max_examples=25)
@given(seeds)
def test_random_crowded_formations(seed):
    planned(crowded_mission(seed, 20))


def crowded_mission(seed, most):
    random = np.random.default_rng(seed)
    formations = lattice_formations(random, 3, random.integers(2, most), random.choice([2, 3]))
    formations[1, :, 0] += random.choice([0, 20])
    return Mission(
        formations,
        radius=random.uniform(0.1, 0.3, formations.shape[1]),
        margin=random.uniform(0.5, 2),
        waypoint_margin=random.uniform(0, 0.4),
        assignment=random.choice(["fixed", "free"]),
        method=random.choice(["auto", "sequential"]),
    )
