"""Plans on a Nav2 map with a pallet in one aisle, and draws the result."""

from dataclasses import replace
from pathlib import Path

from euclid_planner import Box, load_mission, plan, show

mission = load_mission(Path(__file__).with_name("warehouse.yaml"))
mission = replace(mission, obstacles=[Box([4.5, 4.4], [5.7, 5.6])])
result = plan(mission)

print(f"{result.duration:.1f} s, planned in {result.planning_time:.2f} s")
for name in ("warehouse.png", "warehouse.html"):
    show(mission, result, name, title="warehouse")
