"""Clocks that jump or stand, and callers that give up."""

import uuid

import numpy as np
import pytest
from support.flying import Loop
from support.missions import swap

from euclid_planner import TrackingError
from euclid_planner.execution.clock import ClockWatch, Jump
from euclid_planner.execution.goals.goal import State
from euclid_planner.execution.goals.leases import LEASE, has_lapsed, issue_time, ticket_at


def jumps_in(readings):
    watch = ClockWatch()
    return [jump.seconds for reading in readings if (jump := watch.observe(*reading))]


@pytest.mark.parametrize(
    ("readings", "jumps"),
    [
        ([(10, 0), (13, 0.01)], [3]),
        ([(10, 0), (9, 0.01), (0, 0.02)], [-1, -9]),
        ([(0, 0), (5000, 0.01)], []),  # simulated time is first heard
        ([(10, 0), (40, 30)], []),  # the node was frozen
        ([(10, 0), (10, 30), (40, 30.01)], []),  # and wakes before it hears the clock
        ([(10, 0), (10, 30), (10.02, 30.02)], []),  # a pause
        ([*((10 + 0.2 * i, 0.01 * i) for i in range(50)), (30, 1)], []),  # a fast clock, read late
    ],
)
def test_jumps_are_told_from_what_only_looks_like_them(readings, jumps):
    assert jumps_in(readings) == jumps


def under_way():
    loop = Loop(swap())
    goal = loop.submit(swap())
    loop.until(lambda: loop.bodies.positions[0, 0] > 0.5)
    return loop, goal


@pytest.mark.parametrize("seconds", [1, 3600, -1, -100])
def test_a_jump_ends_the_goal_at_rest_and_the_next_one_works(seconds):
    loop, goal = under_way()
    loop.now += seconds
    loop.goals.on_jump(loop.now, Jump(seconds))
    assert isinstance(loop.finish(goal).error, TrackingError)
    assert str(goal.error).startswith("the clock jumped")
    assert loop.bodies.positions[0, 0] < 0.8
    assert loop.bodies.measure(loop.now).at_rest.all()
    assert not loop.fly(swap(), only_last=True).fault


def test_a_jump_ends_a_goal_that_has_not_set_off():
    loop = Loop(swap())
    goal = loop.submit(swap())
    loop.step()
    loop.goals.on_jump(0.0, Jump(-100))
    assert str(goal.error) == "the clock jumped back by 100.0 s before the fleet set off"


def test_a_goal_ends_that_wakes_up_long_after_its_plan():
    loop, goal = under_way()
    loop.now, loop.real_time = loop.now + 100, loop.real_time + 100
    assert "strayed" in str(loop.finish(goal).error)


def test_a_jump_sends_nothing_to_robots_that_braked_long_ago():
    loop, sent = Loop(swap()), []
    loop.fly(swap(), stop_at=1)
    loop.link.send = lambda trajectories, start: sent.extend(trajectories)
    loop.goals.on_jump(loop.now + 1000, Jump(900))
    assert not sent


def test_a_pause_ends_only_a_goal_that_is_stopped():
    loop, goal = under_way()
    poses = loop.bodies.measure(loop.now)
    for real_time in loop.real_time + np.arange(100):
        goal.step(loop.now, poses, real_time)
    assert goal.state is State.WATCH
    goal.stop("cancelled")
    goal.step(loop.now, poses, real_time)
    assert str(goal.error).startswith("cancelled; the clock stands")
    loop.until(lambda: loop.now > 110)
    assert loop.bodies.positions[0, 0] < 1.5


def test_a_ticket_tells_its_age_and_is_no_ordinary_goal_id():
    assert (issue_time(ticket_at(12.5)), len(ticket_at(12.5))) == (12.5, 16)
    assert issue_time(uuid.uuid4().bytes) is None
    assert [has_lapsed(10, 10 + age) for age in (0, LEASE, LEASE + 1)] == [False, False, True]
