"""The simulator node by itself, on the wall clock."""

import numpy as np
from support.fleets import TOPICS

from euclid_planner.patterns import pattern_mission
from euclid_planner.ros.bringup.fleet import Bringup
from euclid_planner.ros.nodes.simulator import BURST
from euclid_planner.ros.transport.odometry import PoseReader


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
