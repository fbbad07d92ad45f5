"""paths.launch.py under launch_testing."""

import unittest

import pytest
from support.launching import description_for, launch_testing
from support.ros import PATIENCE


@pytest.mark.launch_test
def generate_test_description():
    return description_for("paths.launch.py", sim_speed="3")


class TestPaths(unittest.TestCase):
    def test_errands_are_worked_off(self, proc_output):
        proc_output.assertWaitFor("errand 6: ", stream="stdout", timeout=PATIENCE)


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_all_exit_cleanly_and_nothing_touched(self, proc_info, proc_output):
        launch_testing.asserts.assertExitCodes(proc_info)
        launch_testing.asserts.assertInStderr(proc_output, ": 0 contacts in all", "simulator")
