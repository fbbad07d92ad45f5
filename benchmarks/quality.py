"""The time and the plan that each `quality` gives."""

from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path

from compare import missions, row

from euclid_planner import plan
from euclid_planner.model.settings import QUALITIES
from euclid_planner.planning import warm_up


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help="missions or folders")
    parser.add_argument("--best-for", type=float, default=5.0, help="the time limit of best, in s")
    arguments = parser.parse_args()
    warm_up()
    row("mission", *QUALITIES)
    row(*["---"] * (1 + len(QUALITIES)))
    for name, mission in missions(arguments.paths):
        cells = []
        for quality in QUALITIES:
            limit = arguments.best_for if quality == "best" else mission.time_limit
            result = plan(replace(mission, quality=quality, time_limit=limit))
            ratio = result.flowtime_ratio if mission.task.is_independent else result.makespan_ratio
            cells.append(f"{ratio:.2f} after {result.planning_time:.2g} s")
        row(name, *cells)


if __name__ == "__main__":
    main()
