"""How many simulated robots fly a supervised mission on the wall clock, with their headway."""

import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from euclid_planner import EuclidError
from euclid_planner.patterns import pattern_mission
from euclid_planner.ros.bringup.fleet import Bringup
from euclid_planner.ros.bringup.processes import node_process
from euclid_planner.ros.client import Client

for count in map(int, sys.argv[1:] or (100, 200, 500)):
    mission = pattern_mission("shuffle", count)
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        nodes = Bringup(mission).parameters(Path(folder))
        for executable, parameters in nodes.items():
            stack.enter_context(node_process(executable, parameters, output=subprocess.DEVNULL))
        planner = stack.enter_context(Client(timeout=300))
        try:
            plan = planner.execute(mission)
            print(
                f"{planner.message}, within {planner.tracking_error:.3f} m, after"
                f" {plan.planning_time:.1f} s of planning, makespan {plan.makespan_ratio:.2f}",
                flush=True,
            )
        except EuclidError as error:
            print(f"{count} robots failed: {error}", flush=True)
