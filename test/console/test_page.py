"""Each of an operator's jobs, in a real Chromium."""

import re
import signal
from urllib.parse import quote

import pytest
from support.console import Served
from support.pages import BROWSER
from support.sites import box, lanes_of, on_site
from support.waiting import until

from euclid_planner import Lane, save_mission

playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
pytestmark = pytest.mark.skipif(not BROWSER, reason="chromium is not installed")
expect = playwright.expect
expect.set_options(timeout=60_000)

ODD = '<img src=x onerror="alert(1)">'
PLACES = {"a": [0, 0], "b": [2, 0], "c": [8, 0], "d": [8, 4], "<b>e</b>": [0, 4]}
SITE = {"places": PLACES, "zones": {"door": box(5, -1, 6, 1)}}
SITE["lanes"] = [*lanes_of("a>b b>c c>d"), Lane("d", "<b>e</b>", True), Lane("<b>e</b>", "a", True)]
MISSION = on_site(SITE, "b", "a", "d", names=["ada", "bolt", ODD], max_speed=4, max_acceleration=8)


@pytest.fixture(scope="module")
def browser():
    flags = ["--disable-background-networking", "--disable-component-update"]
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=BROWSER, args=flags)


@pytest.fixture
def served(tmp_path, kept):
    save_mission(MISSION, tmp_path / "site.json")
    return kept(
        Served(tmp_path, tmp_path / "site.json", "--simulate", "--journal", tmp_path / "journal")
    )


@pytest.fixture
def opened(browser, served):
    """Whatever a test does, the page has no error, shows no markup, and asks only its server."""
    faults, pages = [], []

    def open_page(with_token=True, **options):
        pages.append(page := browser.new_page(**options))
        page.set_default_timeout(60_000)
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on("request", lambda one: one.url.startswith(served.url) or faults.append(one.url))
        page.goto(served.url + f"#token={quote(served.token)}" * with_token)
        if with_token:
            expect(page.locator("#link")).to_have_text("Live")
            until(lambda: page.evaluate("state.stage !== null && !state.isStageStale"))
        return page

    yield open_page
    for page in pages:
        assert not page.locator("img, b b, span b").count()
        page.close()
    assert not faults


def spot_of(page, point):
    x, y, _ = page.evaluate(f"onStage({point})")
    return {"x": x, "y": y}


def colour_at(page, canvas, point):
    x, y = spot_of(page, point).values()
    return page.evaluate(f"[...$('#{canvas}').getContext('2d').getImageData({x}, {y}, 1, 1).data]")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_by_mouse_from_a_jam_to_its_cause_and_back_to_how_it_began(served, opened):
    page = opened()
    assert "token" not in page.url
    site, chain = page.locator("main"), page.locator("#chain li")
    site.click(position=spot_of(page, [5.5, 0.6]))
    press(page, "Close the zone door")
    expect(page.locator("#answer")).to_have_text("the zone 'door' is closed")
    site.click(position=spot_of(page, [2, 0]))
    expect(page.locator("#name")).to_have_text("ada")
    site.click(position=spot_of(page, [8, 0]))
    press(page, "Send ada to c")
    served.until_robot("ada", place="c")
    site.click(position=spot_of(page, [0, 0]))
    press(page, "Pick bolt")
    site.click(position=spot_of(page, [7, 0.05]))
    page.get_by_role("button", name="Send bolt to (").click()
    expect(chain).to_contain_text(["bolt waits for ada", "ada waits for the zone 'door' to open"])
    assert served.robots()["bolt"]["goal"] == pytest.approx([7, 0], abs=0.03)
    jam = until(lambda: (ada := served.robots()["ada"])["waited"] > 3 and ada["position"])
    until(lambda: colour_at(page, "fleet", jam) == [240, 100, 30, 255])

    chain.get_by_role("button", name="ada").click()
    expect(chain).to_have_count(1)
    site.click(position=spot_of(page, [5.5, 0.6]))
    press(page, "Open the zone door")
    served.until_robot("ada", done=True, error=None)
    expect(page.locator("#rate")).to_have_text(re.compile(r"^[1-9]"))
    expect(page.locator("#waits")).to_contain_text(" s")
    beside = [jam[0], 0.3]
    assert not colour_at(page, "stage", beside)[3]
    page.get_by_label("Where time is lost").check()
    until(lambda: colour_at(page, "stage", beside)[3] > 20)

    press(page, "Log")
    page.get_by_role("button", name="the zone 'door' is open").click()
    expect(page.locator("#link")).to_have_text("History")
    expect(chain).to_contain_text(["ada waits for the zone 'door' to open"])
    expect(page.locator("#pause")).to_be_disabled()
    page.get_by_label("Time", exact=True).press("Home")
    expect(chain).to_contain_text(["ada is"])
    assert page.evaluate("state.robots.get('ada').position")[0] < jam[0]
    press(page, "Replay")
    expect(chain).to_contain_text(["ada waits for the zone 'door' to open"])
    expect(page.locator("#link")).to_have_text("Live")


def test_by_keyboard_alone_with_names_that_look_like_markup(served, opened):
    page = opened(with_token=False)
    keys = page.keyboard

    def use(name):
        """Tab to a control, and press it."""
        label = "document.activeElement.ariaLabel ?? document.activeElement.textContent"
        for _ in range(60):
            if page.evaluate(label) == name:
                return keys.press("Enter")
            keys.press("Tab")
        pytest.fail(f"{name} cannot be reached")

    expect(page.get_by_label("Token")).to_be_focused()
    keys.type(f"{served.token}\n")
    expect(page.locator("#list b")).to_have_text(["ada", "bolt", ODD])
    until(lambda: page.evaluate("state.stage !== null"))
    use("Stop all")
    expect(page.locator("#stopped")).to_be_visible()
    keys.type("/img\n")
    expect(page.locator("#name")).to_have_text(ODD)
    use("Send to")
    keys.type("nowhere\n")
    expect(page.locator("#answer")).to_contain_text("there is no place 'nowhere'")
    keys.press("Control+a")
    keys.type("<b>e</b>\n")
    expect(page.locator("#errand")).to_have_text("To <b>e</b>")
    keys.type("0, 2\n")
    served.until_robot(ODD, goal=[0, 2], phase="stopped")
    use("Pause")
    expect(page.locator("#phase")).to_have_text("paused")
    use("Resume the fleet")
    served.until_robot("ada", phase="idle")
    use("Cancel errand")
    expect(page.locator("#errand")).to_have_text(f"the errand of {ODD} was cancelled")
    use("Resume")
    served.until_robot(ODD, phase="idle", position=[8, 4])
    use("Lanes and doors")
    use("Close the lane d – <b>e</b>")
    until(lambda: served.get("fleet")["closed_lanes"] == [["d", "<b>e</b>"]])
    use(page.locator("main").get_attribute("aria-label"))
    scale = page.evaluate("camera.scale")
    keys.press("+")
    assert page.evaluate("camera.scale") > scale


def test_on_a_tablet_and_when_the_connection_is_lost(served, opened):
    page = opened(viewport={"width": 768, "height": 1024}, has_touch=True, is_mobile=True)
    assert page.evaluate("document.documentElement.scrollWidth") <= 768
    assert min(one.bounding_box()["height"] for one in page.locator("button:visible").all()) >= 44
    page.locator("main").tap(position=spot_of(page, [8, 2]))
    page.get_by_role("button", name="Close the lane c – d").tap()
    until(lambda: served.get("fleet")["closed_lanes"] == [["c", "d"]])
    scale, touch = page.evaluate("camera.scale"), page.context.new_cdp_session(page)
    for kind, reach in (("touchStart", 50), ("touchMove", 75), ("touchMove", 100), ("touchEnd", 0)):
        fingers = [{"x": 384 + side * reach, "y": 400, "id": side + 1} for side in (-1, 1) if reach]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    until(lambda: page.evaluate("camera.scale") == pytest.approx(2 * scale, rel=0.05))

    banner = page.locator("#offline")
    served.process.send_signal(signal.SIGSTOP)  # the connection stays, and nothing comes
    expect(banner).to_contain_text("No connection to the fleet")
    served.process.send_signal(signal.SIGCONT)
    expect(banner).to_be_hidden()
    served.kill()
    expect(banner).to_be_visible()
    page.get_by_role("button", name="Stop all").tap()
    expect(page.locator("#answer")).to_contain_text("There is no answer")
    served.start()
    expect(banner).to_be_hidden()
    page.get_by_role("button", name="Stop all").tap()
    expect(page.locator("#counts")).to_contain_text("3 stopped")
