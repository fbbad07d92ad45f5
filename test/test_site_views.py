import re
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from PIL import Image
from support.junctions import errands, stop_and_go
from support.pages import BROWSER, probed

from euclid_planner import Mission, show
from euclid_planner.model.site.lanes import Lane
from euclid_planner.model.site.speed_mask import SpeedMask
from euclid_planner.model.site.zones import Zone
from euclid_planner.views import styles
from euclid_planner.views.layout import Layout, coarsened
from euclid_planner.views.scene import Scene

PLACE, ZONE = "</script><img src=x>", "$x^$ <b>名"
needs_browser = pytest.mark.skipif(not BROWSER, reason="chromium is not installed")


def square(x, y, side):
    return [(x, y), (x + side, y), (x + side, y + side), (x, y + side)]


ZONES = {
    ZONE: Zone([square(0, 5, 6), square(2, 7, 2), square(5, 10, 2)], closed=True),
    "door": Zone(square(3, -1, 2), max_speed=0.3, capacity=1),
    "nothing": Zone([square(0, -3, 1)] * 2),
}
SITE = {
    "places": {
        "gate": (0, 0),
        PLACE: {"position": (8, 0), "kind": "station"},
        "dock": {"position": (8, 3), "kind": "charger"},
        "#7": (12, 3),
    },
    "lanes": [
        Lane("gate", PLACE),
        Lane(PLACE, "dock", max_speed=0.3),
        Lane("dock", "gate", one_way=True, via=[(0, 3)]),
        Lane("dock", "#7", one_way=True, barred="it is a lift"),
    ],
    "zones": ZONES,
    "speed_mask": SpeedMask([[0, 90]], 2, (8, 6, np.pi / 2)),
    "drawn_walls": [[(-2, -4), (14, -4)]],
}


def depot(**site):
    return errands(stop_and_go("ada", [(0, 0, 0), (9, 1, 0)]), **site or SITE)


def grid(side):
    places = {f"p{x}-{y}": (x, y) for x in range(side) for y in range(side)}
    pairs = ((f"p{x}-{y}", f"p{x + 1}-{y}") for x in range(side - 1) for y in range(side))
    return depot(places=places, lanes=[Lane(*pair, one_way=True) for pair in pairs])


def texts_of(path):
    return [one.text for one in ElementTree.parse(path).iterfind(".//{*}text")]


def markers_of(mission):
    pytest.importorskip("euclid_planner_interfaces")
    from rclpy.serialization import serialize_message

    from euclid_planner.ros.conversions.markers import scenery_markers

    message = scenery_markers(mission, "map")
    assert serialize_message(message)
    assert len({(one.ns, one.id) for one in message.markers}) == len(message.markers)
    return message.markers


def points_of(markers, group, kind):
    chosen = (one for one in markers if one.ns == group and one.type == getattr(one, kind))
    return np.array([(point.x, point.y) for one in chosen for point in one.points])


def test_lanes_have_their_corners_styles_and_directions():
    layout = Layout(depot()[0])
    assert layout.lines[styles.SLOW].tolist() == [[[8, 0], [8, 3]]]
    assert layout.lines[styles.BARRED].tolist() == [[[8, 3], [12, 3]]]
    assert layout.lines[styles.LANE][1:].tolist() == [[[8, 3], [0, 3]], [[0, 3], [0, 0]]]
    assert layout.arrows.tolist() == [[[4, 3], [-1, 0]], [[0, 1.5], [0, -1]]]


def test_opposite_lanes_and_a_limit_that_binds_nobody_look_like_a_plain_lane():
    lanes = [Lane("a", "b", one_way=True, max_speed=5), Lane("b", "a", one_way=True)]
    layout = Layout(depot(places={"a": (0, 0), "b": (1, 0)}, lanes=lanes)[0])
    assert layout.legend == [styles.LANE]


def test_the_view_takes_in_the_site_and_a_closed_zone_is_no_obstacle_in_it():
    scene = Scene(*depot(), "")
    assert (scene.bounds[0, :2] < (-2, -4)).all() and (scene.bounds[1, :2] > (14, 12)).all()
    assert not len(scene.faces)


def test_a_coarser_mask_keeps_every_limit():
    values = np.zeros((5, 7))
    values[4, 6], values[0, 1] = 30, 80
    mask = coarsened(SpeedMask(values, 0.1), 3)
    assert mask.values.tolist() == [[80, 0, 0], [0, 0, 30]]
    assert mask.resolution == pytest.approx(0.3)


@pytest.mark.parametrize("name", ["m.png", "m.gif"])
def test_a_picture_has_each_part_where_it_belongs(tmp_path, name):
    show(*depot(), tmp_path / name)
    with Image.open(tmp_path / name) as image:
        pixels = np.asarray(image.convert("RGB")) / 255

    def found(style):  # as columns and rows, above the legend
        is_own = np.abs(pixels[: int(0.9 * len(pixels))] - style.colour).max(axis=2) < 0.05
        return np.median(np.argwhere(is_own), axis=0)[::-1]

    station, charger = found(styles.MARKS["station"]), found(styles.MARKS["charger"])

    def around(x, y):
        column, row = (station + (station[1] - charger[1]) / 3 * np.array([x - 8, -y])).astype(int)
        return pixels[row - 1 : row + 2, column - 1 : column + 2].mean(axis=(0, 1))

    assert around(8, 1.2) == pytest.approx(styles.SLOW.colour, abs=0.12)
    assert around(2, 3) == pytest.approx(styles.LANE.colour, abs=0.12)
    assert around(4, 3).max() < 0.65  # the arrowhead
    assert min(around(*point).min() for point in [(3, 8), (5.5, 10.5), (7, 7)]) > 0.95
    assert around(1, 5.5)[0] > around(1, 5.5)[1] + 0.1
    assert around(7, 9)[0] > around(7, 9)[2] + 0.2


@pytest.mark.parametrize("dimension", [2, 3, 4])
def test_names_and_rules_stay_text(tmp_path, dimension):
    points = np.pad([(0, 0), (8, 0), (12, 3)], [(0, 0), (0, dimension - 2)], constant_values=1)
    places = dict(zip(["gate", PLACE, "#7"], points.tolist(), strict=True))
    mission = Mission(points[:2, None], places=places, zones=ZONES)
    show(mission, None, tmp_path / "m.svg")
    texts = texts_of(tmp_path / "m.svg")
    assert [texts.count(one) for one in (PLACE, ZONE, "closed", "1 robot, 0.3 m/s")] == [1] * 4
    assert "#7" not in texts


def test_of_ten_thousand_names_a_still_has_a_few_from_all_over(tmp_path):
    show(grid(100)[0], None, tmp_path / "m.svg")
    named = np.array(re.findall(r"p(\d+)-(\d+)", " ".join(texts_of(tmp_path / "m.svg"))), int)
    assert 50 < len(named) < 300
    assert np.histogram2d(*named.T, bins=4, range=[(0, 100)] * 2)[0].all()


@needs_browser
def test_the_page_draws_the_site_and_its_names_as_text(tmp_path):
    show(*depot(), tmp_path / "m.html")
    probe = """(() => {
      draw();
      const at = (x, y) =>
        colourAt($("#stage"), project([x - data.centre[0], y - data.centre[1], 0]));
      const seen = { slow: at(8, 1.2), head: at(4, 3), hole: at(2.3, 7.3), zone: at(0.4, 5.4) };
      const before = texts.length;
      $("#places").click();
      draw();
      return { ...seen, later: texts.slice(before) };
    })"""
    seen = probed(tmp_path / "m.html", probe, "--window-size=1200,1000")
    assert {PLACE, ZONE, "closed", "gate"} <= set(seen["texts"]) - set(seen["later"])
    assert "#7" not in seen["texts"]
    for key, style in (("slow", styles.SLOW), ("head", styles.ONE_WAY)):
        np.testing.assert_allclose(seen[key][:3], np.multiply(style.colour, 255), atol=25)
    assert seen["hole"][3] == 0 < seen["zone"][3]


@needs_browser
def test_more_names_appear_as_the_page_is_zoomed(tmp_path):
    show(*grid(100), tmp_path / "m.html")
    probe = """(() => {
      const named = () => {
        texts.length = 0;
        stage.draw(drawPlanned);
        return texts.filter((one) => /^p/.test(one));
      };
      const far = named();
      camera.scale = 100;
      draw();
      return { far, near: named() };
    })"""
    seen = probed(tmp_path / "m.html", probe, "--window-size=1200,1000")
    middle = {f"p{x}-{y}" for x in range(48, 52) for y in range(48, 52)}
    assert 20 < len(seen["far"]) < 200 and len(middle & set(seen["far"])) <= 4
    assert middle <= set(seen["near"])


def test_markers_show_the_site():
    markers = markers_of(mission := depot()[0])
    texts = {one.text for one in markers if one.text}
    assert texts == {"gate", PLACE, "dock", f"{ZONE}\nclosed", "door\n1 robot, 0.3 m/s"}
    assert "obstacles" not in {one.ns for one in markers}
    assert points_of(markers, "places", "CUBE_LIST").tolist() == [[8, 0], [8, 3]]
    assert points_of(markers, "drawn_walls", "LINE_LIST").tolist() == [[-2, -4], [14, -4]]
    tip = points_of(markers, "one_way", "TRIANGLE_LIST")[0]
    assert tip[0] < 4 and tip[1] == pytest.approx(3)
    zones = shapely.union_all([zone.shape for zone in mission.site.zones.values()])
    for group, shape in (("zones", zones), ("speed_mask", shapely.box(6, 8, 8, 10))):
        faces = shapely.polygons(points_of(markers, group, "TRIANGLE_LIST").reshape(-1, 3, 2))
        assert shapely.area(faces).sum() == pytest.approx(shape.area)
        assert shapely.area(shapely.intersection(faces, shape)).sum() == pytest.approx(shape.area)


def test_markers_of_a_large_site_are_few():
    markers = markers_of(grid(150)[0])
    assert 100 < len(markers) < 310 and sum(len(one.points) for one in markers) <= 90_000
    speckled = SpeedMask(50 * (np.indices((1500, 1500)).sum(axis=0) % 2), 0.1)
    assert 0 < sum(len(one.points) for one in markers_of(depot(speed_mask=speckled)[0])) <= 30_000
