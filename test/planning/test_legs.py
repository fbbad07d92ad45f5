"""Given times, keep-out masks and the floor."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from support.missions import assert_valid, free_space_mission, seeds, swap

from euclid_planner import (
    Box,
    CertificateError,
    Mission,
    NoPlanError,
    OccupancyMap,
    certify,
    plan,
)


def samples(result):
    return result.at(np.linspace(0, result.duration, 1000))


@settings(max_examples=30)
@given(seeds)
def test_formations_are_reached_at_their_times(seed):
    mission, random = free_space_mission(seed), np.random.default_rng(seed)
    quickest = np.diff(plan(mission).arrivals)
    spans = quickest * random.choice([1, 1.001, 3]) + random.choice([1e-8, 2])
    timed = replace(mission, times=np.r_[0, spans.cumsum()])
    result = plan(timed)
    assert_valid(timed, result)
    np.testing.assert_allclose(result.arrivals, timed.times, rtol=0, atol=2e-9)


def test_a_leg_with_nowhere_to_go_waits_for_its_time():
    start, goal = swap().formations
    result = plan(Mission([start, start, goal, goal], times=[0, 3, 20, 21], dwell=1))
    assert result.arrivals.tolist() == [0, 3, 20, 21]


@pytest.mark.parametrize(("seconds", "proven"), [(4, True), (5.01, False)])
def test_a_leg_that_is_too_short_is_refused_with_the_least_time_found(seconds, proven):
    with pytest.raises(NoPlanError, match=f"found is {plan(swap()).duration:.2f} s") as refusal:
        plan(swap(times=[0, seconds]))
    assert refusal.value.proven == proven


def test_the_certificate_holds_a_plan_to_the_times():
    with pytest.raises(CertificateError, match=r"reached at 9\.000 s, and times has it at 9\.001"):
        certify(swap(times=[0, 9.001]), plan(swap(times=[0, 9])))


def test_a_keep_out_mask_blocks_its_cells_and_nothing_beyond():
    mission = swap(keep_out=OccupancyMap([[1], [1], [0]], 1, (1.5, -1, 0)))
    with pytest.raises(CertificateError, match="hits a keep-out area"):
        certify(mission, plan(swap()))
    assert (np.abs(samples(plan(mission))[..., 1]).max(axis=0) >= 1.25).all()


@pytest.mark.parametrize("height", [0.8, -2])
def test_drones_go_over_a_wall_that_stands_on_the_floor(height):
    floor = min(height, 0)
    wall = Box([2, -6, floor], [2.4, 6, 3])
    result = plan(Mission([[[0, 0, height]], [[5, 0, height]]], obstacles=[wall]))
    assert samples(result)[..., 2].min() >= floor - 1e-6
    assert not result.warnings


@settings(max_examples=40)
@given(seeds)
def test_in_free_space_no_plan_goes_below_the_floor(seed):
    mission = free_space_mission(seed, method=["auto", "sequential"][seed % 2])
    assume(mission.dimension == 3)
    assert samples(plan(mission))[..., 2].min() >= min(mission.formations[..., 2].min(), 0) - 1e-6


def test_a_plan_goes_below_the_floor_only_where_a_workspace_reaches_there():
    sides = [([-1, -1, 0], [-0.9, 1, 2]), ([0.9, -1, 0], [1, 1, 2]), ([-1, -1, 2], [1, 1, 2.1])]
    ends = [([-1, -1, 0], [1, -0.9, 2]), ([-1, 0.9, 0], [1, 1, 2])]
    hood = [Box(*corners) for corners in sides + ends]
    mission = Mission([[[0, 0, 1]], [[4, 0, 1]]], ["ada"], obstacles=hood, time_limit=10)
    with pytest.raises(NoPlanError, match="robots stay above z = 0, unless a workspace reaches"):
        plan(mission)
    assert samples(plan(replace(mission, workspace=Box([-2, -2, -2], [5, 2, 3]))))[..., 2].min() < 0
