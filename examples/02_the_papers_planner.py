"""The paper's planner, exactly: point robots, on a path that is continuous within its domain."""

import numpy as np

from euclid_planner.sequential import plan_path

formations = np.array([[[0, 0], [1, 0], [2, 1]], [[2, 0], [1, 1], [0, 0]]], float)

for construction in ("general", "even"):
    path = plan_path(formations, construction)
    print(f"{construction}: region {path.region}; there are {path.region_count} domains")
    print(f"halfway, the robots are at {path(0.5).round(2).tolist()}")
