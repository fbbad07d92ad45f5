"""Files as a release saved them. They never change, and every later release must read them."""

import json
from itertools import repeat

import pytest
from support.interface import RELEASES

from euclid_planner import (
    Box,
    Cylinder,
    Sphere,
    certify,
    load_mission,
    load_plan,
    save_mission,
    save_plan,
)

FOLDERS = [
    folder for release in RELEASES for folder in sorted(release.glob("*/")) if folder.is_dir()
]


def holds(now, then, fleet):
    """Whether a document has all that an older one had. A robot inherits from the fleet."""
    if isinstance(then, dict):
        keys = then.keys() - {"format"}
        return all(holds((fleet | now)[key], then[key], fleet) for key in keys)
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then, repeat(fleet)))
    return now == then


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_saved_files_open_whole_and_certify(folder, tmp_path):
    mission, plan = load_mission(folder / "mission.json"), load_plan(folder / "plan.json")
    assert certify(mission, plan) == pytest.approx(plan.clearance, rel=2e-4)
    save_mission(mission, tmp_path / "mission.json")
    save_plan(plan, tmp_path / "plan.json")
    for name in ("mission.json", "plan.json"):
        now, then = (json.loads((place / name).read_text()) for place in (tmp_path, folder))
        assert holds(now, then, now)


def test_every_key_of_format_1():
    folder = RELEASES[0] / "every_key"
    mission, plan = load_mission(folder / "mission.json"), load_plan(folder / "plan.json")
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
