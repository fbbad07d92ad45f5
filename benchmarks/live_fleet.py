"""Endless errands through real nodes in real time, with held robots and killed coordinators."""

import argparse
import tempfile
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import rclpy
from floors import floor
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from std_msgs.msg import UInt32

from euclid_planner import RosError
from euclid_planner.fleet.stations import Stations
from euclid_planner.ros.bringup import Bringup
from euclid_planner.ros.bringup.endless import endless_errands
from euclid_planner.ros.bringup.processes import node_process
from euclid_planner.ros.client import Client
from euclid_planner.ros.transport.outbox import LATCHED

HELD, HOLD_TIME = 2, 8.0  # robots at any time, and s until others take their turn
LIVES = 3  # of the coordinator


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--robots", type=int, default=50)
    parser.add_argument("--side", type=int, default=28, help="m")
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--kind", default="holonomic")
    options = parser.parse_args()
    mission = floor(options.robots, options.side, radius=0.25, margin=0.15)
    stations, random, outcomes = Stations(mission), np.random.default_rng(0), Counter[int]()
    rclpy.init()
    node, contacts = rclpy.create_node("trial"), []
    node.create_subscription(UInt32, "/simulator/contacts", contacts.append, LATCHED)
    faults = node.create_client(SetParameters, "/simulator/set_parameters")

    def hold_others() -> None:
        held = Parameter("held", value=random.choice(mission.names, HELD).tolist())
        answer = faults.call_async(SetParameters.Request(parameters=[held.to_parameter_msg()]))
        rclpy.spin_until_future_complete(node, answer, timeout_sec=10)
        if not (answer.done() and answer.result().results[0].successful):
            raise RosError("the simulator did not hold its robots")

    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        nodes = Bringup(mission, options.kind, with_coordinator=True).parameters(Path(folder))
        for executable in ("simulator", "follower"):
            stack.enter_context(node_process(executable, nodes[executable]))
        faults.wait_for_service(60)
        for life in range(LIVES):
            # A node that was killed stays on the graph for a while, so each has its own name.
            name, due = f"coordinator_{life}", 0.0
            remap = ["--remap", f"__node:={name}"]
            process = stack.enter_context(node_process("coordinator", nodes["coordinator"], remap))
            with Client(f"/{name}", timeout=60) as client:
                end = time.monotonic() + options.seconds / LIVES
                for errand in endless_errands(client, stations):
                    outcomes[errand.status.code] += 1
                    if time.monotonic() > due:
                        due = time.monotonic() + HOLD_TIME
                        hold_others()
                    if time.monotonic() > end:
                        break
            process.kill()
        time.sleep(HOLD_TIME)
        rclpy.spin_once(node, timeout_sec=1)
    done = outcomes.pop(0, 0)
    print(f"{done} errands done, {outcomes.total()} failed, {contacts[-1].data} contacts")


if __name__ == "__main__":
    main()
