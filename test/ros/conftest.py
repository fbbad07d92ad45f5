from importlib.util import find_spec

import pytest


class WithoutRos(pytest.Module):
    def collect(self):
        pytest.skip("ROS 2 is not installed")


def pytest_pycollect_makemodule(module_path, parent):
    if not (find_spec("rclpy") and find_spec("euclid_planner_interfaces")):
        return WithoutRos.from_parent(parent, path=module_path)
    return None
