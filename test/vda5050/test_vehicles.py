"""A live fleet of vda-5050-lib's virtual vehicles, through a real broker, in real time."""

import time

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from support.mqtt import Listener, Mosquitto, VirtualVehicles
from support.sites import lanes_of, on_site
from support.waiting import until

from euclid_planner import Action, Vehicle, Waypoint
from euclid_planner.execution.localization.poses import Poses
from euclid_planner.fleet.live import LiveFleet, LiveLimits
from euclid_planner.fleet.precompilation import warm_up
from euclid_planner.vda5050 import Broker, VehicleLink

CROSS = {
    "places": {
        "west": [-4, 0],
        "east": [4, 0],
        "south": [0, -4],
        "north": [0, 4],
        "middle": [0, 0],
    },
    "lanes": lanes_of("west-middle middle-east south-middle middle-north"),
}
PALLET = {"stationType": "floor", "loadType": "EPAL", "duration": 0.3}


class LossyBroker(Broker):
    loss, random = 0.0, np.random.default_rng(0)

    def publish(self, topic, payload):
        if self.random.random() >= self.loss:
            super().publish(topic, payload)

    def take(self, topics):
        return [one for one in super().take(topics) if self.random.random() >= self.loss]


class Floor:
    """Ada stands in the west, and bolt in the south."""

    def __init__(self, kept, folder):
        warm_up()
        addresses = [Vehicle("acme", name) for name in ("ada", "bolt")]
        settings = {"max_speed": 2, "max_acceleration": 4, "max_turn_rate": 3}
        self.mission = on_site(CROSS, "west", "south", vda5050=addresses, **settings)
        self.mosquitto, self._kept, self.log = kept(Mosquitto(folder)), kept, []
        self.listener = kept(Listener(self.mosquitto, "uagv/#"))
        self.vehicles = kept(VirtualVehicles(self.mosquitto))
        for name, start in zip(
            self.mission.names, self.mission.formations[0].tolist(), strict=True
        ):
            self.vehicles.tell("start", name, *start)
        self.restart()

    def restart(self):
        def connect(robots, robot):
            return VehicleLink(self.broker, robots.vda5050[robot], robots.path_tolerance[robot])

        self.broker = self._kept(LossyBroker(self.mosquitto.url))
        self.fleet = LiveFleet(self.mission, LiveLimits(), self.log.append, connect=connect)

    def step(self):
        self.fleet.look(now := time.monotonic(), Poses.unknown(2))
        assert not self.fleet.step(now)
        time.sleep(0.05)

    def until(self, condition):
        return until(condition, lambda: self.log, self.step)

    def run(self, seconds):
        end = time.monotonic() + seconds
        self.until(lambda: time.monotonic() > end)

    def finish(self, *orders):
        """Returns why each has failed, or None."""
        self.until(lambda: all(order.is_done for order in orders))
        positions = {}
        for one in self.listener.messages("state", "visualization"):
            positions[one["serialNumber"]] = one["agvPosition"]["x"], one["agvPosition"]["y"]
            assert (pdist(list(positions.values())) > 0.55).all()
        return [order.error and str(order.error) for order in orders]

    def state(self, name):
        states = [one for one in self.listener.messages("state") if one["serialNumber"] == name]
        return states[-1] if states else {}

    def position(self, name):
        told = self.listener.messages("state", "visualization")
        own = [one["agvPosition"] for one in told if one["serialNumber"] == name]
        return [own[-1]["x"], own[-1]["y"]] if own else [np.nan] * 2

    def set_off(self):
        """Ada is under way to the east."""
        order = self.fleet.send("ada", ["east"])
        self.until(lambda: self.position("ada")[0] > -3.7)
        return order


@pytest.fixture
def floor(kept, tmp_path):
    return Floor(kept, tmp_path)


@pytest.mark.parametrize("loss", [0, 0.3])
def test_two_cross_and_one_picks_and_drops_each_once(floor, loss):
    floor.broker.loss = loss
    errand = [
        Waypoint("middle", actions=[Action("pick", PALLET)]),
        Waypoint("east", actions=[Action("drop", PALLET)]),
    ]
    orders = floor.fleet.send("ada", errand), floor.fleet.send("bolt", ["north"])
    assert floor.finish(*orders) == [None, None]
    assert [floor.state(name)["lastNodeId"] for name in ("ada", "bolt")] == ["east", "north"]
    states = floor.listener.messages("state")
    done = {
        one["actionId"]: (one["actionType"], state["lastNodeId"])
        for state in states
        for one in state["actionStates"]
        if one["actionStatus"] == "FINISHED" and one["actionType"] != "stateRequest"
    }
    assert list(done.values()) == [("pick", "middle"), ("drop", "east")]
    assert not any(state["errors"] for state in states)
    assert loss or any(order["orderUpdateId"] for order in floor.listener.messages("order"))


def test_a_stop_pauses_and_a_cancel_withdraws_the_order(floor):
    order = floor.set_off()
    floor.fleet.stop()
    floor.until(lambda: floor.state("ada")["paused"] and not floor.state("ada")["driving"])
    here = floor.position("ada")
    floor.run(1)
    assert floor.position("ada") == here and floor.state("ada")["nodeStates"]
    floor.fleet.resume()
    floor.until(lambda: floor.position("ada")[0] > here[0])
    floor.fleet.cancel("ada")
    floor.until(lambda: len(floor.fleet.coordinator.held("ada")) == 1)
    assert "cancelled" in floor.finish(order)[0] and not floor.state("ada")["nodeStates"]
    assert floor.finish(floor.fleet.send("ada", ["west"])) == [None]


def test_a_broker_that_restarts(floor):
    orders = floor.set_off(), floor.fleet.send("bolt", ["north"])
    floor.mosquitto.close()
    floor.until(lambda: floor.fleet.status("ada").phase == "silent")
    held = floor.fleet.coordinator.held("ada")
    floor.run(1)
    assert np.array_equal(floor.fleet.coordinator.held("ada"), held)
    floor.mosquitto.start()
    assert floor.finish(*orders) == [None, None]


def test_a_vehicle_that_restarts_without_its_order(floor):
    order = floor.set_off()
    floor.vehicles.tell("stop", "ada")
    floor.until(lambda: "ada is not online, but 'OFFLINE'" in floor.log)
    floor.vehicles.tell("start", "ada", *floor.position("ada"))
    assert floor.finish(order) == [None]
    assert floor.position("ada") == pytest.approx([4, 0], abs=0.15)


def test_one_in_manual_mode_gets_nothing_and_starts_from_where_it_was_driven(floor):
    floor.until(lambda: floor.fleet.is_located)
    floor.vehicles.tell("updateOperatingMode", "ada", "MANUAL")
    floor.until(lambda: "ada is in the operating mode 'MANUAL'" in floor.log)
    order = floor.fleet.send("ada", ["west"])
    floor.run(1)
    assert not floor.listener.messages("order")
    floor.vehicles.tell("stop", "ada")
    floor.vehicles.tell("start", "ada", -2.0, 0.3)
    assert floor.finish(order) == [None]
    assert floor.position("ada") == pytest.approx([-4, 0], abs=0.15)


def test_a_new_coordinator_waits_until_no_vehicle_has_an_order_of_the_last(floor):
    floor.set_off()
    floor.fleet.stop()
    floor.until(lambda: floor.state("ada")["paused"])
    assert floor.state("ada")["nodeStates"]
    floor.restart()
    floor.until(lambda: floor.fleet.is_located)
    assert not floor.state("ada")["nodeStates"]
    floor.set_off()
    floor.until(lambda: floor.state("ada")["driving"])
    floor.restart()
    orders = floor.fleet.send("bolt", ["north"]), floor.fleet.send("ada", ["east"])
    assert floor.finish(*orders) == [None, None]


@pytest.mark.parametrize(
    ("action", "words"),
    [
        (Action("fly"), "it rejects its order with 'orderError"),
        (Action("drop", PALLET), "'drop' has failed"),
    ],
)
def test_an_action_that_cannot_be_done_ends_the_errand_and_nothing_else(floor, action, words):
    (reason,) = floor.finish(floor.fleet.send("ada", [Waypoint("west", actions=[action]), "east"]))
    assert (
        reason.startswith("ada has not done the actions of waypoint 0 at 'west'")
        and words in reason
    )
    assert floor.finish(floor.fleet.send("ada", [[-3, 0]])) == [None]


def test_one_that_charges_is_told_to_stop_that(floor):
    charge = Waypoint("west", actions=["startCharging"])
    assert floor.finish(floor.fleet.send("ada", [charge, [-3, 0]])) == [None]
    assert any(one["batteryState"]["charging"] for one in floor.listener.messages("state"))


def test_nonsense_from_one_vehicle_is_reported_and_stops_nobody(floor):
    order = floor.set_off()
    floor.listener.client.publish("uagv/v2/acme/bolt/connection", b"x" * 2_000_000)
    floor.until(
        lambda: any("bolt has sent a connection that is ignored" in one for one in floor.log)
    )
    assert floor.finish(order) == [None]
