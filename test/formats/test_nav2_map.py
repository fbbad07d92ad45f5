import numpy as np
import pytest
from PIL import Image
from support.missions import ROOT

from euclid_planner import (
    InputError,
    InputWarning,
    load_keep_out,
    load_map,
    load_mission,
    save_mission,
)
from euclid_planner.cli import main

SETTINGS = {
    "image": "map.pgm",
    "resolution": "5e-2",
    "origin": "[1, 2, 0.5]",
    "negate": 0,
    "occupied_thresh": 0.65,
    "free_thresh": 0.196,
}


@pytest.fixture
def saved(tmp_path):
    def save(pixels, dtype=np.uint8, **changes):
        settings = SETTINGS | changes
        kind = "PPM" if np.ndim(pixels) == 2 else "PNG"
        Image.fromarray(np.array(pixels, dtype)).save(tmp_path / "map.pgm", kind)
        text = "".join(f"{k}: {value}\n" for k, value in settings.items() if value is not None)
        (tmp_path / "map.yaml").write_text(text)
        return tmp_path / "map.yaml"

    return save


def test_the_top_row_of_the_image_is_the_last_of_the_map(saved):
    grid = load_map(saved([[0, 205], [254, 254]]))
    assert grid.blocked.tolist() == [[False, False], [True, True]]
    assert (grid.resolution, grid.origin) == (0.05, (1, 2, 0.5))


@pytest.mark.parametrize(
    ("row", "changes", "blocked"),
    [
        ([0, 49, 50, 255], {"negate": 1}, [0, 0, 1, 1]),
        ([0, 255], {"negate": "true"}, [0, 1]),
        ([0, 1, 100, 255], {"mode": "raw"}, [0, 1, 1, 1]),
        ([255, 150, 0], {"mode": "Scale"}, [0, 1, 1]),
        ([[255, 255, 0], [255, 255, 200]], {}, [1, 0]),
        ([[200] * 3 + [255], [255] * 3 + [0], [254] * 4, [255] * 4], {}, [1, 1, 1, 0]),
        ([[255] * 4, [255] * 3 + [254]], {"mode": "scale"}, [0, 1]),
        ([65535, 30000], {"dtype": np.int32}, [0, 1]),
    ],
)
def test_the_modes_of_map_server(saved, row, changes, blocked):
    assert load_map(saved([row], **changes)).blocked[0].tolist() == blocked


def test_unknown_cells_are_blocked_under_any_threshold_unless_the_mission_frees_them(saved, capsys):
    path = saved(np.full((40, 40), 205), free_thresh=0.25, origin="[0, 0, 0]")
    assert load_map(path).blocked.all()
    mission = path.with_name("mission.yaml")
    mission.write_text("map: map.yaml\nrobots: [{name: ada, waypoints: [[1, 1], [1, 1.5]]}]")
    assert main(["plan", str(mission)]) == 2
    assert "'unknown: free' opens the unknown" in capsys.readouterr().err
    assert main(["plan", str(mission), "--unknown", "free"]) == 0
    save_mission(load_mission(mission, {"unknown": "free"}), again := path.with_name("again.json"))
    assert not load_mission(again).map.blocked.any()
    assert load_mission(again).map.with_unknown("blocked").blocked.all()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"image": "other.pgm"}, "other.pgm: cannot be read"),
        ({"image": "map.yaml"}, "not a PGM, PNG"),
        ({"resolution": None}, "lacks the key 'resolution'"),
        ({"resolution": -1}, "resolution"),
        ({"origin": "[0, 0]"}, "x, y and yaw"),
        ({"free_thresh": 19.6}, "from 0 to 1"),
        ({"mode": "binary"}, "trinary, scale or raw"),
    ],
)
def test_faults_are_named(saved, changes, words):
    with pytest.raises(InputError, match=f"map.yaml: .*{words}"):
        load_map(saved([[254]], **changes))


@pytest.mark.parametrize(("size", "words"), [("9000 9000", "limit"), ("9 9", "cannot be read")])
def test_an_image_that_promises_more_than_it_holds(saved, size, words):
    path = saved([[254]])
    path.with_suffix(".pgm").write_text(f"P5\n{size}\n255\nabc")
    with pytest.raises(InputError, match=words):
        load_map(path)


def test_a_saved_mission_takes_its_map_along(tmp_path):
    mission = load_mission(ROOT / "examples" / "warehouse.yaml")
    save_mission(mission, tmp_path / "a: b.json")
    again = load_mission(tmp_path / "a: b.json").map
    assert (again.blocked == mission.map.blocked).all()
    assert (again.resolution, again.origin) == (mission.map.resolution, mission.map.origin)


@pytest.mark.parametrize(
    ("row", "changes", "blocked"),
    [
        ([[205] * 3 + [255], [254] * 3 + [255]], {}, [1, 0]),
        ([[205, 255], [254, 255], [254, 254]], {}, [1, 0, 1]),
        ([[255, 160, 255], [255, 255, 100], [250] * 3], {}, [1, 1, 0]),
        ([52700, 53000], {"dtype": np.int32}, [1, 0]),
        ([51, 50], {"negate": 1, "free_thresh": 0.2}, [1, 0]),
        ([[0, 0, 0, 255]], {"negate": 1}, [1]),
    ],
    ids=["rgba", "grey and alpha", "colour", "16 bits", "equality", "negated alpha"],
)
def test_a_cell_is_free_only_if_it_is_in_every_release(saved, row, changes, blocked):
    assert load_map(saved([row], **changes)).blocked[0].tolist() == blocked


@pytest.mark.parametrize(
    ("row", "changes", "blocked"),
    [
        ([0, 89, 90, 205, 254], {}, [1, 1, 0, 0, 0]),
        ([255, 254], {"negate": 1, "occupied_thresh": 1}, [1, 0]),
        ([[80] * 3 + [255], [0] * 4, [255] * 3 + [0]], {}, [1, 1, 0]),
        ([[255, 0, 0], [0, 255, 0], [255, 255, 0]], {}, [1, 1, 0]),
        ([[0] * 3 + [255], [0] * 4, [128] * 3 + [255]], {"mode": "scale"}, [1, 0, 0]),
        ([0, 99, 100, 255], {"mode": "raw"}, [0, 0, 1, 0]),
    ],
)
def test_a_mask_blocks_what_any_release_finds_occupied(saved, row, changes, blocked):
    assert load_keep_out(saved([row], **changes)).blocked[0].tolist() == blocked


def test_a_yaw_that_is_no_number_is_zero(saved):
    assert load_map(saved([[254]], origin="[1, 2, -nan]")).origin == (1, 2, 0)
    with pytest.raises(InputError, match="origin"):
        load_map(saved([[254]], origin="[nan, 2, 0]"))


@pytest.mark.parametrize("image", ["/no/longer/here/map.pgm", r"C:\maps\map.pgm"])
def test_a_map_that_moved_with_its_image(saved, image):
    with pytest.warns(InputWarning, match="map.pgm is read"):
        assert load_map(saved([[0, 254]], image=image)).blocked.tolist() == [[1, 0]]


@pytest.mark.parametrize("key", ["map", "keep_out"])
def test_paths_in_the_home_folder(saved, load, monkeypatch, recwarn, key):
    monkeypatch.setenv("HOME", str(saved([[254, 0]], image="~/map.pgm", resolution=9).parent))
    mission = load(f"{key}: ~/map.yaml\nrobots: [{{name: a, waypoints: [[2, 6], [3, 6]]}}]")
    assert getattr(mission, key).blocked.tolist() == [[0, 1]]
    assert not recwarn


@pytest.mark.parametrize("key", ["map", "keep_out"])
@pytest.mark.parametrize("other", [[0, 0, 0, 255], [255] * 4])
def test_a_transparent_floor_is_blamed_on_the_map(saved, load, key, other):
    saved([[other, other], [[0] * 4, other]], resolution=9)
    with pytest.raises(InputError, match=r"map\.yaml: the map .* transparent") as caught:
        load(f"{key}: map.yaml\nrobots: [{{name: ada, waypoints: [[2, 6], [3, 6]]}}]")
    assert not caught.value.robots


def test_times_mask_and_waypoint_margin_are_read_overridden_and_saved(saved, load, tmp_path):
    mask = saved([[0, 205, 254]])
    plain = "margin: 0.3\nrobots: [{name: a, waypoints: [[5, 5], [6, 5]]}]\n"
    written = load(plain + "times: [0, 30]\nkeep_out: map.yaml\nwaypoint_margin: 0.1")
    overrides = {"times": (0, 30), "keep_out": mask, "waypoint_margin": 0.1}
    overridden = load(plain + "times: [0, 5]\nkeep_out: gone.yaml", overrides=overrides)
    save_mission(written, tmp_path / "all.json")
    for mission in (written, overridden, load_mission(tmp_path / "all.json")):
        assert (mission.times, mission.waypoint_margin, mission.map) == ((0, 30), 0.1, None)
        assert mission.keep_out.blocked.tolist() == [[1, 0, 0]]
        assert (mission.keep_out.resolution, mission.keep_out.origin) == (0.05, (1, 2, 0.5))
    save_mission(load(plain), tmp_path / "plain.json")
    assert not any(key in (tmp_path / "plain.json").read_text() for key in overrides)
