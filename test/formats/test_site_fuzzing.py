"""Whatever a site's files hold, reading gives a result or an InputError that names the file."""

import copy
import json
import random

import pytest
import yaml

from euclid_planner import InputError, load_mission, load_site, load_speed_mask

pytestmark = pytest.mark.filterwarnings("ignore::euclid_planner.InputWarning")

TRIES = 150
READERS = {
    "route.geojson": load_site,
    "depot.building.yaml": lambda path: [load_site(path, level) for level in ("ground", "loft")],
    "nav_graph.yaml": load_site,
    "layout.lif.json": load_site,
    "own.yaml": load_site,
    "mission.yaml": load_mission,
    "slow.yaml": load_speed_mask,
    "errands.csv": lambda path: load_mission(
        path, {"site": path.with_name("own.yaml"), "timing": "independent"}
    ),
}
WORDS = [*"\0\n\r\t ,;:\"'[]{}&*!|>-#.\\~é0", "1e999", "9" * 400, "\\ud800", "NaN"]
NUMBERS = [0, 1, -1, 0.5, 2, 1e-320, 1e-12, 1e8, 1e308, -1e308, float("inf"), float("nan")]
VALUES = [
    *NUMBERS,
    None,
    True,
    "",
    " ",
    "a",
    "\0",
    "a" * 5000,
    [],
    {},
    [[]],
    [0],
    [1, []],
    {"a": 0},
]
DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


def read_spoilt(path, content):
    path.write_text(content, "utf-8")
    try:
        READERS[path.name](path)
    except InputError as error:
        assert str(error).startswith(str(path))
        assert len(str(error)) < 12_000
        return False
    return True


def slots(value):
    """Each list or mapping within a document, with each of its keys."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from slots(value[key])


@pytest.mark.parametrize("name", READERS)
def test_spliced_text(sites, name):
    whole, chance, loaded = (sites / name).read_text(), random.Random(1), set()
    for _ in range(TRIES):
        text = whole
        for _ in range(chance.randint(1, 2)):
            at = chance.randrange(len(text))
            text = text[:at] + chance.choice(WORDS) + text[at + chance.randrange(4) :]
        loaded.add(read_spoilt(sites / name, text))
    assert False in loaded
    assert read_spoilt(sites / name, whole)


@pytest.mark.parametrize("name", [name for name in READERS if not name.endswith("csv")])
def test_any_value_in_any_place(sites, name):
    whole, chance, loaded = yaml.safe_load((sites / name).read_text()), random.Random(2), set()
    for _ in range(TRIES):
        document = copy.deepcopy(whole)
        for _ in range(chance.randint(1, 2)):
            (outer, key), (other, its) = chance.choices(list(slots(document)), k=2)
            if (draw := chance.random()) < 0.15:
                del outer[key]
            else:
                value = other[its] if draw < 0.35 else chance.choice(VALUES)
                outer[key] = copy.deepcopy(value)
        is_json = name.endswith("json")
        text = (
            json.dumps(document) if is_json else yaml.dump(document, None, DUMPER, sort_keys=False)
        )
        loaded.add(read_spoilt(sites / name, text))
    assert loaded == {True, False}
