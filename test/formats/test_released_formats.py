"""Files as a release saved them. They never change, and every later release must read them."""

from pathlib import Path

from euclid_planner import Box, Cylinder, Sphere, certify, load_mission, load_plan

FORMAT_1 = Path(__file__).with_name("format_1")


def test_format_1():
    mission, plan = load_mission(FORMAT_1 / "mission.json"), load_plan(FORMAT_1 / "plan.json")
    assert mission.names == plan.names == ("adé", "bolt", "pin")
    assert mission.radius.tolist() == [0.2, 0.3, 0.1]
    assert mission.pinned.tolist() == [False, False, True]
    assert (mission.max_speed[0], mission.max_acceleration[0]) == (2, 3)
    assert (mission.max_vertical_speed[0], mission.downwash) == (0.5, 2)
    assert (mission.margin, mission.dwell, mission.time_limit) == (0.1, 1, 9)
    assert (mission.method, mission.construction) == ("optimized", "general")
    assert mission.workspace == Box((0, 0, 0), (6, 6, 3))
    assert [type(obstacle) for obstacle in mission.obstacles] == [Box, Sphere, Cylinder]
    assert mission.map.blocked.tolist() == [[False, False, True], [False] * 3]
    assert (mission.map.resolution, mission.map.origin) == (5, (-1, -1, 0.1))
    assert (mission.assignment, plan.assignment.tolist()) == ("free", [[0, 1, 2], [1, 0, 2]])
    assert (plan.method, plan.region) == ("optimized", -1)
    assert plan.makespan_ratio > 1 > plan.planning_time
    assert certify(mission, plan) > 1 < plan.clearance
