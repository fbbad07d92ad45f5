"""What a robot does, whom it waits for, and one that is out of service."""

import numpy as np
import pytest
from support.missions import ROOT
from support.paths import PacedTraffic
from support.sites import box, lanes_of, on_site, ring
from support.traffic import Traffic, hall, work

from euclid_planner import InputError, RobotStatus, Waypoint, explanation, load_mission

LINE = {"places": {"a": [0, 0], "b": [2, 0], "c": [4, 0], "d": [12, 0], "e": [14, 0]}}
LINE["lanes"] = lanes_of("a-b b-c c-d d-e")


def phases_until_arrival(traffic, name):
    phases = []
    while name not in traffic.arrivals:
        assert traffic.time < 90
        traffic.step()
        phases.append(traffic.coordinator.status(name).phase)
    return list(dict.fromkeys(phases))


def test_an_errand_has_its_phases_its_goal_and_a_time_of_arrival():
    traffic = Traffic(on_site(ring(), "a"))
    status = traffic.coordinator.status
    assert status("ada") == RobotStatus("ada", "idle", reason="is idle")
    traffic.send("ada", Waypoint("c", dwell=3), "a")
    traffic.step()
    first = status("ada")
    assert (first.goal, first.place, first.waiting_for) == ((0, 0), "a", None)
    assert phases_until_arrival(traffic, "ada") == ["driving", "dwelling", "idle"]
    assert first.eta == pytest.approx(traffic.time, rel=0.1)
    assert (status("ada").goal, status("ada").eta) == (None, None)
    with pytest.raises(InputError, match="there is no robot 'zed'"):
        status("zed")


@pytest.mark.parametrize(
    ("passage", "awaited", "words"),
    [
        ("door", "door", "the zone 'door' to open"),
        (("d", "e"), "d-e", "the lane between 'd' and 'e' to open"),
    ],
)
def test_a_chain_leads_to_the_closure_that_causes_it(passage, awaited, words):
    site = LINE | {
        "lanes": lanes_of("a>b b>c c>d d-e e>f f>a"),
        "zones": {"door": box(8, -1, 9, 1)},
    }
    site["places"] = site["places"] | {"f": [7, 6]}
    traffic = Traffic(on_site(site, "c", "b", "a"))
    traffic.coordinator.close(passage)
    for name, goal in zip(traffic.mission.names, ([7, 6], [10.5, 3], [14, 0]), strict=True):
        traffic.send(name, goal)
    traffic.run(25)
    statuses = traffic.coordinator.statuses()
    assert [one.waiting_for for one in statuses.values()] == [awaited, "ada", "bolt"]
    assert {(one.phase, one.eta) for one in statuses.values()} == {("waiting", None)}
    assert all(5 < one.waited < 25 for one in statuses.values())
    told = f"cog waits for bolt; bolt waits for ada; ada waits for {words}"
    assert explanation(statuses, "cog") == told
    traffic.coordinator.open(passage)
    traffic.until_arrived("ada", "bolt", "cog")


def test_a_full_zone_names_who_is_in_it():
    site = ring("a>b b>c c>d d>a", zones={"cell": box(3, -1, 9, 1, capacity=1)})
    traffic = Traffic(on_site(site, "b", "a"))
    traffic.send("ada", Waypoint("b", dwell=30))
    traffic.send("bolt", "c")
    traffic.run(12)
    told = "bolt waits for ada to leave the zone 'cell'; ada is dwelling"
    assert explanation(traffic.coordinator.statuses(), "bolt") == told
    assert traffic.coordinator.status("bolt").waiting_for == "cell"


def test_those_behind_a_station_are_queued_in_the_order_of_their_turns():
    traffic = hall([5, 3], [2, 3], [9, 3], [11, 5], places={"desk": [6, 3]})
    for name in traffic.mission.names:
        traffic.send(name, Waypoint("desk", dwell=20), traffic.positions[name])
    traffic.run(12)
    served, *others = sorted(traffic.coordinator.statuses().values(), key=lambda one: one.eta)
    assert served.phase == "dwelling"
    assert {(one.phase, one.waiting_for) for one in others} == {("queued", "desk")}
    assert [one.blocker for one in others] == [served.name, others[0].name, others[1].name]
    assert np.diff([one.eta for one in others]).min() > 15


def test_a_queue_behind_a_closed_door_has_that_as_its_cause_and_no_time_of_arrival():
    traffic = Traffic(load_mission(ROOT / "examples" / "site.yaml"))
    traffic.coordinator.close("store_door")
    for name in traffic.mission.names:
        traffic.send(name, "store")
    traffic.run(75)  # until the queue has closed up
    statuses = traffic.coordinator.statuses()
    assert {one.eta for one in statuses.values()} == {None}
    for name in statuses:
        assert explanation(statuses, name).endswith("waits for the zone 'store_door' to open")


def test_an_idle_robot_makes_way_and_one_with_a_home_parks():
    site = {"places": LINE["places"] | {"s": [4, 2]}, "lanes": lanes_of("a-b b-c c-d d-e c-s")}
    traffic, seen = Traffic(on_site(site, "a", "c", home=["", "c"])), []
    traffic.send("ada", "e")
    for _ in range(300):
        traffic.step()
        seen.append(traffic.coordinator.status("bolt"))
    assert {"makes way for ada", "is parking"} <= {one.reason for one in seen}
    assert {one.goal for one in seen} == {None}


def test_a_robot_behind_a_stalled_one_says_so():
    traffic = Traffic(on_site(ring("a>b b>c c>d d>a"), "b", "a"))
    traffic.stall("ada")
    traffic.send("ada", "d")
    traffic.send("bolt", "c")
    for seconds in (11, 10):  # before and after others would go round it
        traffic.run(seconds)
        told = explanation(traffic.coordinator.statuses(), "bolt")
        assert told == "bolt waits for ada; ada is stalled"


def test_no_busy_robot_stands_for_long_and_is_said_to_drive():
    traffic = Traffic(load_mission(ROOT / "examples" / "depot.yaml"))
    step, stood, waits = traffic.step, dict.fromkeys(traffic.mission.names, 0), []

    def step_and_look():
        step()
        for name, one in traffic.coordinator.statuses().items():
            stood[name] = (stood[name] + 1) * (one.phase == "driving" and not traffic.speeds[name])
            waits.extend([one] * (one.phase == "waiting"))
        assert max(stood.values()) < 20

    traffic.step = step_and_look
    work(traffic, 60)
    assert len(waits) > 50 and np.mean([one.blocker is not None for one in waits]) > 0.9


@pytest.mark.parametrize("follows", ["trajectory", "path"])
def test_others_go_round_a_paused_robot_and_no_errand_fails_for_it(follows):
    site = ring("a-b b-c c-d d-a b-e")
    site["places"] = site["places"] | {"e": [11, 0]}
    mission = on_site(site, [[2, 0]], "a", "c", follows=follows)
    traffic = (PacedTraffic if follows == "path" else Traffic)(mission)
    coordinator = traffic.coordinator
    traffic.send("ada", "e")
    traffic.run(2)
    coordinator.pause("ada")
    traffic.run(3)
    spot = traffic.positions["ada"].copy()
    traffic.send("bolt", "b")
    traffic.send("cog", spot * [1, 0])
    coordinator.stop()
    coordinator.resume()
    traffic.until_arrived("bolt")
    traffic.run(35)
    assert traffic.positions["ada"] == pytest.approx(spot)
    assert (traffic.failures, coordinator.stalled) == ({}, ())
    assert explanation(coordinator.statuses(), "cog") == "cog waits for ada; ada is paused"
    assert coordinator.status("ada").place == "e"
    coordinator.resume("ada")
    traffic.until_arrived("ada", "cog")
    assert not traffic.failures


def test_a_paused_robot_may_be_carried_off_and_switched_off():
    traffic = Traffic(on_site(LINE, "c", "a"))
    traffic.coordinator.pause("ada")
    traffic.send("bolt", "d")
    traffic.run(5)
    assert traffic.coordinator.status("bolt").waiting_for == "ada"
    traffic.put("ada", [4, 3])
    traffic.run(2)
    traffic.unseen = ["ada"]
    traffic.until_arrived("bolt")
    assert traffic.coordinator.status("ada").phase == "paused"


def test_a_long_chain_keeps_its_cause_and_a_cycle_is_named():
    line = {
        f"r{i}": RobotStatus(f"r{i}", "waiting", blocker=f"r{i + 1}", reason=f"waits for r{i + 1}")
        for i in range(20)
    }
    told = explanation(line | {"r20": RobotStatus("r20", "silent")}, "r0")
    assert told.endswith("r4 waits for r5; 15 more wait in line; r20 is silent")
    ring = line | {"r1": RobotStatus("r1", "waiting", blocker="r0", reason="waits for r0")}
    assert explanation(ring, "r0") == "r0 waits for r1; r1 waits for r0; they wait in a cycle"
