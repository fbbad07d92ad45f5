"""Plans with yaws, jerk limits and take-offs: tracked, braked and supervised."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from support.flying import Loop
from support.kinematics import assert_followable, wheeled_circle, with_kinematics
from support.missions import free_space_mission, seeds, swap

from euclid_planner import InputError, Mission, plan
from euclid_planner.execution.braking import braked, braking_time
from euclid_planner.execution.goals.readiness import check_first_waypoints
from euclid_planner.execution.localization.poses import Poses
from euclid_planner.execution.warning_log import WarningLog


def off_yaws(loop, mission):
    return 2 * np.abs(np.sin((loop.bodies.headings - mission.task.headings[-1]) / 2)).max()


@pytest.mark.parametrize("drive", ["differential", "holonomic"])
@pytest.mark.parametrize(("timing", "count"), [("synchronized", 16), ("independent", 3)])
def test_a_circle_is_crossed_within_three_centimetres_from_any_heading(drive, timing, count):
    mission = wheeled_circle(count, drive=drive, timing=timing, max_speed=2, max_acceleration=2)
    loop = Loop(replace(mission, yaws=None), drive)
    facing, supervisor = loop.bodies.headings.copy(), loop.fly(mission)
    assert (supervisor.fault, loop.bodies.contacts) == ("", [])
    assert supervisor.largest_error < 0.03
    assert off_yaws(loop, mission) < 0.05
    assert supervisor.flight.mission.margin <= 2 * loop.limits.tracking_tolerance
    starts = [one.yaws[0] for one in supervisor.flight.plan.trajectories]
    assert np.abs(np.sin((starts - facing) / 2)).max() < 1e-6


def test_a_fleet_that_was_braked_steps_apart_and_goes_on():
    loop = Loop(mission := wheeled_circle(8), "differential")
    assert not loop.fly(mission, stop_at=4).fault
    assert not loop.fly(replace(mission, margin=0.5), only_last=True).fault
    assert not loop.bodies.contacts
    assert off_yaws(loop, mission) < 0.05


def test_a_robot_that_cannot_turn_has_not_arrived():
    mission = Mission([[[0, 0]]] * 2, yaws=[[0], [2]])
    assert "r0 stopped 2.00 rad off its yaw" in Loop(mission).fly(mission, lambda _: True).fault


def test_a_robot_that_faces_off_its_first_yaw_is_a_doubt():
    result, poses = plan(swap(yaws=[[0, 1], [0, 1]])), Poses.unknown(2)
    poses.stamps[:], poses.positions[:, :2] = 0, result.at(0)
    with pytest.raises(InputError, match=r"bolt faces 1\.00 rad off its first yaw"):
        check_first_waypoints(result, poses, 0.1, WarningLog(strict=True), 0.25)


@settings(max_examples=15)
@given(seeds)
def test_braking_keeps_the_jerk_the_headings_and_the_takeoff(seed):
    random, mission = np.random.default_rng(seed), free_space_mission(seed)
    assume(mission.dimension <= 3)
    result = plan(mission := with_kinematics(random, mission))
    stops = braked(mission, result, random.random() * result.duration, 2.0)
    assert_followable(mission, stops)
    assert stops[0].times[-1] <= braking_time(mission, 2.0) + 1e-9


@pytest.mark.parametrize("lead", [2e-4, 1e-3, 1e-2])
def test_far_from_zero_braking_may_begin_just_before_a_point_of_the_plan(lead):
    mission = Mission(np.array([[[0, 0]], [[9, 4]]]) + 5e6, max_jerk=1)
    result = plan(mission)
    for time in result["r0"].times[1:-1]:
        assert_followable(mission, braked(mission, result, time - lead, 2.0))


def test_a_cruise_is_braked_sooner_than_the_worst_case():
    mission = Mission([[[0, 0]], [[30, 0]]], max_jerk=1)
    assert braked(mission, plan(mission), 10, 2.0)[0].times[-1] < braking_time(mission, 2.0) / 2
