from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from support.flying import Loop
from support.missions import lattice_formations, seeds, swap

from euclid_planner import Mission, plan
from euclid_planner.execution.kinds import KINDS
from euclid_planner.execution.localization.poses import Poses
from euclid_planner.execution.tracking.tracker import Tracker, TrackerSettings


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=8)
@given(seed=seeds)
def test_random_tours_are_tracked_from_any_heading(kind, seed):
    formations = 1.2 * lattice_formations(np.random.default_rng(seed), 3, 6, 2 + (kind == "drone"))
    loop = Loop(mission := Mission(formations), kind, seed=seed)
    supervisor = loop.fly(mission)
    assert (supervisor.fault, loop.bodies.contacts) == ("", [])
    assert supervisor.formations_reached == 4
    assert np.abs(loop.bodies.positions[:, : mission.dimension] - formations[-1]).max() < 0.08


@cache
def swapping():
    return plan(swap())


def command_at(tracker, now, age=0.0, heading=0.0, off=0.0):
    poses = Poses.unknown(1)
    poses.stamps[:], poses.headings[:] = now - age, heading
    poses.positions[0, :2] = swapping()["ada"].at(now - age) + off
    return tracker.step(now, poses, TrackerSettings())[0][0]


@pytest.fixture
def tracker():
    tracker = Tracker(["holonomic"])
    tracker.follow(0, swapping()["ada"], 0.0)
    return tracker


def test_commands_are_in_the_body_frame(tracker):
    x, y = swapping()["ada"].at(2.1, 1)
    np.testing.assert_allclose(command_at(tracker, 2, heading=np.pi / 2), [y, -x, 0, 0], atol=1e-9)


def test_the_end_commands_zero_wherever_the_robot_is(tracker):
    assert command_at(tracker, swapping().duration - 0.01, off=0.1).any()
    assert not command_at(tracker, swapping().duration + 0.01, off=0.1).any()


@pytest.mark.parametrize("fault", [{"age": 0.4}, {"off": 1.0}])
def test_a_robot_that_is_lost_stops_and_does_not_catch_up(tracker, fault):
    assert command_at(tracker, 1).any()
    assert not command_at(tracker, 2, **fault).any()
    assert not command_at(tracker, 2.1).any()


def test_the_old_trajectory_holds_until_the_new_one_starts(tracker):
    command_at(tracker, 1)
    tracker.follow(0, swapping()["ada"], 2.0)
    assert command_at(tracker, 1.9)[0] > 0.5
    assert not command_at(tracker, 2.0).any()


@pytest.mark.parametrize("kind", KINDS)
def test_before_the_stamp_a_robot_only_turns(kind):
    tracker = Tracker([kind])
    tracker.follow(0, swapping()["ada"], 0.0)
    for now in (-5, -0.01):
        command = command_at(tracker, now, heading=1.0, off=0.1)
        assert not command[:3].any()
        assert bool(command[3]) == (kind == "differential")


def test_a_robot_does_not_dash_to_a_trajectory_that_starts_far_away(tracker):
    assert not any(command_at(tracker, now, off=0.5).any() for now in (-1, 0))
    assert tracker.given_up == [(0, "it is 0.71 m off")]
    assert not command_at(tracker, 1).any()


def test_a_robot_that_lags_still_takes_what_continues_its_trajectory(tracker):
    command_at(tracker, 1)
    tracker.follow(0, swapping()["ada"], 0.0)
    assert command_at(tracker, 1.1, off=0.5).any()
