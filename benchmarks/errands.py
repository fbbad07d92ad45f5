"""Plans missions with independent timing, and beside that with the fleet on one clock."""

from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path

from compare import missions, number, row

from euclid_planner import InputError, Mission, Plan, plan
from euclid_planner.planning import warm_up

REPEATS = 3  # of which the quickest counts
HEADER = ("mission", "flowtime", "makespan", "time (s)", "time, synchronized (s)")


def quickest(mission: Mission) -> Plan:
    return min((plan(mission) for _ in range(REPEATS)), key=lambda result: result.planning_time)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, help="missions or folders")
    paths = parser.parse_args().paths
    warm_up()
    row(*HEADER)
    row(*["---"] * len(HEADER))
    for name, mission in missions(paths):
        own = quickest(replace(mission, timing="independent"))
        try:
            shared = number(quickest(replace(mission, timing="synchronized")).planning_time, 3)
        except InputError:
            shared = "not possible"
        ratios = number(own.flowtime_ratio, 2), number(own.makespan_ratio, 2)
        row(name, *ratios, number(own.planning_time, 3), shared)


if __name__ == "__main__":
    main()
