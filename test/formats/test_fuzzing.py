"""Whatever a file holds, reading it gives a result or an InputError, and nothing else."""

import json
import shutil
from contextlib import suppress

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from support.missions import ROOT, swap

from euclid_planner import (
    CertificateError,
    InputError,
    certify,
    export_plan,
    load_map,
    load_mission,
    load_plan,
    plan,
    save_plan,
)

pytestmark = pytest.mark.filterwarnings("ignore::euclid_planner.InputWarning")

MISSION = """
radius: 0.2
method: auto
map: warehouse_map.yaml
workspace: {min: [0, 0], max: [9, 9]}
obstacles: [{type: box, min: [5, 5], max: [6, 6]}, {type: sphere, center: [7, 7], radius: 1}]
robots:
  - &ada {name: ada, waypoints: [[1, 1], [2, 2]], max_speed: 2}
  - {name: bolt, waypoints: [[1, 3], [1, 3]], pinned: true}
"""
WORDS = [
    *"\0\n\r\t ,;:\"'[]{}&*!|>-#.\\",
    "1e999",
    "9" * 400,
    "<<: *ada",
    "\\ud800",
    "é",
    "NaN",
    "~",
]
splices = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.integers(0, 9),
        st.sampled_from(WORDS).map(str.encode) | st.binary(max_size=3),
    ),
    max_size=4,
)
values = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=4),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2)
    ),
    max_leaves=5,
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = shutil.copytree(ROOT / "examples", tmp_path_factory.mktemp("files") / "examples")
    (folder / "m.yaml").write_text(MISSION)
    (folder / "m.json").write_text(json.dumps(yaml.safe_load(MISSION)))
    save_plan(plan(swap()), folder / "plan.json")
    return folder


def use_plan(path):
    result = load_plan(path)
    with suppress(CertificateError):
        certify(swap(), result)
    export_plan(result, "crazyflie", path.with_name("pieces"))


def read_spoilt(folder, name, content):
    readers = {
        "plan.json": use_plan,
        "warehouse_map.yaml": load_map,
        "warehouse_map.png": lambda path: load_map(path.with_suffix(".yaml")),
    }
    read, path = readers.get(name, load_mission), folder / name
    whole = path.read_bytes()
    path.write_bytes(content)
    try:
        read(path)
    except InputError as error:
        assert content != whole
        assert str(folder) in str(error) or name == "plan.json"
        assert len(str(error)) < 2000
    finally:
        path.write_bytes(whole)


@settings(max_examples=200)
@pytest.mark.parametrize(
    "name", ["m.yaml", "m.json", "swap.csv", "plan.json", "warehouse_map.yaml", "warehouse_map.png"]
)
@given(splices)
def test_spliced_bytes(folder, name, splices):
    content = (folder / name).read_bytes()
    for share, cut, insert in splices:
        at = int(share * len(content))
        content = content[:at] + insert + content[at + cut :]
    read_spoilt(folder, name, content)


@settings(max_examples=200)
@pytest.mark.parametrize("name", ["m.yaml", "m.json", "plan.json", "warehouse_map.yaml"])
@given(st.lists(st.integers(0, 99), min_size=1, max_size=5), values)
def test_any_value_in_any_place(folder, name, way, value):
    text = (folder / name).read_text()
    inner = document = json.loads(text) if name.endswith("json") else yaml.safe_load(text)
    for step in way:
        if inner and isinstance(inner, dict | list):
            keys = list(inner) if isinstance(inner, dict) else range(len(inner))
            outer, key = inner, keys[step % len(keys)]
            inner = outer[key]
    outer[key] = value
    read_spoilt(
        folder, name, (json.dumps if name.endswith("json") else yaml.dump)(document).encode()
    )
