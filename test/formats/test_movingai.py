import pytest

from euclid_planner import InputError, load_map

GRID = "type octile\nheight 2\nwidth 4\nmap\n.@TG\nS..W\n"
SCENARIO = "version 1\n0\thall.map\t4\t2\t0\t0\t2\t1\t3.0\n0\thall.map\t4\t2\t1\t1\t0\t1\t1\n"
BLOCKED = [[0, 1, 1, 0], [0, 0, 0, 1]]


@pytest.fixture(autouse=True)
def grid(tmp_path):
    (tmp_path / "hall.map").write_text(GRID)
    return tmp_path / "hall.map"


def test_a_grid_as_a_missions_map(load):
    mission = load("map: hall.map\nrobots: [{name: a, waypoints: [[0.5, 0.5], [2.5, 1.5]]}]")
    assert (mission.map.blocked.tolist(), mission.map.resolution) == (BLOCKED, 1)


@pytest.mark.parametrize(
    "text", [SCENARIO, SCENARIO.replace("\t", " "), SCENARIO.replace("hall", "maps/dao/hall")]
)
def test_a_scenario_as_a_mission(load, text):
    mission = load(text, "hall.scen")
    assert mission.formations.tolist() == [[[0.5, 0.5], [1.5, 1.5]], [[2.5, 1.5], [0.5, 1.5]]]
    assert (mission.radius.tolist(), mission.map.blocked.tolist()) == ([0.35, 0.35], BLOCKED)


def test_the_first_agents_of_a_scenario_below_its_map(load, tmp_path):
    (tmp_path / "scen-random").mkdir()
    mission = load(SCENARIO, "scen-random/hall.scen", agents=1, overrides={"radius": 0.2})
    assert (mission.names, mission.radius.tolist()) == (("r0",), [0.2])


@pytest.mark.parametrize(
    ("text", "agents", "words"),
    [
        (SCENARIO, 3, "from 1 to the scenario's 2"),
        (SCENARIO, 0, "from 1 to the scenario's 2"),
        (SCENARIO.replace("hall", "yard"), None, "its map 'yard.map' is not in"),
        (SCENARIO.replace("4\t2", "2\t4"), None, "line 2: hall.map has 4 x 2 cells"),
        (SCENARIO.replace("2\t1\t3", "2\t0\t3"), None, r"line 2: the goal \(2, 0\) is not"),
        (SCENARIO + "0\thall.map\t4", None, "line 4: expected bucket"),
        ("version 1\n", None, "no agents"),
        ("", None, "version 1"),
    ],
)
def test_faults_of_a_scenario_are_named(load, text, agents, words):
    with pytest.raises(InputError, match=words):
        load(text, "hall.scen", agents=agents)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (GRID.replace("height 2", "height 3"), "the map has 2 rows"),
        (GRID.replace("S..W", "S.."), "line 6: the width is 4"),
        (GRID.replace("@", "#"), "line 5: .* not '#'"),
        (GRID.replace("width 4\n", ""), "type, height, width and map"),
    ],
)
def test_faults_of_a_grid_are_named(grid, text, words):
    grid.write_text(text)
    with pytest.raises(InputError, match=words):
        load_map(grid)
