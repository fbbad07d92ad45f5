"""Traffic that flows: queues, single lanes, parking, straight lines, docks and new maps."""

from dataclasses import replace

import numpy as np
import pytest
from support.sites import NAMES, WHEELS, SiteTraffic, lanes_of, on_site

from euclid_planner import Box, InputError, OccupancyMap, Place, Waypoint, run_errands

# Two rooms that a single lane joins along y = 0, and the same with a second lane along y = 3.
LANE = {
    "workspace": Box([0, -3], [20, 4]),
    "obstacles": [Box([5, -4], [15, -0.5]), Box([5, 0.5], [15, 5])],
}
AISLES = LANE | {
    "obstacles": [Box([5, -4], [15, -0.5]), Box([5, 0.5], [15, 2.5]), Box([5, 3.5], [15, 5])]
}
SPUR = {
    "places": {"west": [0, 0], "fork": [6, 0], "east": [12, 0], "end": [6, 7], "bay": [12, -3]},
    "lanes": lanes_of("west-fork fork-east fork-end east-bay"),
}


def fleet(site, *starts, **settings):
    errands = [start if isinstance(start, str) else [start] for start in starts]
    return SiteTraffic(on_site(site, *errands, **settings))


def length(way):
    return np.linalg.norm(np.diff(way, axis=0), axis=1).sum()


def served(traffic, name, station):
    """When a robot first stood there, in updates."""
    return np.flatnonzero(np.linalg.norm(traffic.way_of(name) - station, axis=1) < 0.01)[0]


def test_a_station_serves_by_priority_and_then_by_age_and_those_that_wait_keep_away():
    homes, station = [[12, y] for y in range(0, 12, 2)], [1, 5]
    traffic = fleet({"workspace": Box([0, 0], [14, 10])}, *homes)
    for name, home, priority in zip(NAMES, homes, (1, 1, 1, 1, 1, 5), strict=False):
        traffic.send(name, Waypoint(station, dwell=15), home, priority=priority)
        traffic.run(3)
    traffic.until_arrived(*NAMES[:6], within=140)
    order = sorted(NAMES[:6], key=lambda name: served(traffic, name, station))
    assert order == ["ada", "fay", "bolt", "cog", "dot", "eve"]
    turns = np.diff([served(traffic, name, station) for name in order]) / 10
    assert turns.max() < 15 + 4
    are_near = np.linalg.norm(np.array(traffic.track) - station, axis=2) < 3
    assert np.median(are_near.sum(axis=1)) <= 2
    for name, home in zip(NAMES[2:5], homes[2:5], strict=True):
        assert length(traffic.way_of(name)) < 2.4 * np.linalg.norm(np.subtract(home, station))


def test_the_next_robot_waits_close_by_on_a_coarse_lattice_and_is_not_ousted():
    homes, station = [[x, y] for x in (10, 12.5) for y in (0, 2.5, 5)], np.array([1.2, 2.5])
    traffic = fleet({"workspace": Box([0, 0], [12.5, 5])}, *homes, radius=0.35, margin=0.3)
    traffic.send("ada", Waypoint(station, dwell=20), homes[0])
    traffic.run(3)
    traffic.send("bolt", station)
    traffic.run(22)
    assert np.linalg.norm(traffic.positions["bolt"] - station) < 1.4
    known = len(traffic.track)
    traffic.until_arrived("bolt", within=12)
    assert length(traffic.way_of("bolt")[known:]) < 1.4


def test_a_queue_moves_up_when_its_first_is_cancelled_or_a_robot_leaves():
    homes, station = [[10, y] for y in range(0, 8, 2)], [1, 3]
    traffic = fleet({"workspace": Box([0, 0], [12, 6])}, *homes)
    for name, home in zip(NAMES, homes, strict=False):
        traffic.send(name, Waypoint(station, dwell=5 + 600 * (name == "ada")), home)
        traffic.run(4)
    traffic.coordinator.cancel("ada")
    traffic.coordinator.add("eve", [12, 6])
    traffic.positions["eve"] = np.array([12.0, 6])
    traffic.until_arrived("bolt", "cog", "dot", within=60)


@pytest.mark.parametrize("priority", [1, 50])
def test_a_robot_waits_outside_a_single_lane_through_which_another_is_coming(priority):
    traffic = fleet(LANE, [1, 0], [19, 0])
    traffic.send("bolt", [1, -2])
    traffic.run(5)
    traffic.send("ada", [19, 3], priority=priority)
    traffic.until_arrived("bolt")
    ada, bolt = (traffic.way_of(name)[:, 0] for name in ("ada", "bolt"))
    assert ada[bolt > 5].max() < 5 and np.diff(bolt[bolt > 5]).max() < 0.05
    assert length(traffic.way_of("ada")[bolt > 7]) < 4  # it stands, and does not roam
    traffic.until_arrived("ada")


def test_one_waits_outside_a_dead_end_until_the_robot_in_it_has_left():
    traffic = fleet(SPUR, "end", "west")
    traffic.send("ada", Waypoint("end", dwell=25), "bay")
    traffic.send("bolt", "end")
    traffic.run(30)
    assert traffic.way_of("bolt")[:, 1].max() < 0.1
    traffic.until_arrived("ada", "bolt", within=25)
    assert length(traffic.way_of("bolt")) < 13.5


@pytest.mark.parametrize("has_parking", [False, True])
def test_an_idle_robot_leaves_a_station_that_is_wanted(has_parking):
    places = SPUR["places"] | {"bay": Place([12, -3], kind="parking" if has_parking else None)}
    traffic = fleet(SPUR | {"places": places}, "end", [1.0, 0.0])
    traffic.send("bolt", "end")
    traffic.until_arrived("bolt", within=45)
    traffic.run(30)
    assert traffic.arrivals == ["bolt"] and np.diff(traffic.way_of("bolt")[:, 1]).min() > -0.01
    assert traffic.positions["ada"] == pytest.approx([12, -3]) or not has_parking
    assert traffic.positions["bolt"] == pytest.approx([6, 7])


@pytest.mark.parametrize(("dwell", "goes_round"), [(120, True), (4, False)])
def test_a_route_goes_round_a_robot_that_dwells_only_if_that_is_quicker(dwell, goes_round):
    traffic = fleet(AISLES, [1, 0], [9, 0])
    traffic.send("bolt", Waypoint([10, 0], dwell=dwell), [19, -3])
    traffic.run(1)
    traffic.send("ada", [19, 0])
    assert traffic.until_arrived("ada") < 25
    assert (traffic.way_of("ada")[:, 1].max() > 2.5) == goes_round


@pytest.mark.parametrize(("site", "is_moved"), [(AISLES, False), (LANE, True)])
def test_a_parked_robot_is_moved_only_where_there_is_no_way_round_and_then_returns(site, is_moved):
    traffic = fleet(site, [1, 0], [10, 0])
    traffic.run(2)
    traffic.send("ada", [19, 0])
    traffic.until_arrived("ada")
    traffic.run(25)
    assert (length(traffic.way_of("bolt")) > 0) == is_moved
    assert traffic.positions["bolt"] == pytest.approx([10, 0]) and traffic.arrivals == ["ada"]


def test_one_that_is_moved_by_hand_stays_there():
    traffic = fleet(LANE, [1, 0])
    traffic.run(2)
    traffic.put("ada", [3, 2])
    traffic.run(20)
    assert traffic.positions["ada"] == pytest.approx([3, 2])


@pytest.mark.parametrize("settings", [{}, WHEELS])
def test_a_robot_that_is_alone_drives_straight_and_close_round_what_is_in_its_way(settings):
    traffic = fleet(
        {"workspace": Box([0, 0], [30, 12]), "obstacles": [Box([18, 0], [19, 8])]},
        [1, 1],
        **settings,
    )
    traffic.send("ada", [13, 5.3])
    traffic.until_arrived("ada")
    assert length(traffic.way_of("ada")) == pytest.approx(np.hypot(12, 4.3), abs=1e-3)
    known = len(traffic.track)
    traffic.send("ada", [29, 3])
    traffic.until_arrived("ada")
    shortest = np.hypot(5, 3) + 1 + np.hypot(10, 5.3)
    assert length(traffic.way_of("ada")[known:]) < 1.05 * shortest


def test_a_change_of_the_map_leaves_alone_those_that_it_does_not_concern():
    def with_pillar(x):
        blocked = np.zeros((20, 44), bool)
        blocked[18, x] = True
        return OccupancyMap(blocked, 0.5)

    traffic = fleet({"map": with_pillar(0)}, [1, 3], [1, 4.5])
    traffic.send("ada", [21, 3])
    traffic.send("bolt", [21, 4.5])
    for x in range(1, 18):
        traffic.coordinator.set_map(with_pillar(2 * x))
        traffic.run(1)
    assert np.linalg.norm(traffic.velocities[30:], axis=2).min() > 0.7


def test_a_dock_by_a_wall_can_be_reached_and_left_with_a_waypoint_margin():
    site = {"workspace": Box([0, 0], [8, 8]), "obstacles": [Box([-1, -1], [1, 9])], "radius": 0.35}
    mission = on_site(site, [[2, 7.5], [1.45, 1], [2, 7]], margin=0.3, waypoint_margin=0.05)
    run = run_errands(mission)  # which certifies that it is so near only at the dock
    assert (run.arrivals, run.failures) == (1, ())
    traffic = SiteTraffic(replace(mission, formations=mission.formations[[0, 0]]))
    with pytest.raises(
        InputError, match=r"has a clearance of 0\.38 m from obstacle 0, and needs 0\.40"
    ):
        traffic.send("ada", [1.38, 1])


@pytest.mark.parametrize("width", np.arange(6.55, 7.6, 0.15))
def test_a_large_robot_finds_its_way_whatever_the_sizes_of_the_others(width):
    site = {
        "obstacles": [Box([-1, 9], [5.25, 9.5]), Box([width, -1], [9, 13]), Box([0, 10.4], [9, 13])]
    }
    sizes = {"workspace": Box([0, 0], [9, 12]), "radius": [0.4, 0.15], "margin": 0.2}
    traffic = fleet(site | sizes, [5, 5], [1, 1])
    traffic.send("ada", [(5.25 + width) / 2, 9.7])
    traffic.until_arrived("ada")


def test_an_errand_far_away_that_is_replaced_leaves_no_trace():
    starts = [[0, 0], [4, 0], [2, 2], [2, -2]]
    times = []
    for has_slipped in (False, True):
        traffic = fleet({}, *starts)
        if has_slipped:
            traffic.send("ada", [4000, 4000])
        for name, (x, y) in zip(NAMES, starts, strict=False):
            traffic.send(name, [4 - x, -y])
        times.append(traffic.until_arrived(*NAMES[:4]))
    assert times[1] <= 1.3 * times[0]


@pytest.mark.parametrize("seed", range(6))
def test_a_row_of_tight_doors_is_found_wherever_they_lie(seed):
    random, walls = np.random.default_rng(seed), []
    for x, y in random.uniform([2.5, 2], [3.3, 5], (4, 2)) + np.outer(range(4), [3, 0]):
        walls += [Box([x, -1], [x + 0.4, y]), Box([x, y + 0.74], [x + 0.4, 9])]
    traffic = fleet({"workspace": Box([0, 0], [15, 8]), "obstacles": walls}, [1, 1], radius=0.3)
    traffic.send("ada", [14.5, 7])
    traffic.until_arrived("ada", within=60)
