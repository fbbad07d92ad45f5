"""The coordinator node with robots that keep their own pace: simulated ones, and VDA 5050's."""

import os
import subprocess
from contextlib import closing

import numpy as np
import pytest
from support.fleets import CoordinatedFleet
from support.missions import ROOT
from support.ros import PATIENCE
from support.sites import WHEELS, on_site, ring

from euclid_planner import Action, InputError, Vehicle, Waypoint, load_mission
from euclid_planner.ros.bringup import Bringup
from euclid_planner.ros.client import Client
from euclid_planner.ros.conversions.missions import mission_message, mission_of

NODE = "/euclid_coordinator"
VEHICLES = ROOT / "examples" / "vehicles.yaml"


@pytest.mark.endurance
def test_both_kinds_share_a_site_and_outlive_the_coordinator_and_the_follower(probe):
    follows = ["path", "trajectory", "path"]
    fleet = CoordinatedFleet(probe, on_site(ring(), "a", "b", "c", follows=follows, **WHEELS))
    for name, goal in (("ada", [8, 4]), ("bolt", [0, 4]), ("cog", [0, 0])):
        fleet.send(name, goal)
    assert fleet.outcomes("ada", "bolt", "cog") == ["ada arrived", "bolt arrived", "cog arrived"]
    fleet.send("cog", [8, 0])
    probe.until(lambda: fleet.positions()[2, 0] > 1)
    fleet.restart("coordinator")
    probe.until(lambda: probe.log.count("picked up 3 robots") == 2)
    fleet.send("cog", [8, 0])
    probe.until(lambda: fleet.positions()[2, 0] > 4)
    fleet.restart("path_follower")
    assert fleet.outcomes("cog") == ["cog arrived"]
    assert "cog has lost its path, and starts afresh" in probe.log
    fleet.assert_at([*fleet.positions()[:2], [8, 0]])


def test_vehicles_can_be_played_by_the_simulator(tmp_path):
    mission = load_mission(VEHICLES)
    nodes = Bringup(mission, with_coordinator=True).parameters(tmp_path)
    assert list(nodes) == ["simulator", "path_follower", "coordinator"]
    played = load_mission(nodes["coordinator"]["mission"]).robots
    assert played.follows_path.all() and not played.is_vehicle.any()
    with pytest.raises(InputError, match="need the coordinator"):
        Bringup(mission)


def test_a_message_holds_their_keys():
    errand = ["a", Waypoint("b", actions=[Action("pick", {"n": 2, "to": ["x"]}), "beep"])]
    vehicles = [Vehicle("acme", "1", "3.0", "hall", "vda"), None]
    mission = on_site(ring(), errand, "c", vda5050=vehicles, tracking_tolerance=[0.2, 0.3])
    again = mission_of(message := mission_message(mission))
    assert [again.robots.settings_of(one) for one in (0, 1)] == [
        mission.robots.settings_of(one) for one in (0, 1)
    ]
    assert repr(again.waypoints_of(0)) == repr(mission.waypoints_of(0))
    message.robots[0].actions[0].parameters = "{n: 2}"
    with pytest.raises(InputError, match=r"an action of waypoint 1 of ada: .* not valid JSON"):
        mission_of(message)


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("", "ada has vda5050, which needs the parameter mqtt_url"),
        ("mqtt://me:hush@127.0.0.1", "cannot hold"),
    ],
)
def test_vehicles_need_a_broker_whose_url_holds_no_secret(probe, url, words):
    assert (
        probe.start("coordinator", {"mission": str(VEHICLES), "mqtt_url": url}).wait(PATIENCE) == 2
    )
    assert words in probe.log and "hush" not in probe.log


def test_the_manual_s_vehicles_do_its_errand(probe, tmp_path):
    from support.manual import run_python, snippets
    from support.mqtt import MODULES, Listener, Mosquitto, VirtualVehicles

    with closing(Mosquitto(tmp_path)) as broker, closing(VirtualVehicles(broker)) as more:
        environment = os.environ | {"NODE_PATH": str(MODULES)}
        example = subprocess.Popen(
            ["node", VEHICLES.with_suffix(".js"), broker.url], env=environment
        )
        listener = Listener(broker, "uagv/v2/acme/+/state")
        try:
            probe.start("coordinator", {"mission": str(VEHICLES), "mqtt_url": broker.url})
            more.tell("start", "4", 10, -2)
            probe.until(lambda: "picked up 3 robots" in probe.log, PATIENCE)
            with Client(NODE, timeout=PATIENCE) as client:
                client.add("dot", vda5050=Vehicle("acme", "4"))
                client.run_errand("dot", ["south_4"])
                client.send("dot", ["charger_4"])
            (code,) = snippets(ROOT / "docs" / "vda5050.md", "python")
            assert "ada arrived" in run_python(tmp_path, "-c", code)
        finally:
            example.kill()
            example.wait()
            listener.close()
    last = [one for one in listener.messages("state") if one["serialNumber"] == "1"][-1]
    assert last["lastNodeId"] == "south_2" and np.size(last["loads"]) == 1
