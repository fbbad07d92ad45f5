"""`euclid-planner check`, without a plan."""

import pytest
from support.sites import box, on_site, ring

from euclid_planner import Box, Lane, save_mission
from euclid_planner.cli import main


@pytest.fixture
def check(tmp_path, capsys):
    def run(site, *errands, **settings):
        save_mission(on_site(site, *errands or ["a"], **settings), tmp_path / "mission.json")
        return main(["check", str(tmp_path / "mission.json")]), capsys.readouterr().out.splitlines()

    return run


def test_a_sound_site_has_no_fault(check):
    assert check(ring()) == (
        0,
        ["no fault in 4 places, 4 lanes and 0 zones, for a radius of up to 0.25 m"],
    )


def test_places_that_cannot_be_reached_or_left(check):
    site = ring("a>b b>c c>d d>a c>sink source>a")
    site["places"] |= {"sink": [10, 6], "source": [-2, -2], "astray": [4, 2]}
    status, lines = check(site)
    assert status == 1 and [line for line in lines if line.startswith("fault")] == [
        "fault: the place 'astray' is 2.00 m from the nearest lane, and lane_tolerance is 0.10 m",
        "fault: the place 'sink' cannot be left",
        "fault: the place 'source' cannot be reached",
    ]


def test_a_narrow_lane_with_what_it_lacks_and_for_whom(check):
    status, lines = check(ring(obstacles=[Box([4, -1], [5, -0.38])]), "a", "c", radius=[0.25, 0.4])
    assert status == 1 and lines[0] == (
        "fault: the lane between 'a' and 'b' is 0.07 m too narrow:"
        " it passes 0.38 m from obstacle 0,"
        " and the robot needs 0.45 m (for a radius of 0.4 m)"
    )


def test_a_dead_end_is_a_note_and_a_site_without_any_room_to_pass_a_fault(check):
    site = ring("a-b b-c c-d d-a b-e e-f")
    site["places"] |= {"e": [10, 0], "f": [13, 0]}
    status, lines = check(site, "a", "c")
    assert status == 0 and "dead end has no room to pass, for 5.0 m from 'b' to 'f'" in lines[0]
    assert lines[0].endswith("a robot at 'e' shuts it off")
    assert check(ring("a-b b-c c-d"), "a", "c")[0] == 1
    assert check(ring("a-b b-c c-d"), "a")[0] == 0


def test_what_is_closed_or_barred_is_named(check):
    site = ring(zones={"door": box(3, -1, 4, 1, closed=True)})
    site["lanes"].append(Lane("a", "c", barred="it is a lift"))
    status, lines = check(site)
    assert status == 0 and "'door'" in lines[0] and "barred: it is a lift" in lines[1]


def test_places_on_a_free_floor(check):
    places = {"a": [0, 0], "b": [1, 2], "behind": [6, 0], "within": [3.5, 0]}
    site = {
        "places": places,
        "obstacles": [Box([3, -9], [4, 9])],
        "workspace": Box([-1, -3], [7, 3]),
    }
    assert check(site) == (
        1,
        [
            "fault: the place 'within' is inside obstacle 0",
            "fault: the place 'behind' cannot be reached or left",
        ],
    )


def test_a_site_file_alone_takes_the_robot_from_the_flags(tmp_path, capsys):
    (path := tmp_path / "site.yaml").write_text(
        "places: {a: [0, 0], b: [8, 0], c: [4, 4]}\n"
        "lanes: [{from: a, to: b}, {from: b, to: c}, {from: c, to: a}]\n"
        "drawn_walls: [[[3, -0.4], [5, -0.4]]]\n"
    )
    assert main(["check", str(path)]) == 0
    assert main(["check", str(path), "--radius", "0.5"]) == 1
    assert "0.10 m too narrow" in capsys.readouterr().out
