import json
from dataclasses import fields, replace

import numpy as np
import pytest
import yaml
from support.missions import SWAP

from euclid_planner import Box, Cylinder, InputError, Sphere, load_mission, save_mission

ROBOTS = """robots:
  - {name: adé, waypoints: [[0, 0], [4, 0]]}
  - {name: bolt, waypoints: [[4, 0], [0, 0]], max_speed: 0.5}
"""
FULL = f"""{ROBOTS}max_speed: 2
workspace: {{min: [-1, -2], max: [5, 2]}}
obstacles:
  - {{type: box, min: [1, 1], max: [2, 2]}}
  - {{type: sphere, center: [2, -1], radius: 0.2}}
  - {{type: cylinder, center: [3, -1], radius: 0.1}}
"""


@pytest.mark.parametrize("name", ["m.yaml", "m.YML", "m.json", "m.JSON", "json.txt", "m"])
def test_json_and_yaml_hold_the_same_mission(load, name):
    mission = load(json.dumps(yaml.safe_load(FULL)) if "json" in name.lower() else FULL, name)
    assert mission.formations.tolist() == SWAP
    assert mission.max_speed.tolist() == [2, 0.5]
    assert mission.workspace == Box((-1, -2), (5, 2))
    assert mission.obstacles == (Box((1, 1), (2, 2)), Sphere((2, -1), 0.2), Cylinder((3, -1), 0.1))


def test_a_saved_mission_loads_whole(load, tmp_path):
    mission = replace(load(FULL), max_vertical_speed=[1, np.inf], margin=0.1)
    save_mission(mission, tmp_path / "saved.json")
    again = load_mission(tmp_path / "saved.json")
    for field in fields(mission):
        np.testing.assert_equal(getattr(again, field.name), getattr(mission, field.name))


def test_overrides_replace_the_fleets_settings_but_not_a_robots(load):
    assert load(FULL, overrides={"max_speed": 3}).max_speed.tolist() == [3, 0.5]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(load, encoding, line_end):
    assert load(ROBOTS.replace("\n", line_end).encode(encoding)).names == ("adé", "bolt")


@pytest.mark.parametrize("encoding", ["cp1251", "utf-16-be"])
def test_another_encoding_can_be_named(load, encoding):
    assert load(ROBOTS.replace("adé", "Ада").encode(encoding), encoding=encoding).names[0] == "Ада"


def test_utf_16_needs_its_mark_or_its_name(load):
    assert load(f"\ufeff{ROBOTS}".encode("utf-16-be")).names[0] == "adé"
    with pytest.raises(InputError, match="save it as UTF-8, or give its --encoding"):
        load(ROBOTS.encode("utf-16-be"))


@pytest.mark.parametrize("name", ["no", "007", "1e3", "null", "12:30", "2024-01-01"])
def test_a_yaml_name_stays_as_written(load, name):
    mission = load(f"margin: 1e-3\ndwell: 010\n{ROBOTS}".replace("adé", name))
    assert (mission.names[0], mission.margin, mission.dwell) == (name, 0.001, 10)


def test_aliases_and_merges_work(load):
    text = "robots:\n- &a {name: a, radius: 1, waypoints: [&p [0, 0], *p]}\n"
    mission = load(text + "- {<<: *a, name: b, waypoints: [[5, 0], [5, 5]]}")
    assert mission.radius.tolist() == [1, 1]


BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("m.yaml", "raduis: 1\n" + ROBOTS, "unknown key 'raduis': did you mean 'radius'"),
        ("m.yaml", ROBOTS.replace("max_speed", "speed"), "bolt has an unknown key.*max_speed"),
        ("m.yaml", "radius: 1\n" + ROBOTS + "radius: 2", "line 5.*'radius' is repeated"),
        ("m.json", '{"robots": [{"name": "}",\n"name": 1}]}', "line 2.*'name' is repeated"),
        ("m.yaml", "radius:\n" + ROBOTS, "radius must be a number, not empty"),
        ("m.yaml", "radius: 0,3\n" + ROBOTS, "radius must be a number, not '0,3'"),
        ("m.json", '{"radius": true, "robots": []}', "radius must be a number"),
        ("m.yaml", ROBOTS.replace("[0, 0]]", "[0, x]]"), "bolt in formation 1 must be a number"),
        ("m.yaml", ROBOTS.replace("[0, 0]]", "[0, .nan]]"), "bolt is at .* in formation 1"),
        ("m.yaml", ROBOTS.replace("[0, 0]]", "[0, 0, 1]]"), "bolt has 3 coordinates"),
        ("m.yaml", ROBOTS.replace("[0, 0]]", "[0, 0], [1, 1]]"), "bolt has 3 waypoints"),
        ("m.yaml", ROBOTS + "obstacles: [{type: boxx}]", "did you mean 'box'"),
        ("m.yaml", ROBOTS + "format: 2", "format 2"),
        ("m.yaml", ROBOTS + "---\n" + ROBOTS, "several documents"),
        ("m.json", '{"region": 1, "arrivals": []}', "this is a plan"),
        ("m.yaml", "image: a.pgm\nfree_thresh: 0.1", "this is a map"),
        ("m.yaml", ROBOTS + "map: a.pgm", "name the map's YAML file"),
        ("m.yaml", "robots: [", "line 2.*not valid YAML"),
        ("m.json", '{"robots": [,]}', "line 1, column 13"),
        ("m.yaml", "# nothing", "empty"),
        ("m.yaml", "[" * 50 + "]" * 50, "nested too deeply"),
        ("m.yaml", "[" * 100_000, "nest"),
        ("m.json", "[" * 100_000, "nested too deeply"),
        ("m.yaml", BOMB, "aliases expand"),
        ("m.yaml", "a: &a [*a]", "not defined"),
        ("m.yaml", b"\x89PNG\0\0\0", "not text"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_errors_name_the_file_the_place_and_the_cause(load, name, text, message):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        load(text, name)


def test_an_oversized_or_missing_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="No such file"):
        load_mission(tmp_path / "m.json")
    with (tmp_path / "m.json").open("wb") as file:
        file.truncate(65 * 2**20)
    with pytest.raises(InputError, match="64 MB"):
        load_mission(tmp_path / "m.json")
