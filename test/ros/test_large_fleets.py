"""What simulator and follower do differently for many robots, each node by itself."""

import signal

import numpy as np
from std_msgs.msg import Header
from support.fleets import TOPICS
from trajectory_msgs.msg import JointTrajectory

from euclid_planner.patterns import pattern_mission
from euclid_planner.ros.bringup.fleet import Bringup
from euclid_planner.ros.nodes.follower import LARGE_FLEET
from euclid_planner.ros.nodes.simulator import BURST
from euclid_planner.ros.sensing.odometry import PoseReader


def test_a_large_fleet_reports_in_turns(probe):
    mission = pattern_mission("shuffle", BURST + 2)
    parameters = Bringup(mission).parameters(probe.folder)["simulator"]
    probe.start("simulator", parameters | {"silent": [mission.names[-1]]})
    odometry = PoseReader(probe.node, mission.names, TOPICS, "map")
    probe.until(lambda: np.isfinite(odometry.read().stamps[:-1]).all())
    poses = odometry.read()
    assert np.isinf(poses.stamps[-1])
    assert np.unique(poses.stamps, return_counts=True)[1].max() <= len(mission.names) / 2
    np.testing.assert_allclose(poses.positions[:-1, :2], mission.formations[0, :-1], atol=0.02)


def test_the_annex_hears_trajectories_under_the_followers_namespace_and_remappings(probe):
    names = [f"r{index}" for index in range(LARGE_FLEET + 1)]
    rules = ["-r", "__ns:=/hall", "-r", "follower:r1/joint_trajectory:=/other"]
    follower = probe.start("follower", {"robots": names}, rules)
    for name, topic in ("r0", "/hall/r0/joint_trajectory"), ("r1", "/other"):
        publisher = probe.node.create_publisher(JointTrajectory, topic, 1)
        probe.until(publisher.get_subscription_count)
        publisher.publish(JointTrajectory(header=Header(frame_id="moon")))
        remark = f"{name} ignores a trajectory: it is in the frame 'moon'"
        probe.until(lambda remark=remark: remark in probe.log)
    probe.until(lambda: ("_follower_annex", "/hall") in probe.node.get_node_names_and_namespaces())
    follower.send_signal(signal.SIGINT)
    assert follower.wait(60) == 0
