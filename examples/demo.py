"""Starts the planner node, calls it with an example fleet, and prints what the robots received."""

from pathlib import Path

import rclpy
from trajectory_msgs.msg import JointTrajectory

import euclid_planner
from euclid_planner.ros.client import Client
from euclid_planner.ros.processes import node_process

mission = euclid_planner.load_mission(Path(__file__).with_name("swap.yaml"))
rclpy.init()
robots, received = rclpy.create_node("robots"), []
for name in mission.names:
    robots.create_subscription(
        JointTrajectory, f"{name}/joint_trajectory", lambda m, n=name: received.append((n, m)), 1
    )
with node_process("planner"), Client(timeout=300) as planner:
    planner.plan(mission)
    for _ in mission.names:
        rclpy.spin_once(robots, timeout_sec=5)
for name, message in received:
    print(f"{name} received {len(message.points)} points, to {list(message.points[-1].positions)}")
