"""Endless errands on a generated floor, without ROS: throughput, time and memory."""

import argparse
import resource
import time

import numpy as np
from driving import PERIOD, IdealFleet
from floors import floor

from euclid_planner import Coordinator
from euclid_planner.fleet.precompilation import warm_up
from euclid_planner.fleet.stations import Stations

ROWS = 6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--robots", type=int, default=100)
    parser.add_argument("--side", type=int, default=32, help="m")
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    warm_up()
    mission = floor(options.robots, options.side, options.seed, radius=0.35)
    coordinator, stations = Coordinator(mission, PERIOD), Stations(mission, options.seed)
    fleet, idle = IdealFleet(mission), mission.names
    ticks = round(options.seconds / PERIOD / ROWS)
    print("| Until (s) | Errands a second | Failed | Planning, a second | Longest | Peak (MB) |")
    for row in range(ROWS):
        arrivals = failures = total = longest = 0
        for now in PERIOD * np.arange(row * ticks, (row + 1) * ticks):
            fleet.drive_until(now)
            began = time.perf_counter()
            for name in idle:
                coordinator.send(name, [stations.next_for(name)])
            update = coordinator.update(now, fleet.positions)
            spent = time.perf_counter() - began
            total, longest = total + spent, max(longest, spent * (now > 0))
            fleet.obey(update)
            idle = (*update.arrived, *update.failed)
            arrivals, failures = arrivals + len(update.arrived), failures + len(update.failed)
        seconds, peak = ticks * PERIOD, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(
            f"| {now + PERIOD:.0f} | {arrivals / seconds:.2f} | {failures}"
            f" | {total / seconds:.3f} s | {longest:.3f} s | {peak:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
