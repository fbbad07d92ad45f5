"""Offline runs are certified, which covers the yaws, the turn rates and the slip."""

from dataclasses import replace

import numpy as np
import pytest
from support.kinematics import assert_followable
from support.live import LiveLoop
from support.missions import ROOT, swap

from euclid_planner import Coordinator, InputError, Mission, Waypoint, load_mission, run_errands
from euclid_planner.fleet.stations import Stations

DEPOT = load_mission(ROOT / "examples" / "depot.yaml")
WHEELS = {"drive": "differential", "max_turn_rate": 1.5}


def test_a_mixed_fleet_keeps_most_of_its_throughput():
    drives, reversing = ["differential"] * 10 + ["holonomic"] * 2, ["allowed", "forbidden"] * 6
    run = run_errands(replace(DEPOT, drive=drives, reversing=reversing, max_turn_rate=1.5), 60)
    assert_followable(run.mission, run.plan.trajectories)
    assert not run.failures
    assert run.arrivals >= 0.7 * run_errands(DEPOT, 60).arrivals


@pytest.mark.parametrize("drive", ["differential", "holonomic"])
@pytest.mark.parametrize(("rate", "acceleration"), [(1.5, 1), (0.2, 40)])
def test_yaws_on_the_way_at_the_end_and_on_the_spot(drive, rate, acceleration):
    poses = [([0, 0], 2), ([2, 0], -1), ([2, 2], 3), ([2, 2], 0)]
    errand, limits = (
        [Waypoint(xy, yaw=yaw) for xy, yaw in poses],
        {"max_acceleration": acceleration},
    )
    run = run_errands(Mission(waypoints=[errand], drive=drive, max_turn_rate=rate, **limits))
    assert (run.arrivals, run.failures) == (1, ())
    assert run.mission.task.headings[:4, 0].tolist() == [2, -1, 3, 0]


def backward_share(reversing, *goals):
    mission = Mission(waypoints=[[Waypoint([0, 0], yaw=0), *goals]], **WHEELS)
    (one,) = run_errands(replace(mission, **reversing)).plan.trajectories
    ahead = (one.velocities * np.c_[np.cos(one.yaws), np.sin(one.yaws)]).sum(axis=1)
    return -ahead.clip(max=0).sum() / np.abs(ahead).sum()


@pytest.mark.parametrize(
    ("reversing", "distance", "share"),
    [
        ({}, 4, 0),
        ({}, 0.4, 1),
        ({"reversing": "allowed"}, 4, 1),
        ({"reversing": "forbidden"}, 0.4, 0),
    ],
)
def test_a_differential_drive_backs_only_a_short_way_unless_asked(reversing, distance, share):
    assert backward_share(reversing, [-distance, 0]) == pytest.approx(share, abs=1e-3)


def test_a_command_starts_from_the_measured_heading():
    coordinator = Coordinator(mission := swap(**WHEELS))
    coordinator.send("ada", [[2, 0]])
    _, command = coordinator.update(0, mission.formations[0], headings=[1, 0]).commands["ada"]
    assert (command.yaws[0], command.yaws[-1]) == pytest.approx((1, 0))
    assert_followable(mission, [command])


def test_real_wheels_that_face_any_way_and_are_held():
    loop = LiveLoop(replace(DEPOT, **WHEELS), "differential")
    stations = Stations(DEPOT)
    orders = loop.work(stations, 10)
    assert not loop.log
    loop.held = ["ada", "gus"]
    orders += loop.work(stations, 4)
    loop.held = []
    assert loop.finish(*orders) == [None] * len(orders)


@pytest.mark.parametrize(
    ("settings", "words"), [({"max_jerk": 1}, "no max_jerk"), ({"takeoff_height": 1}, "no takeoff")]
)
def test_what_only_the_planner_keeps_is_refused(settings, words):
    with pytest.raises(InputError, match=words):
        Coordinator(Mission([[[0, 0, 0]]] * 2, **settings))


def test_bad_yaws_and_headings_are_refused():
    coordinator = Coordinator(swap())
    with pytest.raises(InputError, match="a yaw needs a max_turn_rate, and ada has none"):
        coordinator.send("ada", [Waypoint([1, 1], yaw=1)])
    with pytest.raises(InputError, match="headings needs an angle"):
        coordinator.update(0, swap().formations[0], headings=[0])


@pytest.mark.parametrize("acceleration", [0.1, 1.1, 10])
def test_a_fleet_that_is_slow_to_turn_keeps_that_limit_and_does_not_slip(acceleration):
    drives, reversing = ["differential"] * 10 + ["holonomic"] * 2, ["allowed", "short"] * 6
    limits = {"max_turn_rate": 1.5, "max_turn_acceleration": acceleration}
    run = run_errands(replace(DEPOT, drive=drives, reversing=reversing, **limits), 40)
    assert_followable(run.mission, run.plan.trajectories)
    assert run.arrivals and not run.failures


@pytest.mark.parametrize("drive", ["differential", "holonomic"])
@pytest.mark.parametrize("limit", [0.05, 1.1])
@pytest.mark.parametrize("acceleration", [1, 40])
def test_yaws_are_reached_within_the_turn_acceleration(drive, limit, acceleration):
    poses = [([0, 0], 2), ([2, 0], -1), ([2, 2], 3), ([2, 2], 0)]
    errand = [Waypoint(xy, yaw=yaw) for xy, yaw in poses]
    limits = {"max_acceleration": acceleration, "max_turn_acceleration": limit}
    run = run_errands(Mission(waypoints=[errand], drive=drive, max_turn_rate=1.5, **limits))
    assert (run.arrivals, run.failures) == (1, ())
    assert_followable(run.mission, run.plan.trajectories)


def test_real_wheels_that_are_slow_to_turn_are_stopped_and_held():
    mission = replace(DEPOT, max_turn_acceleration=1.1, **WHEELS)
    loop = LiveLoop(mission, "differential")
    orders = loop.work(stations := Stations(DEPOT), 7)
    loop.fleet.stop()
    loop.run(3)
    assert np.abs(loop.bodies.twists).max() < 0.05
    loop.fleet.resume()
    loop.run(2)
    assert not loop.log
    loop.held = ["ada", "gus"]
    orders += loop.work(stations, 4)
    loop.held = []
    assert loop.finish(*orders, within=120) == [None] * len(orders)
