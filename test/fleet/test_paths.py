"""Robots that keep their own pace. Each step checks the distances, and that no point changes."""

from dataclasses import replace
from itertools import count

import numpy as np
import pytest
from support.paths import PacedTraffic, Rover
from support.sites import TRAPS, WHEELS, box, lanes_of, on_site, ring
from support.traffic import work

from euclid_planner import (
    Action,
    Box,
    Coordinator,
    InputError,
    Lane,
    OccupancyMap,
    Vehicle,
    Waypoint,
    plan,
    run_errands,
)

LINE = {"places": {"a": [0, 0], "b": [20, 0]}, "lanes": lanes_of("a-b")}
FLOOR = {"workspace": Box([-1, -1], [9, 5]), "places": ring()["places"]}
ADA = [Vehicle("acme", "1")]


def paced(site, *errands, is_heeded=False, loss=0.0, seed=0, **settings):
    mission = on_site(site, *errands, **{"follows": "path"} | settings)
    return PacedTraffic(mission, is_heeded, loss=loss, seed=seed)


@pytest.mark.parametrize("site", [LINE, {}], ids=["lane", "floor"])
@pytest.mark.parametrize(
    ("speed", "radius", "tolerance"), [(1, 0.3, 0.15), (2.5, 0.5, 0.3), (2, 0.04, 0.02)]
)
def test_a_robot_that_is_alone_never_has_to_slow_down(site, speed, radius, tolerance):
    sizes = {"radius": radius, "tracking_tolerance": tolerance, "margin": radius / 5}
    traffic = paced(site, [[0, 0], [20, 0]], max_speed=speed, max_acceleration=2, **sizes)
    rover = traffic.rovers["ada"]
    rover.paces = 1, 1
    traffic.send("ada", [20, 0])
    traffic.step()
    while rover.points[-1][0] < 20:
        assert rover.left > speed**2 / (2 * 2)
        traffic.step()
    traffic.until_arrived("ada")
    assert np.linalg.norm(traffic.positions["ada"] - [20, 0]) <= tolerance + 0.01


@pytest.mark.parametrize("follows", ["path", ["path", "trajectory", "path"]], ids=["all", "mixed"])
@pytest.mark.parametrize(
    "site", [ring(), FLOOR, TRAPS["a sharp merge"], TRAPS["zones for one, side by side"]],
    ids=["lanes", "floor", "merge", "zones"],
)  # fmt: skip
def test_a_fleet_keeps_apart_and_busy_through_stalls_and_loss_and_when_the_coordinator_dies(
    site, follows
):
    traffic = paced(site, "a", "c", "d", follows=follows, loss=0.2, **WHEELS).jitter(0.004)
    assert work(traffic, 240, stalls=0.01, places=site["places"]) < 150
    assert set(traffic.arrivals) == set(traffic.mission.names) and not traffic.failures
    traffic.run(30, is_alive=False)
    assert all(rover.left < 1e-9 for rover in traffic.rovers.values())
    for zone in traffic.mission.zones.values():
        left, _, right, _ = zone.shape.bounds
        xs = np.array([traffic.way_of(name)[:, 0] for name in traffic.mission.names])
        assert ((xs > left) & (xs < right)).sum(axis=0).max() == 1


def test_vehicles_get_no_arcs_and_the_names_of_the_places_on_their_way():
    site = ring("a>m m>b b>c c>d d>a")
    site["places"]["m"] = [3, 0]
    traffic = paced(site, "a", vda5050=ADA)
    traffic.send("ada", "c")
    traffic.until_arrived("ada")
    paths = traffic.rovers["ada"].paths
    assert [*dict.fromkeys(name for one in paths for name in one.places if name)] == [*"ambc"]
    x, y = np.transpose(traffic.rovers["ada"].points)
    assert ((y == 0) | (x == 8)).all() and len(x) < 10


def test_a_lost_path_is_offered_again_until_it_is_driven():
    traffic = paced(LINE, "a", loss=1.0)
    traffic.send("ada", [2, 0])
    offers = []
    for _ in range(100):
        traffic.step()
        offers += traffic.update.paths.values()
    assert 10 <= len(offers) <= 13 and {one.first for one in offers} == {0}
    assert traffic.coordinator.stalled == ("ada",)
    traffic.loss = 0.0
    traffic.until_arrived("ada", within=10)
    known = len(traffic.rovers["ada"].paths)
    traffic.run(5)
    assert len(traffic.rovers["ada"].paths) == known and not traffic.coordinator.stalled


def test_no_space_is_given_back_without_a_pose_that_shows_it():
    traffic = paced(LINE, "a")
    traffic.send("ada", "b")
    traffic.step()
    held, traffic.unseen = traffic.coordinator.held("ada"), ["ada"]
    traffic.run(40)
    assert np.array_equal(traffic.coordinator.held("ada"), held)
    assert traffic.failures == {"ada": "ada has not been seen for 30 s"}


def test_the_way_back_is_released_only_once_a_robot_is_seen_where_it_turns():
    traffic = paced(LINE, "a")
    traffic.send("ada", [1, 0], [0, 0])
    traffic.stall("ada", 3)
    traffic.run(3)
    assert traffic.rovers["ada"].points[-1].tolist() == [1, 0] and not traffic.arrivals
    traffic.until_arrived("ada")
    assert traffic.way_of("ada")[:, 0].max() > 0.85


@pytest.mark.parametrize("way", [[1.9], [1.8], [1.75, 2.0], [1.8, 1.95, 1.85]])
def test_one_that_is_seen_on_its_last_point_keeps_a_turn_that_it_may_not_have_been_to(way):
    coordinator, time = Coordinator(on_site(LINE, "a", follows="path")), count(0.0, 0.1)
    for goal in [2.0, *way]:
        coordinator.send("ada", [[goal, 0]])
        coordinator.update(next(time), [[1.87, 0]] if coordinator.held("ada")[0, 0] else [[0, 0]])
        assert any(coordinator.update(next(time), [[1.87, 0]]).arrived for _ in range(10))
        assert coordinator.held("ada")[[0, -1], 0] == pytest.approx([2, goal])


@pytest.mark.parametrize("wait", [0, 2, 3, 8])
def test_one_that_keeps_a_turn_makes_way_for_another_that_needs_it(wait):
    traffic = paced(LINE, "a", [[6, 0]], radius=0.3)
    traffic.send("ada", [2, 0], [1.85, 0])
    traffic.run(wait)
    traffic.send("bolt", [2.9, 0])
    traffic.run(30)
    assert sorted(traffic.arrivals) == ["ada", "bolt"] and not traffic.failures


def test_one_that_says_it_is_busy_has_not_arrived_and_keeps_the_end_of_its_corridor():
    coordinator = Coordinator(on_site(LINE, "a", follows="path"))
    coordinator.send("ada", [[1, 0]])
    coordinator.update(0.0, [[0, 0]])
    for time in (1.0, 2.0):
        assert not coordinator.update(time, [[0.9, 0]], busy=["ada"]).arrived
    assert coordinator.held("ada")[0, 0] < 0.75
    assert coordinator.update(3.0, [[0.9, 0]]).arrived == ("ada",)
    assert coordinator.held("ada").tolist() == [[1, 0]]


def test_one_that_leaves_its_corridor_is_told_to_stop_and_others_keep_clear():
    traffic = paced({"workspace": Box([-1, -3], [13, 3])}, [[0, 0]], [[5, 2.5]], is_heeded=True)
    traffic.rovers["ada"].paces = 1, 1
    traffic.send("ada", [12, 0])
    traffic.run(2)
    point = traffic.coordinator.held("ada")[-1]
    del traffic.rovers["bolt"]  # so that it obeys nothing
    traffic.put("bolt", point)
    traffic.step()
    assert traffic.update.paused == traffic.update.recalled == ("ada", "bolt")
    traffic.until_arrived("ada")
    assert traffic.update.paused == ("bolt",)
    traffic.coordinator.forget_path("bolt", point)
    traffic.send("bolt", [0, 2])
    traffic.step()
    path = traffic.update.paths["bolt"]
    assert (path.first, path.points[0].tolist(), traffic.update.paused) == (0, point.tolist(), ())


@pytest.mark.parametrize("is_heeded", [False, True])
def test_a_stop_releases_nothing_more_and_is_no_stall(is_heeded):
    traffic = paced(LINE, "a", is_heeded=is_heeded)
    traffic.send("ada", "b")
    traffic.run(3)
    traffic.coordinator.stop()
    count, here = len(traffic.rovers["ada"].points), traffic.positions["ada"]
    traffic.run(40)
    assert (traffic.update.paused, traffic.update.recalled) == (("ada",), ())
    assert len(traffic.rovers["ada"].points) == count and not traffic.coordinator.stalled
    assert np.array_equal(traffic.positions["ada"], here) == is_heeded
    traffic.coordinator.resume()
    traffic.until_arrived("ada")


@pytest.mark.parametrize("is_heeded", [False, True])
def test_a_robot_that_is_cancelled_drops_its_path_or_finishes_it(is_heeded):
    traffic = paced(LINE, "a", is_heeded=is_heeded)
    traffic.send("ada", "b")
    traffic.run(3)
    here, end = traffic.positions["ada"], traffic.coordinator.held("ada")[-1]
    traffic.coordinator.cancel("ada")
    traffic.run(20)
    assert traffic.positions["ada"] == pytest.approx(here if is_heeded else end, abs=0.15)
    assert len(traffic.coordinator.held("ada")) == 1 and not traffic.update.recalled
    traffic.send("ada", "a")
    traffic.until_arrived("ada")


def test_the_robot_of_an_errand_that_has_failed_is_recalled_and_others_go_round():
    traffic = paced(ring(), "a", "d")
    traffic.send("ada", "b")
    traffic.run(3)
    traffic.stall("ada")
    traffic.run(40)
    assert traffic.failures == {"ada": "ada has not moved for 30 s"}
    assert traffic.update.recalled == ("ada",)
    traffic.send("bolt", "b")
    traffic.until_arrived("bolt")


@pytest.mark.parametrize("how", ["door", "mask"])
def test_one_that_is_heading_into_a_new_closure_is_recalled_and_goes_round(how):
    traffic = paced(ring(zones={"door": box(5, -1, 6, 1)}), "a", is_heeded=True)
    traffic.send("ada", "b")
    while traffic.coordinator.held("ada")[-1, 0] < 5:
        traffic.step()
    if how == "door":
        traffic.coordinator.close("door")
    else:
        traffic.coordinator.set_keep_out(OccupancyMap(np.ones((2, 1)), 1.0, (5, -1, 0)))
    traffic.until_arrived("ada", within=90)
    x, y = traffic.way_of("ada").T
    assert not ((abs(x - 5.5) < 0.8) & (y < 1)).any()


def test_speed_limits_hold_wherever_within_its_tolerance_a_robot_is():
    lanes = [Lane("a", "b"), Lane("b", "c", max_speed=0.4)]
    zones = {"beside": box(3, 0.1, 5, 1, max_speed=0.2)}
    traffic = paced(ring(lanes, zones=zones), "a")
    traffic.send("ada", "c")
    traffic.until_arrived("ada", within=120)
    rover = traffic.rovers["ada"]
    (x, y), speeds = np.transpose(rover.points), np.array(rover.speeds)
    assert speeds[(x[1:] > 2.9) & (x[:-1] < 5.1)].max() == 0.2
    assert speeds[y[1:] > 0.5].max() == 0.4 and speeds.max() == 1


def test_a_yaw_comes_with_the_last_point_and_counts_once_the_robot_faces_it():
    coordinator = Coordinator(on_site(LINE, "a", follows="path", **WHEELS))
    coordinator.send("ada", [Waypoint([1, 0], yaw=2.0)])
    path = coordinator.update(0.0, [[0, 0]]).paths["ada"]
    assert (path.points.tolist(), path.yaw) == ([[0, 0], [1, 0]], 2.0)
    update = coordinator.update(1.0, [[1, 0]], headings=[0.0])
    assert not update.arrived and update.paths["ada"].last == 1
    assert coordinator.update(2.0, [[1, 0]], headings=[1.8]).arrived
    coordinator.send("ada", [Waypoint([1, 0], yaw=-1.0)])
    path = coordinator.update(3.0, [[1, 0]], headings=[1.8]).paths["ada"]
    assert (path.last, path.points[-2:].tolist(), path.yaw) == (2, [[1, 0], [1, 0]], -1.0)


@pytest.mark.parametrize("error", ["", "there is no pallet"])
def test_an_errand_goes_on_when_its_actions_are_finished(error):
    traffic, pick = paced(LINE, "a", vda5050=ADA), Action("pick", {"height": 0.2})
    traffic.send("ada", Waypoint([3, 0], actions=[pick, "beep"]), [6, 0])
    traffic.step()
    while not traffic.update.actions:
        traffic.step()
    assert traffic.update.actions == {"ada": (pick, Action("beep"))}
    traffic.run(60)
    assert not traffic.update.actions and not traffic.failures
    assert traffic.way_of("ada")[:, 0].max() <= 3.15
    traffic.coordinator.finish_actions("ada", error)
    traffic.run(15)
    reason = f"ada has not done the actions of waypoint 0 at (3, 0): {error}"
    assert (traffic.arrivals, traffic.failures) == (
        ([], {"ada": reason}) if error else (["ada"], {})
    )


def test_a_new_errand_waits_for_the_actions_of_the_last():
    traffic = paced(LINE, "a", vda5050=ADA)
    traffic.send("ada", Waypoint("a", actions=["pick"]))
    traffic.run(1)
    traffic.send("ada", [2, 0])
    traffic.run(10)
    assert len(traffic.rovers["ada"].points) == 1
    traffic.coordinator.finish_actions("ada", "it has failed")
    traffic.until_arrived("ada", within=15)


def test_a_robot_on_a_path_joins_a_fleet_on_trajectories():
    traffic = paced(FLOOR, "a", follows="trajectory")
    traffic.coordinator.add("bolt", [8, 0], follows="path", tracking_tolerance=0.3)
    traffic.positions["bolt"] = np.array([8.0, 0])
    traffic.rovers["bolt"] = Rover([8, 0], 1.0, 0.3, traffic.random)
    traffic.send("ada", "b")
    traffic.send("bolt", "a")
    traffic.until_arrived("ada", "bolt")
    traffic.coordinator.remove("ada")
    traffic.send("bolt", "c")
    traffic.until_arrived("bolt")


def test_the_tolerance_narrows_a_way_but_not_one_between_drawn_walls():
    walls = [[[4, 0.3], [6, 0.3]], [[4, -0.3], [6, -0.3]]]
    mission = on_site(LINE, "a", "b", follows=["path", "trajectory"], drawn_walls=walls)
    Coordinator(mission).send("ada", [[10, 0]])
    solid = replace(mission, drawn_walls=(), obstacles=[Box([4, 0.35], [6, 1])])
    Coordinator(solid).send("bolt", [[2, 0]])
    with pytest.raises(InputError, match=r"0\.10 m too narrow: it passes 0\.35 m from obstacle 0"):
        Coordinator(solid).send("ada", [[10, 0]])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda fleet: fleet.send("ada", [[-0.9, 0]]), "0.10 m from the edge of the workspace"),
        (
            lambda fleet: fleet.send("ada", [Waypoint("b", actions=["pick"])]),
            "only a robot with vda5050",
        ),
        (lambda fleet: fleet.forget_path("bolt", [0, 0]), "bolt follows a trajectory"),
        (lambda fleet: fleet.forget_path("ada", [np.nan, 0]), "position is"),
        (lambda fleet: fleet.update(0.0, np.zeros((2, 2)), busy=["eve"]), "no robot 'eve'"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(InputError, match=words):
        call(Coordinator(on_site(FLOOR, "a", "c", follows=["path", "trajectory"])))


def test_there_is_no_plan_for_them_but_their_errands_can_be_tried():
    mission = on_site(FLOOR, "a b", "b a", follows="path", tracking_tolerance=0.3)
    with pytest.raises(InputError, match="ada has follows 'path'"):
        plan(mission)
    run = run_errands(mission)
    ada, bolt = run.plan.at(np.arange(0, run.plan.duration, 0.02)).swapaxes(0, 1)
    assert run.arrivals == 2 and np.linalg.norm(ada - bolt, axis=1).min() >= 2 * 0.55 + 0.05
