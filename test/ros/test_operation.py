"""The coordinator's node as an operator meets it: why robots wait, its journal and its console."""

import re
import signal
import socket

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from euclid_planner_interfaces.srv import SelectPassage, SelectRobot
from std_srvs.srv import Trigger
from support.console import Http
from support.fleets import CoordinatedFleet
from support.manual import run_python
from support.ros import PATIENCE, beside
from support.sites import box, on_site, ring

from euclid_planner import InputError
from euclid_planner.ros.client import Client

NODE = "/euclid_coordinator"
SITE = on_site(ring("a>b b>c c>d d>a", zones={"door": box(4, -1, 5, 1)}), [[2, 0]], "a", "c", "d")
CHAIN = "bolt waits for ada; ada waits for the zone 'door' to open"


@pytest.mark.endurance
def test_all_tell_the_same_and_a_successor_goes_on(probe, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as unused:
        port = unused.getsockname()[1]
    settings = {"journal": str(tmp_path / "journal"), "console_port": port}
    fleet = CoordinatedFleet(probe, SITE, coordinator=settings)
    diagnostics = probe.listen(DiagnosticArray, "/diagnostics")
    http = Http(port, re.search(r"#token=(\S+)", probe.log)[1])
    assert probe.call(SelectPassage, f"{NODE}/close", SelectPassage.Request(zone="door")).success
    for service, name in (("remove", "dot"), ("pause", "cog")):
        assert probe.call(SelectRobot, f"{NODE}/{service}", SelectRobot.Request(robot=name)).success
    numbers = [fleet.send("ada", [8, 0]).errand, beside(probe, lambda: http.send("bolt", [7, 0]))]

    def warned():
        own = [one.status for one in diagnostics if one.status[0].name == NODE]
        return own and CHAIN in own[-1][0].message and own[-1]

    summary, robots = probe.until(warned)
    assert summary.level == DiagnosticStatus.WARN
    assert {one.key: one.value for one in robots.values}["bolt"] == "waits for ada, (7, 0)"
    state = fleet.states()["ada"]
    assert (state.phase, state.waiting_for, state.place, state.goal[0]) == (
        "waiting",
        "door",
        "b",
        8,
    )
    assert beside(probe, http.robots)["bolt"]["blocker"] == fleet.states()["bolt"].blocker == "ada"
    table = beside(
        probe, lambda: run_python(tmp_path, "-m", "euclid_planner", "status", "--timeout", "240")
    )
    assert re.search(rf"\nbolt +waiting +\(7, 0\) +for \d+ s, {CHAIN}\ncog +paused\n", table)

    assert probe.call(Trigger, f"{NODE}/stop").success
    fleet.restart("coordinator")
    probe.until(
        lambda: "goes on from the journal" in probe.log and probe.log.count("picked up 3") > 0
    )
    with Client(NODE, timeout=PATIENCE) as client:
        phases = {"ada": "stopped", "bolt": "stopped", "cog": "paused"}
        probe.until(
            lambda: (
                {name: one.phase for name, one in beside(probe, client.statuses).items()} == phases
            )
        )
        assert beside(probe, client.zones)["door"].closed
        for call in (
            lambda: client.open_passage("door"),
            lambda: client.resume("cog"),
            client.resume,
        ):
            beside(probe, call)
    assert fleet.outcomes("ada", "bolt") == ["ada arrived", "bolt arrived"]
    assert [fleet.states()[name].errand for name in ("ada", "bolt")] == numbers
    np.testing.assert_allclose(fleet.positions(), [[8, 0], [7, 0], [8, 4], [0, 4]], atol=0.08)
    assert "contact between" not in probe.log
    for words in ("the fleet is stopped", "ada has arrived", "cog is resumed", "dot is removed"):
        assert words in probe.log


def test_a_real_fleet_has_a_journal_unasked_and_a_simulated_one_has_none(probe):
    for is_simulated, is_known in ((True, False), (True, False), (False, False), (False, True)):
        starts = probe.log.count("ready at")
        node = probe.start("coordinator", {"robots": ["ada"], "use_sim_time": is_simulated})
        probe.until(lambda starts=starts: probe.log.count("ready at") > starts, PATIENCE)
        with Client(NODE, timeout=PATIENCE) as client:
            try:
                client.add("bolt")
            except InputError as error:
                assert is_known and "there already is a robot bolt" in str(error)
            else:
                assert not is_known
        node.send_signal(signal.SIGINT)
        assert node.wait(PATIENCE) == 0
