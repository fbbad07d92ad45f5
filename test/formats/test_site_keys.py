"""A mission's keys for its site, the column `place`, and speed masks."""

import gc
import json
from dataclasses import fields, replace

import numpy as np
import pytest

from euclid_planner import (
    InputError,
    InputWarning,
    Lane,
    Mission,
    Place,
    SpeedMask,
    Waypoint,
    load_mission,
    load_site,
    load_speed_mask,
    save_mission,
)
from euclid_planner.formats.sites import holds_a_site
from euclid_planner.model.settings import MOST_PLACES

ROBOT = "robots: [{name: ada, waypoints: [gate, rack]}]\n"


def test_a_mission_adds_to_its_site_file_and_amends_it(sites):
    mission = load_mission(sites / "mission.yaml")
    assert list(mission.places) == ["gate", "#1", "rack", "dock", "bay", "spur"]
    assert mission.places["gate"] == Place((0, 0), kind="parking")
    assert mission.lanes[4:] == (
        Lane("gate", "spur", speed_percent=50, via=((-1, 2),)),
        Lane("spur", "rack", one_way=True, barred="it is being painted"),
    )
    assert (mission.zones["front"].max_speed, mission.zones["pit"].closed) == (0.2, True)
    assert (len(mission.drawn_walls), mission.lane_tolerance) == (2, 0.2)
    assert mission.waypoints_of(0)[1:3] == (Waypoint((0, 4.5), 5, yaw=1.5), Waypoint((6, 0)))
    assert mission.home.tolist() == ["dock", ""]


def comparable(value):
    if isinstance(value, SpeedMask):
        return value.values, value.resolution, value.origin
    return list(map(comparable, value)) if isinstance(value, tuple) else value


def assert_round_trip(mission, folder):
    save_mission(mission, path := folder / "saved.json")
    again = load_mission(path)
    for key in {one.name for one in fields(Mission)} - {"site", "robots", "task"}:
        np.testing.assert_equal(*(comparable(getattr(one, key)) for one in (again, mission)), key)


def test_all_of_a_mission_is_saved(sites, tmp_path_factory):
    mission = load_mission(sites / "mission.yaml")
    every_value = SpeedMask(np.arange(101)[None], 0.1, (20, 20, 0.3))
    ring = {"polygon": [[[20, 20], [29, 20], [20, 29]], [[21, 21], [23, 21], [21, 23]]]}
    changes = {
        "speed_mask": [*mission.speed_mask, every_value],
        "zones": {**mission.zones, "ring": ring},
        "places": {**mission.places, "null": Place((1, 1), yaw=0), "007": (2, 2)},
        "home": ["dock", "null"],
    }
    assert_round_trip(replace(mission, **changes), tmp_path_factory.mktemp("elsewhere"))


@pytest.mark.parametrize("name", ["route.geojson", "nav_graph.yaml", "layout.lif.json", "own.yaml"])
def test_a_saved_mission_needs_its_site_file_no_more(sites, name):
    site = load_site(sites / name)
    mission = Mission(waypoints=[list(site.places)[:3]], site=site)
    (sites / name).unlink()
    assert_round_trip(mission, sites)


def test_overrides_take_a_path_keys_or_what_is_loaded(sites, load):
    own, mask = sites / "own.yaml", load_speed_mask(sites / "slow.yaml")
    depot = {"file": sites / "depot.building.yaml", "level": "ground", "graph": 0}
    for site, count in ((own, 3), (str(own), 3), (load_site(own), 3), (depot, 4)):
        mission = load("site: lost.yaml\n" + ROBOT, overrides={"site": site, "speed_mask": (mask,)})
        assert (len(mission.lanes), mission.speed_mask) == (count, (mask,))


def test_null_stands_for_a_key_that_is_left_out(sites, load):
    text = "site: {file: own.yaml, level: null, graph: ~}\nzones:\nspeed_mask: null\n"
    assert list(load(text + ROBOT).zones) == ["fire_door"]


@pytest.mark.parametrize("name", ["mission.yaml", "mission.json"])
def test_a_number_may_name_a_node(sites, load, name):
    robot = {"name": "ada", "home": 3, "waypoints": [1, {"place": 2}, "3"]}
    mission = load(json.dumps({"site": "route.geojson", "robots": [robot]}), name)
    assert mission.formations[:, 0].tolist() == [[0, 0], [4.5, 0], [4.5, 3]]
    assert mission.home.tolist() == ["3"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lanes: [{from: gate, to: Rak}]", "lane 0: there is no place 'Rak': did you mean 'rack'"),
        ("lanes: [{from: gate, to: rack, oneway: 1}]", "lane 0 has .* did you mean 'one_way'"),
        ("lanes: [{from: gate, to: rack, max_speed: 0}]", "lane 0: max_speed must be positive"),
        ("places: {dok: {kind: parking}}", "'dok' has no position, .* did you mean 'dock'"),
        ("places: {dock: [1, 1]}", "the place 'dock' is in the site file already"),
        ("places: {bay: [1, 1, 1]}", "the place 'bay' needs 2 coordinates"),
        ("zones: {pit: {polygon: [[0, 0], [1, 1]]}}", "the zone 'pit': polygon needs 3 corners"),
        ("drawn_walls: [[[0, 0], [1, 1]], [[0, 0]]]", "drawn wall 1 must be two points"),
        ("speed_mask: slow.pgm", "slow.pgm: this is an image"),
        ("levels: 2", "the mission has an unknown key 'levels'"),
    ],
)
def test_faults(sites, load, text, message):
    with pytest.raises(InputError, match=f"mission.yaml: .*{message}"):
        load(f"site: own.yaml\n{text}\n{ROBOT}")
    assert gc.isenabled()


def test_a_site_and_a_mission_are_told_apart(sites):
    names = ["own.yaml", "route.geojson", "mission.yaml", "slow.yaml", "lost.yaml"]
    assert [holds_a_site(sites / name) for name in names] == [True, True, False, False, False]
    with pytest.raises(InputError, match="this is a site without robots"):
        load_mission(sites / "route.geojson")
    with pytest.raises(InputError, match="this is a mission, not a site file"):
        load_site(sites / "mission.yaml")
    with pytest.raises(InputError, match="this is no site file"):
        load_site(sites / "slow.yaml")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("site.yaml", "places: {gate: [1]}", "the place 'gate' needs 2 coordinates"),
        ("site.json", '// exported\n{"features": []}', "line 1, column 1: not valid JSON"),
        ("site.lif", '{"layouts": [],}', "not valid JSON"),
        ("site.json", '{"features": []}', "the file has no lane"),
    ],
)
def test_faults_of_a_site_file(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        load_site(tmp_path / name)


def test_a_site_with_too_many_places_is_not_called_a_mission(tmp_path):
    (path := tmp_path / "a.json").write_text(
        json.dumps({"places": dict.fromkeys(range(MOST_PLACES + 1))})
    )
    with pytest.raises(InputError, match="json: the site has 50,001 places, and the limit is"):
        load_site(path)


@pytest.fixture
def table(sites, load):
    overrides = {"site": sites / "own.yaml", "timing": "independent"}
    return lambda text: load(text, "errands.csv", overrides=overrides)


def test_a_row_has_a_place_or_coordinates(sites, table):
    mission = table((sites / "errands.csv").read_text())
    assert mission.waypoints_of(0) == (Waypoint((0, 0)), Waypoint((8, 0), 2.5), Waypoint((8, 1.5)))
    assert mission.waypoints_of(1)[0] == Waypoint((8, 3.5), yaw=1.57)


@pytest.mark.filterwarnings("ignore:.*unknown column 'location'")
@pytest.mark.parametrize(
    "text",
    [
        "Shift 2\nVehicle;Station\nada;gate\nada;rack",
        "robot,place,dwell\n,,(s)\nada,gate,\nada,rack,",
        "robot,location,place\nada,north,gate\nada,south,rack",
        "robot,step,place\nada,2,rack\nada,1,gate",
    ],
)
def test_forms_of_a_table_of_places(table, text):
    assert table(text).formations[:, 0].tolist() == [[0, 0], [8, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("robot,place\nada,gate\nada,", "line 3, column place: the cell is empty"),
        ("robot,place\nada,gate\nada,rak", "waypoint 1 of ada: .* did you mean 'rack'"),
        ("robot,place,x,y\nada,gate,,\nada,rack,8,", "line 3, column y: the cell is empty"),
        ("robot,place,dwell\n,,min\nada,gate,1", "the unit 'min' is not read"),
    ],
)
def test_faults_of_a_table(table, text, message):
    with pytest.raises(InputError, match=message):
        table(text)


def test_beside_full_coordinates_a_place_is_a_remark_also_in_a_title(load):
    text = "Vehicle,Location\nAMR 7,Hall 3\n\nrobot,x,y,location\nada,0,0,gate\nada,1,1,rack"
    with pytest.warns(InputWarning, match="unknown column 'location', which is ignored"):
        assert load(text, "old.csv").formations[:, 0].tolist() == [[0, 0], [1, 1]]


def test_a_speed_mask_has_its_first_row_at_the_origin(sites):
    mask = load_speed_mask(sites / "slow.yaml")
    assert mask.values.tolist() == [[60, 80, 0], [0, 20, 40]]
    assert (mask.resolution, mask.origin) == (0.5, (1, -0.5, 0))


def test_a_raw_speed_mask_sets_no_limit_above_100(sites):
    (path := sites / "slow.yaml").write_text(path.read_text().replace("scale", "raw"))
    assert load_speed_mask(path).values.tolist() == [[0, 51, 0], [0, 0, 0]]


def test_greys_that_a_speed_mask_s_mode_loses_get_a_warning(sites):
    (path := sites / "slow.yaml").write_text(path.read_text().replace("mode: scale", ""))
    with pytest.warns(InputWarning, match="give 'mode: scale'"):
        assert not load_speed_mask(path).values.any()
