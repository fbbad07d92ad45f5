"""Flies a simulated fleet through real ROS nodes, and reports how it went."""

import rclpy
from std_msgs.msg import UInt32

from euclid_planner import show
from euclid_planner.cli.terminal import summary
from euclid_planner.patterns import pattern_mission
from euclid_planner.ros.bringup.fleet import Bringup
from euclid_planner.ros.bringup.processes import fleet_processes
from euclid_planner.ros.client import Client
from euclid_planner.ros.transport.outbox import LATCHED

mission = pattern_mission("circle", 12)
print("12 differential-drive robots cross a circle, at twice real time.", flush=True)
with fleet_processes(Bringup(mission, "differential", sim_speed=2)), Client(timeout=300) as planner:
    plan = planner.execute(mission)

    rclpy.init()
    listener, contacts = rclpy.create_node("listener"), rclpy.Future()
    listener.create_subscription(UInt32, "/simulator/contacts", contacts.set_result, LATCHED)
    rclpy.spin_until_future_complete(listener, contacts, timeout_sec=30)

print(f"\n{summary(plan)}")
for trajectory in plan.trajectories:
    x, y = trajectory.positions[-1]
    print(f"{trajectory.name:<12}followed {len(trajectory.times)} points to ({x:.2f}, {y:.2f})")
print(f"arrivals    {planner.message}")
print(f"contacts    {contacts.result().data}")
print(f"tracking    within {planner.tracking_error:.3f} m")

show(mission, plan, "demo.html", "demo")
print("picture     demo.html: open it in a browser")
