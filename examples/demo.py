"""Runs a simulated depot through real ROS nodes, and reports how it went."""

import sys
from itertools import islice
from pathlib import Path

from euclid_planner import EuclidError, RosError, load_mission, run_errands, show

PATIENCE = 600  # s for the nodes to come up, which may have kernels to compile
ERRANDS = 24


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
    from euclid_planner.fleet.stations import Stations
    from euclid_planner.ros.bringup import Bringup
    from euclid_planner.ros.bringup.endless import endless_errands
    from euclid_planner.ros.bringup.processes import fleet_processes
    from euclid_planner.ros.client import Client

    mission, failed = load_mission(Path(__file__).parent / "depot.yaml"), 0
    print("12 robots work off errands in a depot, at up to three times real time.", flush=True)
    fleet = Bringup(mission, sim_speed=3, with_coordinator=True, max_rate=20.0)
    with fleet_processes(fleet), Client("/euclid_coordinator", timeout=PATIENCE) as coordinator:
        for errand in islice(endless_errands(coordinator, Stations(mission)), ERRANDS):
            print(errand.status.message, flush=True)
            failed += errand.status.code != errand.status.OK
        touched = contacts()

    print(f"\nerrands     {ERRANDS - failed} done, {failed} failed")
    print(f"contacts    {touched}")
    run = run_errands(mission, endless=60)
    show(run.mission, run.plan, "demo.html", "depot")
    print("picture     demo.html: a minute of such errands, run offline. Open it in a browser")
    print(
        "console     to work this depot live, run the following, and open the URL that it prints:"
    )
    print("            .venv/bin/euclid-planner serve examples/depot.yaml --simulate --endless")


try:
    main()
except EuclidError as error:  # also where ROS is missing, which is why it is imported late
    sys.exit(f"The demo failed: {error}")
except KeyboardInterrupt:
    sys.exit(130)
