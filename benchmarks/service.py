"""What the node adds to the planning time, and whether a large fleet hears of its plan in time."""

import time

import numpy as np
import rclpy
from euclid_planner_interfaces.srv import PlanFleet
from rclpy.qos import QoSProfile
from trajectory_msgs.msg import JointTrajectory

from euclid_planner.patterns import pattern_mission
from euclid_planner.ros.bringup.processes import node_process
from euclid_planner.ros.conversions.missions import mission_message
from euclid_planner.ros.conversions.times import SECOND, nanoseconds_of
from euclid_planner.ros.transport.inbox import Inbox

PATIENCE = 300  # s


def call(node: rclpy.node.Node, robots: int, repeats: int, is_packed: bool) -> None:
    mission = pattern_mission("shuffle" if robots > 2 else "circle", robots)
    topics = [f"/{name}/joint_trajectory" for name in mission.names]
    inbox = Inbox(node, JointTrajectory, topics, QoSProfile(depth=10))
    client = node.create_client(PlanFleet, "/euclid_planner/plan")
    client.wait_for_service(PATIENCE)
    time.sleep(1 + robots / 200)  # for the node to discover the subscribers
    request = PlanFleet.Request(mission=mission_message(mission), pack_trajectories=is_packed)
    overheads, plannings, leads = [], [], []
    for _ in range(repeats):
        began, heard = time.perf_counter(), {}
        answer = client.call_async(request)
        rclpy.spin_until_future_complete(node, answer, timeout_sec=PATIENCE)
        plan = answer.result().plan
        overheads.append(time.perf_counter() - began - plan.planning_time)
        plannings.append(plan.planning_time)
        while len(heard) < robots and time.perf_counter() < began + PATIENCE:
            heard.update(inbox.news())
        leads.append(nanoseconds_of(plan.header.stamp) / SECOND - time.time())
        time.sleep(0.05 + robots / 300)  # for the markers to go out
    print(
        f"{robots} robots{', packed' * is_packed}: the call adds"
        f" {1e3 * np.median(overheads):.1f} ms to {1e3 * np.median(plannings):.1f} ms of planning;"
        f" all trajectories are read {min(leads):.2f} s or more before the start",
        flush=True,
    )
    inbox.close()


rclpy.init()
with node_process("planner"):
    caller = rclpy.create_node("caller")
    for fleet, calls in ((2, 50), (100, 10), (1000, 3)):
        call(caller, fleet, calls, is_packed=False)
    call(caller, 1000, 3, is_packed=True)
