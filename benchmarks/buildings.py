"""Means of makespan and path length on generated rooms, warehouses and cluttered floors.

One mission says little, as a shift of nanometres can change its makespan by a tenth. The default
seeds are held out: tune with `--first-seed 0`, and judge with none.
"""

from argparse import ArgumentParser
from collections.abc import Iterator
from itertools import product

import numpy as np
from compare import row
from floors import largest_area
from measuring import length_ratio

from euclid_planner import Box, Mission, OccupancyMap, plan
from euclid_planner.planning import warm_up

HELD_OUT = 2000  # the first seed
CROWDS = (0.08, 0.18, 0.3)  # robots for each free square metre
TIMINGS = ("synchronized", "independent")


def rooms(random: np.random.Generator, side: int) -> np.ndarray:
    """Cells of 1 m that are blocked: square rooms, with a door in most walls."""
    pitch = int(random.integers(4, 8))
    blocked = np.zeros((side, side), bool)
    blocked[pitch::pitch] = blocked[:, pitch::pitch] = True
    for view in (blocked, blocked.T):
        for wall, corner in product(range(pitch, side, pitch), range(0, side, pitch)):
            if random.random() < 0.85:
                door = corner + random.integers(1, pitch)
                view[wall, door : min(door + random.integers(1, 3), corner + pitch)] = False
    return blocked


def warehouse(random: np.random.Generator, side: int) -> np.ndarray:
    """Racks between aisles of one or two cells, with an open strip at each end."""
    depth, aisle, length = (int(random.integers(*ends)) for ends in ((1, 3), (1, 3), (4, 9)))
    cells = np.arange(side)
    is_row = (cells % (depth + aisle) >= aisle) & (cells < side - 1)
    return np.outer(
        is_row, (cells >= 2) & (cells < side - 2) & ((cells - 2) % (length + 1) < length)
    )


def clutter(random: np.random.Generator, side: int) -> np.ndarray:
    return random.random((side, side)) < random.uniform(0.1, 0.25)


KINDS = (rooms, warehouse, clutter)


def missions(seeds: range) -> Iterator[tuple[str, Mission]]:
    for (number, kind), crowd, seed in product(enumerate(KINDS), CROWDS, seeds):
        random = np.random.default_rng([seed, number, round(100 * crowd)])
        side = int(random.integers(16, 25))
        is_free = largest_area(~kind(random, side))
        cells = np.argwhere(is_free)[:, ::-1] + 0.5
        ends = [random.permutation(cells)[: round(crowd * len(cells))] for _ in range(2)]
        settings = {"radius": random.uniform(0.25, 0.4), "max_acceleration": random.uniform(0.7, 2)}
        site = {"map": OccupancyMap(~is_free, 1.0), "workspace": Box([0.5] * 2, [side - 0.5] * 2)}
        for timing in TIMINGS:
            yield kind.__name__, Mission(ends, timing=timing, **site, **settings)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=HELD_OUT)
    parser.add_argument("--seeds", type=int, default=8, help="for each kind and each crowd")
    options = parser.parse_args()
    warm_up()
    results: dict[tuple[str, str], list[tuple[float, ...]]] = {}
    for kind, mission in missions(range(options.first_seed, options.first_seed + options.seeds)):
        result = plan(mission)
        ratios = result.makespan_ratio, length_ratio(result), result.flowtime_ratio
        for key in (kind, mission.timing), ("~all", mission.timing):
            results.setdefault(key, []).append((*ratios, result.planning_time))
    row("Floors", "Timing", "Makespan", "Length", "Flowtime", "Time (s)")
    for (kind, timing), figures in sorted(results.items()):
        row(kind.lstrip("~"), timing, *(f"{mean:.3f}" for mean in np.mean(figures, axis=0)))


if __name__ == "__main__":
    main()
