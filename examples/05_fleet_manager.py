"""Asks a running node for plans, as a fleet manager would. Start the node first."""

from euclid_planner import Box, Mission, NoPlanError
from euclid_planner.ros.client import Client

swap = [[[0, 0], [4, 0]], [[4, 0], [0, 0]]]

with Client(timeout=30) as planner:
    plan = planner.plan(Mission(swap, ["ada", "bolt"], margin=0.2))
    print(f"{planner.message}; they arrive {plan.duration:.1f} s after the start")
    try:
        planner.plan(Mission(swap, ["ada", "bolt"], workspace=Box([0, 0], [4, 0.1])))
    except NoPlanError as refusal:
        print(refusal)
