"""Two crowds of 100 robots trade rooms through one door, which is three robots wide."""

import numpy as np
from measuring import euclid, measured

from euclid_planner import Box, Mission


def door(quality: str) -> Mission:
    crowd = np.argwhere(np.ones((10, 10))) + np.array([2, -4.5])
    start = np.r_[crowd, crowd * [-1, 1]]
    walls = [Box([-0.2, 0.75], [0.2, 7]), Box([-0.2, -7], [0.2, -0.75])]
    workspace = Box([-12, -6], [12, 6])
    return Mission([start, start * [-1, 1]], obstacles=walls, workspace=workspace, quality=quality)


if __name__ == "__main__":
    for quality in ("first", "good"):
        got = measured(euclid, door(quality), "auto")
        print(f"{quality}: a makespan of {got.makespan:.2f} after {got.seconds:.1f} s")
