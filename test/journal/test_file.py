"""Files that are refused, the bound on the size, and the history."""

import os
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support.journal import Recorded
from support.sites import box, on_site, ring

from euclid_planner import Box, InputError, Lane, Waypoint
from euclid_planner.journal.database import Database
from euclid_planner.journal.frames import unpacked
from euclid_planner.journal.statistics import summary

SITE = on_site(ring("a>b b>c c>d d>a", zones={"door": box(5, -1, 6, 1)}), "a", "d")


def bytes_in(folder):
    return {one.name: one.read_bytes() for one in folder.iterdir() if one.suffix != ".sqlite-shm"}


def sql(statement):
    def change(path):
        with closing(sqlite3.connect(path)) as sqlite:
            sqlite.executescript(statement)

    return change


def edit(change):
    return lambda path: path.write_bytes(change(path.read_bytes()))


@pytest.fixture
def used(tmp_path):
    run = Recorded(SITE, tmp_path / "journal.sqlite")
    run.fleet.send("ada", [[7.25, 0]])
    run.run(20)
    run.close()
    return run.path


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (edit(lambda data: data[: len(data) // 2]), "is damaged"),
        (edit(lambda data: b"robots: []\n" * 99), "is damaged"),
        (edit(lambda data: data[:-4096] + bytes(4096)), "is damaged"),
        (edit(lambda data: data.replace(b"[[7.25,", b"[[1.25,")), "does not match its checksum"),
        (sql("DROP TABLE frames"), "a part is missing"),
        (sql("PRAGMA user_version = 2"), "has format 2, and this release reads format 1: upgrade"),
        (sql("PRAGMA application_id = 0"), "is another program's database: name another"),
    ],
)
def test_a_file_that_will_not_do_is_refused_and_left_as_it_is(used, damage, words):
    damage(used)
    before = bytes_in(used.parent)
    with pytest.raises(InputError, match=words) as refusal:
        Recorded(SITE, used)
    assert str(used) in str(refusal.value) and bytes_in(used.parent) == before


@pytest.mark.parametrize(
    "change",
    [
        {"obstacles": [Box([3, 1], [4, 2])]},
        {"lanes": [*SITE.lanes, Lane("a", "c")]},
        {"zones": {"door": box(4, -1, 6, 1)}},
    ],
)
def test_so_is_that_of_another_site_also_after_a_crash(tmp_path, kept, change):
    run, crashed = kept(Recorded(SITE, tmp_path / "journal.sqlite")), tmp_path / "crashed"
    run.fleet.stop()
    crashed.mkdir()
    for file in tmp_path.glob("journal.*"):
        shutil.copy(file, crashed)
    before = bytes_in(crashed)
    with pytest.raises(InputError, match=r"another site.*name another journal, or to start afresh"):
        Recorded(replace(SITE, **change), crashed / "journal.sqlite")
    assert bytes_in(crashed) == before and len(before) == 2
    (crashed / "journal.sqlite").write_bytes(b"")
    with pytest.raises(InputError, match="is damaged"):
        Recorded(SITE, crashed / "journal.sqlite")


def test_other_limits_are_the_same_site_and_an_empty_file_is_a_new_journal(used, kept):
    slower = replace(SITE, max_speed=0.5, zones={"door": box(5, -1, 6, 1, max_speed=0.2)})
    assert "ada" in kept(Recorded(slower, used)).fleet.orders
    (empty := used.with_name("a name ?#%.sqlite")).touch()
    kept(Recorded(SITE, empty)).restart()
    for path in (used.parent, used / "below"):
        with pytest.raises(InputError, match="cannot be opened"):
            Recorded(SITE, path)


def test_the_oldest_history_makes_room_and_the_state_stays(tmp_path):
    path, largest = tmp_path / "journal.sqlite", 1 << 20
    with closing(Database(path, "here", largest)) as database:
        database.write({"holds": {"stopped": True}}, is_durable=True)
        for time in range(1000):
            events = [(time, False, "not Unicode: \ud800" * 25)]
            database.add_history(time, os.urandom(4000), events, (time // 60 * 60, "{}"))
        assert 700 < database.earliest() == database.events(np.inf, 1000)[-1][0] < 950
    assert largest / 2 < path.stat().st_size <= largest
    with closing(Database(path, "here", largest)) as database:
        assert database.state["holds"] == {"stopped": True}


def test_the_history_shows_how_a_jam_began_and_where_time_was_lost(tmp_path, kept):
    run = kept(Recorded(SITE, tmp_path / "journal.sqlite"))
    fleet, database = run.fleet, run.recorder.database
    fleet.set_closed("door", True)
    fleet.send("ada", [Waypoint("c", dwell=1)])
    fleet.send("bolt", ["b"])
    run.run(40)
    jammed = unpacked(database.frame_at(np.inf))
    fleet.set_closed("door", False)
    assert (run.finish("ada"), run.finish("bolt")) == (None, None)
    run.run(2)
    assert unpacked(database.frame_at(jammed["time"])) == jammed
    assert (jammed["closed_zones"], jammed["robots"]["waiting_for"]) == (["door"], ["door", "ada"])
    assert unpacked(database.frame_at(0))["robots"]["position"] == [[0, 0], [0, 4]]
    figures = summary(database.minutes(0))
    assert figures["errands_per_hour"] == pytest.approx(2 * 3600 / (run.now - 1000), rel=0.05)
    assert (figures["arrived"], figures["failed"]) == (2, 0)
    assert 30 < figures["waits"]["longest"] < 36 and 0.5 < figures["share_lost"] < 0.7
    worst = max(figures["cells"], key=lambda cell: cell[3])
    assert np.linalg.norm(np.subtract(worst[:2], jammed["robots"]["position"][0])) < 1
    told = [text for *_, text in run.recorder.events(np.inf, 99)][::-1]
    assert told[1:4] == [
        "the zone 'door' is closed",
        "ada is sent to 'c' (8, 4)",
        "bolt is sent to 'b' (8, 0)",
    ]
    assert any(
        text.endswith("bolt waits for ada; ada waits for the zone 'door' to open")
        for text in run.log
    )
    assert {"ada has arrived", "the zone 'door' is open"} <= set(run.log)


def test_a_stored_journal_of_format_1_opens_whole(tmp_path, kept):
    path = Path(shutil.copy(Path(__file__).with_name("format_1.sqlite"), tmp_path))
    run = kept(Recorded(SITE, path))
    fleet = run.fleet
    assert (fleet.mission.names, fleet.paused, fleet.is_stopped) == (("ada", "cog"), {"cog"}, True)
    assert (fleet.changes.closed_zones, fleet.orders["ada"].reached) == ({"door"}, 1)
    assert summary(run.recorder.database.minutes(0))["seconds"] == pytest.approx(5)
    fleet.set_closed("door", False)
    fleet.resume()
    assert run.finish("ada") is None
    assert run.position("ada") == pytest.approx([8, 0], abs=0.01)
