import numpy as np
import pytest
from hypothesis import given, settings
from support.kinematics import wheeled_circle, with_kinematics
from support.missions import free_space_mission, seeds

from euclid_planner import (
    InputError,
    certify,
    load_mission,
    load_plan,
    plan,
    save_mission,
    save_plan,
)
from euclid_planner.cli import main

KEYS = ("drive", "reversing", "max_turn_rate", "max_jerk", "takeoff_height")
TABLE = "robot,x,y,Yaw (rad),drive,max turn rate\nada,0,0,-1.5,Differential,2\nada,1,0,,,\n"


@settings(max_examples=15)
@given(seed=seeds)
def test_a_saved_mission_keeps_them(tmp_path_factory, seed):
    mission = with_kinematics(np.random.default_rng(seed), free_space_mission(seed))
    save_mission(mission, path := tmp_path_factory.mktemp("saved") / "m.json")
    loaded = load_mission(path)
    for key in KEYS:
        np.testing.assert_array_equal(getattr(loaded, key), getattr(mission, key))
    np.testing.assert_array_equal(loaded.task.headings, mission.task.headings)


def test_a_saved_plan_is_still_certified_and_half_a_yaw_is_refused(tmp_path):
    save_plan(plan(mission := wheeled_circle(4)), path := tmp_path / "p.json")
    assert certify(mission, load_plan(path)) >= 1
    path.write_text(path.read_text().replace('"yaw_rates"', '"other"'))
    with pytest.raises(InputError, match="r0 lacks the key 'yaw_rates'"):
        load_plan(path)


def test_a_table(tmp_path):
    (path := tmp_path / "m.csv").write_text(TABLE)
    mission = load_mission(path)
    assert [one.yaw for one in mission.waypoints_of(0)] == [-1.5, None]
    assert (mission.drive[0], mission.max_turn_rate[0]) == ("differential", 2)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("-1.5", "90", "looks like degrees"),
        ("(rad)", "(deg)", "in radians"),
        ("1,0,,", "1,0,,tank", "'tank'"),
    ],
)
def test_a_table_that_may_mean_something_else(tmp_path, old, new, words):
    (path := tmp_path / "m.csv").write_text(TABLE.replace(old, new))
    with pytest.raises(InputError, match=words):
        load_mission(path)


def test_flags(tmp_path):
    (path := tmp_path / "m.csv").write_text(TABLE)
    flags = ["--reversing", "forbidden", "--max-jerk", "2", "--radius", "0.3"]
    assert main(["plan", str(path), *flags, "-o", str(tmp_path / "p.json")]) == 0
    limited = load_mission(path, {"reversing": "forbidden", "max_jerk": 2})
    assert certify(limited, load_plan(tmp_path / "p.json")) == np.inf
