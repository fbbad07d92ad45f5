"""One link, through a real broker, to a vehicle of each version whose every word the test chooses.

The link's clock is the test's, so that no test waits for a time-out.
"""

import json
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.mqtt import Listener, Mosquitto
from support.waiting import until

from euclid_planner import Action, InputError, ReleasedPath, Vehicle
from euclid_planner.vda5050 import Broker, VehicleLink
from euclid_planner.vda5050.states import document_of, state_of

POINTS, PLACES = np.array([[0.0, 0], [2, 0], [2, 3], [4, 3]]), ("dock", "#7", "", "rack")
WAY = {"nodeStates": [{"nodeId": "rack", "sequenceId": 2, "released": True}], "driving": True}


def path_to(last, yaw=None):
    return ReleasedPath(0, POINTS[: last + 1], np.full(last, 0.5), PLACES[: last + 1], yaw)


def state_in(version, **changes):
    pose = {"x": 0, "y": 0, "theta": 0, "mapId": "map"} | changes.pop("pose", {})
    state = {"version": version, "orderId": "", "orderUpdateId": 0, "lastNodeSequenceId": 0}
    state |= {"nodeStates": [], "edgeStates": [], "actionStates": [], "errors": []}
    state |= {"driving": False, "paused": False, "operatingMode": "AUTOMATIC"}
    if version < "3":
        return state | {"agvPosition": {"positionInitialized": True} | pose} | changes
    return state | {"mobileRobotPosition": {"localized": True} | pose} | changes


def error_about(kind="orderError", **references):
    pairs = [{"referenceKey": key, "referenceValue": value} for key, value in references.items()]
    return {"errorType": kind, "errorLevel": "WARNING", "errorReferences": pairs}


class Dialogue:
    def __init__(self, kept, folder, version):
        mosquitto, self.version, self.now = kept(Mosquitto(folder)), version, 1000.0
        self._base = f"{'vda5050/v3' if version >= '3' else 'uagv/v2'}/acme/1"
        self._vehicle = kept(
            Listener(mosquitto, f"{self._base}/order", f"{self._base}/instantActions", "out")
        )
        self.say("state", state_in(version, pose={"x": 9}), retain=True)
        self.say("connection", {"connectionState": "ONLINE"}, retain=True)
        self._broker = kept(Broker(mosquitto.url))
        self.link = VehicleLink(self._broker, Vehicle("acme", "1"), 0.2)
        self.instants = []
        self._broker.listen(["in"])
        until(lambda: self._broker.take(["in"]), meanwhile=self._knock)
        assert self.link.look(self.now, None) is None  # for the retained state

    def _knock(self):
        self._vehicle.client.publish("in", "knock").wait_for_publish()

    def say(self, subtopic, message, retain=False):
        payload = message if isinstance(message, bytes) else json.dumps(message)
        self._vehicle.client.publish(
            f"{self._base}/{subtopic}", payload, 1, retain
        ).wait_for_publish()

    def tell(self, **changes):
        """A state, and a step."""
        self.say("state", state_in(self.version, **changes))
        return self.step()

    def step(self, seconds=0.1):
        """Returns the orders that the link has sent, and the types of its instant actions."""
        self.now += seconds
        mark = str(self.now).encode()
        self._vehicle.client.publish("in", mark)
        until(lambda: any(one.payload == mark for one in self._broker.take(["in"])))
        self.seen = self.link.look(self.now, None)
        self.link.step(self.now, self.seen)
        self._broker.publish("out", "{}")
        until(lambda: self._vehicle.messages("out"))
        sent, self._vehicle.heard = self._vehicle.messages("order", "instantActions"), []
        self.instants = [
            action for one in sent for action in one.get("actions", [])
        ] or self.instants
        return [one if "nodes" in one else one["actions"][0]["actionType"] for one in sent]

    def answers(self, status="FINISHED"):
        """To the last instant actions, as a part of a state."""
        states = [{"actionId": one["actionId"], "actionStatus": status} for one in self.instants]
        return {"instantActionStates" if self.version >= "3" else "actionStates": states}

    def begin(self, path):
        """Returns the order."""
        self.start()
        self.link.path = path
        (order,) = self.step()
        return order

    def start(self, **changes):
        self.step(2)
        self.tell(**self.answers(), **changes)
        assert self.link.is_ready
        self.link.begin()


@pytest.fixture(params=["2.0.0", "2.1.0", "3.0.0"])
def any_version(request, kept, tmp_path):
    return Dialogue(kept, tmp_path, request.param)


@pytest.fixture
def dialogue(kept, tmp_path):
    return Dialogue(kept, tmp_path, "2.1.0")


def test_an_order_and_its_update_are_repeated_until_a_state_shows_them(any_version):
    talk, link, version = any_version, any_version.link, any_version.version
    order = talk.begin(path_to(2))
    assert [one["nodeId"] for one in order["nodes"]] == ["dock", "2.000_0.000", "2.000_3.000"]
    assert (order["version"], order["orderUpdateId"]) == (version, 0)
    assert order["edges"][1]["maximumSpeed" if version >= "3" else "maxSpeed"] == 0.5
    allowed = order["nodes"][1]["nodePosition"]["allowedDeviationXY"]
    assert allowed == ({"a": 0.1, "b": 0.1, "theta": 0} if version >= "3" else 0.1)
    link.path = path_to(3, yaw=7.0)
    assert talk.tell() == []
    (again,) = talk.step(1)
    assert again["nodes"] == order["nodes"] and again["headerId"] == order["headerId"] + 1
    (update,) = talk.tell(orderId=order["orderId"], **WAY)
    assert (update["orderId"], update["orderUpdateId"]) == (order["orderId"], 1)
    assert update["nodes"][0] == order["nodes"][-1]
    assert [one["sequenceId"] for one in (*update["nodes"], *update["edges"])] == [4, 6, 5]
    assert update["nodes"][1]["nodePosition"]["theta"] == pytest.approx(7 - 2 * np.pi)
    taken = {"orderId": order["orderId"], "orderUpdateId": 1}
    assert talk.tell(**taken, **WAY) == [] and link.is_busy
    assert talk.tell(**taken, lastNodeSequenceId=6) == [] and not link.is_busy


def test_a_recalled_vehicle_is_blank_only_once_no_order_can_be_on_its_way(any_version):
    talk, link = any_version, any_version.link
    order = talk.begin(path_to(1))
    link.recall()
    talk.now += 0.8
    assert talk.tell() == ["stateRequest"] and not link.is_blank
    talk.tell(**talk.answers())
    assert not link.is_blank  # as it may still be checking the order
    assert talk.tell(orderId=order["orderId"], **WAY) == ["cancelOrder"]
    assert "cancelOrder" in talk.step(2)
    for changes in ({"driving": True}, talk.answers("RUNNING")):
        talk.tell(orderId=order["orderId"], **changes)
        assert not link.is_blank
    talk.tell(orderId=order["orderId"], pose={"x": 1})
    assert link.is_ready and talk.seen.position[0] == 1


def test_only_our_own_pause_is_undone_unless_an_operator_resumes(any_version):
    talk, link = any_version, any_version.link
    driving = {"orderId": talk.begin(path_to(1))["orderId"], **WAY}
    link.is_paused = True
    assert talk.tell(**driving) == talk.step(1) == ["startPause"]
    assert talk.tell(**driving, paused=True) == []
    link.is_paused = False
    assert talk.step() == ["stopPause"]
    talk.now += 3
    assert talk.tell(**driving) == talk.tell(**driving, paused=True) == []
    assert link.trouble.startswith("is paused, and not by us")
    link.retry(is_resumed=True)
    assert talk.step() == ["stopPause"]


def test_actions_are_an_order_of_their_own(any_version):
    talk, link = any_version, any_version.link
    talk.tell(orderId=talk.begin(path_to(1))["orderId"], lastNodeSequenceId=2)
    link.actions = Action("pick", {"height": 0.2}), Action("beep")
    (order,) = talk.step()
    pick, beep = order["nodes"][0]["actions"]
    assert pick["actionParameters"] == [{"key": "height", "value": 0.2}] and not order["edges"]
    for status, outcome in (("RUNNING", None), ("FINISHED", "")):
        pairs = (pick, "FINISHED"), (beep, status)
        states = [{"actionId": one["actionId"], "actionStatus": own} for one, own in pairs]
        talk.tell(orderId=order["orderId"], actionStates=states)
        assert (link.outcome, link.is_busy) == (outcome, outcome is None)


def test_actions_that_are_lost_with_their_order_are_not_done_again(dialogue):
    talk, link = dialogue, dialogue.link
    talk.tell(orderId=talk.begin(path_to(1))["orderId"], lastNodeSequenceId=2)
    link.actions = (Action("pick"),)
    (order,) = talk.step()
    running = {"actionId": order["nodes"][0]["actions"][0]["actionId"], "actionStatus": "RUNNING"}
    talk.tell(orderId=order["orderId"], actionStates=[running])
    assert talk.tell() == [] and link.outcome == "it has lost its order"


def test_the_third_rejection_in_a_row_fails_the_errand(dialogue):
    talk, link = dialogue, dialogue.link
    for _ in range(3):
        assert not link.fault
        order = talk.begin(path_to(1))
        talk.tell(errors=[error_about(orderId="another"), error_about("batteryLow")])
        assert not link.is_recalled
        talk.tell(errors=[error_about("noRouteError", orderId=order["orderId"])])
        assert link.is_recalled
    talk.step(2)
    talk.tell(**talk.answers())
    assert link.fault == "rejects its order with 'noRouteError'"
    assert link.is_blank and not link.is_ready


@pytest.mark.parametrize("kind", ["validationError", "UNSUPPORTED_PARAMETER"])
def test_a_rejection_that_names_no_order_and_looks_like_the_last(dialogue, kind):
    talk, errors = dialogue, [error_about(kind)]
    talk.start(errors=errors)
    talk.link.path = path_to(1)
    for _ in range(3):
        assert not talk.link.is_recalled
        talk.step(1)
        talk.tell(errors=errors)
    assert talk.link.is_recalled


@pytest.mark.parametrize("has_restarted", [False, True])
def test_actions_are_sent_again_only_to_a_vehicle_that_cannot_have_done_them(
    dialogue, has_restarted
):
    talk, link = dialogue, dialogue.link
    done = {"orderId": talk.begin(path_to(1))["orderId"], "lastNodeSequenceId": 2}
    talk.tell(**done)
    link.actions = (Action("pick"),)
    talk.step()
    talk.say("connection", {"connectionState": "CONNECTIONBROKEN"})
    talk.step(5)
    sent = talk.tell(**{} if has_restarted else done)
    assert any("nodes" in one for one in sent) != has_restarted == bool(link.outcome)


def test_an_update_is_not_sent_again_after_manual_mode(dialogue):
    talk, link = dialogue, dialogue.link
    name = talk.begin(path_to(1))["orderId"]
    link.path = path_to(2)
    talk.tell(orderId=name, **WAY)
    assert talk.tell(orderId=name, lastNodeSequenceId=2, operatingMode="MANUAL") == []
    assert link.is_recalled and not link.is_ready


def test_a_pause_holds_though_the_state_after_a_resume_is_lost(dialogue):
    talk, link = dialogue, dialogue.link
    driving = {"orderId": talk.begin(path_to(1))["orderId"], **WAY}
    link.is_paused = True
    talk.tell(**driving)
    braking, link.is_paused = talk.answers("RUNNING"), False
    talk.now += 3
    talk.tell(**driving, **braking)
    assert talk.tell(**driving | {"driving": False}, paused=True) == ["stopPause"]
    link.is_paused = True
    assert talk.step() == ["startPause"]


def test_a_vehicle_that_never_answers_a_request_is_taken_over_once_it_has_been_idle_for_long(
    dialogue,
):
    dialogue.tell()
    assert not dialogue.link.is_blank
    dialogue.now += 5
    dialogue.tell()
    assert dialogue.link.is_ready


def test_one_that_may_move_is_asked_where_it_is_and_then_counts_as_silent(dialogue):
    talk = dialogue
    talk.start()
    assert talk.step(20) == [] and talk.seen  # as it is idle
    talk.link.path = path_to(1)
    talk.tell(orderId=talk.step()[0]["orderId"], **WAY)
    assert talk.step(1.5) == ["stateRequest"] and talk.seen
    talk.step(2)
    assert not talk.seen
    talk.say("visualization", {"agvPosition": state_in("2", pose={"x": 1})["agvPosition"]})
    talk.step()
    assert talk.seen.position[0] == 1


@pytest.mark.parametrize(
    ("changes", "trouble", "is_seen"),
    [
        ({"pose": {"mapId": "cellar"}}, "is on the map 'cellar', and its map_id is 'map'", False),
        ({"pose": {"positionInitialized": False}}, "is not localized", False),
        ({"operatingMode": "MANUAL"}, "is in the operating mode 'MANUAL'", True),
        ({"safetyState": {"eStop": "REMOTE"}}, "is held by an emergency stop", True),
    ],
)
def test_one_that_cannot_drive_gets_no_order_and_is_reported(dialogue, changes, trouble, is_seen):
    talk, link = dialogue, dialogue.link
    talk.start()
    link.path = path_to(1)
    assert talk.tell(**changes) == []
    assert (link.trouble, bool(talk.seen)) == (trouble, is_seen)


@pytest.mark.parametrize(
    ("payload", "words"),
    [
        (b"\xff\xfe", "it is not UTF-8"),
        (b"[" * 100_000, "nested too deeply"),
        (b" " * 1_000_001, "it has 1,000,001 bytes, and the limit is 1,000,000"),
        (b"[]", "it must be keys with values"),
        (state_in("2.1.0", pose={"x": float("nan")}), "x must be within"),
        (state_in("2.1.0", nodeStates=None), "nodeStates must be a list"),
        (state_in("1.1.0"), "its version is '1.1.0', not 2.0, 2.1 or 3.0"),
    ],
    ids=lambda one: one if isinstance(one, str) else "",
)
def test_what_cannot_be_read_is_told_once_and_changes_nothing(dialogue, payload, words):
    dialogue.tell(pose={"x": 1})
    for _ in range(2):
        dialogue.say("state", payload)
        dialogue.step()
    (note,) = dialogue.link.notes
    assert words in note and dialogue.seen.position[0] == 1


VALUES = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(st.sampled_from(["x", "actionId", "errorReferences", "eStop"]), inner)
    ),
    max_leaves=4,
)


@given(st.sampled_from([*state_in("2.1.0"), "safetyState", "batteryState"]), VALUES)
def test_any_value_in_a_state_is_read_or_refused(key, value):
    with suppress(InputError):
        state = state_of(document_of(json.dumps(state_in("2.1.0") | {key: value}).encode()))
        assert state.pose is None or np.isfinite(state.pose[:3]).all()
