"""A mission's keys for robots that follow a path, and for VDA 5050."""

import pytest

from euclid_planner import Action, InputError, Vehicle, load_mission, save_mission

TEXT = """
timing: independent
tracking_tolerance: 0.2
robots:
  - name: ada
    vda5050: {manufacturer: acme, serial_number: 007, version: 2.1, map_id: hall/1}
    waypoints:
      - [0, 0]
      - position: [4, 0]
        actions:
          - beep
          - {type: pick, parameters: {id: 007, n: 2, z: 0.5, full: true, to: [1, no], code: "3"}}
  - {name: bolt, follows: path, tracking_tolerance: 0.3, waypoints: [[0, 2]]}
  - {name: cog, waypoints: [[0, 4]]}
"""


def loaded(tmp_path, text):
    (path := tmp_path / "m.yaml").write_text(text)
    return load_mission(path)


def test_they_are_read_and_saved(tmp_path):
    mission = loaded(tmp_path, TEXT)
    save_mission(mission, tmp_path / "m.json")
    parameters = {"id": "007", "n": 2, "z": 0.5, "full": True, "to": [1, "no"], "code": "3"}
    for one in (mission, load_mission(tmp_path / "m.json")):
        assert one.follows.tolist() == ["path", "path", "trajectory"]
        assert one.robots.path_tolerance.tolist() == [0.2, 0.3, 0]
        assert one.vda5050.tolist() == [Vehicle("acme", "007", "2.1.0", "hall/1"), None, None]
        actions = [waypoint.actions for waypoint in one.waypoints_of(0)]
        assert repr(actions) == repr([(), (Action("beep"), Action("pick", parameters))])


def test_a_table_has_them_as_columns(tmp_path):
    (path := tmp_path / "m.csv").write_text(
        "robot,x,y,follows,tracking_tolerance\nada,0,0,path,0.3\nada,1,0,,\n"
    )
    assert load_mission(path).robots.path_tolerance.tolist() == [0.3]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "name: ada",
            "name: ada\n    follows: trajectory",
            "vda5050, which cannot go with follows",
        ),
        ("manufacturer: acme, ", "", "vda5050 of ada lacks the key 'manufacturer'"),
        ("serial_number", "serialNumber", "did you mean 'serial_number'"),
        ("acme", "a/+", "manufacturer of ada, 'a/\\+', is part of a topic"),
        ("acme", '" "', "manufacturer of ada must be printable text"),
        ("2.1", "1.1.0", "version of ada must be 2.0, 2.1 or 3.0"),
        (
            "cog,",
            "cog, vda5050: {manufacturer: acme, serial_number: '007'},",
            "ada and cog have the same",
        ),
        ("[[0, 2]]", "[{position: [0, 2], actions: [drop]}]", "bolt has a waypoint with actions"),
        ("z: 0.5", "z: ", "the parameter 'z' of action 1 of waypoint 1 of ada has no value"),
        ("z: 0.5", "z: 1e999", "cannot be sent as JSON"),
        ("- beep", "- [beep]", "the type of action 0 of ada on waypoint 1 must be text"),
        ("tolerance: 0.3", "tolerance: 0", "tracking_tolerance of bolt must be positive"),
        ("follows: path", "follows: lines", "follows of bolt must be trajectory or path"),
    ],
)
def test_faults_are_named(tmp_path, old, new, words):
    assert old in TEXT
    with pytest.raises(InputError, match=words):
        loaded(tmp_path, TEXT.replace(old, new))


def test_a_path_needs_a_floor(tmp_path):
    with pytest.raises(InputError, match="follows 'path', which needs a 2-D mission"):
        loaded(tmp_path, "follows: path\nrobots: [{name: a, waypoints: [[0, 0, 1], [1, 0, 1]]}]")
