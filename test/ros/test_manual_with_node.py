"""The manual's snippets and the examples that need a node."""

import shlex
import shutil
import subprocess

import pytest
import yaml
from euclid_planner_interfaces import msg
from euclid_planner_interfaces.srv import PlanFleet
from geometry_msgs.msg import Point
from support.manual import PAGES, commands, run_python, snippets
from support.missions import ROOT
from support.ros import probing

from euclid_planner.ros.nodes.coordinator_parameters import COORDINATOR_PARAMETERS
from euclid_planner.ros.nodes.follower import FOLLOWER_PARAMETERS
from euclid_planner.ros.nodes.planner_parameters import PLANNER_PARAMETERS
from euclid_planner.ros.nodes.simulator import SIMULATOR_PARAMETERS

(SERVICE_CALL,) = map(
    shlex.split, commands(ROOT / "README.md", "ros2 service call /euclid_planner")
)


@pytest.fixture(scope="module")
def ros(tmp_path_factory):
    with probing(tmp_path_factory.mktemp("planner")) as probe:
        probe.start("planner")
        probe.client(PlanFleet, "/euclid_planner/plan")
        yield probe


def test_the_request_of_the_readme(ros):
    *_, service, kind, text = SERVICE_CALL
    robots = [
        msg.Robot(name=robot["name"], waypoints=[Point(**point) for point in robot["waypoints"]])
        for robot in yaml.safe_load(text)["mission"]["robots"]
    ]
    assert kind == "euclid_planner_interfaces/srv/PlanFleet"
    assert ros.call(
        PlanFleet, service, PlanFleet.Request(mission=msg.Mission(robots=robots))
    ).success


@pytest.mark.skipif(not shutil.which("ros2"), reason="ros2cli is not installed")
def test_the_service_call_of_the_readme_as_pasted(ros):
    ros.activate()
    assert b"success=True" in subprocess.run(SERVICE_CALL, capture_output=True, timeout=60).stdout


def test_the_client(ros, tmp_path):
    ros.activate()
    (code,) = snippets(ROOT / "docs" / "ros.md", "python")
    assert "planned 2 robots" in run_python(tmp_path, "-c", code)
    assert "no room to pass" in run_python(tmp_path, "examples/05_fleet_manager.py")


def test_the_guide_for_a_fleet_manager(ros, tmp_path):
    ros.activate()
    page = ROOT / "docs" / "guides" / "fleet_manager.md"
    planned, refused = (run_python(tmp_path, "-c", code) for code in snippets(page, "python"))
    assert "the robots arrive after" in planned
    assert refused.startswith("no plan exists")
    assert [*map(shlex.split, commands(page, "ros2 service call"))] == [SERVICE_CALL]


def test_the_demo(probe, tmp_path):
    output = run_python(tmp_path, "examples/demo.py")
    assert "errands     24 done, 0 failed\n" in output
    assert "contacts    0\n" in output
    assert "euclid-planner serve examples/depot.yaml --simulate" in output
    assert (tmp_path / "demo.html").is_file()


def test_every_parameter_is_explained():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    names = [*PLANNER_PARAMETERS, *FOLLOWER_PARAMETERS, *SIMULATOR_PARAMETERS]
    names += COORDINATOR_PARAMETERS
    assert [name for name in names if f"`{name}`" not in text] == []
