"""planner.launch.py under launch_testing."""

import unittest

import pytest
from support.launching import description_for, launch_testing, launched_probe
from support.missions import swap
from support.ros import request_for
from trajectory_msgs.msg import JointTrajectory


@pytest.mark.launch_test
def generate_test_description():
    return description_for("planner.launch.py", namespace="hall")


class TestPlanner(unittest.TestCase):
    def test_a_call_publishes(self):
        with launched_probe() as probe:
            inbox = probe.listen(JointTrajectory, "/hall/ada/joint_trajectory")
            probe.listen(JointTrajectory, "/hall/bolt/joint_trajectory")
            assert probe.plan(request_for(swap()), "/hall/euclid_planner").success
            assert probe.until(inbox.__len__, 10)


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_the_node_exits_cleanly(self, proc_info):
        launch_testing.asserts.assertExitCodes(proc_info)
