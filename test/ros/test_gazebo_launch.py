"""gazebo.launch.py under launch_testing. It needs Gazebo."""

import unittest
from importlib import import_module

import pytest
from support.launching import description_for
from support.ros import PATIENCE

HAS_GAZEBO = "ros_gz_sim" in import_module("ament_index_python").get_packages_with_prefixes()

# Skipping the module would make launch_testing's plugin skip the whole folder.
if HAS_GAZEBO:

    @pytest.mark.launch_test
    def generate_test_description():
        return description_for("gazebo.launch.py", robots="4", gui="false", execute="true")


@unittest.skipUnless(HAS_GAZEBO, "ros_gz_sim is not installed")
class TestGazebo(unittest.TestCase):
    def test_the_fleet_arrives(self, proc_output):
        proc_output.assertWaitFor("4 robots arrived", stream="stdout", timeout=PATIENCE)
