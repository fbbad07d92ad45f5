"""Supervised execution with independent timing."""

from dataclasses import replace

import numpy as np
import pytest
from support.flying import SHARED_STATION, Loop, errands

from euclid_planner import Cancelled, Waypoint, certify
from euclid_planner.execution.limits import ExecutionLimits
from euclid_planner.execution.preparing.preparation import prepared
from euclid_planner.execution.tracking.tracker import TrackerSettings


@pytest.mark.parametrize("from_standing", [True, False])
def test_each_robot_reports_its_own_progress(from_standing):
    loop, seen = Loop(SHARED_STATION), []
    goal = loop.submit(SHARED_STATION, from_standing=from_standing)
    loop.until(lambda: goal.supervisor)
    loop.until(lambda: seen.append(goal.waypoints_reached) or goal.supervisor.finished)
    assert (goal.summary, goal.error, loop.bodies.contacts) == ("3 robots arrived", None, [])
    assert (seen[0], seen[-1]) == ([0, 0, 0], [3, 4, 1])
    assert {reached[1] for reached in seen} == {0, 1, 2, 3, 4}
    assert not goal.supervisor.times_remaining(loop.now).any()


@pytest.mark.parametrize(("kind", "when"), [("holonomic", 2), ("differential", 4)])
def test_a_new_goal_replaces_errands_under_way(kind, when):
    mission = replace(SHARED_STATION, drive=kind)
    loop = Loop(mission, kind)
    first = loop.submit(mission)
    loop.until(lambda: first.supervisor and loop.now > first.supervisor.flight.start + when)
    second = loop.finish(loop.submit(mission, only_last=True))
    assert isinstance(first.error, Cancelled)
    assert str(first.error).endswith("the fleet has braked")
    assert (second.error, second.waypoints_reached, loop.bodies.contacts) == (None, [1] * 3, [])
    assert loop.bodies.positions[:, :2] == pytest.approx(SHARED_STATION.formations[-1], abs=0.1)


def test_robots_step_apart_before_their_errands():
    standing = np.array([[0, 1], [0.51, 1], [1, 0]])
    ready = prepared(SHARED_STATION, standing, ExecutionLimits())
    np.testing.assert_allclose(ready.plan.at(0), standing)
    assert [len(one.arrivals) for one in ready.plan.trajectories] == [4, 5, 2]
    assert ready.mission.headway == ready.needed_headway > 0
    assert ready.mission.robots.least_margin == pytest.approx(0.01, abs=1e-3)
    certify(ready.mission, ready.plan)


def test_the_missions_dwell_holds_on_a_first_waypoint_that_is_driven_to():
    mission = errands([[0, 0], [2, 0]], [[0, 3], [2, 3]], dwell=2)
    ready = prepared(mission, np.array([[0, 0], [0, 5]]), ExecutionLimits())
    assert ready.mission.task.rests.T.tolist() == [[0, 0, 0], [0, 2, 0]]


def test_a_differential_base_stops_only_for_a_turn_that_it_cannot_drive():
    short_rest, gentle_bend, tight_corner = Waypoint([1, 0], dwell=0.1), [3, 0.2], [5, 0]
    route = [[0, 0], short_rest, gentle_bend, tight_corner, [5, 1]]
    mission = errands(route, margin=0.2, waypoint_margin=0.1)
    loop = Loop(mission, "differential")
    loop.settings, loop.limits = TrackerSettings(max_turn_rate=1), ExecutionLimits(max_turn_rate=1)
    supervisor = loop.fly(mission)
    rests = supervisor.flight.mission.task.rests[1:, 0]
    assert supervisor.fault == ""
    assert (rests / loop.limits.turning_time).tolist() == [0, 1, 0, 1, 0]
