"""Independent timing, priorities and headways in missions, tables, scenarios and plans."""

import json
from dataclasses import fields

import numpy as np
import pytest
from support.errands import slaloms

from euclid_planner import (
    InputError,
    InputWarning,
    Waypoint,
    certify,
    load_mission,
    load_plan,
    save_mission,
    save_plan,
)

pytestmark = pytest.mark.filterwarnings("ignore:a name with a single row")

INDEPENDENT = {"timing": "independent"}
YAML = """timing: independent
headway: 1.5
dwell: 2
robots:
  - name: ada
    priority: 3
    waypoints:
      - {position: [0, 0], dwell: null}
      - {position: [4, 0], tolerance: 0.5, dwell: 0}
      - {position: [4, 4], dwell: 3}
      - [0, 4]
  - {name: bolt, waypoints: [[2, 2]]}
"""
TABLE = """robot,x,y,dwell,tolerance,priority
ada,0,0,,,3
ada,4,0,0,0.5,
bolt,2,2,,,
ada,4,4,3,,
ada,0,4
"""
ADA = Waypoint((0, 0)), Waypoint((4, 0), 0, 0.5), Waypoint((4, 4), 3), Waypoint((0, 4))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m.yaml", YAML),
        ("m.csv", TABLE),
        ("m.csv", TABLE.replace(",", ";").replace(".", ",")),
        ("m.csv", TABLE.replace("dwell,tolerance", "Dwell time (s),Tolerance [m]")),
    ],
)
def test_errands_are_read_and_saved_whole(load, tmp_path, name, text):
    flags = {"headway": 1.5, "dwell": 2, **INDEPENDENT} if name == "m.csv" else {}
    mission = load(text, name, overrides=flags)
    assert (mission.waypoints_of(0), mission.waypoints_of(1)) == (ADA, (Waypoint((2, 2)),))
    assert (mission.priority.tolist(), mission.headway) == ([3, 1], 1.5)
    save_mission(mission, tmp_path / "saved.json")
    again = load_mission(tmp_path / "saved.json")
    for field in fields(mission):
        np.testing.assert_equal(getattr(again, field.name), getattr(mission, field.name))
    assert json.loads((tmp_path / "saved.json").read_text())["robots"][0]["waypoints"] == [
        [0, 0],
        {"position": [4, 0], "dwell": 0, "tolerance": 0.5},
        {"position": [4, 4], "dwell": 3},
        [0, 4],
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("timing: independent", "", "bolt has 1 waypoint.* timing"),
        ("independent", "own", "timing must be"),
        ("tolerance", "tolerence", "ada on waypoint 1 has an unknown key.* mean 'tolerance'"),
        ("position: [4, 4], ", "", "ada on waypoint 2 lacks the key 'position'"),
        ("[4, 4]", "4", "coordinates of ada on waypoint 2 must be a list"),
        ("dwell: 3", "dwell: 3 s", "dwell of ada on waypoint 2 must be a number"),
        ("dwell: 3", "dwell: .nan", "dwell of waypoint 2 of ada must be a number"),
        ("0.5", "-1", "tolerance of waypoint 1 of ada must be from 0"),
        ("[[2, 2]]", "[]", "bolt has no waypoints"),
        ("priority: 3", "priority: 0", "priority of ada must be positive"),
        ("headway: 1.5", "times: [0, 1, 2, 3]", "times"),
    ],
)
def test_a_fault_in_an_errand_is_named(load, old, new, message):
    with pytest.raises(InputError, match=f"mission.yaml: .*{message}"):
        load(YAML.replace(old, new))


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (TABLE, {}, "bolt has 1 waypoint.* timing"),
        (TABLE + "bolt,3,3", {}, "bolt has 2 waypoints, but ada has 4.* timing"),
        ("robot,x,y,dwell\na,0,0,1\na,1,1", {}, "a has .* own dwell, which needs timing"),
        (TABLE.replace("ada,4,4", "Ada,4,4"), INDEPENDENT, "line 5.* 'Ada' has a single row"),
        (TABLE.replace("0.5", "-1"), INDEPENDENT, "line 3, column tolerance: .* 0 or more"),
        (TABLE.replace("0.5", "50 cm"), INDEPENDENT, "line 3, column tolerance: .* not a number"),
        (TABLE.replace("dwell", "dwell (ms)"), INDEPENDENT, "unknown column 'dwell .ms.'"),
        (TABLE + "ada,0,5,,,2", INDEPENDENT, "line 7, column priority: ada has 2 here"),
        ("robot,t,x,y\na,5,0,0", INDEPENDENT, "timing 'independent' cannot go with the column 't'"),
    ],
)
def test_a_fault_in_a_table_of_errands_is_named(load, text, flags, message):
    with pytest.raises(InputError, match=f"m.csv: .*{message}"):
        load(text, "m.csv", overrides=flags)


@pytest.mark.parametrize("title", ["priority", "tolerance"])
def test_a_column_of_words_stays_a_remark(load, title):
    with pytest.warns(InputWarning, match=f"'{title}', which is ignored"):
        mission = load(f"robot,x,y,{title}\na,0,0,high\na,4,0,low", "m.csv")
    assert (mission.priority.tolist(), mission.tolerances) == ([1], None)


def test_a_single_row_is_an_idle_robot_with_a_warning(load):
    with pytest.warns(InputWarning, match="idle robot: 'bolt' in line 4 and 'cog' in line 7"):
        mission = load(TABLE + "cog,10,10,3,0.5,3", "m.csv", overrides=INDEPENDENT)
    assert mission.counts.tolist() == [4, 1, 1]
    with pytest.raises(InputError, match=r"line 7.*'Total' looks like a row of totals"):
        load(TABLE + "Total,10,10,3,0.5,3", "m.csv", overrides=INDEPENDENT)


def test_a_scenario_takes_the_flags(load, tmp_path):
    (tmp_path / "hall.map").write_text("type octile\nheight 1\nwidth 3\nmap\n...\n")
    text = "version 1\n0 hall.map 3 1 0 0 1 0 1\n0 hall.map 3 1 2 0 2 0 0\n"
    mission = load(text, "hall.scen", overrides={"headway": 1, **INDEPENDENT})
    assert (mission.task.is_independent, mission.headway, mission.counts.tolist()) == (
        True,
        1,
        [2, 2],
    )


def test_a_plan_keeps_each_robots_arrivals(tmp_path):
    mission, saved = slaloms(0)
    save_plan(saved, tmp_path / "plan.json")
    opened = load_plan(tmp_path / "plan.json")
    for one, other in zip(opened.trajectories, saved.trajectories, strict=True):
        np.testing.assert_equal(vars(one), vars(other))
    assert opened.flowtime_ratio == saved.flowtime_ratio
    assert certify(mission, opened) > 1


@pytest.mark.parametrize(
    ("head", "arrivals", "message"),
    [
        *(({}, bad, "arrivals of r1 must be") for bad in ([], 3, ["0"], [0, True], [[0]])),
        *(({}, bad, "arrivals of r1 must be finite.* in order") for bad in ([-1], [0, 2, 1])),
        ({}, None, "r1 lacks the key 'arrivals'"),
        ({"flowtime_ratio": "fast"}, [0], "flowtime_ratio must be a number"),
    ],
)
def test_bad_arrivals_are_refused(tmp_path, head, arrivals, message):
    save_plan(slaloms(0)[1], path := tmp_path / "plan.json")
    document = json.loads(path.read_text()) | head
    document["robots"][1]["arrivals"] = arrivals
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match=f"plan.json: .*{message}"):
        load_plan(path)
