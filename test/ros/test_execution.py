"""Planner, follower and simulator as real processes, on simulated time."""

import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from euclid_planner_interfaces.msg import Status
from std_srvs.srv import Trigger
from support.fleets import SimulatedFleet
from support.flying import crossing
from support.kinematics import assert_followable, wheeled_circle
from support.missions import ROOT, swap
from support.ros import assert_controller_accepts, request_for
from trajectory_msgs.msg import JointTrajectory

from euclid_planner import Mission, load_mission
from euclid_planner.cli import main
from euclid_planner.execution.kinds import KINDS
from euclid_planner.patterns import pattern_mission
from euclid_planner.ros.conversions.plans import plan_of

CROSSING = Mission([[[-3, 0], [0, -3]], [[3, 0], [0, 3]]], ["ada", "bolt"])


@pytest.mark.parametrize("kind", KINDS)
def test_sixteen_robots_cross_a_circle(probe, kind):
    mission = pattern_mission("circle", 16, 2 + (kind == "drone"))
    fleet = SimulatedFleet(probe, mission, kind)
    run = fleet.execute(mission)
    assert fleet.finish(run).status.message == "16 robots arrived"
    assert 0 < run.result.max_tracking_error < 0.1
    assert {"waiting", "moving"} <= {feedback.phase for feedback in run.feedback}
    fleet.assert_at(mission.formations[-1])


def test_sixteen_differential_drives_track_their_plan_within_three_centimetres(probe):
    fleet = SimulatedFleet(probe, mission := wheeled_circle())
    told = probe.listen(JointTrajectory, "/r0/joint_trajectory")
    result = fleet.finish(fleet.execute(mission))
    assert result.status.message == "16 robots arrived"
    assert result.max_tracking_error < 0.03
    assert_controller_accepts(told[0], ["x", "y", "yaw"])
    assert_followable(mission, plan_of(result.plan).trajectories)
    fleet.assert_at(mission.formations[-1])


def test_the_warehouse_example_runs_without_contact(probe):
    mission = load_mission(ROOT / "examples" / "warehouse.yaml")
    fleet = SimulatedFleet(probe, mission)
    assert fleet.finish(fleet.execute(mission)).status.message == "6 robots arrived"
    fleet.assert_at(mission.formations[-1])


def test_the_picking_example_runs_without_contact_and_reports_each_robot(probe):
    mission = load_mission(ROOT / "examples" / "picking.yaml")
    fleet = SimulatedFleet(probe, mission)
    run = fleet.execute(mission)
    assert fleet.finish(run).status.message == "4 robots arrived"
    fleet.assert_at(mission.formations[-1])
    told = [feedback for feedback in run.feedback if feedback.names]
    reached = np.array([feedback.waypoints_reached for feedback in told])
    assert tuple(told[0].names) == mission.names
    assert (np.diff(reached.astype(int), axis=0) >= 0).all()
    assert (reached[0] <= 1).all()
    assert (reached.max(axis=0) == mission.counts).all()
    assert max(max(one.tracking_errors) for one in told) <= run.result.max_tracking_error
    ends = [one.arrivals[-1] for one in plan_of(run.result.plan).trajectories]
    assert np.argsort(told[0].times_remaining).tolist() == np.argsort(ends).tolist()


def test_a_robot_that_sticks_in_the_circle_is_not_hit(probe):
    mission = crossing(np.arange(8) * 45)
    fleet = SimulatedFleet(probe, mission)
    run = fleet.execute(mission)
    probe.until(lambda: np.linalg.norm(fleet.positions()[0] - mission.formations[0, 0]) > 2.7)
    fleet.inject("held", ["r0"])
    assert fleet.finish(run).status.message.startswith("r0 strayed")
    fleet.assert_at(fleet.positions())


def test_a_stop_at_the_closest_approach_and_then_a_new_goal(probe):
    fleet = SimulatedFleet(probe, swap())
    run = fleet.execute(swap())
    probe.until(lambda: fleet.positions()[0, 0] > 0.8)
    assert probe.plan(request_for(swap())).status.code == Status.BUSY
    assert probe.plan(request_for(swap(), publish=False)).success
    probe.until(lambda: fleet.positions()[0, 0] > 1.45)
    assert probe.call(Trigger, "/euclid_planner/stop").success
    assert fleet.finish(run).status.code == Status.STOPPED
    assert run.feedback[-1].phase == "stopping"
    assert np.linalg.norm(np.subtract(*fleet.positions())) < 1.2
    assert fleet.finish(fleet.execute(swap(), only_last=True)).success
    fleet.assert_at(swap().formations[-1])


def test_a_new_goal_replaces_the_running_one_and_cancel_brakes(probe):
    fleet = SimulatedFleet(probe, swap())
    first = fleet.execute(swap())
    probe.until(lambda: fleet.positions()[0, 0] > 0.5)
    refused = fleet.finish(fleet.execute(Mission(swap().formations, ["amr-1", "bolt"])))
    assert refused.status.code == Status.INVALID_MISSION
    probe.until(lambda: fleet.positions()[0, 0] > 1.4)
    elsewhere = replace(swap(), formations=[[[0, 0], [4, 0]], [[2, 9], [2, -9]]])
    second = fleet.execute(elsewhere, only_last=True)
    assert "replaced" in fleet.finish(first).status.message
    probe.until(lambda: fleet.positions()[0, 1] > 2)
    second.handle.cancel_goal_async()
    assert "cancelled" in fleet.finish(second).status.message
    assert second.status == GoalStatus.STATUS_CANCELED
    assert fleet.positions()[0, 1] < 6
    fleet.assert_at(fleet.positions())


@pytest.mark.parametrize(
    ("fault", "words"), [("held", "strayed"), ("frozen", "strayed"), ("silent", "fell silent")]
)
def test_a_fault_in_a_crossing_ends_without_contact(probe, fault, words):
    fleet = SimulatedFleet(probe, CROSSING)
    run = fleet.execute(CROSSING)
    probe.until(lambda: fleet.positions()[0, 0] > -1.5)
    fleet.inject(fault, ["ada"])
    fleet.wait(1.0)
    fleet.inject(fault, [""])
    result = fleet.finish(run)
    assert result.status.code == Status.TRACKING_LOST
    assert f"ada {words}" in result.status.message
    fleet.assert_at(fleet.positions())


@pytest.mark.parametrize("node", ["follower", "planner"])
def test_simulated_time_waits_for_a_node_that_the_machine_keeps_waiting(probe, node):
    fleet = SimulatedFleet(probe, swap())
    run = fleet.execute(swap())
    for moment in (lambda: True, lambda: run.feedback, lambda: fleet.positions()[0, 0] > 0.1):
        probe.until(moment)
        fleet.processes[node].send_signal(signal.SIGSTOP)
        before = probe.now()
        probe.idle(1.5)
        fleet.processes[node].send_signal(signal.SIGCONT)
        assert probe.now() - before < 0.1e9
    assert fleet.finish(run).status.message == "2 robots arrived"
    fleet.assert_at(swap().formations[-1])


def test_the_fleet_finishes_its_plan_when_the_planner_is_killed(probe):
    fleet = SimulatedFleet(probe, CROSSING)
    fleet.execute(CROSSING)
    probe.until(lambda: fleet.positions()[0, 0] > -2)
    fleet.processes["planner"].kill()
    fleet.wait(7)
    fleet.assert_at(CROSSING.formations[-1])


@pytest.mark.parametrize(("node", "hearer"), [("planner", "follower"), ("follower", "simulator")])
def test_the_fleet_stands_when_a_node_is_shut_down_while_its_hearer_is_busy(probe, node, hearer):
    far = Mission([[[0, 0]], [[60, 0]]], ["ada"])
    fleet = SimulatedFleet(probe, far)
    fleet.execute(far)
    probe.until(lambda: fleet.positions()[0, 0] > 1)
    fleet.processes[hearer].send_signal(signal.SIGSTOP)
    fleet.processes[node].send_signal(signal.SIGINT)
    probe.idle(0.5)
    fleet.processes[hearer].send_signal(signal.SIGCONT)
    probe.until(lambda: fleet.processes[node].poll() is not None)
    assert fleet.processes[node].poll() == 0
    fleet.wait(2)
    fleet.assert_at(fleet.positions())


def test_stop_also_brakes_a_plan_that_the_service_published(probe):
    fleet = SimulatedFleet(probe, CROSSING)
    answer = probe.plan(request_for(replace(CROSSING, margin=0.2)))
    probe.until(lambda: fleet.positions()[0, 0] > -2)
    assert "braking" in probe.call(Trigger, "/euclid_planner/stop").message
    fleet.wait(2)
    assert fleet.positions()[0, 0] < 1
    along = plan_of(answer.plan).at(np.linspace(0, 8, 800))
    fleet.assert_at(along[np.linalg.norm(along - fleet.positions(), axis=(1, 2)).argmin()])


def test_odometry_frames_can_be_placed_in_the_missions(probe):
    local = Mission([[[0, 0]], [[1, 0]]], ["ada"])
    fleet = SimulatedFleet(
        probe,
        local,
        follower={"origins.ada": [10.0, 20.0, 0.0, np.pi / 2]},
        planner={"odom_topic": "{robot}/placed_odom"},
    )
    assert fleet.finish(fleet.execute(replace(local, formations=[[[10, 20]], [[10, 22]]]))).success
    fleet.assert_at([[2, 0]])


def test_a_goal_for_robots_without_odometry_names_them(probe):
    fleet = SimulatedFleet(probe, swap())
    result = fleet.finish(fleet.execute(Mission(swap().formations, ["ada", "ghost"])))
    assert (result.status.code, result.status.message[-8:]) == (Status.TRACKING_LOST, "of ghost")


def test_simulate_and_call_from_the_command_line(probe, capsys):
    mission = str(ROOT / "examples" / "swap.yaml")
    command = [sys.executable, "-m", "euclid_planner", "simulate", mission, "--sim-speed", "4"]
    with subprocess.Popen(command) as simulation:
        try:
            assert main(["call", mission, "--execute", "--timeout", "240"]) == 0
        finally:
            simulation.terminate()
    assert simulation.returncode == 0
    assert "2 robots arrived" in capsys.readouterr().out
