"""The coordinator on lanes, in zones, and at doors."""

from dataclasses import replace

import numpy as np
import pytest
from support.sites import TRAPS, WHEELS, SiteTraffic, box, lanes_of, on_site, ring, tangle
from support.traffic import work

from euclid_planner import Box, InputError, Lane, SpeedMask, Waypoint, ZoneState, run_errands

DOOR = {"door": box(3.5, -1, 4.5, 1)}
FLOOR = {"workspace": Box([-1, -3], [9, 3])}


def traffic_on(site, *errands, **settings):
    return SiteTraffic(on_site(site, *errands, **settings))


def arrives(traffic, name, *waypoints, within=90):
    traffic.send(name, *waypoints)
    return traffic.until_arrived(name, within=within)


@pytest.mark.parametrize("drive", [{}, WHEELS])
def test_a_robot_goes_round_a_one_way_loop_and_rounds_its_corners(drive):
    traffic = traffic_on(ring("a>b b>c c>d d>a"), "b", **drive)
    arrives(traffic, "ada", "a")
    traffic.check()
    way, speeds = traffic.way_of("ada"), np.linalg.norm(traffic.velocities, axis=2)[:, 0]
    assert way[:, 1].max() == pytest.approx(4) and way[-1] == pytest.approx([0, 0])
    assert speeds[way[:, 1] > 2].min() > 0.3


def test_a_robot_stops_anywhere_along_a_lane_and_dwells_on_a_place():
    traffic = traffic_on(ring("a>b b>c c>d d>a"), [[2.3, 0.04]])
    assert arrives(traffic, "ada", [2.6, 0], Waypoint("b", dwell=5), [8.05, 1.7]) > 5 + 7.4
    traffic.check()
    assert traffic.positions["ada"] == pytest.approx([8.05, 1.7])
    assert traffic.way_of("ada")[:, 1].max() < 1.71


@pytest.mark.parametrize("limit", [{"max_speed": 0.6}, {"speed_percent": 60}, {"max_speed": 0.05}])
def test_a_lane_is_driven_at_its_speed_limit(limit):
    places = {"a": [0, 0], "b": [3, 0], "c": [4, 0], "d": [7, 0]}
    site = {"places": places, "lanes": [Lane("a", "b"), Lane("b", "c", **limit), Lane("c", "d")]}
    traffic = traffic_on(site, "a")
    assert arrives(traffic, "ada", "d") < 10 + 1 / limit.get("max_speed", 0.6)
    traffic.check()


def test_a_slow_lane_is_gone_round():
    traffic = traffic_on(ring([Lane("a", "b", max_speed=0.2), *lanes_of("b-c c-d d-a")]), "a")
    assert arrives(traffic, "ada", "b") < 25


@pytest.mark.parametrize(
    "rule",
    [
        {"zones": {"slow": box(3, -4, 5, 4, max_speed=0.25)}},
        {"speed_mask": SpeedMask(np.full((80, 20), 75), 0.1, (3, -4, 0))},
    ],
)
def test_speed_limits_hold_on_a_free_floor(rule):
    traffic = traffic_on(FLOOR | rule, [[0, 0]], [[8, 1]])
    traffic.send("bolt", [0, -1])
    assert 14 < arrives(traffic, "ada", [8, 0]) < 20
    traffic.check()


def test_a_new_speed_mask_slows_a_robot_that_is_under_way():
    traffic, mask = traffic_on(ring("a-b"), "a"), SpeedMask([[80]], 2.0, (3, -1, 0))
    traffic.send("ada", "b")
    traffic.run(2)
    traffic.coordinator.set_speed_mask(mask)
    traffic.has_faults, traffic.mission = True, replace(traffic.mission, speed_mask=mask)
    assert traffic.until_arrived("ada") > 10
    traffic.check()


@pytest.mark.parametrize("capacity", [1, 2])
@pytest.mark.parametrize("on_lanes", [False, True])
def test_a_zone_never_holds_more_than_its_capacity(on_lanes, capacity):
    rows = [-2, -0.7, 0.7, 2]
    places = {
        f"{side}{row}": [x, y] for row, y in enumerate(rows) for side, x in (("w", 0), ("e", 8))
    }
    lanes = lanes_of("w0-e0 w1-e1 w2-e2 w3-e3" * on_lanes)
    site = FLOOR | {
        "places": places,
        "lanes": lanes,
        "zones": {"bridge": box(2.5, -4, 5.5, 4, capacity=capacity)},
    }
    traffic = traffic_on(site, "w0", "e1", "w2", "e3")
    for name, goal in zip(traffic.mission.names, ["e0", "w1", "e2", "w3"], strict=True):
        traffic.send(name, goal)
    traffic.until_arrived(*traffic.mission.names)
    traffic.check()
    assert (np.abs(np.array(traffic.track)[..., 0] - 4) < 1.5).sum(axis=1).max() == capacity


def test_an_idle_robot_leaves_a_zone_that_another_needs():
    site = FLOOR | {"zones": {"room": box(2, -4, 6, 4, capacity=1)}}
    traffic = traffic_on(site, [[0, -2]], [[4, 2]])
    arrives(traffic, "ada", [4, -2])
    traffic.check()


@pytest.mark.parametrize("passage", ["door", ("b", "a")])
def test_what_closes_is_gone_round_and_used_again_once_it_opens(passage):
    traffic = traffic_on(ring(zones=DOOR), "a")
    traffic.coordinator.close(passage)
    arrives(traffic, "ada", "b")
    assert traffic.way_of("ada")[:, 1].max() == pytest.approx(4)
    traffic.coordinator.open(passage)
    assert arrives(traffic, "ada", "a") < 10


@pytest.mark.parametrize(
    "site", [ring("a-b"), {"places": ring()["places"], "workspace": Box([0, -0.5], [8, 0.5])}]
)
def test_a_robot_waits_outside_a_closed_door_and_says_that_it_wants_to_pass(site):
    places = {name: site["places"][name] for name in "ab"}
    traffic = traffic_on(
        site | {"places": places, "zones": {"door": replace(DOOR["door"], closed=True)}}, "a"
    )
    coordinator = traffic.coordinator
    assert coordinator.zones() == {"door": ZoneState(True, (), ())}
    traffic.send("ada", "b")
    traffic.run(10)
    waiting = traffic.positions["ada"]
    traffic.run(50)
    assert traffic.positions["ada"] == pytest.approx(waiting) and 1.5 < waiting[0] <= 3.2
    assert coordinator.zones() == {"door": ZoneState(True, (), ("ada",))} and not traffic.failures
    coordinator.open("door")
    traffic.mission = replace(traffic.mission, zones=DOOR)
    while traffic.positions["ada"][0] < 4:
        traffic.step()
    assert coordinator.zones() == {"door": ZoneState(False, ("ada",), ("ada",))}
    traffic.until_arrived("ada")
    assert coordinator.zones() == {"door": ZoneState(False, (), ())}


def test_a_door_that_is_gone_round_is_still_wanted():
    traffic = traffic_on(ring(zones=DOOR), "a", "c")
    traffic.coordinator.close("door")
    traffic.send("ada", "b")
    traffic.step()
    assert traffic.coordinator.zones()["door"].wanted_by == ("ada",)


@pytest.mark.parametrize(("seconds", "passes"), [(2.0, False), (3.2, False), (4.5, True)])
def test_a_robot_brakes_for_a_door_that_closes_unless_it_is_inside(seconds, passes):
    traffic = traffic_on(ring("a>b", zones=DOOR), "a")
    traffic.send("ada", "b")
    traffic.run(seconds)
    traffic.coordinator.close("door")
    traffic.has_faults = True
    traffic.run(15)
    assert bool(traffic.arrivals) == passes and not traffic.failures
    assert passes or traffic.positions["ada"][0] <= 3.2
    traffic.coordinator.open("door")
    assert passes or traffic.until_arrived("ada") < 10


def test_a_robot_on_a_lane_that_closes_drives_off_it_and_the_next_waits():
    traffic = traffic_on(ring("d>a a>b b>c"), "a", "d")
    traffic.send("ada", "c")
    traffic.run(3)
    traffic.coordinator.close(("a", "b"))
    traffic.send("bolt", "b")
    traffic.run(40)
    assert traffic.arrivals == ["ada"] and traffic.positions["bolt"] == pytest.approx([0, 0])
    assert traffic.coordinator.closed_lanes == (Lane("a", "b", True),)


@pytest.mark.parametrize(
    ("passage", "words"),
    [
        ("dor", "did you mean 'door'"),
        (("a", "c"), "no lane joins"),
        (("a",), "two places"),
        (("a", "x"), "no place 'x'"),
    ],
)
def test_what_cannot_be_closed_is_named(passage, words):
    with pytest.raises(InputError, match=words):
        traffic_on(ring(zones=DOOR), "a").coordinator.close(passage)


@pytest.mark.parametrize(
    ("site", "goal", "words"),
    [
        (ring(), "B", "did you mean 'b'"),
        (ring(), [4, 2], r"2\.00 m from the nearest lane"),
        (ring("b>a a-d b-c"), "b", "against the lane from 'b' to 'a'"),
        (ring("a-d b-c"), "b", "no lanes join"),
        (ring("a-c b-d"), "b", "no lanes join"),  # they only cross
        (ring("a-b", obstacles=[Box([4, 0.2], [5, 1])]), "b", r"0\.10 m too narrow"),
        (ring("a-b", drawn_walls=[[[4, 0.2], [5, 1]]]), "b", r"0\.05 m too narrow.*a drawn wall"),
        (ring("a-b", speed_mask=SpeedMask([[100]], 2.0, (3, -1, 0))), "b", "allows no speed"),
        (ring([Lane("a", "d"), Lane("a", "b", barred="it is a lift")]), "b", "it is a lift"),
    ],
)
def test_an_errand_without_a_way_is_refused_with_the_cause(site, goal, words):
    with pytest.raises(InputError, match=words):
        traffic_on(site, "a").send("ada", goal)


def test_a_lane_that_is_too_narrow_is_closed_only_to_the_wider_robot():
    site = ring(obstacles=[Box([4, -1], [5, -0.4])])
    traffic = traffic_on(site, [[1.5, 0]], "a", radius=[0.25, 0.4])
    assert arrives(traffic, "ada", "b") < 9
    assert arrives(traffic, "bolt", [8, 2]) > 14


def test_a_robot_that_is_pushed_off_its_lane_rejoins_it():
    traffic = traffic_on(ring("a>b b>c"), "a")
    traffic.send("ada", "c")
    traffic.run(3)
    traffic.put("ada", [3, 0.6])
    traffic.until_arrived("ada")
    way = traffic.way_of("ada")
    assert np.abs(way[(way[:, 0] > 4.5) & (way[:, 0] < 7), 1]).max() < 1e-6


def test_an_idle_robot_goes_home_and_nobody_is_told():
    site = ring()
    site["places"]["d"] = {"position": [0, 4], "yaw": 1.0, "kind": "charger"}
    traffic = traffic_on(site, "a", "c", home=["d", None], **WHEELS)
    arrives(traffic, "ada", [3, 0])
    traffic.run(20)
    assert traffic.positions["ada"] == pytest.approx([0, 4]) and traffic.arrivals == ["ada"]
    assert traffic.sent["ada"][1].yaws[-1] % (2 * np.pi) == pytest.approx(1.0)
    assert traffic.positions["bolt"] == pytest.approx([8, 4])


def test_an_idle_robot_is_not_pushed_where_it_cannot_come_back_from():
    site = ring("a>b b>c c>d d>a b>e")
    site["places"]["e"] = [10, 0]
    traffic = traffic_on(site, "a", "b")
    arrives(traffic, "ada", "c")
    arrives(traffic, "bolt", "a")


def keep_busy(site, starts, stalls):
    """For five minutes, in any two thirds of which every robot must get an errand done."""
    traffic = SiteTraffic(on_site(site, *starts, **WHEELS), loss=5 * stalls)
    longest = work(traffic, 300, stalls, site["places"])
    traffic.check()
    assert longest < 200


@pytest.mark.parametrize("stalls", [0, 0.02])
@pytest.mark.parametrize("trap", TRAPS)
def test_one_way_lanes_never_deadlock(trap, stalls):
    taken = "ef" if trap == "lanes that pass too close" else ""
    keep_busy(TRAPS[trap], [name for name in TRAPS[trap]["places"] if name not in taken], stalls)


@pytest.mark.parametrize("seed", range(4))
def test_nor_do_lanes_that_are_tangled_at_random(seed):
    site = tangle(seed)
    keep_busy(site, list(site["places"])[:6], 0.02 * (seed % 2))


def test_a_corner_is_not_cut_across_a_third_lane():
    places = {"c": [2.6, 10.5], "d": [6.4, 1.5], "e": [9.2, 10.4], "f": [11.2, 5.5]}
    traffic = traffic_on({"places": places, "lanes": lanes_of("c>d d>e d-f e>c")}, "c", **WHEELS)
    arrives(traffic, "ada", "f")
    traffic.check()


def test_what_was_driven_on_a_site_is_certified_as_a_plan():
    zones = {"door": box(3, -1, 5, 1, capacity=1, max_speed=0.4)}
    run = run_errands(on_site(ring(zones=zones), "a b d", "b a c", "c a", **WHEELS), endless=40)
    assert run.arrivals >= 4 and not run.failures and run.plan.clearance >= 1


@pytest.mark.parametrize("seconds", [2, 2.5, 3])
def test_a_robot_that_stalls_as_it_has_turned_round_is_not_turned_again(seconds):
    traffic = traffic_on(ring("a-b"), "a", **WHEELS)
    traffic.send("ada", [2, 0], "a")
    while traffic.time < 2 or traffic.positions["ada"][0] < 1.999:
        traffic.step()
    while traffic.positions["ada"][0] > 1.99:
        traffic.step()
    traffic.stall("ada", seconds)
    assert traffic.until_arrived("ada") < seconds + 5
