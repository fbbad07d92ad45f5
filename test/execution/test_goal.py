"""A goal's life, state by state."""

import threading
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest
from support.flying import Loop
from support.missions import swap

from euclid_planner import Box, BusyError, Cancelled, InputError, Mission, TrackingError
from euclid_planner.execution.goals.goal import State
from euclid_planner.execution.warning_log import WarningLog


@pytest.fixture
def loop():
    return Loop(swap())


def states_of(loop, goal, stop_in=None):
    seen = []

    def is_done():
        seen.append(goal.state.name)
        if goal.state is stop_in:
            goal.stop("cancelled")
        return goal.state is State.DONE

    loop.until(is_done)
    return " ".join(name for name, _ in groupby(seen))


def test_a_goal_that_arrives(loop):
    goal = loop.submit(swap())
    assert states_of(loop, goal) == "CHECK SETTLE PLAN WATCH DONE"
    assert (goal.error, goal.summary) == (None, "2 robots arrived")


@pytest.mark.parametrize("state", [State.CHECK, State.SETTLE, State.PLAN])
def test_a_stop_before_the_launch_moves_nobody(loop, state):
    goal = loop.submit(swap())
    assert states_of(loop, goal, state).endswith(f"{state.name} DONE")
    assert str(goal.error) == "cancelled before the fleet set off"
    loop.until(lambda: loop.now > 103)
    assert not loop.bodies.twists.any()


def test_a_stop_under_way_brakes(loop):
    goal = loop.submit(swap())
    assert states_of(loop, goal, State.WATCH).endswith("WATCH BRAKE DONE")
    assert isinstance(goal.error, Cancelled)


def test_only_a_valid_goal_replaces_the_running_one(loop):
    def refuse():
        raise InputError("not valid")

    first = loop.submit(swap())
    loop.until(lambda: loop.bodies.positions[0, 0] > 0.5)
    assert isinstance(loop.finish(loop.goals.submit(refuse)).error, InputError)
    assert first.state is State.WATCH
    with pytest.raises(BusyError):
        loop.goals.check_free(threading.Event())
    second, third = (loop.submit(swap(), only_last=True) for _ in range(2))
    assert loop.finish(third).error is None
    assert str(first.error) == "replaced by a new goal; the fleet has braked"
    assert str(second.error) == "replaced by a new goal before the fleet set off"
    assert loop.bodies.contacts == []
    loop.goals.check_free(threading.Event())


def test_robots_without_odometry_or_a_controller_are_named(loop):
    loop.silent = np.array([False, True])
    error = loop.finish(loop.submit(swap())).error
    assert (type(error), error.robots) == (TrackingError, ("bolt",))
    loop.silent, loop.link.deaf = np.zeros(2, bool), ["ada"]
    error = loop.finish(loop.submit(swap())).error
    assert (type(error), error.robots) == (InputError, ("ada",))
    assert str(error).startswith("no subscriber for ada: start the follower")


def test_controllers_are_awaited_for_as_long_as_simulated_time_has_not_begun(loop):
    goal, loop.link.deaf = loop.submit(swap()), ["ada"]
    for real_time in range(100):
        loop.goals.current().step(0.0, loop.bodies.measure(0.0), real_time)
    assert goal.state is State.CONNECT


def test_a_fleet_that_does_not_stand_is_not_planned_for(loop):
    goal = loop.submit(swap())
    loop.until(lambda: loop.bodies.twists[0].fill(1) or goal.state is State.DONE)
    assert str(goal.error) == "ada must stand still for a new plan"


def report(loop, **changes):
    """Have the odometry say so from now on."""
    measure = loop.bodies.measure
    loop.bodies.measure = lambda now: replace(measure(now), **changes)


@pytest.mark.parametrize(
    "motion", [{"turn_rates": np.array([0, 1])}, {"velocities": np.outer([0, 1], [0.2, 0, 0])}]
)
def test_a_robot_that_never_comes_to_rest_has_not_arrived(loop, motion):
    goal = loop.submit(swap())
    loop.until(lambda: goal.supervisor)
    report(loop, **motion)
    assert str(loop.finish(goal).error).startswith("bolt is not at rest")


@pytest.mark.parametrize("doubt", ["unknown frame", "no subscriber"])
@pytest.mark.parametrize("strict", [False, True])
def test_a_doubt_is_a_remark_or_under_strict_a_refusal(loop, doubt, strict):
    if doubt == "unknown frame":
        report(loop, doubts={1: "is in an unknown frame"})
    else:
        loop.link.deaf = ["bolt"]
    goal = loop.finish(loop.submit(swap(), WarningLog(strict, loop.log.append)))
    if strict:
        assert (doubt in str(goal.error), goal.error.robots) == (True, ("bolt",))
        assert not goal.supervisor
    else:
        assert doubt in loop.log[0]
        assert goal.summary == f"2 robots arrived; {'; '.join(loop.log)}"


def test_a_fleet_brakes_when_a_pose_comes_into_doubt(loop):
    goal = loop.submit(swap())
    loop.until(lambda: loop.bodies.positions[0, 0] > 0.5)
    report(loop, doubts={1: "rests on an old transform"})
    assert str(loop.finish(goal).error).startswith("the pose of bolt rests on an old transform")
    assert loop.bodies.positions[0, 0] < 1.5


def test_a_goal_without_room_for_its_margin_moves_nobody():
    cramped = Mission([[[0, 0]], [[0, 2]]], obstacles=[Box([0.3, -1], [1, 3])])
    loop = Loop(cramped)
    refused = loop.finish(loop.submit(cramped))
    assert str(refused.error).startswith("there is room for a margin of 0.050 m, not the 0.200 m")
    assert not refused.supervisor
    assert loop.finish(loop.submit(cramped, WarningLog(strict=False))).error is None
