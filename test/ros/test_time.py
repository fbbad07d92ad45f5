"""Real nodes, with a clock that jumps or stands and with callers that give up."""

import os
import signal
import threading

import numpy as np
import pytest
from euclid_planner_interfaces import msg
from euclid_planner_interfaces.action import ExecuteMission
from euclid_planner_interfaces.msg import Status
from euclid_planner_interfaces.srv import PlanFleet
from rclpy.action import ActionClient
from std_srvs.srv import Trigger
from support.fleets import FleetOnOurClock
from support.missions import swap
from support.ros import request_for
from trajectory_msgs.msg import JointTrajectory
from unique_identifier_msgs.msg import UUID

from euclid_planner import Mission
from euclid_planner.errors import RosError
from euclid_planner.execution.goals.leases import LAPSED, LEASE
from euclid_planner.ros.client import Client
from euclid_planner.ros.conversions.missions import mission_message
from euclid_planner.ros.conversions.times import SECOND, time_message

FAR = Mission([[[0, 0]], [[30, 0]]], ["ada"], margin=1)


def test_the_fleet_survives_jumps_a_reset_and_a_pause(probe):
    fleet = FleetOnOurClock(probe, FAR)

    def under_way():
        start, run = fleet.positions()[0, 0], fleet.execute(FAR, only_last=True)
        probe.until(
            lambda: fleet.positions()[0, 0] > start + 0.2, explain=lambda: run.feedback[-1:]
        )
        return run, start

    for seconds in (3600, -100, -4499):
        run, start = under_way()
        fleet.clock.jump(seconds)
        assert fleet.finish(run).status.message.startswith("the clock jumped")
        fleet.assert_at(fleet.positions())
        assert fleet.positions()[0, 0] < start + 1

    run, _ = under_way()
    fleet.paused = True
    assert probe.call(Trigger, "/euclid_planner/stop").success
    assert "the clock stands" in fleet.finish(run).status.message
    fleet.paused = False
    fleet.wait(1.5)
    fleet.assert_at(fleet.positions())

    home = Mission([[[0, 0]], fleet.positions() - [0.3, 0]], ["ada"], margin=1)
    assert fleet.finish(fleet.execute(home, only_last=True)).success
    fleet.clock.jump(3600)
    fleet.wait(3601)
    for process in fleet.processes.values():
        process.send_signal(signal.SIGINT)
    assert [process.wait(30) for process in fleet.processes.values()] == [0, 0, 0]


def test_a_node_that_was_frozen_does_nothing_for_callers_that_gave_up(probe):
    process, node = probe.start("planner"), "/euclid_planner"
    inbox = probe.listen(JointTrajectory, "/ada/joint_trajectory")
    action = ActionClient(probe.node, ExecuteMission, f"{node}/execute")
    probe.listen(JointTrajectory, "/bolt/joint_trajectory")
    acceptance = PlanFleet.Request()
    probe.client(PlanFleet, f"{node}/plan/_accept")
    probe.until(action.server_is_ready)
    with Client(timeout=60) as client:
        client.plan(swap(), publish=False)
        offer = probe.call(PlanFleet, f"{node}/plan/_offer", request_for(swap()))
        acceptance.mission.frame_id = offer.status.message
        ticket = bytes.fromhex(probe.call(Trigger, f"{node}/execute/_ticket").message)
        # A shell's background job inherits a SIGINT that is ignored.
        handler = signal.signal(signal.SIGINT, signal.default_int_handler)
        process.send_signal(signal.SIGSTOP)
        try:
            client._connection._timeout = 0.1
            with pytest.raises(RosError, match="did not answer"):
                client.plan(swap(time_limit=LEASE))
            threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
            with pytest.raises(KeyboardInterrupt):
                client.plan(swap())
        finally:
            process.send_signal(signal.SIGCONT)
            signal.signal(signal.SIGINT, handler)
        assert probe.call(PlanFleet, f"{node}/plan/_accept", acceptance).status.message == LAPSED
        goal = ExecuteMission.Goal(mission=mission_message(swap()))
        handle = probe.result(action.send_goal_async(goal, goal_uuid=UUID(uuid=list(ticket))))
        assert probe.result(handle.get_result_async()).result.status.message.startswith(LAPSED)
        probe.idle(0.5)
        assert not inbox
        client._connection._timeout = 60
        client.plan(swap())
    probe.until(lambda: inbox)


def test_a_stop_overtakes_a_plan_that_is_being_sent(probe):
    process = probe.start("planner", {"path_topic": "{robot}/path", "strict": False})
    row = np.outer(np.arange(120), [0, 2])
    mission = Mission(
        [np.add(row, [x % 2, 0]) for x in range(6)], [f"r{i}" for i in range(len(row))]
    )
    first, last = (probe.listen(JointTrajectory, f"/r{i}/joint_trajectory") for i in (0, 119))
    shown = probe.listen(msg.Plan, "/euclid_planner/last_plan")
    stop = probe.client(Trigger, "/euclid_planner/stop")
    probe.be_discovered()
    request = request_for(mission, start=time_message(probe.now() + 600 * SECOND))
    answer = probe.client(PlanFleet, "/euclid_planner/plan").call_async(request)
    probe.until(lambda: first)
    process.send_signal(signal.SIGSTOP)
    stopped = stop.call_async(Trigger.Request())
    probe.idle(0.2)
    was_sent = bool(last)  # only where this test was kept waiting
    process.send_signal(signal.SIGCONT)
    assert probe.result(stopped).success
    assert was_sent or (probe.result(answer).status.code, shown) == (Status.STOPPED, [])

    def stands(inbox):
        return inbox and not any(any(point.velocities) for point in inbox[-1].points)

    probe.until(lambda: stands(first) and stands(last))
    probe.idle(0.3)
    assert stands(first) and stands(last)
    assert last[-1].points[-1].time_from_start.sec >= 60
