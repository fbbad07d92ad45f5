import numpy as np
import pytest
from support.flying import Loop
from support.missions import sampled_clearance, swap

from euclid_planner import Box, InputError, Mission, certify
from euclid_planner.execution.limits import ExecutionLimits
from euclid_planner.execution.preparing.preparation import prepared
from euclid_planner.execution.simulation.bodies import Bodies, Physics

CROSSING = Mission([[[-3, 0], [0, -3]], [[3, 0], [0, 3]]], ["ada", "bolt"])


@pytest.mark.parametrize("robot", [0, 1])
@pytest.mark.parametrize("when", np.arange(0.5, 6, 0.25))
def test_a_robot_that_is_held_back_stops_the_fleet_without_contact(robot, when):
    loop = Loop(CROSSING, "holonomic")
    supervisor = loop.fly(CROSSING, lambda t: (np.arange(2) == robot) & (when <= t < when + 1))
    assert supervisor.fault.startswith(f"{CROSSING.names[robot]} strayed")
    assert loop.bodies.contacts == []
    assert not loop.fly(CROSSING, only_last=True).fault
    assert loop.bodies.contacts == []


@pytest.mark.parametrize("kind", ["holonomic", "differential"])
@pytest.mark.parametrize("when", [-0.3, 1.6, 1.9, 2.2, 2.5])
def test_a_new_plan_works_from_any_stop(kind, when):
    loop = Loop(swap(), kind)
    assert not loop.fly(swap(), stop_at=when).fault
    assert np.abs(loop.bodies.twists[:, :3]).max() < 0.05
    assert not loop.fly(swap(), only_last=True).fault
    assert loop.bodies.contacts == []


def test_arrival_takes_odometry_and_not_just_the_clock():
    creeping = Mission([[[0, 0]], [[0.2, 0]]], ["ada"], margin=1)
    assert "ada stopped 0." in Loop(creeping, "holonomic").fly(creeping, lambda t: True).fault


def test_robots_within_each_others_margin_step_apart_and_keep_all_of_it_later():
    standing = np.array([[2, 0], [2, 0.51]])
    ready = prepared(swap(margin=0.4), standing, ExecutionLimits())
    mission, plan = ready.mission, ready.plan
    assert mission.margin == 0.4
    np.testing.assert_allclose(plan.at(0), standing)
    assert certify(mission, plan) > 1 - 2e-6
    assert 0.55 < plan.clearance <= sampled_clearance(swap(margin=0.4), plan) < 0.57
    assert plan.warnings == ("the fleet steps apart with a margin of only 0.010 m",)


@pytest.mark.parametrize(("y", "lowest"), [(0, 0), (-0.3, -0.3)])
def test_stepping_apart_keeps_to_the_workspace(y, lowest):
    room = Box([0, 0], [4, 3])
    standing = np.array([[2, y], [2.1, y + 0.5], [1.5, y + 0.1]])
    goals = [[0, 0], [4, 0], [2, 3]]
    ready = prepared(Mission([goals] * 2, margin=0.4, workspace=room), standing, ExecutionLimits())
    assert ready.plan.at(np.linspace(0, ready.plan.duration, 999))[..., 1].min() >= lowest - 1e-6
    assert ("the fleet starts outside the workspace" in ready.plan.warnings) == (y < 0)
    certify(ready.mission, ready.plan)


def test_given_times_count_from_the_first_waypoints():
    ready = prepared(swap(times=[0, 20]), np.array([[0, 2], [4, 2]]), ExecutionLimits())
    assert np.diff(ready.plan.arrivals)[1] == pytest.approx(20)


@pytest.mark.parametrize("kind", ["holonomic", "differential"])
def test_robots_drive_from_dock_to_dock(kind):
    ends = [[[1, 1.1], [7, 1.1]], [[7, 1.1], [1, 1.1]]]
    mission = Mission(ends, margin=0.6, waypoint_margin=0.15, obstacles=[Box([0, 0], [9, 0.7])])
    loop = Loop(mission, kind)
    assert (loop.fly(mission).fault, loop.bodies.contacts) == ("", [])


def test_an_added_margin_shrinks_to_what_the_formations_and_the_passages_leave():
    close = Mission([[[0, 0], [0.6, 0]], [[0.6, 0], [0, 0]]])
    assert prepared(close, close.formations[0], ExecutionLimits()).mission.margin == pytest.approx(
        0.1, abs=1e-3
    )
    for half_width, margin in [(0.3, 0.08), (0.27, 0)]:
        narrow = swap(workspace=Box([0, -half_width], [4, half_width]))
        ready = prepared(narrow, narrow.formations[0], ExecutionLimits())
        assert ready.mission.margin == pytest.approx(margin, abs=1e-12)


def test_robots_must_be_on_their_first_waypoints_unless_they_start_where_they_stand():
    with pytest.raises(InputError, match=r"bolt stands 1\.000 m from"):
        prepared(swap(), np.array([[0, 0], [4, 1]]), ExecutionLimits(), from_standing=False)


def test_the_simulator_counts_each_contact_once():
    bodies = Bodies(swap(obstacles=[Box([5, -1], [6, 1])]), ["holonomic"] * 2, Physics())
    bodies.headings[:] = 0
    for _ in range(300):
        bodies.advance(np.array([[1.0, 0, 0, 0], [0, 0, 0, 0]]), 0.02)
    assert bodies.contacts == ["ada and bolt", "ada and an obstacle"]
