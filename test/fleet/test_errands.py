"""What a caller can ask of the coordinator while the fleet moves."""

import re

import numpy as np
import pytest
from support.buildings import corridor
from support.missions import swap
from support.traffic import Traffic, hall

from euclid_planner import Box, Coordinator, InputError, Mission, OccupancyMap, Waypoint


def test_a_robot_alone_is_nearly_as_quick_as_it_can_be():
    traffic = hall([1, 3])
    traffic.send("ada", [11, 3])
    assert 11 < traffic.until_arrived("ada") < 11.8
    np.testing.assert_allclose(traffic.positions["ada"], [11, 3], atol=1e-9)


def test_without_a_workspace_errands_may_lead_anywhere():
    traffic = Traffic(swap(max_speed=3, max_acceleration=3))
    traffic.send("ada", [40, 25])
    traffic.send("bolt", [40, 25.2], [-3, -9])
    traffic.until_arrived("ada", "bolt")


def test_a_new_errand_changes_the_course_without_a_stop():
    traffic = hall([1, 1])
    traffic.send("ada", [11, 1])
    traffic.run(2)
    traffic.send("ada", [8, 6])
    for _ in range(60):
        traffic.step()
        assert traffic.speeds["ada"] > 0.4
    traffic.until_arrived("ada")
    assert traffic.jump < 1e-9


def test_waypoints_are_visited_in_order_with_their_dwells():
    traffic, trail = hall([1, 1]), []
    traffic.send("ada", [4.3, 1.1], Waypoint([4, 4], dwell=2), [1, 5])
    while not traffic.arrivals:
        traffic.step()
        trail.append(traffic.positions["ada"])
    first, second = (np.linalg.norm(np.subtract(trail, at), axis=1) for at in ([4.3, 1.1], [4, 4]))
    assert first.min() < 0.05
    assert first.argmin() < second.argmin()
    assert 20 <= (second < 1e-9).sum() <= 25


def test_a_cancelled_robot_brakes_and_takes_another_errand():
    traffic = hall([1, 3])
    traffic.send("ada", [11, 3])
    traffic.run(3)
    traffic.coordinator.cancel("ada")
    before = traffic.positions["ada"][0]
    traffic.run(4)
    assert traffic.positions["ada"][0] < before + 0.85
    assert (traffic.arrivals, len(traffic.coordinator.held("ada"))) == ([], 1)
    traffic.send("ada", [1, 3])
    assert traffic.until_arrived("ada") < 7


def test_a_stopped_fleet_stands_and_resumes_its_errands():
    traffic = hall([1, 3], [11, 3])
    traffic.send("ada", [11, 3])
    traffic.send("bolt", [1, 3])
    traffic.run(4)
    traffic.coordinator.stop()
    traffic.run(2.5)
    stood = dict(traffic.positions)
    traffic.run(3)
    np.testing.assert_equal(traffic.positions, stood)
    traffic.coordinator.resume()
    traffic.until_arrived("ada", "bolt", within=12)
    assert traffic.jump < 1e-9


def test_an_idle_robot_makes_way_and_a_busy_one_is_waited_for():
    traffic = hall([1, 3], [6, 3], [8, 3])
    traffic.send("cog", Waypoint([8, 3], dwell=20))
    traffic.send("ada", [6, 3])
    assert traffic.until_arrived("ada") < 9
    traffic.send("ada", [8, 3])
    traffic.until_arrived("ada")
    assert traffic.arrivals == ["ada", "cog", "ada"]


@pytest.mark.parametrize("urgent", ["ada", "bolt"])
def test_of_two_that_meet_in_a_lane_the_one_with_priority_goes_first(urgent):
    walls = [Box([3, -1], [9, 2.6]), Box([3, 3.4], [9, 7])]
    traffic = hall([4, 3], [8, 3], obstacles=walls)
    for name, goal in (("ada", [12, 3]), ("bolt", [0, 3])):
        traffic.send(name, goal, priority=10 if name == urgent else 1)
    traffic.until_arrived("ada", "bolt")
    assert traffic.arrivals[0] == urgent


@pytest.mark.parametrize("alcove", [3, 7])
def test_two_trade_the_dead_ends_of_a_corridor_with_one_alcove(alcove):
    traffic = Traffic(corridor(alcove=alcove))
    traffic.send("ada", [10, 0])
    traffic.send("bolt", [0, 0])
    traffic.until_arrived("ada", "bolt", within=120)


def test_an_idle_robot_leaves_a_dead_end_that_another_must_enter():
    traffic = Traffic(corridor())
    traffic.send("ada", [10, 0])
    traffic.until_arrived("ada", within=120)


@pytest.mark.parametrize(
    ("goal", "reason"),
    [
        ([13, 3], "waypoint 0 of ada at (13, 3) is outside the workspace, (0, 0) to (12, 6)"),
        (
            [5.9, 3],
            "waypoint 0 of ada at (5.9, 3) has a clearance of 0.10 m from obstacle 0,"
            " and needs 0.25 m",
        ),
        (
            [9, 3],
            "ada finds no way to waypoint 0 at (9, 3) that is wide enough:"
            " the widest gap, at (6.48, 4.2), has a clearance of 0.20 m, and it needs 0.25 m",
        ),
    ],
)
def test_an_errand_that_cannot_be_done_is_refused_and_leaves_the_present_one(goal, reason):
    traffic = hall([1, 3], obstacles=[Box([6, -1], [7, 4]), Box([6, 4.4], [7, 7])])
    traffic.send("ada", [3, 3])
    with pytest.raises(InputError) as refusal:
        traffic.send("ada", goal)
    assert str(refusal.value) == reason
    traffic.until_arrived("ada")
    np.testing.assert_allclose(traffic.positions["ada"], [3, 3], atol=1e-9)


def test_a_robot_that_is_called_back_brakes_at_once():
    traffic = hall([1, 3])
    traffic.send("ada", [11, 3])
    traffic.run(3)
    called = furthest = traffic.positions["ada"][0]
    traffic.send("ada", [1, 3])
    while not traffic.arrivals:
        traffic.step()
        furthest = max(furthest, traffic.positions["ada"][0])
    assert furthest < called + 0.85


def test_an_errand_that_is_sent_again_and_again_arrives_as_soon():
    once, often = hall([1, 3]), hall([1, 3])
    errand = [5, 1], Waypoint([5, 5], dwell=1), [9, 3]
    once.send("ada", *errand)
    once.until_arrived("ada")
    while not often.arrivals and often.time <= once.time:
        often.send("ada", *errand)
        often.step()
    assert (often.arrivals, often.time) == (["ada"], once.time)


def test_a_jump_of_the_clock_does_not_shorten_a_dwell():
    traffic = hall([1, 3])
    traffic.send("ada", Waypoint([2, 3], dwell=10))
    traffic.run(5)
    traffic.ticks += 36_000
    assert 6 < traffic.until_arrived("ada") < 8


def door(is_shut):
    """Across the hall, from x = 6 to 7."""
    return OccupancyMap(np.full((9, 1), is_shut), 1.0, (6, -1, 0))


def test_an_errand_waits_at_a_shut_door_and_fails_only_after_half_a_minute():
    traffic = hall([1, 3])
    traffic.send("ada", [11, 3])
    for seconds in (0.1, 25):
        traffic.coordinator.set_keep_out(door(True))
        traffic.run(seconds)
        traffic.coordinator.set_keep_out(door(False))
        traffic.step()
    traffic.until_arrived("ada")
    traffic.send("ada", [1, 3])
    traffic.coordinator.set_keep_out(door(True))
    traffic.run(29.5)
    assert not traffic.failures
    traffic.run(1)
    assert re.fullmatch("ada finds no way .*, for 30 s now", traffic.failures["ada"])


@pytest.mark.parametrize("mask", [OccupancyMap([[1]], 0.3, (2.05, 1, 0.4)), None])
def test_a_live_mask_leaves_the_missions_own(mask):
    traffic = hall([1, 3], keep_out=OccupancyMap(np.ones((5, 1)), 1.0, (6, -1, 0)))
    traffic.coordinator.set_keep_out(door(True))
    traffic.coordinator.set_keep_out(mask)
    traffic.send("ada", [11, 3])
    traffic.until_arrived("ada")  # each step checks that it keeps out
    assert traffic.coordinator.mission.keep_out.blocked.any()


@pytest.mark.parametrize("change", ["set_map", "set_keep_out"])
def test_a_new_map_reroutes_a_robot_that_is_under_way(change):
    traffic, blocked = hall([1, 1]), np.zeros((8, 14), bool)
    traffic.send("ada", [11, 1])
    traffic.run(2)
    blocked[:5, 5] = True  # from x = 4 to 5, and up to y = 4
    getattr(traffic.coordinator, change)(grid := OccupancyMap(blocked, 1.0, (-1, -1, 0)))
    traffic.mission = Mission(traffic.mission.formations, ["ada"], map=grid)
    assert traffic.until_arrived("ada") > 10


def test_robots_join_and_leave():
    traffic = hall([1, 3], [6, 5])
    traffic.send("ada", [11, 3])
    traffic.run(1.5)
    traffic.coordinator.add("cog", [11, 3], max_speed=0.5)
    traffic.positions["cog"] = np.array([11.0, 3])
    traffic.send("cog", [6, 5])
    traffic.coordinator.remove("bolt")
    assert traffic.coordinator.names == ("ada", "cog")
    assert traffic.until_arrived("ada", "cog") > 11
    assert traffic.jump < 1e-9


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda c: c.send("adda", [[1, 1]]), "no robot 'adda'.*ada"),
        (lambda c: c.send("ada", []), "ada has no waypoints"),
        (lambda c: c.send("ada", [[1, 1, 1]]), "have 3 coordinates, and the fleet has 2"),
        (lambda c: c.send("ada", [[np.nan, 1]]), "ada"),
        (lambda c: c.send("ada", [[1, 1]], priority=0), "priority"),
        (lambda c: c.update(5, [[0, 0], [4, 0]]), "the time must rise"),
        (lambda c: c.update(6, [[0, 0]]), r"the shape \(2, 2\)"),
        (lambda c: c.update(6, [[0, 0], [4, np.inf]]), "bolt is not finite"),
        (lambda c: c.add("ada", [9, 9]), "already is a robot ada"),
        (lambda c: c.add("cog", [9, 9], speed=1), "no setting speed"),
        (lambda c: Coordinator(swap(), latency=-1), "latency"),
        (lambda c: Coordinator(swap(headway=1)), "no headway"),
    ],
)
def test_bad_input_is_refused_and_changes_nothing(call, words):
    coordinator = Coordinator(swap())
    coordinator.update(5, [[0, 0], [4, 0]])
    with pytest.raises(InputError, match=words):
        call(coordinator)
    update = coordinator.update(5.1, [[0, 0], [4, 0]])
    assert (coordinator.names, update.commands, update.failed) == (("ada", "bolt"), {}, {})
