"""The server as a fleet manager uses it, and as others must not."""

import json
import os
import shlex
import shutil
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from prometheus_client.parser import text_string_to_metric_families
from support.console import Served
from support.manual import commands
from support.missions import ROOT
from support.sites import box, on_site, ring
from support.waiting import until

from euclid_planner import save_mission
from euclid_planner.cli import main
from euclid_planner.console.web import schemas

ODD = "a/b c?<i>%41"
QUICK = {"max_speed": 4, "max_acceleration": 8}
SITE = on_site(ring(zones={"door": box(5, -1, 6, 1)}), "a", "d", names=["ada", ODD], **QUICK)


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    save_mission(SITE, file := (folder := tmp_path_factory.mktemp("http")) / "site.json")
    with closing(Served(folder, file, "--simulate", token=None)) as served:
        yield served
    assert not (folder / "state").exists()


def metric(served, name, **labels):
    families = text_string_to_metric_families(
        served.request("GET", "/metrics", Authorization="").text
    )
    samples = [one for family in families for one in family.samples]
    return next(one.value for one in samples if (one.name, one.labels) == (name, labels))


def test_a_fleet_manager_s_day(served, capsys):
    for lane in (["c", "d"], ["b", "c"]):
        served.post("close", {"lane": lane})
    assert served.post("close", {"zone": "door"}) == {"message": "the zone 'door' is closed"}
    number = served.send("ada", [1, 0], {"place": "b", "dwell": 0.1})
    assert served.send("ada", [1, 0], {"place": "b", "dwell": 0.1}) == number
    assert served.get("robots/ada").items() >= {"goal": [8, 0], "place": "b", "done": False}.items()
    served.until_robot("ada", phase="waiting", waiting_for="door", waypoints_reached=1)
    assert served.get("zones")["zones"] == [
        {"name": "door", "closed": True, "inside": [], "wanted_by": ["ada"]}
    ]
    assert metric(served, "euclid_robots", phase="waiting") == 1
    assert main(["status", "ada", "--url", f"{served.url}#token={served.token}"]) == 0
    assert capsys.readouterr().out.endswith("ada waits for the zone 'door' to open\n")

    served.post("stop")
    served.post("open", {"zone": "door"})
    assert (
        served.get("fleet").items() >= {"stopped": True, "closed_zones": [], "troubles": []}.items()
    )
    assert served.post("robots/ada/pause") == {"message": "ada is paused"}
    served.post("resume")
    assert served.robots()["ada"]["phase"] == "paused"
    served.post("robots/ada/resume")
    arrived = served.until_robot("ada", done=True, error=None, errand=number)
    assert arrived["position"] == pytest.approx([8, 0], abs=0.01)
    assert arrived.keys() == schemas.ROBOT["properties"].keys()
    assert metric(served, "euclid_errands_total", outcome="arrived") == 1
    assert served.get("events")[0]["text"] == "ada has arrived"
    assert (
        until(lambda: (figures := served.get("statistics"))["arrived"] and figures).keys()
        == schemas.STATISTICS["properties"].keys()
    )

    served.send(ODD, "a")
    served.post("robots/a%2Fb%20c%3F%3Ci%3E%2541/cancel")
    assert served.robots()[ODD]["error"] == f"the errand of {ODD} was cancelled"
    served.call("PUT", "robots/cog", {"home": "c", "radius": 0.2})
    served.until_robot("cog", phase="idle", position=[8, 4], radius=0.2)
    served.call("DELETE", "robots/cog")
    assert list(served.robots()) == ["ada", ODD]


@pytest.mark.parametrize(
    ("call", "body", "status", "words"),
    [
        ("POST robots/zed/errand", {"waypoints": ["a"]}, 404, "there is no robot 'zed'"),
        ("GET robots/zed", None, 404, "there is no robot 'zed'"),
        (
            "POST robots/ada/errand",
            {"waypoints": ["e"]},
            422,
            "waypoint 0 of ada: there is no place",
        ),
        ("POST robots/ada/errand", {"waypoints": [[4, 2]]}, 422, "from the nearest lane"),
        ("POST robots/ada/errand", {"waypoints": []}, 422, "ada has no waypoints"),
        ("POST robots/ada/errand", {"waypoints": [[0, 0]] * 1001}, 422, "1,000"),
        ("POST robots/ada/errand", {"waypoint": ["a"]}, 422, "did you mean 'waypoints'?"),
        (
            "POST robots/ada/errand",
            {"waypoints": ["a"], "priority": "high"},
            422,
            "priority must be a number",
        ),
        ("POST robots/ada/errand", {"waypoints": ["\ud800"]}, 422, "there is no place"),
        ("POST robots/ada/errand", '{"waypoints": [[NaN, 1e999]]}', 422, "ada"),
        ("POST robots/ada/errand", '{"waypoints": [', 422, "not valid JSON"),
        ("POST robots/ada/errand", "[" * 100_000, 422, "nested too deeply"),
        ("POST robots/ada/errand", b"\xff\xfe", 422, "UTF-8"),
        ("POST close", {"lane": ["a", "c"]}, 422, "no lane joins 'a' and 'c'"),
        ("POST close", None, 422, 'give either {"zone"'),
        ("PUT robots/cog", {"self": 1}, 422, "unknown key 'self'"),
        ("PUT robots/cog", {"home": "c", "radius": {}}, 422, "radius"),
        ("PUT robots/cog", {}, 422, "needs a home to appear on"),
        ("GET statistics?minutes=0", None, 422, "minutes"),
    ],
    ids=lambda value: str(value)[:30].encode(errors="replace").decode(),
)
def test_bad_input_is_refused_with_the_reason(served, call, body, status, words):
    method, path = call.split()
    before = served.robots()["ada"]["errand"]
    response = served.request(method, f"/api/{path}", body)
    assert (response.status, words in json.loads(response.text)["detail"]) == (status, True), (
        response.text
    )
    assert served.robots()["ada"]["errand"] == before


def test_a_body_is_limited_whether_it_tells_its_length_or_not(served):
    head = f"POST /api/close HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer {served.token}\r\n"
    chunk = f"Transfer-Encoding: chunked\r\n\r\n{300_000:x}\r\n{' ' * (256 * 1024 + 1)}"
    for rest in ("Content-Length: 999999999\r\n\r\n", chunk):
        with socket.create_connection(("127.0.0.1", served.port)) as connection:
            connection.sendall((head + rest).encode())
            assert connection.recv(99).startswith(b"HTTP/1.1 413")


def test_every_call_needs_the_token_and_is_described(served):
    described = json.loads(served.request("GET", "/openapi.json", Authorization="").text)["paths"]
    calls = [(method.upper(), path) for path, own in described.items() for method in own]
    assert {("GET", "/api/robots"), ("POST", "/api/robots/{name}/errand")} <= set(calls)
    assert "waypoints" in json.dumps(described["/api/robots/{name}/errand"]["post"]["requestBody"])
    unlisted = [("GET", f"/api/{path}") for path in ("site", "live", "history?time=0", "what")]
    for method, path in {*calls, *unlisted} - {("GET", "/metrics")}:
        for header in ("", "Bearer", "Bearer wröng", f"Basic {served.token}"):
            assert (
                served.request(method, path.format(name="ada"), Authorization=header).status == 401
            )
    assert not served.get("fleet")["stopped"] and len(served.token) >= 32


def test_another_origin_can_do_nothing(served):
    own = {"Origin": served.url[:-1]}
    assert served.request("GET", "/api/robots", **own).status == 200
    for headers in (
        {"Origin": "http://other.invalid"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site", **own},
    ):
        for method in ("POST", "OPTIONS"):
            response = served.request(method, "/api/stop", **headers)
            assert (response.status, response.getheader("Access-Control-Allow-Origin")) == (
                403,
                None,
            )
    assert served.request("GET", "/metrics", Host="other.invalid", Authorization="").status == 401
    assert "frame-ancestors 'none'" in served.request("GET", "/").getheader(
        "Content-Security-Policy"
    )
    assert not served.get("fleet")["stopped"]


def test_it_binds_to_loopback_only(served):
    listening = [
        line.split()[1]
        for line in Path("/proc/net/tcp").read_text().splitlines()
        if line.split()[3] == "0A"
    ]
    assert [one for one in listening if one.endswith(f":{served.port:04X}")] == [
        f"0100007F:{served.port:04X}"
    ]


def test_the_fleet_goes_on_whatever_clients_and_the_server_do(served):
    served.post("open", {"zone": "door"})
    with (
        socket.create_connection(("127.0.0.1", served.port)) as slow,
        ThreadPoolExecutor(16) as pool,
    ):
        slow.sendall(b"POST /api/robots/ada/errand HTTP/1.1\r\nHost")
        flood = [pool.submit(served.send, "ada", [1 + index / 100, 0]) for index in range(200)]
        assert len({one.result() for one in flood}) == 200
    arrivals = served.log.count("ada has arrived")
    served.send("ada", {"position": [2, 0], "dwell": 1})
    pid = served.process.pid
    (server,) = map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split())
    os.kill(server, signal.SIGSTOP)
    until(lambda: served.log.count("ada has arrived") > arrivals)
    os.kill(server, signal.SIGKILL)
    assert served.robots()["ada"]["position"] == pytest.approx([2, 0], abs=0.01)
    assert "the console's server has ended, and is started again" in served.log


def curl(line, served):
    if not shutil.which("curl"):
        pytest.skip("curl is not installed")
    command = [*shlex.split(line.replace("8080", str(served.port))), "--fail", "--noproxy", "*"]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout


def test_the_guide_to_a_shift(tmp_path, kept):
    page = ROOT / "docs" / "guides" / "shift.md"
    (start,) = commands(page, "EUCLID_PLANNER_TOKEN=")
    _, _, _, file, *flags, journal = start.split()
    served = kept(Served(tmp_path, ROOT / file, *flags, tmp_path / journal, token="secret"))
    close, send, ask, *go_on = commands(page, "curl")
    curl(close, served)
    curl(send, served)
    served.until_robot("dash", phase="waiting", waiting_for="store_door")
    served.kill()
    served.start()
    served.until_robot("dash", phase="waiting", waiting_for="store_door")
    assert json.loads(curl(ask, served))["place"] == "packing"
    for line in go_on:
        curl(line, served)
    served.until_robot("dash", phase="driving")


def test_the_calls_of_the_manual(tmp_path, kept):
    (start,) = commands(ROOT / "docs" / "http.md", "EUCLID_PLANNER_TOKEN=")
    *_, file, flag = start.split()
    served = kept(Served(tmp_path, ROOT / file, flag, token="secret"))
    lines = commands(ROOT / "docs" / "http.md", "curl")
    for line in lines:
        curl(line, served)
    assert len(lines) > 2 and served.robots()["ada"]["errand"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--simulate", "--port", "{port}"], "the console cannot listen on 127.0.0.1"),
        (["--simulate", "--port", "70000"], "the console cannot listen on 127.0.0.1"),
        (["--mqtt-url", "mqtt://127.0.0.1:{port}"], "each robot needs vda5050"),
    ],
)
def test_a_start_that_cannot_work_says_why(capsys, flags, words):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        flags = [flag.format(port=taken.getsockname()[1]) for flag in flags]
        assert main(["serve", str(ROOT / "examples" / "site.yaml"), *flags]) == 2
    assert words in capsys.readouterr().err


def test_a_missing_package_and_a_missing_console_are_named(served, capsys, monkeypatch):
    assert main(["status", "--url", f"{served.url}#token=wrong"]) == 2
    assert main(["status", "zed", "--url", f"{served.url}#token={served.token}"]) == 2
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        assert main(["status", "--url", f"127.0.0.1:{unused.getsockname()[1]}"]) == 1
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    assert main(["serve", str(ROOT / "examples" / "site.yaml"), "--simulate"]) == 2
    told = capsys.readouterr().err
    for words in (
        "Authorization: Bearer",
        "no robot 'zed'",
        "no console answers",
        "'euclid_planner[console]'",
    ):
        assert words in told
