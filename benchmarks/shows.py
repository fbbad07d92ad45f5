"""By how much a drone show is slowed when it is fitted with a Crazyflie's pieces."""

from argparse import ArgumentParser

import numpy as np
from compare import number, row

from euclid_planner import CertificateError, Mission, NoPlanError, plan
from euclid_planner.exports.crazyflie import MOST_PIECES
from euclid_planner.exports.refit import refitted

FREE = {"assignment": "free"}
# The lattice's spacing in m, and the settings.
KINDS = (
    (2, {"max_speed": 4, "max_acceleration": 2}),
    (4, {"max_speed": 2, "max_acceleration": 4}),
    (2, {"max_speed": 4, "max_vertical_speed": 2, "max_acceleration": 2, "dwell": 3, **FREE}),
    (4, {"max_speed": 3, "max_acceleration": 3, "dwell": 2, **FREE}),
)


def slowing(drones: int, formations: int, seed: int, spacing: float, settings: dict) -> float:
    """In per cent, for random points of a lattice with three layers; NaN if it is refused."""
    random, side = np.random.default_rng(seed), int(np.ceil(np.sqrt(drones)))
    lattice = spacing * (np.argwhere(np.ones((side, side, 3))) * [1, 1, 1.2] + [0, 0, 1])
    points = [random.permutation(lattice)[:drones] for _ in range(formations)]
    mission = Mission(points, radius=0.4, downwash=2, **settings)
    show = plan(mission)
    try:
        return 100 * (refitted(mission, show, MOST_PIECES).duration / show.duration - 1)
    except (CertificateError, NoPlanError):
        return np.nan


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--drones", type=int, default=50)
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    row("formations", "median (%)", "most (%)", "refused")
    row(*["---"] * 4)
    for count in (4, 7, 10):
        seeds = range(arguments.seeds)
        found = [slowing(arguments.drones, count, seed, *kind) for kind in KINDS for seed in seeds]
        figures = number(np.nanmedian(found), 0), number(np.nanmax(found), 0)
        row(str(count), *figures, str(np.isnan(found).sum()))


if __name__ == "__main__":
    main()
