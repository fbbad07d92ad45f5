"""What the launch files would start, which needs `launch` but not Gazebo."""

import runpy

from support.launching import launch
from support.missions import ROOT


def test_gazebo_launch_starts_the_world_the_bridge_and_the_nodes():
    file = runpy.run_path(str(ROOT / "launch" / "gazebo.launch.py"))
    *arguments, start = file["generate_launch_description"]().entities
    context = launch.LaunchContext()
    context.launch_configurations.update(mission=str(ROOT / "examples" / "swap.yaml"), gui="false")
    for argument in arguments:
        argument.execute(context)
    gazebo, *nodes = start.execute(context)[:4]
    assert dict(gazebo.launch_arguments)["gz_args"].startswith("-r -s ")
    assert [node.node_executable for node in nodes] == ["parameter_bridge", "follower", "planner"]
