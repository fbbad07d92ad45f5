"""Plans errands of many random waypoints on a bare floor, to see how time and flowtime grow."""

from argparse import ArgumentParser

import numpy as np
from compare import number, row

from euclid_planner import Mission, plan
from euclid_planner.planning import warm_up


def errands(robots: int, waypoints: int, seed: int) -> Mission:
    """In a square with 20 m² for each robot. They start below it, and end above it."""
    side = np.sqrt(20 * robots)
    points = np.random.default_rng(seed).uniform(0, side, (robots, waypoints, 2))
    points[:, [0, -1], 0] = np.linspace(0, side, robots)[:, None]
    points[:, [0, -1], 1] = -1, side + 1
    return Mission(waypoints=points.tolist(), timing="independent")


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--robots", type=int, default=5)
    parser.add_argument("--waypoints", type=int, nargs="+", default=[20, 200])
    parser.add_argument("--seeds", type=int, default=10)
    arguments = parser.parse_args()
    warm_up()
    row("waypoints", "time (s)", "flowtime")
    row(*["---"] * 3)
    for count in arguments.waypoints:
        plans = [plan(errands(arguments.robots, count, seed)) for seed in range(arguments.seeds)]
        seconds, flowtime = np.mean([(one.planning_time, one.flowtime_ratio) for one in plans], 0)
        row(str(count), number(seconds, 2), number(flowtime, 3))


if __name__ == "__main__":
    main()
