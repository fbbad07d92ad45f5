"""How many simulated robots fly a supervised mission on the wall clock."""

import subprocess
import sys

from euclid_planner import EuclidError
from euclid_planner.patterns import pattern_mission
from euclid_planner.ros.bringup.fleet import Bringup
from euclid_planner.ros.bringup.processes import fleet_processes
from euclid_planner.ros.client import Client

for count in map(int, sys.argv[1:] or (100, 200, 500)):
    mission = pattern_mission("shuffle", count)
    with fleet_processes(Bringup(mission), subprocess.DEVNULL), Client(timeout=300) as planner:
        try:
            planner.execute(mission)
            print(f"{planner.message}, within {planner.tracking_error:.3f} m", flush=True)
        except EuclidError as error:
            print(f"{count} robots failed: {error}", flush=True)
