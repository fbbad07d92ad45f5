"""Runs picking orders under supervision, and tells each robot's progress.

Start the fleet first: euclid-planner simulate examples/picking.yaml
"""

from pathlib import Path

from euclid_planner import load_mission
from euclid_planner.ros.client import Client

mission = load_mission(Path(__file__).with_name("picking.yaml"))
told = dict.fromkeys(mission.names, 0)


def tell(feedback):
    progress = feedback.names, feedback.waypoints_reached, mission.counts, feedback.times_remaining
    for name, reached, count, remaining in zip(*progress, strict=False):  # empty while planning
        if reached > told[name]:
            told[name] = reached
            print(f"{name} has reached {reached} of {count}, with {remaining:.1f} s to go")


with Client(timeout=30) as planner:
    planner.execute(mission, feedback=tell)
    print(planner.message)
