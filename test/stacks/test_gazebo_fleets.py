"""Fleets in Gazebo Harmonic. Contact and arrival are judged by its own poses."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from support import gz_pipe
from support.gazebo import in_gazebo
from support.kinematics import wheeled_circle
from support.missions import ROOT
from support.ros import beside
from trajectory_msgs.msg import JointTrajectory

from euclid_planner import Cylinder, Mission
from euclid_planner.formats.sdf.world import world_sdf
from euclid_planner.geometry.angles import wrapped
from euclid_planner.ros.bringup.fleet import Bringup
from euclid_planner.ros.client import Client
from euclid_planner.ros.conversions.times import SECOND, nanoseconds_of

PILLAR = {"obstacles": [Cylinder((0, 0), 0.3)], "margin": 0.2}
WHEELS = wheeled_circle(4, **PILLAR)
SQUARE = np.array([[1.5, 0, 1], [0, 1.5, 1.5], [-1.5, 0, 2], [0, -1.5, 1]])
MISSIONS = {
    "differential": WHEELS,
    "holonomic": Mission(WHEELS.formations, **PILLAR),
    "drone": Mission([SQUARE, np.roll(SQUARE, 2, axis=0)], **PILLAR),
}


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    return gz_pipe.built(tmp_path_factory.mktemp("gz_pipe"))


def flown(probe, program, fleet, model=None):
    """Under supervision. Returns how far a robot has strayed from its trajectory, in m."""
    mission = fleet.mission
    with in_gazebo(probe, program, fleet, model) as witness, Client() as client:
        sent = probe.listen(JointTrajectory, f"/{mission.names[0]}/joint_trajectory")
        plan = beside(probe, lambda: client.execute(mission))
    assert witness.least_gap() > 0
    assert np.linalg.norm(witness.positions - mission.formations[-1], axis=1).max() < 0.02
    assert not (np.abs(wrapped(witness.yaws - mission.task.headings[-1])) > 0.05).any()
    (times, positions), start = witness.track(), nanoseconds_of(sent[0].header.stamp) / SECOND
    assert times[0] < start < times[-1] - plan.duration + 0.1
    error = np.linalg.norm(positions - plan.at(times - start), axis=2).max()
    print(f"strayed by {1000 * error:.1f} mm in {plan.duration:.1f} s")
    return error


@pytest.mark.parametrize("kind", MISSIONS)
def test_a_supervised_fleet_goes_round_a_pillar(probe, program, kind):
    assert flown(probe, program, Bringup(MISSIONS[kind], kind)) < 0.05


def test_a_base_that_is_slow_to_turn_keeps_to_a_plan_with_that_limit(probe, program):
    """It has the size and the limits of a TurtleBot 3 Burger, and none to spare for turning."""
    ends, yaws = [[0, 0], [1.2, 0]], [[1, 2], [-2, 0]]
    limits = {"radius": 0.11, "max_speed": 0.22, "drive": "differential", "max_turn_rate": 1.5}
    mission = Mission([ends, ends[::-1]], yaws=yaws, margin=0.1, **limits)
    model = ElementTree.fromstring(world_sdf(mission, mission.drive)).find("*/model[joint]")
    model.find("plugin/max_angular_acceleration").text = "1.1"
    model.find("plugin/min_angular_acceleration").text = "-1.1"
    (own := probe.folder / "own.sdf").write_bytes(b"<sdf>%s</sdf>" % ElementTree.tostring(model))
    fleet = Bringup(replace(mission, max_turn_acceleration=1.1))
    assert flown(probe, program, fleet, own) < 0.02


def test_the_coordinator_runs_a_site_file_while_one_robot_is_held(probe, program):
    arguments = {"site": str(ROOT / "examples" / "workshop.yaml"), "robots": "3"}
    fleet = Bringup.of(arguments | {"level": "", "graph": "", "kind": ""}, with_coordinator=True)
    mission, goals = fleet.mission, {"r0": "south_east", "r1": "east", "r2": "charger_4"}

    def wait(seconds):
        end = witness.time + seconds
        probe.until(lambda: witness.time > end)

    def have_arrived():
        states = client.errands().values()
        assert not any(state.status.code for state in states), states
        return all(state.done for state in states)

    with in_gazebo(probe, program, fleet) as witness, Client("/euclid_coordinator") as client:
        for name, goal in goals.items():
            client.send(name, [goal])
        probe.until(lambda: witness.positions[1, 0] > 5)
        witness.hold("r1")  # on the one-way lane, with r0 behind it
        wait(1)
        held = witness.positions[1]
        wait(6)
        assert client.errands()["r1"].phase == "stalled"
        assert np.linalg.norm(witness.positions[1] - held) < 0.01
        assert np.linalg.norm(witness.positions[0] - held) < 2
        witness.hold("r1", False)
        probe.until(have_arrived, 120)
    assert witness.least_gap() > 0
    points = [mission.places[goal].position for goal in goals.values()]
    assert np.linalg.norm(witness.positions - points, axis=1).max() < 0.05
    off = mission.site.lane_index.nearest(witness.track()[1].reshape(-1, 2), 1)[0]
    assert off.max() < mission.lane_tolerance + 0.05
