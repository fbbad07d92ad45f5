import numpy as np
import pytest
from PIL import Image
from support.missions import ROOT

from euclid_planner import InputError, InputWarning, load_map, load_mission, save_mission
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
        ([[200] * 3 + [255], [255] * 3 + [0]], {}, [0, 1]),
        ([[255] * 4, [255] * 3 + [254]], {"mode": "scale"}, [0, 1]),
        ([65535, 30000], {"dtype": np.int32}, [0, 1]),
    ],
)
def test_the_modes_of_map_server(saved, row, changes, blocked):
    assert load_map(saved([row], **changes)).blocked[0].tolist() == blocked


def test_a_threshold_that_frees_unknown_cells_is_warned_of(saved, capsys):
    path = saved(np.full((40, 40), 205), free_thresh=0.25, origin="[0, 0, 0]")
    with pytest.warns(InputWarning, match="1,600 cells of grey 205 as free"):
        assert not load_map(path).blocked.any()
    mission = path.with_name("mission.yaml")
    mission.write_text("map: map.yaml\nrobots: [{name: ada, waypoints: [[1, 1], [1, 1.5]]}]")
    assert main(["plan", str(mission)]) == 0
    assert "euclid-planner: warning: " in capsys.readouterr().err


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
