"""How far the makespan spreads when robots are listed in another order, or waypoints shift."""

from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path

import numpy as np
from compare import missions, number, row

from euclid_planner import Mission, plan

SHIFT = 1e-8  # m at most, so little that robots which touch still fit
HEADER = ("mission", "as given", "permuted", "shifted")


def permuted(random: np.random.Generator, mission: Mission) -> Mission:
    relisted = mission.only(random.permutation(len(mission.names)))
    return Mission.of(mission.site, relisted.robots, relisted.task, mission.options)


def shifted(random: np.random.Generator, mission: Mission) -> Mission:
    """Equal waypoints stay equal, so that an idle robot stays idle."""
    rows = mission.formations.reshape(-1, mission.dimension)
    points, which = np.unique(rows, axis=0, return_inverse=True)
    points += random.uniform(-SHIFT, SHIFT, points.shape)
    if mission.workspace:
        points = points.clip(mission.workspace.min, mission.workspace.max)
    return replace(mission, formations=points[which].reshape(mission.formations.shape))


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help="missions or folders")
    parser.add_argument("--trials", type=int, default=10, help="of each kind")
    arguments = parser.parse_args()
    row(*HEADER)
    row(*["---"] * len(HEADER))
    for name, mission in missions(arguments.paths):
        random, spreads = np.random.default_rng(0), []
        for vary in (permuted, shifted):
            ratios = [plan(vary(random, mission)).makespan_ratio for _ in range(arguments.trials)]
            spreads.append(f"{number(min(ratios), 3)} to {number(max(ratios), 3)}")
        row(name, number(plan(mission).makespan_ratio, 3), *spreads)


if __name__ == "__main__":
    main()
