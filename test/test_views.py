import html
import json
import re
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from support.missions import ROOT, SWAP, swap

from euclid_planner import Box, Cylinder, InputError, Mission, OccupancyMap, Sphere, plan, show
from euclid_planner._util.colours import GREY, KEEP_OUT, robot_colour
from euclid_planner.cli import main

NAMES = ["</script><img src=x onerror=alert(1)>", '$x^$ "the data" 名']
BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
PROBE = (ROOT / "test" / "support" / "page_probe.js").read_text()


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


def test_a_keep_out_area_is_drawn_in_its_own_colour(tmp_path):
    mask = OccupancyMap([[1, 1, 0]], 0.6, (2, 0.5, np.pi / 2))
    show(swap(keep_out=mask), None, tmp_path / "m.png")
    with Image.open(tmp_path / "m.png") as image:
        height, width = (span.stop - span.start for span in blob(image, KEEP_OUT))
    assert height == pytest.approx(2 * width, rel=0.04)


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


def test_what_cannot_be_drawn_leaves_no_file(tmp_path):
    for result, name, words in [
        (None, "m.pdf", "must end in"),
        (None, "m.gif", "needs a plan"),
        (plan(Mission(SWAP)), "m.png", "other robots"),
    ]:
        with pytest.raises(InputError, match=words):
            show(swap(), result, tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(not BROWSER, reason="chromium is not installed")
@pytest.mark.parametrize("dimension", [2, 3])
def test_the_page_in_a_browser(tmp_path, dimension):
    mission, page = furnished(dimension), tmp_path / "m.html"
    show(mission, result := plan(mission), page, title=NAMES[0])
    text = page.read_text("utf-8")
    assert "://" not in text
    page.write_text(text.replace("</body>", f"<script>{PROBE}</script></body>"), "utf-8")
    flags = ["--headless", "--no-sandbox", "--disable-background-networking", "--dump-dom"]
    command = [BROWSER, *flags, f"--user-data-dir={tmp_path / 'profile'}", page.as_uri()]
    document = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    seen = json.loads(html.unescape(re.search("<pre>(.*)</pre>", document)[1]))
    assert (seen["errors"], seen["images"], seen["button"]) == ([], 0, "Pause")
    assert set(NAMES) <= set(seen["texts"])
    assert seen["zoom"] > 1
    np.testing.assert_allclose(seen["position"][:dimension], result.at(2.1)[1], atol=1e-9)
    np.testing.assert_allclose(seen["colour"][:3], np.multiply(robot_colour(1), 255), atol=1)
    fastest = np.linalg.norm(result.at(2.1, 1), axis=1).max()
    assert float(seen["speed"].split()[1]) == pytest.approx(fastest, abs=0.01)
