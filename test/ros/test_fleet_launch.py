"""fleet.launch.py under launch_testing."""

import unittest

import pytest
from support.launching import description_for, launch_testing
from support.ros import PATIENCE


@pytest.mark.launch_test
def generate_test_description():
    return description_for(
        "fleet.launch.py", robots="6", kind="differential", sim_speed="3", execute="true"
    )


class TestFleet(unittest.TestCase):
    def test_the_fleet_arrives(self, proc_info, proc_output):
        proc_info.assertWaitForShutdown(process="mission", timeout=PATIENCE)
        proc_output.assertWaitFor("6 robots arrived", stream="stdout")


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_all_exit_cleanly_and_nothing_touched(self, proc_info, proc_output):
        launch_testing.asserts.assertExitCodes(proc_info)
        launch_testing.asserts.assertInStderr(proc_output, ": 0 contacts in all", "simulator")
