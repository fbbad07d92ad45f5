"""What the launch files would start, which needs `launch` but not Gazebo."""

import runpy
import shlex
from xml.etree import ElementTree

import pytest
from support.launching import launch
from support.missions import ROOT


@pytest.mark.parametrize(
    ("name", "node"), [("gazebo", "planner"), ("warehouse", "coordinator"), ("site", "coordinator")]
)
def test_in_gazebo_the_world_the_bridge_and_the_nodes_are_started(name, node):
    file = runpy.run_path(str(ROOT / "launch" / f"{name}.launch.py"))
    *arguments, start = file["generate_launch_description"]().entities
    context = launch.LaunchContext()
    context.launch_configurations.update(mission=str(ROOT / "examples" / "swap.yaml"), gui="false")
    context.launch_configurations.update(gazebo="true")
    for argument in arguments:
        argument.execute(context)
    gazebo, *nodes = start.execute(context)[:4]
    assert dict(gazebo.launch_arguments)["gz_args"].startswith("-r -s ")
    assert [one.node_executable for one in nodes] == ["parameter_bridge", "follower", node]


@pytest.mark.parametrize(
    ("name", "example", "follower"),
    [("site", "site", "follower"), ("paths", "vehicles", "path_follower")],
)
def test_a_site_is_launched_with_its_own_example(name, example, follower):
    file = runpy.run_path(str(ROOT / "launch" / f"{name}.launch.py"))
    *arguments, start = file["generate_launch_description"]().entities
    context = launch.LaunchContext()
    for argument in arguments:
        argument.execute(context)
    assert context.launch_configurations["mission"] == str(ROOT / "examples" / f"{example}.yaml")
    executables = [one.node_executable for one in start.execute(context)[:3]]
    assert executables == ["simulator", follower, "coordinator"]


def test_a_site_file_alone_is_launched_in_gazebo():
    file = runpy.run_path(str(ROOT / "launch" / "site.launch.py"))
    *arguments, start = file["generate_launch_description"]().entities
    context, site = launch.LaunchContext(), ROOT / "examples" / "workshop.yaml"
    context.launch_configurations.update(site=str(site), robots="3", gazebo="true", gui="false")
    for argument in arguments:
        argument.execute(context)
    gazebo, *nodes = start.execute(context)[:4]
    world = ElementTree.parse(shlex.split(dict(gazebo.launch_arguments)["gz_args"])[-1])
    models = [model.get("name") for model in world.iterfind("*/model")]
    assert models == ["the-scenery", "the-site", "r0", "r1", "r2"]
    assert [one.node_executable for one in nodes] == ["parameter_bridge", "follower", "coordinator"]
