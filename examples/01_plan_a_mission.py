"""Plans a mission file, and reads the trajectories."""

from pathlib import Path

import euclid_planner

mission = euclid_planner.load_mission(Path(__file__).with_name("swap.yaml"))
plan = euclid_planner.plan(mission)

print(f"{plan.duration:.2f} s, {plan.makespan_ratio:.2f} times the lower bound")
for time in plan.arrivals:
    print(f"at {time:5.2f} s, ada is at {plan['ada'].at(time).round(2)}")
euclid_planner.save_plan(plan, "swap_plan.json")
