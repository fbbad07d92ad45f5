"""No robot is hit that sticks, whichever it is, wherever it heads and whenever it does."""

from dataclasses import replace

import numpy as np
import pytest
from support.flying import Loop, crossing
from support.missions import swap

from euclid_planner import InputError, Mission, plan
from euclid_planner.execution.goals.goal import State
from euclid_planner.execution.limits import ExecutionLimits
from euclid_planner.execution.preparing.preparation import prepared
from euclid_planner.execution.warning_log import WarningLog


def hits(mission, distances, kind="holonomic", falls_silent=False):
    """Hold each robot in turn, once it has driven each distance in m. Returns the contacts."""
    loop, count = Loop(mission, kind), len(mission.names)
    goal, contacts = loop.submit(mission), {}
    cases = {(robot, distance) for robot in range(count) for distance in distances}
    while cases:
        assert goal.state is not State.DONE, goal.error
        loop.step()
        driven = np.linalg.norm(loop.bodies.positions[:, :2] - mission.formations[0], axis=1)
        for robot, distance in [case for case in cases if driven[case[0]] >= case[1]]:
            cases.remove((robot, distance))
            faulty, its_goal = loop.fork(goal)
            faulty.held = np.arange(count) == robot
            faulty.silent = faulty.held & falls_silent
            assert str(faulty.finish(its_goal).error).startswith(f"{mission.names[robot]} ")
            if faulty.bodies.contacts:
                contacts[robot, distance] = faulty.bodies.contacts
    return contacts


def test_eight_robots_cross_a_circle():
    assert hits(crossing(np.arange(8) * 45), [2.1, 2.7, 3.3]) == {}


@pytest.mark.parametrize("timing", ["synchronized", "independent"])
@pytest.mark.parametrize("angle", [25, 60, 135, 180])
def test_two_robots_cross_at_any_angle(angle, timing):
    assert hits(crossing([0, angle], timing=timing), [2.1, 2.7, 3.3]) == {}


@pytest.mark.parametrize(
    "limits", [{"max_speed": [0.3, 1]}, {"max_speed": [1, 1.5], "max_acceleration": [2, 0.7]}]
)
def test_a_robot_follows_one_with_other_limits(limits):
    lane = Mission([[[1, 0], [0, 0]], [[4, 0], [3, 0]]], timing="independent", **limits)
    assert hits(lane, [0.1, 1.5]) == {}


def test_a_robot_sticks_and_falls_silent_at_once():
    assert hits(Mission([[[1, 0], [0, 0]], [[5, 0], [4, 0]]]), [2], falls_silent=True) == {}


def test_a_larger_headway_stays_and_a_robot_alone_needs_none():
    for mission, headway in [(swap(headway=2), 2), (Mission([[[0, 0]], [[1, 0]]]), 0)]:
        ready = prepared(mission, mission.formations[0], ExecutionLimits())
        assert ready.mission.headway == headway >= ready.needed_headway


@pytest.mark.parametrize(("spare", "headway"), [(0.6, "0.41"), (0.2, "0.00")])
def test_a_headway_that_does_not_fit_is_a_refusal_or_without_strict_a_remark(spare, headway):
    """The fleet rests for the headway between legs, and the times leave too little for that."""
    lanes = Mission([[[x, 0], [x, 3]] for x in (0, 1, 2)])
    leg = plan(lanes).arrivals[1]
    mission = replace(lanes, times=[0, leg + 1, 2 * leg + 1 + spare])
    words, loop = f"a headway of {headway} s, not the 0.81 s that braking needs", Loop(mission)
    refused = loop.finish(loop.submit(mission))
    assert isinstance(refused.error, InputError)
    assert words in str(refused.error)
    assert not refused.supervisor
    goal = loop.finish(loop.submit(mission, WarningLog(strict=False)))
    assert goal.error is None
    assert words in goal.summary
    assert np.diff(goal.supervisor.flight.plan.arrivals)[-1] == pytest.approx(leg + spare)
