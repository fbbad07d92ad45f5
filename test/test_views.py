from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from support.junctions import errands, junction, stop_and_go
from support.missions import ROOT, SWAP, swap
from support.pages import BROWSER, probed

from euclid_planner import (
    Box,
    Cylinder,
    InputError,
    Mission,
    OccupancyMap,
    Sphere,
    Trajectory,
    Waypoint,
    plan,
    show,
)
from euclid_planner._util.colours import GREY, KEEP_OUT, robot_colour
from euclid_planner.cli import main
from euclid_planner.views.scene import Scene

NAMES = ["</script><img src=x onerror=alert(1)>", '$x^$ "the data" 名']


def furnished(dimension):
    def lifted(*point):
        return (*point, 1, 1)[:dimension]

    return Mission(
        [[lifted(*point) for point in formation] for formation in SWAP],
        NAMES,
        workspace=Box(lifted(-1, -2), lifted(5, 2)),
        obstacles=[
            Box(lifted(1, 1), lifted(2, 2)),
            Sphere(lifted(3, 2), 0.5),
            Cylinder([2, -1.5], 0.3),
        ],
        map=OccupancyMap(np.eye(20)[::-1] * (np.arange(20) < 3), 0.5, (-2, -6, 0.2)),
        keep_out=OccupancyMap([[1]], 0.3, (4, -1.9, 0.4)),
        margin=0.02,
        waypoint_margin=0.01,
    )


def blob(image, colour):
    """The rows and columns that the largest patch of a colour spans."""
    same = np.abs(np.asarray(image.convert("RGB")) - np.multiply(colour, 255)).max(axis=2) < 12
    labels = ndimage.label(same)[0]
    return ndimage.find_objects(labels)[np.bincount(labels.ravel())[1:].argmax()]


def pale(robot):
    return 0.75 + 0.25 * np.array(robot_colour(robot))


def test_a_keep_out_area_is_drawn_in_its_own_colour(tmp_path):
    mask = OccupancyMap([[1, 1, 0]], 0.6, (2, 0.5, np.pi / 2))
    show(swap(keep_out=mask), None, tmp_path / "m.png")
    with Image.open(tmp_path / "m.png") as image:
        height, width = (span.stop - span.start for span in blob(image, KEEP_OUT))
    assert height == pytest.approx(2 * width, rel=0.04)


def test_a_still_shows_which_way_a_robot_faces(tmp_path):
    show(swap(radius=1, yaws=[[np.pi / 2, 0], [np.nan, np.nan]]), None, tmp_path / "m.png")
    with Image.open(tmp_path / "m.png") as image:
        disc = np.asarray(image.convert("L"))[blob(image, robot_colour(0))]
    rows, columns = np.nonzero(disc < 50)
    assert (rows.mean(), columns.mean()) == pytest.approx(
        np.multiply(disc.shape, [0.25, 0.5]), abs=3
    )


@pytest.mark.skipif(not BROWSER, reason="chromium is not installed")
def test_the_page_shows_which_way_a_robot_faces(tmp_path):
    mission = swap(yaws=[[0, 0], [2, 2]], drive="differential")
    show(mission, result := plan(mission), tmp_path / "m.html")
    seen = probed(tmp_path / "m.html", "heading")
    assert seen["yaw"] == pytest.approx(result["ada"].heading.at(2.1)[0])
    assert sum(seen["ahead"][:3]) < sum(seen["behind"][:3]) - 50


def test_robots_and_obstacles_have_their_true_size(tmp_path):
    show(swap(radius=[0.25, 0.5], obstacles=[Box([1, 1], [3, 2])]), None, tmp_path / "m.png")
    with Image.open(tmp_path / "m.png") as image:
        spans = [blob(image, colour) for colour in (robot_colour(0), robot_colour(1), GREY)]
    sizes = np.array([[span.stop - span.start for span in both] for both in spans])
    np.testing.assert_allclose(sizes / sizes[2, 0], [[0.5, 0.5], [1, 1], [1, 2]], atol=0.04)


@pytest.mark.parametrize("dimension", [2, 3, 4])
def test_an_svg_holds_names_as_text_and_says_what_a_plan_breaks(tmp_path, dimension):
    mission = furnished(dimension)
    still = replace(mission, formations=mission.formations[[0, 0]], method="sequential")
    bare = replace(still, workspace=None, obstacles=(), map=None)
    show(mission, plan(bare), tmp_path / "m.SVG")
    text = " ".join(ElementTree.parse(tmp_path / "m.SVG").getroot().itertext())
    assert all(words in text for words in ("</script><img", NAMES[1], "NOT CERTIFIED"))


def test_a_gif_moves_from_the_start_to_the_goal(tmp_path):
    assert main(["show", str(ROOT / "examples/swap.csv"), "-o", str(tmp_path / "m.gif")]) == 0
    with Image.open(tmp_path / "m.gif") as image:
        first = blob(image, robot_colour(0))[1].start
        image.seek(image.n_frames - 1)
        assert first < image.width / 3 < 2 * image.width / 3 < blob(image, robot_colour(0))[1].start


@pytest.mark.parametrize("is_planned", [False, True])
def test_each_robot_has_its_own_waypoints_without_the_padding(is_planned):
    mission, result = junction()
    scene = Scene(mission, result if is_planned else None, "")
    assert np.column_stack(scene.waypoints[:4]).tolist() == [  # robot, position, tolerance, dwell
        [1, 0, -2, 0, 0, 2],
        [0, 2, 0, 0, 0, 3],
        [1, 0, 4, 0, 0, 0],
        [2, 0, 2.5, 0, 0, 0],
        [0, 2, 2, 0, 0.6, 0],
    ]
    facts = "14 s, flowtime ratio 1.25" if is_planned else "not planned"
    assert scene.caption.startswith(f"3 robots, 6 waypoints, {facts}")


def test_a_still_shows_a_tolerance_at_its_true_size_and_the_dwells(tmp_path):
    waypoints = [[(0, 0), Waypoint((3, 0), dwell=7, tolerance=1), (0, 0)], [(1, 2)]]
    mission = Mission(waypoints=waypoints, timing="independent")
    for name in ("m.png", "m.svg"):
        show(mission, None, tmp_path / name)
    with Image.open(tmp_path / "m.png") as image:
        diameter = blob(image, robot_colour(0))[0]
        is_own = np.abs(np.asarray(image)[..., :3] / 255 - robot_colour(0)).max(axis=2) < 0.1
    height = np.ptp(np.nonzero(is_own)[0])
    assert height / (diameter.stop - diameter.start) == pytest.approx(4, rel=0.04)
    text = " ".join(ElementTree.parse(tmp_path / "m.svg").getroot().itertext())
    assert "7 s" in text and "formation" not in text


@pytest.mark.parametrize("name", ["m.png", "m.gif"])
def test_the_headway_is_a_trail_as_wide_as_the_robot(tmp_path, name):
    cruising = [np.array(rows, float) for rows in ([0, 1], [[0, 0], [8, 0]], [[8, 0], [8, 0]])]
    mission, result = errands(Trajectory("ada", *cruising, np.zeros((2, 2)), cruising[0]))
    show(replace(mission, headway=0.25), result, tmp_path / name)
    with Image.open(tmp_path / name) as image:
        image.seek(image.n_frames // 2)
        is_pale = np.abs(np.asarray(image.convert("RGB")) / 255 - pale(0)).max(axis=2) < 0.04
        diameter = blob(image, robot_colour(0))[0]
    rows, columns = np.nonzero(ndimage.binary_opening(is_pale, np.ones((3, 3))))
    metre = 2 * (diameter.stop - diameter.start)
    assert (np.ptp(rows) / metre, np.ptp(columns) / metre) == pytest.approx((0.5, 2.1), rel=0.12)


def test_what_cannot_be_drawn_leaves_no_file(tmp_path):
    for result, name, words in [
        (None, "m.pdf", "must end in"),
        (None, "m.gif", "needs a plan"),
        (plan(Mission(SWAP)), "m.png", "other robots"),
    ]:
        with pytest.raises(InputError, match=words):
            show(swap(), result, tmp_path / name)
    with pytest.raises(InputError, match="a mission or a plan"):
        show(None, None, tmp_path / "m.png")
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(not BROWSER, reason="chromium is not installed")
@pytest.mark.parametrize("dimension", [2, 3])
def test_the_page_in_a_browser(tmp_path, dimension):
    mission, page = furnished(dimension), tmp_path / "m.html"
    show(mission, result := plan(mission), page, title=NAMES[0])
    seen = probed(page, "playback")
    assert seen["button"] == "Pause"
    assert set(NAMES) <= set(seen["texts"])
    assert seen["zoom"] > 1
    np.testing.assert_allclose(seen["position"][:dimension], result.at(2.1)[1], atol=1e-9)
    np.testing.assert_allclose(seen["colour"][:3], np.multiply(robot_colour(1), 255), atol=1)
    fastest = np.linalg.norm(result.at(2.1, 1), axis=1).max()
    assert float(seen["speed"].split()[1]) == pytest.approx(fastest, abs=0.01)


@pytest.mark.skipif(not BROWSER, reason="chromium is not installed")
def test_the_timeline_in_a_browser(tmp_path):
    show(*junction([*NAMES, "cy"], headway=1), tmp_path / "m.html")
    seen, sentence = probed(tmp_path / "m.html", "waits"), f"{NAMES[0]} waits for {NAMES[1]}"
    assert seen["hovered"] == seen["selected"] == seen["zoomed"] == f"{sentence}, 1.8 to 6.3 s"
    assert (seen["hoverTime"], seen["left"]) == (0, "")
    assert seen["time"] == pytest.approx(4.5, abs=0.05)
    assert {sentence, "3 s"} <= set(seen["texts"])
    assert seen["rings"] == [True, True, False]
    assert seen["trail"] == pytest.approx(0.25, abs=0.01)
    assert seen["makesWay"].startswith(f"cy makes way for {NAMES[1]}")
    assert seen["length"] == pytest.approx(14 / np.e)
    assert (seen["ordered"][-1], seen["found"]) == (1, [2])


@pytest.mark.skipif(not BROWSER, reason="chromium is not installed")
def test_a_click_on_a_robot_scrolls_to_its_row_and_only_rows_in_view_are_drawn(tmp_path):
    fleet = (stop_and_go(f"r{i}", [(0, i % 10, i // 10), (2, i % 10, i // 10)]) for i in range(60))
    show(*errands(*fleet), tmp_path / "m.html")
    seen = probed(tmp_path / "m.html", "lastRow")
    assert seen["selected"].startswith("r59 has arrived")
    assert "r58" in seen["texts"] and "r0" not in seen["texts"]


@pytest.mark.skipif(not BROWSER, reason="chromium is not installed")
def test_the_page_of_a_plan_without_its_mission(tmp_path):
    show(None, junction()[1], tmp_path / "m.html")
    assert "no mission given" in (tmp_path / "m.html").read_text("utf-8")
    assert probed(tmp_path / "m.html", "waits")["hovered"].startswith("ada waits for bolt")
