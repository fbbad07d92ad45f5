"""How time and memory grow with the robots, at the same path lengths, and with the formations."""

from argparse import ArgumentParser

import numpy as np
from matplotlib.figure import Figure
from measuring import euclid, measured
from orca import orca

from euclid_planner import Mission

BLOCK = 10  # robots along each side of a block


def blocks(robots: int, formations: int) -> Mission:
    """A lattice of 1 m, in adjoining blocks within which robots trade places at random."""
    random, count = np.random.default_rng(0), robots // BLOCK**2
    corners = BLOCK * np.column_stack(np.divmod(np.arange(count), np.ceil(np.sqrt(count))))
    points = corners[:, None] + np.argwhere(np.ones((BLOCK, BLOCK)))
    shuffled = [[random.permutation(block) for block in points] for _ in range(formations)]
    return Mission(np.reshape(shuffled, (formations, -1, 2)), time_limit=900)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--plot", help="also draw the times into this file")
    plot, figure = parser.parse_args().plot, Figure((8, 3.2), layout="constrained")
    series = {
        "robots, on one leg": {count: blocks(count, 2) for count in (200, 2000, 20000)},
        "legs, of 100 robots": {count: blocks(100, count + 1) for count in (1, 10, 100)},
    }
    runs = {"auto": (euclid, "auto"), "sequential": (euclid, "sequential"), "ORCA": (orca,)}
    for axes, (label, missions) in zip(figure.subplots(1, 2), series.items(), strict=True):
        for name, (planner, *method) in runs.items():
            results = [measured(planner, mission, *method) for mission in missions.values()]
            for count, got in zip(missions, results, strict=True):
                figures = f"{got.seconds:.3f} s, {got.megabytes:.0f} MB, {got.verdict}"
                print(f"{count} {label}: {name} {figures}", flush=True)
            axes.loglog(list(missions), [got.seconds for got in results], "o-", label=name)
        axes.set(xlabel=label, ylabel="time (s)")
        axes.set_xticks(list(missions), [f"{count:,}" for count in missions])
        axes.grid(alpha=0.3)
        axes.legend()
    if plot:
        figure.savefig(plot, dpi=110)


if __name__ == "__main__":
    main()
