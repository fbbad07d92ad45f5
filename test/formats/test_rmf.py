import sys

import numpy as np
import pytest
import shapely

from euclid_planner import InputError, Lane, SiteWarning
from euclid_planner.formats.sites import rmf

pytestmark = pytest.mark.filterwarnings("error::euclid_planner.SiteWarning")


@pytest.fixture
def depot(sample):
    return sample("depot.building.yaml")


@pytest.fixture
def ground(depot):
    return depot.document["levels"]["ground"]


@pytest.fixture
def nav(sample):
    return sample("nav_graph.yaml")


def near(*values):
    return pytest.approx(values, abs=1e-6)


def test_pixels_are_scaled_by_the_mean_of_the_measurements_with_y_flipped(depot):
    site = depot.load("ground")
    assert {name: (place.position, place.kind) for name, place in site.places.items()} == {
        "gate": (near(0, 0), None),
        "#1": (near(4, 0), None),
        "rack": (near(8, 0), "station"),
        "dock": (near(8, -3), "charger"),
        "bay": (near(0, -3), "parking"),
    }
    assert site.lanes == (
        Lane("gate", "#1"),
        Lane("#1", "rack"),
        Lane("rack", "dock", one_way=True, max_speed=0.4),
        Lane("dock", "bay"),
    )
    assert site.zones["front"].shape.bounds == near(1.75, -1, 2.25, 1)
    assert tuple(np.ravel(site.drawn_walls)) == near(0, -3, 2, -1)


def test_fiducials_turn_scale_and_shift_another_level(depot):
    del depot.document["lifts"]
    places = depot.load("loft").places
    assert [one.position for one in places.values()] == [near(0, 0), near(8, -3), near(12, 0)]


def test_the_reference_level_need_not_be_the_first(depot):
    places, levels = depot.load("ground").places, depot.document["levels"]
    depot.document |= {"levels": dict(reversed(levels.items())), "reference_level_name": "ground"}
    assert depot.load("ground").places == places


def test_metres_are_neither_scaled_nor_flipped(depot):
    depot.document["coordinate_system"] = "cartesian_meters"
    assert depot.load("ground").places["dock"].position == (80, 30)


@pytest.mark.parametrize(("level", "graph"), [("ground", 1), ("loft", None)])
def test_a_lane_into_a_lift_is_barred_on_each_level(depot, level, graph):
    with pytest.warns(SiteWarning, match="leads into the lift 'goods': the lane .* and 'cabin'"):
        lanes = depot.load(level, graph).lanes
    assert [lane.end for lane in lanes if lane.barred] == ["cabin"]


def test_a_lift_bars_nothing_above_its_highest_floor(depot):
    depot.document["lifts"]["goods"]["highest_floor"] = "ground"
    assert [lane.barred for lane in depot.load("loft").lanes] == ["", ""]


def test_a_cabin_is_turned_by_its_yaw_and_takes_in_the_gap_to_its_shaft(depot):
    lift = depot.document["lifts"]["goods"]
    lift |= {"y": 20.3, "width": 4, "depth": 1}
    assert not depot.load("ground", 1).lanes[0].barred
    lift["yaw"] = np.pi / 2
    with pytest.warns(SiteWarning):
        assert depot.load("ground", 1).lanes[0].barred


def test_what_cannot_be_honoured_is_named(depot, ground):
    ground["lanes"][0][2]["orientation"] = [1, "backward"]
    ground["vertices"][3][4] |= {"dock_name": [1, "plug"], "is_passthrough_point": [4, True]}
    with pytest.warns(SiteWarning) as caught:
        lanes = depot.load("ground").lanes
    assert [bool(lane.barred) for lane in lanes] == [True, False, False, False]
    assert [str(one.message).split(": ", 1)[1] for one in caught] == [
        "pass-through points, on which a robot may yet wait: 'dock'",
        "docking manoeuvres that are not run: 'plug'",
        "barred to robots, as it forces an orientation: the lane between 'gate' and '#1'",
    ]


def test_no_two_vertices_share_a_name(depot, ground):
    ground["vertices"][0][3], ground["vertices"][2][3] = "#1", "dock"
    with pytest.warns(SiteWarning, match="renamed, .*: 'dock #2'"):
        places = depot.load("ground").places
    assert {name: round(place.position[0]) for name, place in places.items()} == {
        "#1": 0,
        "#1'": 4,
        "dock #2": 8,
        "dock": 8,
        "bay": 0,
    }


def test_a_mutex_group_is_for_one_robot_and_leaves_its_junctions_free(depot):
    zone = depot.load("ground").zones["aisle"]
    assert zone.capacity == 1
    assert zone.shape.bounds == near(4.3, -0.2, 7.7, 0.2)


def test_a_mutex_group_has_its_corners_its_dead_ends_and_its_lone_vertices(depot, ground):
    for lane in ground["lanes"][2:4]:
        lane[2]["mutex"] = [1, "aisle"]
    ground["vertices"][0].append({"mutex": [1, "porch"]})
    site = depot.load("ground")
    assert {
        name: [
            one
            for one, place in site.places.items()
            if site.zones[name].shape.contains(shapely.Point(place.position))
        ]
        for name in ("aisle", "porch")
    } == {"aisle": ["rack", "dock", "bay"], "porch": ["gate"]}


def test_a_ring_of_one_mutex_group_has_a_hole(depot, ground):
    ground["lanes"] = [[a, b, {"mutex": [1, "ring"]}] for a, b in [(0, 2), (2, 3), (3, 4), (4, 0)]]
    shape = depot.load("ground").zones["ring"].shape
    assert shapely.contains_xy(shape, 4, [0, -1.5, -3]).tolist() == [True, False, True]


@pytest.fixture
def campus(depot):
    """On the origin of Singapore's grid, and a thousandth of a degree east and north of it."""
    lon, lat = 103 + 50 / 60, 1 + 22 / 60
    vertices = [[lon, lat, 0, "origin"], [lon + 1e-3, lat, 0, "east"], [lon, lat + 1e-3, 0, "up"]]
    depot.document = {
        "coordinate_system": "wgs84",
        "parameters": {"generate_crs": [1, "EPSG:3414"], "suggested_offset_x": [3, 500]},
        "levels": {"L1": {"vertices": vertices, "lanes": [[0, 1, {}], [0, 2, {}]]}},
    }
    return depot


def test_wgs_84_is_projected_to_easting_and_northing(campus):
    pytest.importorskip("pyproj")
    points = np.array([place.position for place in campus.load().places.values()])
    assert points[0] == pytest.approx([28001.642, 38744.572], abs=0.01)
    assert (points[1:] - points[0]).ravel() == pytest.approx([111.29, 0, 0, 110.57], abs=0.01)


def test_a_projection_whose_axes_open_rmf_swaps_is_named(campus):
    pytest.importorskip("pyproj")
    campus.document["parameters"]["generate_crs"][1] = "EPSG:32648"
    with pytest.warns(SiteWarning, match="x is east here, .* EPSG:32648"):
        places = campus.load().places
    assert places["east"].position[0] - places["origin"].position[0] == pytest.approx(111, abs=1)


@pytest.mark.parametrize(
    ("crs", "latitude", "message"),
    [
        ("EPSG:0", 1, "no known CRS"),
        ("EPSG:4326", 1, "no projection in metres"),
        ("EPSG:2263", 1, "no projection in metres"),
        ("EPSG:3414", 103, "vertex 0, in metres, is"),
    ],
)
def test_faults_of_wgs_84(campus, crs, latitude, message):
    pytest.importorskip("pyproj")
    campus.document["parameters"]["generate_crs"][1] = crs
    campus.document["levels"]["L1"]["vertices"][0][1] = latitude
    with pytest.raises(InputError, match=message):
        campus.load()


def test_without_pyproj_the_error_says_what_to_install(campus, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    with pytest.raises(InputError, match="needs pyproj: install python3-pyproj"):
        campus.load()


@pytest.mark.parametrize(
    ("level", "graph", "message"),
    [
        (None, None, "several levels: give the site's level, 'ground' or 'loft'"),
        ("roof", None, "no level 'roof', only 'ground' or 'loft'"),
        ("ground", 3, "graph 3 has no lane; those are in 0 and 1"),
    ],
)
def test_a_wrong_choice_lists_the_right_ones(depot, level, graph, message):
    with pytest.raises(InputError, match=message):
        depot.load(level, graph)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("lanes", [[0, 8, {}]], "lane 0: there is no vertex 8, as the level has 8"),
        ("lanes", [[0, 1, {"mutex": "a"}]], "lane 0: mutex must be a pair of a type and a value"),
        ("doors", [[5, 5, {"name": [1, "slit"]}]], "the door 'slit' has no width"),
        ("measurements", [], "no measurement, so the size of a pixel is not known"),
        ("measurements", [[0, 0, {"distance": [3, 1]}]], "measurement 0: it needs a distance"),
        ("measurements", [[0, 1, {"distance": [3, 1e308]}]], "vertex 1, in metres, is"),
    ],
)
def test_faults(depot, ground, key, value, message):
    ground[key] = value
    with pytest.raises(InputError, match=f"depot.building.yaml: level 'ground': .*{message}"):
        depot.load("ground")


def test_a_level_without_fiducials_cannot_be_placed(depot, ground):
    del ground["fiducials"][1:]
    with pytest.raises(InputError, match="'loft' needs two different fiducials in common"):
        depot.load("loft")


def test_only_the_vertices_on_lanes_count_towards_the_limit(depot, monkeypatch):
    monkeypatch.setattr(rmf, "MOST_PLACES", 4)
    with pytest.raises(InputError, match="the site has 5 vertices on lanes, and the limit is 4"):
        depot.load("ground")


def test_a_nav_graph_is_in_metres_and_has_a_lane_for_each_direction(nav):
    site = nav.load()
    assert (site.places["dock"].position, site.places["dock"].kind) == ((4, -3.5), "charger")
    assert site.lanes == (Lane("gate", "#1"), Lane("#1", "dock", one_way=True, max_speed=0.4))
    assert list(site.zones) == ["aisle", "front"]
    assert site.zones["front"].shape.bounds == near(1.75, -1, 2.25, 1)


def test_a_door_that_only_a_lane_names_is_across_its_middle(nav):
    del nav.document["doors"]
    zones = nav.load().zones
    assert list(zones) == ["aisle", "front"]
    assert zones["front"].shape.bounds == near(1.75, -0.5, 2.25, 0.5)


def test_a_nav_graph_s_lifts_orientations_and_docks_are_named(nav):
    level = nav.document["levels"]["ground"]
    level["vertices"][2][2]["lift"] = "goods"
    level["lanes"][0][2] |= {"orientation_constraint": "forward", "dock_name": "plug"}
    level["lanes"][1][2] |= {"orientation_constraint": None, "mutex": None}
    with pytest.warns(SiteWarning) as caught:
        site = nav.load()
    reasons = [lane.barred for lane in site.lanes]
    assert reasons == ["it forces an orientation", "", "it leads into the lift 'goods'"]
    assert "not run: 'plug'" in str(caught[0].message)
    assert list(site.zones) == ["aisle", "front"]
