"""The coordinator node's rules, on noisy robots that a tracker drives."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from support.live import EPOCH, LiveLoop
from support.missions import ROOT, seeds

from euclid_planner import Box, InputError, Mission, OccupancyMap, SpeedMask, Waypoint, load_mission
from euclid_planner.fleet.live import LiveFleet, LiveLimits
from euclid_planner.fleet.live.path_link import PathLink
from euclid_planner.fleet.stations import Stations

DEPOT = load_mission(ROOT / "examples" / "depot.yaml")
SITE = load_mission(ROOT / "examples" / "site.yaml")


def hall(*starts, **settings):
    names = ["ada", "bolt", "cog"][: len(starts)]
    return Mission([starts, starts], names, workspace=Box([0, 0], [8, 4]), **settings)


@pytest.mark.parametrize("kind", ["holonomic", "differential"])
@settings(max_examples=3)
@given(seeds)
def test_a_depot_works_on_with_held_robots_and_a_restart(kind, seed):
    loop, stations = LiveLoop(DEPOT, kind, seed), Stations(DEPOT, seed)
    loop.work(stations, 6)
    loop.held = stations.names[::4]
    loop.work(stations, 4)
    loop.fleet, loop.held = None, stations.names[1::4]
    loop.run(0.5)
    loop.restart()
    loop.work(stations, 4)
    loop.held = []
    orders = loop.work(stations, 20)
    assert loop.finish(*loop.fleet.orders.values(), within=90) == [None] * len(DEPOT.names)
    assert not any(order.error for order in orders)


def test_a_robot_that_is_held_during_a_restart_does_not_finish_its_old_command():
    loop = LiveLoop(hall([0, 2], margin=0.1))
    loop.settings = type(loop.settings)(give_up_distance=99)  # as ros2_control never gives up
    loop.fleet.send("ada", [[8, 2]])
    while (here := loop.position("ada")[0]) < 1 or loop.sent[-1][2].positions[-1, 0] < here + 1.5:
        loop.step()
        assert here < 6
    loop.held, loop.fleet = ["ada"], None
    loop.restart()
    loop.run(1.2)
    loop.held = []
    loop.run(3)
    assert loop.fleet.status("ada").phase == "idle"
    assert loop.position("ada")[0] < here + 0.1


def test_a_command_that_takes_over_in_motion_begins_with_the_one_before():
    loop = LiveLoop(hall([0, 0]))
    assert loop.finish(loop.fleet.send("ada", [Waypoint([7, 0], tolerance=1), [8, 4]])) == [None]
    pairs = list(zip(loop.sent[1:], loop.sent[2:], strict=False))
    assert len(pairs) > 1
    for (_, since, old), (now, start, new) in pairs:
        times = np.linspace(0, 0.2, 9)
        assert start == now
        np.testing.assert_allclose(new.at(times), old.at(times + now - since), atol=1e-5)


def test_a_silent_robot_is_only_told_to_brake_and_keeps_its_space():
    loop = LiveLoop(hall([0, 2], [4, 0]))
    order = loop.fleet.send("ada", [[8, 2]])
    loop.run(4)
    loop.silent, here, held = ["ada"], loop.position("ada"), loop.fleet.coordinator.held("ada")
    loop.fleet.cancel("ada")
    loop.run(5)
    assert (loop.fleet.status("ada").phase, loop.log) == ("silent", ["ada is silent"])
    assert loop.position("ada")[0] < here[0] + 0.9
    np.testing.assert_equal(loop.fleet.coordinator.held("ada")[: len(held)], held)
    assert str(order.error) == "the errand of ada was cancelled"
    loop.silent = []
    assert loop.finish(loop.fleet.send("ada", [[4, 0]])) == [None]


@pytest.mark.parametrize("call", [lambda fleet: fleet.stop(), lambda fleet: fleet.cancel("ada")])
def test_stop_and_cancel_reach_a_robot_that_is_not_picked_up_yet(call):
    loop = LiveLoop(hall([0, 2]))
    loop.fleet.send("ada", [[8, 2]])
    while (here := loop.position("ada")[0]) < 1 or loop.sent[-1][2].positions[-1, 0] < here + 1:
        loop.step()
    loop.restart()
    call(loop.fleet)
    loop.run(3)
    assert loop.position("ada")[0] < here + 0.6


def test_a_fleet_is_picked_up_though_one_robot_never_rests():
    loop = LiveLoop(hall([0, 0], [4, 4]))
    order = loop.fleet.send("ada", [[8, 0]])
    while not order.is_done:
        loop.bodies.positions[1, 0] = 4 + 2 * (loop.now / 4 % 1)
        loop.step()
        assert loop.now < EPOCH + 35
    assert (order.error, loop.log[0]) == (None, "the fleet is picked up, though bolt will not rest")


def test_the_errand_of_a_robot_that_is_never_seen_fails_in_time():
    loop = LiveLoop(hall([0, 0], [4, 4]))
    loop.silent = ["bolt"]
    reason = "bolt has waited for 30 s, as there is no pose of bolt"
    assert loop.finish(loop.fleet.send("bolt", [[8, 0]]), within=31) == [reason]


def test_a_dwell_goes_on_when_the_fleet_is_picked_up_again():
    loop = LiveLoop(hall([0, 0]))
    order = loop.fleet.send("ada", [Waypoint([1, 0], dwell=10), [2, 0]])
    while not order.reached:
        loop.step()
    loop.run(3)
    loop.fleet.pick_up_again()
    loop.run(7)
    assert loop.position("ada")[0] < 1.05
    assert loop.finish(order, within=6) == [None]


def test_the_same_errand_again_is_the_same_order():
    fleet = LiveFleet(hall([0, 2]), LiveLimits(), print)
    order = fleet.send("ada", [[1, 1]])
    assert fleet.send("ada", [[1, 1]]) is order
    assert fleet.send("ada", [[1, 2]]) is not order


def test_the_errand_of_a_robot_that_stays_held_fails_with_its_name():
    loop = LiveLoop(hall([0, 2]))
    loop.held = ["ada"]
    assert loop.finish(loop.fleet.send("ada", [[8, 2]])) == ["ada has not moved for 30 s"]
    assert loop.log[0] == "ada is stalled"


def test_an_errand_goes_on_with_its_next_waypoint_when_the_fleet_is_picked_up_again():
    loop, trail = LiveLoop(hall([0, 0])), []
    order = loop.fleet.send("ada", [[2, 0], [8, 0], [8, 1]])
    while loop.position("ada")[0] < 4:
        loop.step()
    loop.fleet.pick_up_again()
    while not order.is_done:
        loop.step()
        trail.append((loop.position("ada")[0], order.reached))
    assert min(trail)[0] > 3.9
    assert ({reached for _, reached in trail}, order.error) == ({1, 2, 3}, None)


def test_robots_join_when_they_are_seen_and_leave():
    loop = LiveLoop(everyone := hall([0, 2], [8, 2], [4, 0]))
    loop.restart(hall([0, 2], [8, 2]))
    loop.silent = ["bolt"]
    loop.fleet.add("cog", max_speed=0.5)
    orders = [loop.fleet.send(name, [[2 * i, 4]]) for i, name in enumerate(everyone.names)]
    loop.run(3)
    assert list(map(loop.fleet.has_joined, everyone.names)) == [True, False, True]
    assert loop.fleet.status(everyone.names[1]).reason == "is joining, as it has no pose"
    loop.silent = []
    assert loop.finish(*orders) == [None] * 3
    order = loop.fleet.send("ada", [[0, 0]])
    loop.fleet.remove("ada")
    assert str(order.error) == "ada has left the fleet"
    assert loop.finish(loop.fleet.send("cog", [[8, 0]])) == [None]


def test_a_fleet_that_has_no_mission_is_picked_up_where_it_stands_and_in_its_map():
    loop, blocked = LiveLoop(hall([0, 0], [8, 0])), np.zeros((6, 10), bool)
    blocked[:4, 5] = True
    nowhere = Mission([[[50, 50], [60, 60]]] * 2, ["ada", "bolt"])
    loop.fleet = LiveFleet(nowhere, LiveLimits(), loop.log.append, is_placed=False)
    loop.fleet.set_grid("map", grid := OccupancyMap(blocked, 1.0, (-1, -1, 0)))
    loop.bodies._mission = Mission(loop.mission.formations, map=grid)
    orders = loop.fleet.send("ada", [[8, 0]]), loop.fleet.send("bolt", [[0, 0]])
    assert loop.finish(*orders) == [None, None]


def test_bad_input_is_refused_before_the_fleet_is_picked_up_too():
    fleet = LiveFleet(hall([0, 2]), LiveLimits(), print)
    order = fleet.send("ada", [[1, 1]])
    with pytest.raises(InputError, match="ada has no waypoints"):
        fleet.send("ada", [])
    with pytest.raises(InputError, match="there is no robot 'eve', only ada"):
        fleet.cancel("eve")
    with pytest.raises(InputError, match="ada is the last robot"):
        fleet.remove("ada")
    assert not order.is_done


def test_the_example_site_works_off_endless_errands_and_all_go_home():
    loop = LiveLoop(SITE, "differential")
    orders = loop.work(Stations(SITE), 90)
    assert loop.finish(*orders, within=180) == [None] * len(orders)
    loop.run(90)
    for name, home in zip(SITE.names, SITE.home, strict=True):
        assert loop.position(name) == pytest.approx(SITE.places[home].position, abs=0.1)


def test_closures_last_from_before_the_start_and_over_a_new_pickup():
    loop = LiveLoop(SITE, "differential")
    loop.fleet.set_closed("store_door", True)
    loop.fleet.set_closed(("north", "south"), True)
    assert loop.fleet.zones()["store_door"].closed and not loop.fleet.is_located
    order = loop.fleet.send("dash", ["store"])
    for _ in range(2):
        loop.fleet.pick_up_again()
        loop.run(15)
        door = loop.fleet.zones()["store_door"]
        assert (door.closed, door.wanted_by, loop.fleet.is_located) == (True, ("dash",), True)
        assert [lane.max_speed for lane in loop.fleet.coordinator.closed_lanes] == [0.4]
        assert loop.position("dash")[0] < 14
    loop.fleet.set_closed("store_door", False)
    assert loop.finish(order) == [None]


def test_a_zone_that_the_mission_closes_stays_open_over_a_new_pickup():
    door = replace(SITE.zones["store_door"], closed=True)
    starts = [*SITE.home[:-1], "east"]
    bare = dict.fromkeys(("waypoint_counts", "dwells", "tolerances"))
    formations = [[SITE.places[name].position for name in starts]] * 2
    loop = LiveLoop(replace(SITE, formations=formations, zones={"door": door}, **bare))
    assert loop.fleet.zones()["door"].closed
    loop.run(2)
    loop.fleet.set_closed("door", False)
    loop.fleet.pick_up_again()
    assert loop.finish(loop.fleet.send("dash", ["store"])) == [None]


def test_a_received_speed_mask_holds_beside_the_missions_until_another_comes():
    def mask(value, x):
        return SpeedMask([[value]], 4.0, (x, 0, 0))

    def top_speeds(goal):
        loop.sent.clear()
        assert loop.finish(loop.fleet.send("ada", [goal])) == [None]
        x, speed = np.concatenate(
            [np.c_[one.positions[:, 0], np.hypot(*one.velocities.T)] for *_, one in loop.sent]
        ).T
        return [speed[x < 4].max(), speed[x > 4].max()]

    loop = LiveLoop(hall([0.5, 2], speed_mask=mask(50, 0)))
    loop.fleet.set_grid("speed_mask", mask(70, 4))
    assert top_speeds([7.5, 2]) == pytest.approx([0.5, 0.3], abs=0.04)
    loop.fleet.pick_up_again()
    assert top_speeds([0.5, 2]) == pytest.approx([0.5, 0.3], abs=0.04)
    loop.fleet.set_grid("speed_mask", mask(20, 4))
    assert top_speeds([7.5, 2]) == pytest.approx([0.5, 0.8], abs=0.06)


def test_a_trajectory_cannot_join_a_fleet_on_paths_that_has_no_margin_for_it():
    class Unheard(PathLink):
        is_busy = is_blank = False
        step = close = None

    mission = Mission([[[0, 0]]] * 2, ["ada"], follows="path", tracking_tolerance=0.01)
    fleet = LiveFleet(mission, LiveLimits(), print, connect=lambda *_: Unheard())
    assert (fleet.mission.robots.margin, fleet.mission.robots.path_tolerance[0]) == (0, 0.04)
    with pytest.raises(InputError, match=r"needs a margin of 0\.1 m, and the fleet has 0 m"):
        fleet.add("bolt", follows="trajectory")
    fleet.add("bolt")
    assert list(fleet.links) == ["ada", "bolt"]
