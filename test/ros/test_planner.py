"""The planner node, as a real process."""

import signal
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import yaml
from euclid_planner_interfaces import msg
from euclid_planner_interfaces.msg import Status
from euclid_planner_interfaces.srv import PlanFleet
from nav_msgs.msg import Path as PathMessage
from rosgraph_msgs.msg import Clock
from std_srvs.srv import Trigger
from support.flying import SHARED_STATION
from support.interrupting import PLACES, interrupted_in_llvmlite
from support.missions import ROOT, SWAP, lattice_formations, swap
from support.ros import assert_controller_accepts, probing, request_for
from trajectory_msgs.msg import JointTrajectory, MultiDOFJointTrajectory
from visualization_msgs.msg import MarkerArray

from euclid_planner import Box, InputError, Mission, NoPlanError, certify, load_plan
from euclid_planner.cli import main
from euclid_planner.errors import RosError
from euclid_planner.ros.client import Client
from euclid_planner.ros.conversions.fields import point_message
from euclid_planner.ros.conversions.plans import plan_of
from euclid_planner.ros.conversions.times import SECOND, nanoseconds_of, time_message
from euclid_planner.ros.nodes.planner_parameters import PLANNER_PARAMETERS
from euclid_planner.ros.transport.outbox import LATCHED, SPARE_PUBLISHERS

CONFIG = ROOT / "config" / "planner.yaml"


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with probing(tmp_path_factory.mktemp("planner")) as probe:
        probe.process = probe.start("planner", ros_arguments=["--params-file", str(CONFIG)])
        probe.client(PlanFleet, "/euclid_planner/plan")
        yield probe


@pytest.fixture
def ros(shared):
    return shared.activate()


def named(*names, **settings):
    return Mission(SWAP, names, **settings)


def slow_request():
    formations = lattice_formations(np.random.default_rng(0), 6, 2500, 2)
    return request_for(Mission(formations, radius=0.5, time_limit=3), publish=False)


def test_each_robot_gets_its_very_first_trajectory(ros):
    for attempt in range(10):
        mission = named(f"a{attempt}", f"b{attempt}")
        inboxes = [ros.listen(JointTrajectory, f"/{n}/joint_trajectory") for n in mission.names]
        called = ros.now()
        answer = ros.plan(request_for(mission))
        assert answer.success
        assert nanoseconds_of(answer.plan.header.stamp) > called + SECOND // 2
        for inbox, trajectory in zip(inboxes, answer.plan.trajectories, strict=True):
            ros.until(inbox.__len__, 10)
            assert inbox[0] == trajectory
            assert inbox[0].header == answer.plan.header
            assert_controller_accepts(inbox[0], ["x", "y"])
        assert certify(mission, plan_of(answer.plan)) == answer.plan.clearance


def test_a_packed_answer_has_the_points_that_the_robots_get(ros):
    mission = named("brief", "curt", quality="first", yaws=[[0, 1], [2, 3]])
    inboxes = [ros.listen(JointTrajectory, f"/{name}/joint_trajectory") for name in mission.names]
    ros.be_discovered()
    answer = ros.plan(request_for(mission, pack_trajectories=True)).plan
    assert (answer.names, answer.trajectories) == (["brief", "curt"], [])
    ros.until(lambda: all(inboxes), 10)
    assert answer.header == inboxes[0][0].header
    points = [point for inbox in inboxes for point in inbox[0].points]
    assert list(answer.packed.counts) == [len(inbox[0].points) for inbox in inboxes]
    assert list(answer.packed.times) == [nanoseconds_of(one.time_from_start) for one in points]
    for key in ("positions", "velocities", "accelerations"):
        assert list(getattr(answer.packed, key)) == [x for one in points for x in getattr(one, key)]
    assert certify(mission, plan_of(answer)) == answer.clearance


def test_errands_come_back_with_each_robots_arrivals_and_waypoint_markers(ros):
    def drawn():
        latest = shown[-1].markers if shown else []
        return {one.id: len(one.points) for one in latest if one.ns == "waypoints"}

    shown = ros.listen(MarkerArray, "/euclid_planner/markers", LATCHED)
    with Client() as client:
        result = client.plan(SHARED_STATION)
    assert certify(SHARED_STATION, result) > 1 - 2e-6
    assert [len(one.arrivals) for one in result.trajectories] == [3, 4, 1]
    assert result.flowtime_ratio >= 1
    ros.until(lambda: drawn() == {0: 1, 1: 2}, 10)


def test_the_last_plan_and_its_markers_are_latched(ros):
    answer = ros.plan(request_for(swap()))
    plans = ros.listen(msg.Plan, "/euclid_planner/last_plan", LATCHED)
    markers = ros.listen(MarkerArray, "/euclid_planner/markers", LATCHED)
    ros.until(lambda: answer.plan in plans and markers, 10)
    # Markers follow their plan, so those of the plan before may still come first.
    ros.until(lambda: [marker.ns for marker in markers[-1].markers].count("paths") == 2, 10)


def test_a_plan_goes_to_all_robots_or_to_none(ros):
    early = ros.listen(JointTrajectory, "/early/joint_trajectory")
    ros.be_discovered()
    status = ros.plan(request_for(named("early", "absent"))).status
    assert status.code == Status.INVALID_MISSION
    assert "no subscriber for absent: start the follower" in status.message
    start = time_message(ros.now() + 60 * SECOND)
    answer = ros.plan(request_for(named("late", "later"), start=start))
    assert answer.success
    assert answer.status.message.endswith("no subscriber for late and later")
    late = ros.listen(JointTrajectory, "/late/joint_trajectory")
    ros.be_discovered()
    ros.idle(0.5)
    assert not (early or late)
    later = ros.listen(JointTrajectory, "/later/joint_trajectory")
    ros.until(lambda: late and later, 10)


def spoil(request, path, value):
    *parents, field = path.split(".")
    for part in parents:
        request = request[int(part)] if part.isdigit() else getattr(request, part)
    setattr(request, field, value)


def test_bad_requests_get_a_reason_and_publish_nothing(ros):
    inbox = ros.listen(JointTrajectory, "/quiet/joint_trajectory")
    line = msg.Box(max=point_message([4, 0]))
    for path, value, code, words in [
        ("mission.robots.1.name", "amr-1", Status.INVALID_MISSION, "'amr-1' cannot be part"),
        ("mission.robots.1.name", "a" * 240, Status.INVALID_MISSION, "limit is 247"),
        ("mission.robots.1.max_speed", -2.0, Status.INVALID_MISSION, "max_speed of bolt"),
        ("mission.robots.1.waypoints.1.x", 3.9, Status.INVALID_MISSION, "formation 1: 0.10 m"),
        ("mission.robots.1.waypoints.1.y", np.nan, Status.INVALID_MISSION, "bolt is at (0, nan)"),
        ("mission.robots.1.waypoints.1.z", 1.0, Status.INVALID_MISSION, "bolt has z = 1"),
        ("mission.robots.1.waypoints", [point_message([0, 0])] * 1001, 1, "1,001 formations"),
        ("mission.robots", [], Status.INVALID_MISSION, "no robots"),
        ("mission.obstacles", [msg.Obstacle(type="cone")], Status.INVALID_MISSION, "'cone'"),
        ("mission.workspace", line, Status.NO_PLAN, "quiet"),
        ("start", time_message(ros.now() - 1), Status.INVALID_MISSION, "already past"),
    ]:
        request = request_for(named("quiet", "bolt"))
        spoil(request, path, value)
        answer = ros.plan(request)
        assert (answer.success, answer.status.code) == (False, code)
        assert words in answer.status.message
    assert ros.plan(request_for(named("quiet", "bolt"), publish=False)).success
    ros.idle(0.3)
    assert not inbox


def test_parameters_are_checked_and_fill_in_what_a_request_leaves_out(ros):
    for name, value in [
        ("radius", -1.0),
        ("radius", "big"),
        ("method", "best"),
        ("start_delay", 0.0),
        ("joint_names", ["x", "x"]),
        ("trajectory_topic", "shared"),
        ("trajectory_topic", "{robot}/a b"),
    ]:
        refusal = ros.set(name, value)
        assert not refusal.successful
        assert name in refusal.reason
    robots = [
        msg.Robot(name=name, waypoints=[point_message(points[index]) for points in SWAP])
        for index, name in enumerate(["ada", "bolt"])
    ]
    assert ros.set("radius", 1).successful
    answer = ros.plan(PlanFleet.Request(mission=msg.Mission(robots=robots)))
    assert ros.set("radius", 0.25).successful
    assert certify(swap(radius=1), plan_of(answer.plan)) == answer.plan.clearance


def test_the_configuration_file_lists_every_parameter_at_its_default():
    (section,) = yaml.safe_load(CONFIG.read_text()).values()
    assert section["ros__parameters"] == {k: d.default for k, d in PLANNER_PARAMETERS.items()}


def test_concurrent_calls_get_their_own_answers_during_a_long_plan(ros):
    client = ros.client(PlanFleet, "/euclid_planner/plan")
    slow = client.call_async(slow_request())
    assert ros.get("frame_id") == "map"
    assert not slow.done()
    calls = [client.call_async(request_for(named(f"c{i}", f"d{i}"))) for i in range(40)]
    assert [ros.result(call).plan.names for call in calls] == [
        [f"c{i}", f"d{i}"] for i in range(40)
    ]
    assert ros.result(slow).status.code in (Status.OK, Status.NO_PLAN)


@pytest.mark.endurance
def test_nothing_piles_up_over_a_thousand_calls(ros):
    def megabytes():
        return int(Path(f"/proc/{ros.process.pid}/statm").read_text().split()[1]) * 4096 / 2**20

    client = ros.client(PlanFleet, "/euclid_planner/plan")
    for first in range(0, 1000, 4):
        if first == 300:
            settled = megabytes()
        requests = (request_for(named(f"e{first + i}", f"f{first + i}")) for i in range(4))
        assert all(ros.result(call).success for call in list(map(client.call_async, requests)))
    assert megabytes() - settled < 15
    published = ros.node.get_publisher_names_and_types_by_node
    ros.until(lambda: len(published("euclid_planner", "/")) < SPARE_PUBLISHERS + 15, 10)


def test_the_client_and_the_call_command(ros, tmp_path, capsys):
    with Client() as client:
        assert client.plan(swap()).names == ("ada", "bolt")
        with pytest.raises(InputError, match="amr-1"):
            client.plan(named("amr-1", "bolt"))
        with pytest.raises(NoPlanError, match="ada"):
            client.plan(swap(workspace=Box([0, 0], [4, 0])))
    with Client("/nobody", timeout=0.2) as client, pytest.raises(RosError, match="not running"):
        client.plan(swap())
    assert main(["call", str(ROOT / "examples/swap.yaml"), "-o", str(tmp_path / "plan.json")]) == 0
    assert "published" in capsys.readouterr().out
    assert len(load_plan(tmp_path / "plan.json").arrivals) == 3


def test_other_kinds_of_message_are_published_and_braked_on_request(ros):
    for name, value in {"multi_dof_topic": "{robot}/command", "path_topic": "{robot}/path"}.items():
        assert ros.set(name, value).successful
    commands = ros.listen(MultiDOFJointTrajectory, "/kite/command")
    paths = ros.listen(PathMessage, "/kite/path")
    ros.listen(JointTrajectory, "/lark/joint_trajectory")
    ros.be_discovered()
    answer = ros.plan(request_for(named("kite", "lark")))
    assert answer.success
    ros.until(lambda: commands and paths, 10)
    assert commands[0].header == paths[0].header == answer.plan.header
    for given, same in zip(answer.plan.trajectories[0].points, commands[0].points, strict=True):
        parts = same.transforms[0].translation, same.velocities[0].linear
        assert [v for part in parts for v in (part.x, part.y)] == pytest.approx(
            [*given.positions, *given.velocities], abs=1e-9
        )
        assert (same.time_from_start, same.transforms[0].rotation.w) == (given.time_from_start, 1)
    assert [paths[0].poses[at].pose.position.x for at in (0, -1)] == pytest.approx([0, 4])
    ros.call(Trigger, "/euclid_planner/stop")
    ros.until(lambda: commands[-1].header != answer.plan.header, 10)

    assert ros.set("multi_dof_period", 0.01).successful
    ros.plan(request_for(named("kite", "lark")))
    ros.until(lambda: len(commands[-1].points) > 500, 10)
    assert ros.set("path_topic", "{robot}/command").successful
    assert "share the topic" in ros.plan(request_for(swap())).status.message
    for name, value in {"multi_dof_topic": "", "path_topic": "", "multi_dof_period": 0.0}.items():
        assert ros.set(name, value).successful


def test_namespace_names_and_simulated_time_then_interrupt_while_planning(probe):
    parameters = {
        "use_sim_time": True,
        "trajectory_topic": "{robot}/controller/path",
        "joint_names": ["{robot}_x", "{robot}_y", "{robot}_z"],
    }
    process = probe.start("planner", parameters, ["-r", "__ns:=/hall"])
    client = probe.client(PlanFleet, "/hall/euclid_planner/plan")
    inbox = probe.listen(JointTrajectory, "/hall/ada/controller/path")
    probe.listen(JointTrajectory, "/hall/bolt/controller/path")
    clock = probe.node.create_publisher(Clock, "/clock", 1)
    request = request_for(replace(swap(), formations=np.pad(SWAP, [(0, 0), (0, 0), (0, 1)])))

    def stamped_on_simulated_time():
        clock.publish(Clock(clock=time_message(100 * SECOND)))
        probe.result(client.call_async(request))
        return inbox and inbox[-1].header.stamp.sec == 100

    probe.until(stamped_on_simulated_time)
    assert_controller_accepts(inbox[-1], ["ada_x", "ada_y", "ada_z"])
    client.call_async(slow_request())
    probe.idle(1)
    process.send_signal(signal.SIGINT)
    assert process.wait(30) == 0


def test_a_bad_parameter_stops_the_start_with_a_reason(probe):
    assert probe.start("planner", {"radius": -1.0}).wait(60) == 2
    assert "radius must be zero or more" in probe.log


def test_a_starting_node_ends_cleanly_on_ctrl_c_in_llvmlite(probe):
    run = interrupted_in_llvmlite(PLACES[0], "euclid_planner.ros.nodes.planner", "main")
    assert run.returncode == 0, run.stderr
    assert "loading kernels" in run.stderr and "ready" not in run.stderr
