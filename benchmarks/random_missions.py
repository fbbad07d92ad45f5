"""Which method ends up planning the random missions that the property tests draw from."""

import sys
from collections import Counter
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).parents[1] / "test"))
from support.buildings import maze_mission, rooms_mission, scanned_building
from support.missions import free_space_mission, with_errands
from support.puzzles import solvable_puzzle

from euclid_planner import Mission, NoPlanError, plan


def free_space_errands(seed: int) -> Mission:
    return with_errands(np.random.default_rng(seed), free_space_mission(seed))


KINDS = {
    free_space_mission: 1000,
    free_space_errands: 500,
    rooms_mission: 500,
    maze_mission: 500,
    solvable_puzzle: 2000,
}
for make, count in KINDS.items():
    methods, seconds = Counter[str](), []
    for seed in range(count):
        try:
            result = plan(make(seed))
        except NoPlanError:
            methods["no plan"] += 1
        else:
            methods[result.method] += 1
            seconds.append(result.planning_time)
    times = f"median {np.median(seconds):.3f} s, at most {max(seconds):.1f} s"
    print(f"{make.__name__}: {dict(methods)}; {times}", flush=True)
print(f"2,000 x 2,000 scanned map, 20 robots: {plan(scanned_building()).planning_time:.1f} s")
