"""The generated world and bridge. `test/stacks` runs Gazebo itself."""

import subprocess
import sys
from ctypes.util import find_library
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from support.missions import ROOT

from euclid_planner import Box, Cylinder, InputError, Mission, Sphere
from euclid_planner.formats.sdf.world import world_sdf
from euclid_planner.ros.bringup.fleet import Bringup
from euclid_planner.ros.bringup.gazebo import write_gazebo_files

WORKSHOP = ROOT / "examples" / "workshop.yaml"
FLAT = Mission(
    [[[0, 0], [4, 0], [8, 0]], [[4, 0], [8, 0], [0, 0]]],
    ["y", "no", "ground"],
    radius=[0, 0.2, 0.3],
    obstacles=[Box([0, 2], [1, 2]), Sphere([3, 3], 0.5), Cylinder([5, 3], 0.5)],
)
MIXED = Bringup(FLAT, "holonomic, differential, drone")
AERIAL = Bringup(
    Mission(
        [[[0, 0, 1]], [[4, 0, 2]]],
        obstacles=[Box([0, 2, 1], [1, 3, 2]), Sphere([3, 3, 1], 0.5), Cylinder([5, 3], 0.5)],
    )
)


def sdformat_accepts(path):
    library = find_library("sdformat12") or pytest.skip("libsdformat12 is not installed")
    code = "import ctypes, sys; sys.exit(ctypes.CDLL(sys.argv[1]).cmdCheck(sys.argv[2].encode()))"
    run = subprocess.run([sys.executable, "-c", code, library, path], capture_output=True)
    return run.returncode == 0 and b"Warning" not in run.stdout + run.stderr


@pytest.mark.parametrize("fleet", [MIXED, AERIAL])
def test_libsdformat_accepts_the_world_and_not_a_spoilt_one(tmp_path, fleet):
    write_gazebo_files(fleet, tmp_path)
    world = tmp_path / "world.sdf"
    assert sdformat_accepts(world)
    solids = ElementTree.parse(world).findall("*/model[static]/link/collision")
    assert len(solids) == 3 + (fleet is MIXED)  # only wheels need a ground
    world.write_text(world.read_text().replace("solid1", "solid0"))
    assert not sdformat_accepts(world)


def test_world_bridge_and_a_running_follower_agree_on_every_topic(probe, tmp_path):
    parameters = write_gazebo_files(MIXED, tmp_path)
    assert all(values["use_sim_time"] for values in parameters.values())
    bridge = yaml.safe_load((tmp_path / "bridge.yaml").read_text())
    world = ElementTree.parse(tmp_path / "world.sdf")

    def bridged(direction):
        entries = [entry for entry in bridge if entry["direction"] == direction]
        ros = {
            ("/" + entry["ros_topic_name"].lstrip("/"), entry["ros_type_name"]) for entry in entries
        }
        return ros, {entry["gz_topic_name"] for entry in entries}

    (to_gz, commands), (to_ros, reports) = bridged("ROS_TO_GZ"), bridged("GZ_TO_ROS")
    assert commands == {topic.text for topic in world.iterfind(".//plugin/topic")}
    assert reports == {"/clock"} | {
        topic.text for topic in world.iterfind(".//plugin[odom_frame]/odom_topic")
    }

    probe.start("follower", parameters["follower"])
    probe.until(lambda: "follower" in probe.node.get_node_names() and "driving" in probe.log)

    def used(lookup, *kinds):
        return {
            (topic, types[0])
            for topic, types in lookup("follower", "/")
            if types[0].endswith(kinds)
        }

    probe.until(
        lambda: used(probe.node.get_publisher_names_and_types_by_node, "Twist") == to_gz, 10
    )
    assert used(probe.node.get_subscriber_names_and_types_by_node, "Odometry", "Clock") == to_ros


def test_a_model_of_the_users_own_gets_each_robots_name_pose_and_topics(tmp_path):
    own = ElementTree.fromstring(world_sdf(FLAT, ["differential"] * 3)).findall("*/model")[-1]
    visual = ElementTree.SubElement(own.find("link"), "visual", name="mesh")
    visual.append(ElementTree.fromstring("<geometry><mesh><uri>hull.stl</uri></mesh></geometry>"))
    (tmp_path / "model.sdf").write_bytes(b'<sdf version="1.9">%s</sdf>' % ElementTree.tostring(own))
    write_gazebo_files(
        Bringup(replace(FLAT, yaws=np.ones((2, 3))), "differential"), tmp_path, tmp_path
    )
    assert sdformat_accepts(tmp_path / "world.sdf")
    second = ElementTree.parse(tmp_path / "world.sdf").findall("*/model[joint]")[1]
    assert (second.get("name"), second.findtext("pose")) == ("no", "4.0 0.0 0.0 0.0 0.0 1.0")
    assert second.findtext(".//uri") == str(tmp_path / "hull.stl")
    topics = [one.text for one in second.iterfind("plugin/*") if one.tag.endswith("topic")]
    assert topics == [f"/model/no/{name}" for name in ("cmd_vel", "wheel_odometry", "odometry")]


@pytest.mark.parametrize(
    ("text", "words"),
    [("<sdf>", "not XML"), ("<robot/>", "no <model>"), ("<sdf><model/></sdf>", "DiffDrive")],
)
def test_a_model_that_nothing_would_move_is_refused(tmp_path, text, words):
    (path := tmp_path / "own.sdf").write_text(text)
    with pytest.raises(InputError, match=f"own.sdf.*{words}"):
        write_gazebo_files(MIXED, tmp_path, path)


def test_a_name_stays_text():
    name = '"/><plugin name="x'
    world = ElementTree.fromstring(world_sdf(Mission([[[0, 0]], [[1, 0]]], [name]), ["drone"]))
    assert world.findall("*/model")[-1].get("name") == name


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"robots": "many"}, "must be numbers"),
        ({"robots": "0"}, "no robots"),
        ({"pattern": "star"}, "circle, shuffle or mirror"),
        ({"kind": "boat"}, "'boat'"),
        ({"kind": "drone,drone"}, "2 kinds for 5 robots"),
        ({"mission": "missing.yaml"}, "missing.yaml"),
    ],
)
def test_launch_arguments_are_checked(changes, words):
    arguments = {"mission": "", "robots": "5", "pattern": "shuffle", "kind": "drone"}
    assert Bringup.of(arguments).mission.formations.shape == (2, 5, 3)
    with pytest.raises(InputError, match=words):
        Bringup.of(arguments | changes)


def on_site(file, robots="4"):
    arguments = {"site": str(file), "robots": robots, "level": "", "graph": "", "kind": ""}
    return Bringup.of(arguments, with_coordinator=True)


def test_a_site_file_gets_robots_on_its_chargers_and_errands_to_its_stations():
    mission = on_site(WORKSHOP).mission
    kinds = {place.position: place.kind for place in mission.places.values()}
    routes = [[kinds[tuple(one.position)] for one in mission.waypoints_of(k)] for k in range(4)]
    assert routes == [["charger", "station"]] * 4
    with pytest.raises(InputError, match=r"has places for 20 robots of radius 0\.25 m, not 21"):
        on_site(WORKSHOP, "21")


def test_no_robot_starts_or_is_sent_where_it_could_not_go_on(tmp_path):
    (file := tmp_path / "site.yaml").write_text("""
places: {trap: {position: [0, 3], kind: charger}, a: [0, 0], near: [0.5, 0], b: [5, 0], c: [9, 0]}
lanes: [{from: a, to: trap, one_way: true},
  {from: a, to: near}, {from: near, to: b}, {from: b, to: c}]
zones: {door: {polygon: [[4, -1], [6, -1], [6, 1], [4, 1]], closed: true}}
""")
    formations = on_site(file, "2").mission.formations
    assert formations[0].tolist() == [[0, 0], [9, 0]] and not formations[..., 1].any()


def test_the_world_shows_the_site_and_no_robot_can_hit_that(tmp_path):
    mission = on_site(WORKSHOP).mission
    zones = {name: replace(zone, closed=True) for name, zone in mission.zones.items()}
    mission = replace(mission, drawn_walls=[[[0, 10], [0, 14]]], zones=zones)
    write_gazebo_files(Bringup(mission, with_coordinator=True), tmp_path)
    world = ElementTree.parse(tmp_path / "world.sdf")

    def shown(prefix):
        """The poses, and the lengths of boxes."""
        visuals = world.iterfind("*/model[static]/link/visual")
        own = [one for one in visuals if one.get("name").startswith(prefix)]
        words = [f"{one.findtext('pose')} {one.findtext('.//size', '0')}".split() for one in own]
        return np.array([row[:7] for row in words], float)

    assert shown("walls")[0] == pytest.approx([0, 12, 0.5, 0, 0, np.pi / 2, 4])
    places = sorted(list(place.position) for place in mission.places.values())
    assert sorted(shown("places")[:, :2].tolist()) == places
    assert (len(shown("lanes")), shown("lanes")[:, 6].sum()) == (21, 61)
    assert (len(shown("one_way")), shown("zones")[:, 6].sum()) == (2 * 12, 6)
    solids = world.findall("*/model[static]/link/collision")
    assert [one.get("name") for one in solids] == ["ground_collision"]  # as the door may open
    assert sdformat_accepts(tmp_path / "world.sdf")
