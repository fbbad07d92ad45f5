"""Endless errands, with robots that stall or die, commands that are lost, and no coordinator."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from support.buildings import rooms_mission
from support.missions import lattice_formations, seeds
from support.traffic import Traffic, work

from euclid_planner import Box, Mission

pytestmark = pytest.mark.endurance


def shelves(seed):
    random, count = np.random.default_rng(seed), 8
    racks = [Box([1.5, y - 0.5], [5.5, y + 0.5]) for y in (1, 3)]
    stations = [[x, y] for x in range(8) for y in range(5) if y % 2 == 0 or x in (0, 1, 6, 7)]
    return Mission(
        random.permutation(stations)[: 2 * count].reshape(2, count, 2),
        radius=random.uniform(0.15, 0.3, count),
        margin=random.choice([0, 0.1]),
        max_speed=random.uniform(0.6, 1.5, count),
        max_acceleration=random.uniform(0.6, 2, count),
        obstacles=racks,
        workspace=Box([0, 0], [7, 4]),
    )


def drones(seed):
    formations = lattice_formations(np.random.default_rng(seed), 2, 8, 3, side=3) * [1, 1, 1.5]
    room = Box([0, 0, 0], [2, 2, 3])
    return Mission(formations, radius=0.2, downwash=2, max_vertical_speed=0.6, workspace=room)


@pytest.mark.parametrize("make", [shelves, drones])
@settings(max_examples=8)
@given(seeds)
@example(2082)  # a small robot in an aisle can be pushed from side to side
@example(6178)  # a robot is called back, with others close behind it
def test_without_faults_each_command_continues_the_last_and_nobody_starves(make, seed):
    traffic = Traffic(make(seed), seed)
    assert work(traffic, 70) < 60
    assert traffic.jump < 1e-9
    assert not traffic.failures


@pytest.mark.parametrize("make", [shelves, drones])
@settings(max_examples=8)
@given(seeds)
def test_stalls_and_lost_commands_and_then_no_coordinator_give_no_contact(make, seed):
    traffic = Traffic(make(seed), seed, loss=0.2)
    work(traffic, 60, stalls=0.02)
    assert len(traffic.arrivals) > len(traffic.positions)
    assert not traffic.failures
    traffic.stall("r0")
    traffic.run(15, is_alive=False)
    assert not any(traffic.speeds.values())


@settings(max_examples=20)
@given(seeds)
def test_mixed_robots_get_through_the_doors_of_a_turned_map(seed):
    mission = rooms_mission(seed)
    scale = mission.map.resolution / 0.05
    traffic = Traffic(replace(mission, max_speed=scale, max_acceleration=scale), seed)
    for name, goal in zip(mission.names, mission.formations[1], strict=True):
        traffic.send(name, goal.tolist())
    traffic.until_arrived(*mission.names, within=120)


def two_aisles():
    """With a bay at the end of the lower one."""
    starts, walls = [[0, 0], [3, 0]], [Box([1, 0.4], [7, 1.6]), Box([8.4, 0.4], [11, 3])]
    room = Box([0, 0], [10, 2])
    return Traffic(Mission([starts] * 2, ["ada", "bolt"], obstacles=walls, workspace=room))


def test_a_robot_that_stalled_goes_on_from_where_it_stands():
    traffic = two_aisles()
    traffic.send("bolt", [10, 0])
    traffic.run(2.5)
    traffic.stall("bolt", 5)
    traffic.run(3)
    assert traffic.coordinator.stalled == ("bolt",)
    assert traffic.until_arrived("bolt") < 9.5
    assert traffic.coordinator.stalled == ()


def test_others_go_round_a_dead_robot_and_what_it_cuts_off_fails_with_its_name():
    traffic = two_aisles()
    traffic.stall("bolt")
    traffic.send("bolt", [4, 0])
    traffic.send("ada", [10, 0])
    traffic.until_arrived("ada")
    traffic.send("ada", [3.2, 0])
    traffic.run(20)
    assert traffic.failures == {
        "bolt": "bolt has not moved for 30 s",
        "ada": "ada is cut off from waypoint 0 at (3.2, 0) by bolt, which does not move",
    }


def test_a_robot_that_was_carried_off_goes_on_from_there():
    traffic = two_aisles()
    traffic.send("bolt", [10, 0])
    traffic.run(2)
    traffic.stall("bolt", 0)
    traffic.positions["bolt"] = np.array([5.0, 2])
    traffic.until_arrived("bolt")


def test_a_goal_just_beside_a_dead_robot_is_reached_without_delay():
    formations, room = [[[0, 0], [3, 4]], [[3, 3], [4, 3]]], Box([0, 0], [6, 6])
    traffic = Traffic(Mission(formations, ["ada", "bolt"], radius=0.3, workspace=room))
    traffic.stall("bolt")
    traffic.send("bolt", [4, 3])
    traffic.run(60)
    traffic.send("ada", [3, 3])
    assert traffic.until_arrived("ada") < 9


def test_a_robot_that_rests_a_hair_short_of_its_end_is_sent_the_rest_of_the_way():
    """Or it would hold a last cell, and wait for one that waits for just that space."""
    traffic = two_aisles()
    traffic.send("bolt", [5, 0])
    while traffic.positions["bolt"][0] < 4.9975:
        traffic.step(is_alive=not traffic.ticks or traffic.positions["bolt"][0] < 4.9)
    traffic.stall("bolt", 2)
    traffic.positions["bolt"] = np.array([4.9975, 0])
    traffic.run(4)
    assert traffic.coordinator.held("bolt").tolist() == [[5, 0]]
