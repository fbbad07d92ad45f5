"""Real processes that are killed, share a journal, or run out of disk."""

import json
import resource
import subprocess
import sys
import threading
from contextlib import suppress
from http.client import HTTPException

import numpy as np
import pytest
from support.console import Served
from support.mqtt import Mosquitto, VirtualVehicles
from support.sites import box, on_site, ring
from support.waiting import until

from euclid_planner import Vehicle, save_mission

pytestmark = pytest.mark.endurance

KILLS = 8
SITE = ring(zones={"door": box(5, 3, 6, 5)})
QUICK = {"max_speed": 4, "max_acceleration": 8}


@pytest.fixture
def served(tmp_path, kept):
    save_mission(on_site(SITE, "a", "d", "c", **QUICK), tmp_path / "site.json")
    return kept(
        Served(tmp_path, tmp_path / "site.json", "--simulate", "--journal", tmp_path / "journal")
    )


def facts(served):
    """All that a caller can set, and how far each errand has got."""
    fleet, robots = served.get("fleet"), served.robots()
    own = {"stopped": fleet["stopped"], "closed": bool(fleet["closed_zones"])}
    own |= {f"paused {name}": one["phase"] == "paused" for name, one in robots.items()}
    own |= {f"goal {name}": one["goal"] for name, one in robots.items()}
    return own, {one["errand"]: one["waypoints_reached"] for one in robots.values()}


def any_call(random):
    """A path, a body, and the fact that it sets. No errand ends by itself."""
    name, flag = random.choice(["ada", "bolt", "cog"]), bool(random.random() < 0.4)
    goal = [round(random.uniform(1, 7), 3), 0]
    errand = {"waypoints": [[goal[0] - 0.5, 0], {"position": goal, "dwell": 999}]}
    return [
        (f"robots/{name}/errand", errand, f"goal {name}", goal),
        (f"robots/{name}/{'pause' if flag else 'resume'}", None, f"paused {name}", flag),
        ("stop" if flag else "resume", None, "stopped", flag),
        ("close" if flag else "open", {"zone": "door"}, "closed", flag),
    ][random.integers(4)]


def test_no_kill_loses_what_was_acknowledged(served):
    """Calls follow each other without a gap, so most kills come in the midst of one."""
    moments, calls, acknowledged = np.random.default_rng(0), np.random.default_rng(1), 0
    for _ in range(KILLS):
        known, _ = facts(served)
        threading.Timer(moments.uniform(0, 0.7), served.process.kill).start()
        with suppress(OSError, HTTPException):
            while True:
                path, body, key, value = any_call(calls)
                served.post(path, body)
                known[key], acknowledged = value, acknowledged + 1
        served.kill()
        served.start()
        assert facts(served)[0] in (known, known | {key: value})  # the last had no answer
    assert acknowledged > KILLS


def test_an_errand_goes_on_from_its_waypoint_and_a_second_process_is_refused(served, tmp_path):
    number = served.send("ada", [3, 0], {"place": "b", "dwell": 1}, [5, 0])
    second = [sys.executable, "-m", "euclid_planner", "serve", tmp_path / "site.json", "--simulate"]
    until(lambda: served.robots()["ada"]["waypoints_reached"] >= 2)
    served.kill()
    served.start()
    assert served.robots()["ada"]["waypoints_reached"] >= 2
    refused = subprocess.run(
        [*second, "--port", "0", "--journal", tmp_path / "journal"],
        capture_output=True,
        text=True,
        timeout=240,
    )
    assert refused.returncode == 2 and "is in use by another process" in refused.stderr
    ada = served.until_robot("ada", done=True, error=None, errand=number)
    assert ada["position"] == pytest.approx([5, 0], abs=0.01)


def test_a_full_disk_refuses_errands_and_the_fleet_goes_on_and_can_be_stopped(served):
    """The limit on a file's size makes writes fail. The log stays below it."""
    number, unlimited = served.send("ada", {"place": "b", "dwell": 1}), resource.RLIM_INFINITY
    resource.prlimit(served.process.pid, resource.RLIMIT_FSIZE, (4000, unlimited))
    for name in ("ada", "bolt"):
        response = served.request("POST", f"/api/robots/{name}/errand", {"waypoints": [[1, 0]]})
        assert (
            response.status == 507
            and "journal cannot be written" in json.loads(response.text)["detail"]
        )
    served.until_robot("ada", done=True, error=None, errand=number, position=[8, 0])
    assert "but that is not recorded" in served.post("stop")["message"]
    assert (
        served.get("fleet")["stopped"] and "free some space" in served.get("fleet")["troubles"][0]
    )
    assert "euclid_journal_failing 1" in served.request("GET", "/metrics").text
    resource.prlimit(served.process.pid, resource.RLIMIT_FSIZE, (unlimited, unlimited))
    until(lambda: not served.get("fleet")["troubles"])
    served.kill()
    served.start()
    robots = served.robots()
    assert served.get("fleet")["stopped"]
    assert (robots["ada"]["errand"], robots["ada"]["done"], robots["bolt"]["errand"]) == (
        number,
        True,
        None,
    )


def test_a_fleet_that_is_killed_while_the_disk_is_full_comes_back_stopped(served):
    resource.prlimit(served.process.pid, resource.RLIMIT_FSIZE, (4000, 4000))
    assert "not recorded" in served.post("robots/ada/pause")["message"]
    served.kill()
    served.start()
    assert served.get("fleet")["stopped"] and "were not recorded" in served.log


def test_real_vehicles_have_a_journal_unasked_and_go_on_after_a_kill(tmp_path, kept):
    mosquitto = kept(Mosquitto(tmp_path))
    vehicles, address = kept(VirtualVehicles(mosquitto)), Vehicle("acme", "ada")
    save_mission(
        on_site(ring(), "a", vda5050=[address], max_speed=2, max_acceleration=4),
        tmp_path / "site.json",
    )
    served = kept(Served(tmp_path, tmp_path / "site.json", "--mqtt-url", mosquitto.url))
    assert "there is no pose of ada" in served.get("fleet")["troubles"][0]
    vehicles.tell("start", "ada", 0, 0)
    number = served.send("ada", [2, 0], "b")
    until(lambda: served.robots()["ada"]["waypoints_reached"] == 1)
    served.kill()
    served.start()
    ada = served.until_robot("ada", done=True, error=None, errand=number)
    assert ada["position"] == pytest.approx([8, 0], abs=0.15)
    assert len(list((tmp_path / "state" / "euclid_planner").glob("serve-*.sqlite"))) == 1
