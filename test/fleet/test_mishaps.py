"""Robots that are pushed, stick or miss commands, and poses that jitter."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from support.mishaps import Mishaps
from support.missions import seeds
from support.traffic import Traffic, hall, work

from euclid_planner import Box, Mission, OccupancyMap, Waypoint

pytestmark = pytest.mark.endurance

GENTLE, HARD = 0.75, 0.5  # m in which a robot stops from 1 m/s, with its reaction


@settings(max_examples=60)
@given(seeds)
@example(6260)  # a robot stops just short of a turn, and many of its commands are lost
def test_whatever_happens_nobody_hits_what_it_could_stop_for_and_every_errand_ends(seed):
    assert not Mishaps(seed).play().open


def cruising(**settings):
    """ada at full speed along y = 3, and bolt aside. Also returns where ada is."""
    traffic = hall([1, 3], [6, 6], **settings)
    traffic.send("ada", [11, 3])
    traffic.run(3)
    assert traffic.speeds["ada"] > 0.99
    return traffic, traffic.positions["ada"].copy()


def until_it_stands(traffic, name):
    for _ in range(30):
        traffic.step()
        if not traffic.speeds[name]:
            return traffic.positions[name]
    raise AssertionError(f"{name} drives on")


@pytest.mark.parametrize("room", [HARD, GENTLE, 1.2])
@pytest.mark.parametrize("is_new", [False, True])
def test_a_robot_brakes_for_a_body_in_its_way_and_then_gets_past(room, is_new):
    traffic, here = cruising()
    name, place = "cog" if is_new else "bolt", here + np.array([0.5 + room, 0])
    if is_new:
        traffic.coordinator.add(name, place)
    traffic.put(name, place)
    traffic.until_arrived("ada", within=20)  # each step checks the distances


def test_a_robot_brakes_hard_for_a_new_obstacle():
    traffic, here = cruising()
    mask = OccupancyMap([[1]], 1.0, (here[0] + 0.25 + HARD, 2.5, 0))
    traffic.coordinator.set_keep_out(mask)
    traffic.mission, traffic.has_faults = replace(traffic.mission, keep_out=mask), True
    traffic.until_arrived("ada", within=20)


@pytest.mark.parametrize("x", np.arange(3.2, 4.8, 0.2))
def test_a_robot_that_a_new_mask_touches_leaves_it_without_grazing_a_rack(x):
    traffic = hall([x, 2.6], obstacles=[Box([2, 1.5], [4, 2])], margin=0.3)
    traffic.coordinator.set_keep_out(OccupancyMap([[1]], 4.0, (x - 2, 2.65, 0)))
    traffic.send("ada", [5, 0.5])
    traffic.mission = replace(traffic.mission, margin=0)
    traffic.run(15)  # each step checks the distance to the rack
    assert traffic.arrivals or x < 4.2


@pytest.mark.parametrize("state", ["obeying", "off its command", "unseen"])
@pytest.mark.parametrize("call", [lambda c: c.stop(), lambda c: c.cancel("ada")])
def test_stop_and_cancel_reach_a_robot_in_any_state(state, call):
    traffic, here = cruising(margin=0.1)
    traffic.has_faults, traffic.unseen = True, ["ada"] * (state == "unseen")
    traffic.error = lambda: [[0, 0.3 * (state == "off its command")], [0, 0]]
    traffic.step()
    call(traffic.coordinator)
    assert until_it_stands(traffic, "ada")[0] < here[0] + 0.1 + GENTLE


def test_a_command_to_brake_that_is_lost_is_sent_again():
    traffic, here = cruising()
    traffic.coordinator.stop()
    traffic.loss, traffic.has_faults = 1.0, True
    traffic.run(0.3)
    traffic.loss = 0.0
    assert until_it_stands(traffic, "ada")[0] < here[0] + 0.3 + GENTLE


@pytest.mark.parametrize("noise", [0.0005, 0.02])
def test_noise_does_not_hide_a_dead_robot(noise):
    traffic = cruising(margin=0.15)[0].jitter(noise)
    traffic.stall("ada")
    traffic.run(2)
    assert traffic.coordinator.stalled == ("ada",)
    traffic.run(30)
    assert traffic.failures == {"ada": "ada has not moved for 30 s"}


@pytest.mark.parametrize("seconds", [0.1, 1, 5])
def test_a_robot_whose_pose_is_far_off_for_a_while_goes_on(seconds):
    traffic = cruising(margin=0.15)[0]
    traffic.error, traffic.has_faults = lambda: [[0, 0.4], [0, 0]], True
    traffic.run(seconds)
    traffic.jitter(0.01).until_arrived("ada", within=15)


@pytest.mark.parametrize("nudge", [0.003, 0.03, 0.059, 0.1])
@pytest.mark.parametrize("noise", [0, 0.01])
def test_a_robot_that_is_nudged_goes_on(nudge, noise):
    traffic, here = cruising(margin=0.15)
    traffic.jitter(noise).put("ada", here + np.array([0, nudge]))
    traffic.until_arrived("ada", within=30)


@pytest.mark.parametrize(
    ("fault", "reason"),
    [("wanders", "has been off its path"), ("is unseen", "has not been seen")],
)
def test_the_errand_of_a_robot_that_never_comes_back_fails_in_time(fault, reason):
    traffic = cruising(margin=0.15)[0]
    traffic.has_faults, traffic.unseen = True, ["ada"] * (fault == "is unseen")
    traffic.error = lambda: [[np.cos(traffic.time), np.sin(traffic.time) - 1.5], [0, 0]]
    traffic.run(32)
    assert traffic.failures == {"ada": f"ada {reason} for 30 s"}


def test_the_errand_of_a_robot_that_does_not_turn_fails_in_time():
    coordinator = hall([1, 3], max_turn_rate=1).coordinator
    coordinator.send("ada", [Waypoint([1, 3], yaw=2)])
    updates = [coordinator.update(tick / 10, [[1, 3]], headings=[0]) for tick in range(400)]
    assert [one.failed for one in updates if one.failed or one.arrived] == [
        {"ada": "ada does not turn to its yaw"}
    ]


@pytest.mark.parametrize("stalls", [0, 0.01])
def test_noise_and_jumps_within_the_tolerance_cost_at_most_a_tenth_of_the_throughput(stalls):
    places = np.array([[x, y] for x in range(0, 11, 2) for y in (0, 3, 6)])
    racks = [Box([x, y], [x + 2, y + 0.5]) for x in (2, 6) for y in (1.25, 4.25)]
    mission = Mission([places[::2], places[1::2]], margin=0.15, obstacles=racks)

    def errands(*jitter):
        fleets = [Traffic(mission, seed).jitter(*jitter) for seed in range(4)]
        for traffic in fleets:
            work(traffic, 150, stalls)
            assert not traffic.failures
        return sum(len(traffic.arrivals) for traffic in fleets)

    assert errands(0.02, 0.02, 2.0) >= 0.9 * errands(0)
