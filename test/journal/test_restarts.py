"""What a fleet has after a restart. test/console kills real processes."""

import time
from dataclasses import replace

import numpy as np
import pytest
from support.journal import Recorded
from support.sites import box, on_site, ring

from euclid_planner import Action, Cancelled, InputError, Vehicle, Waypoint
from euclid_planner.journal import journal_path
from euclid_planner.journal.recorder import LONG_OUTAGE

ZONES = {"door": box(3, 3, 4, 5), "gate": box(5, 3, 6, 5, closed=True)}
SITE = on_site(ring(zones=ZONES), "a", "d")


@pytest.fixture
def start(tmp_path, kept):
    return lambda mission=SITE: kept(Recorded(mission, tmp_path / "journal.sqlite"))


def later(monkeypatch, seconds):
    clock = time.time
    monkeypatch.setattr(time, "time", lambda: clock() + seconds)


@pytest.mark.parametrize("follows", ["trajectory", "path"])
def test_an_errand_goes_on_from_the_waypoint_that_it_had_reached(start, follows):
    run = start(replace(SITE, follows=follows))
    number = run.fleet.send("ada", [[3, 0], Waypoint("b", dwell=12), "c"], priority=3).number
    run.crash()  # before any update
    run.until(lambda: run.fleet.orders["ada"].reached == 1)
    run.run(1.5)
    run.crash()
    order = run.fleet.orders["ada"]
    assert (order.number, order.reached, order.errand.priority) == (number, 1, 3)
    run.run(0.1)
    left = run.position("ada")[0]
    run.until(lambda: order.reached == 2 or run.position("ada")[0] < left - 0.01)
    assert run.position("ada") == pytest.approx([8, 0], abs=0.16)
    run.run(11)
    run.crash()
    began = run.now
    run.until(lambda: run.fleet.last_seen and run.position("ada")[1] > 0.3)
    assert 2 < run.now - began < 7  # the rest of the dwell
    assert run.finish("ada") is None
    run.crash()
    assert (run.fleet.orders["ada"].is_done, run.fleet.orders["ada"].number) == (True, number)
    assert run.fleet.send("bolt", ["a"]).number > number


def test_the_stop_pauses_closures_outcomes_and_robots_are_as_they_were(start):
    run = start()
    fleet = run.fleet
    fleet.add("cog", radius=0.2, home="b", vda5050=Vehicle("acme", "7"))
    fleet.remove("bolt")
    fleet.send("ada", ["b"])
    fleet.cancel("ada")
    fleet.pause("cog")
    fleet.stop()
    for passage, is_closed in [("door", True), ("gate", False), (("c", "b"), True)]:
        fleet.set_closed(passage, is_closed)
    run.run(3)
    for again in (run.crash, run.restart):
        again()
        run.run(3)
        fleet = run.fleet
        assert {name: one.phase for name, one in fleet.statuses().items()} == {
            "ada": "stopped",
            "cog": "paused",
        }
        assert fleet.mission.robots.settings_of(1).items() >= {"radius": 0.2, "home": "b"}.items()
        assert fleet.mission.robots.vda5050[1] == Vehicle("acme", "7")
        assert [name for name, zone in fleet.zones().items() if zone.closed] == ["door"]
        assert [(one.start, one.end) for one in fleet.coordinator.closed_lanes] == [("b", "c")]
        assert isinstance(fleet.orders["ada"].error, Cancelled)
    assert "the fleet is still stopped" in run.log


def test_a_robot_that_has_left_and_come_back_keeps_its_new_settings(start):
    run = start(on_site(ring(), "a"))
    run.fleet.add("spare", home="c")
    run.fleet.remove("ada")
    run.fleet.add("ada", home="b", radius=0.1)
    run.fleet.remove("spare")
    run.crash()
    assert (run.fleet.mission.names, run.fleet.mission.radius.tolist()) == (("ada",), [0.1])


def test_a_mission_may_gain_a_robot_or_change_one(start):
    run = start()
    run.fleet.send("bolt", ["a"])
    run.mission = on_site(ring(zones=ZONES), "a", "d", "b", pinned=[False, True, False])
    run.crash()
    assert (run.fleet.mission.names, run.fleet.orders) == (("ada", "bolt", "cog"), {})
    assert "the errand of bolt is dropped, as bolt is pinned, and takes no errand" in run.log


def test_an_action_is_never_done_twice(start):
    run = start(on_site(ring(), "a", vda5050=[Vehicle("acme", "1")]))
    errand = [Waypoint([1, 0], dwell=4, actions=[Action("pick", {"id": 2**60})]), "a"]
    order = run.fleet.send("ada", errand)
    run.until(lambda: order.errand.has_acted)
    run.crash()
    assert run.fleet.orders["ada"].errand.actions[0] == (Action("pick", {"id": 2**60}),)
    run.until(lambda: run.fleet.orders["ada"].is_done or run.fleet.links["ada"].actions)
    assert run.finish("ada") is None
    run.fleet.send("ada", errand)
    run.until(lambda: run.fleet.links["ada"].actions)
    run.crash()
    assert run.finish("ada") == "the actions of ada were interrupted"


@pytest.mark.parametrize(
    ("outage", "is_clean", "has_errand", "is_stopped"),
    [
        (LONG_OUTAGE / 2, False, True, False),
        (2 * LONG_OUTAGE, False, False, True),
        (-2 * LONG_OUTAGE, False, True, True),  # a clock that has started afresh tells nothing
        (2 * LONG_OUTAGE, True, True, True),
        (2 * LONG_OUTAGE, True, False, False),
    ],
)
def test_after_a_long_outage_the_fleet_is_stopped(
    start, monkeypatch, outage, is_clean, has_errand, is_stopped
):
    run = start()
    if has_errand:
        run.fleet.send("ada", ["b"])
    if is_clean:
        run.close()
    later(monkeypatch, outage)
    (run._start if is_clean else run.crash)()
    assert run.fleet.is_stopped == is_stopped
    run.crash()
    run.run(5)
    assert run.fleet.is_stopped == is_stopped
    assert (np.linalg.norm(run.position("ada")) > 1) == (has_errand and not is_stopped)


def test_an_errand_outlasts_a_start_that_is_held_up(start):
    run = start()
    run.fleet.send("ada", ["b"])
    run.crash()
    for _ in range(400):
        run.now += 0.1
        run.fleet.step(run.now, "the map has not come")
    assert run.fleet.status("ada").reason == "is joining, as the map has not come"
    assert run.finish("ada") is None


def test_only_a_real_fleet_has_a_journal_unless_one_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    own = journal_path("", False, "serve", "a.yaml")
    assert own.parent == tmp_path / "euclid_planner" and own != journal_path(
        "", False, "serve", "b"
    )
    assert journal_path("", True, "serve", "") is journal_path("none", False, "serve", "") is None
    assert journal_path("day.sqlite", True, "serve", "").name == "day.sqlite"


def test_robots_that_no_longer_fit_are_refused_with_the_remedy(start, tmp_path):
    run = Recorded(SITE, tmp_path / "journal.sqlite")
    run.fleet.remove("bolt")
    run.close()
    with pytest.raises(InputError, match=r"every robot of the mission has been removed.*move it"):
        start(replace(on_site(ring(zones=ZONES), "d"), names=["bolt"]))
