"""Flies a simulated fleet through real ROS nodes, and reports how it went."""

import sys

from euclid_planner import EuclidError, RosError, show
from euclid_planner.cli.terminal import summary
from euclid_planner.patterns import pattern_mission

PATIENCE = 600  # s for the nodes to come up, which may have kernels to compile


def contacts() -> int:
    """As the simulator has counted them."""
    import rclpy
    from rclpy.signals import SignalHandlerOptions
    from std_msgs.msg import UInt32

    from euclid_planner.ros.transport.outbox import LATCHED

    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    listener, count = rclpy.create_node("listener"), rclpy.Future()
    listener.create_subscription(UInt32, "/simulator/contacts", count.set_result, LATCHED)
    rclpy.spin_until_future_complete(listener, count, timeout_sec=60)
    if not count.done():
        raise RosError("the simulator did not tell its contacts")
    return count.result().data


def main() -> None:
    from euclid_planner.ros.bringup import Bringup
    from euclid_planner.ros.bringup.processes import fleet_processes
    from euclid_planner.ros.client import Client

    mission = pattern_mission("circle", 12)
    print("12 differential-drive robots cross a circle, at up to twice real time.", flush=True)
    fleet = Bringup(mission, "differential", sim_speed=2)
    with fleet_processes(fleet), Client(timeout=PATIENCE) as planner:
        plan, touched = planner.execute(mission), contacts()

    print(f"\n{summary(plan)}")
    for trajectory in plan.trajectories:
        x, y = trajectory.positions[-1]
        print(f"{trajectory.name:<12}followed {len(trajectory.times)} points to ({x:.2f}, {y:.2f})")
    print(f"arrivals    {planner.message}")
    print(f"contacts    {touched}")
    print(f"tracking    within {planner.tracking_error:.3f} m")
    show(mission, plan, "demo.html", "demo")
    print("picture     demo.html: open it in a browser")


try:
    main()
except EuclidError as error:  # also where ROS is missing, which is why it is imported late
    sys.exit(f"The demo failed: {error}")
except KeyboardInterrupt:
    sys.exit(130)
