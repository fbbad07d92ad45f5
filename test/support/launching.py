"""Launch files under launch_testing. Importing this skips a test module where that is missing."""

import os
import tempfile
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

import pytest

from .missions import ROOT
from .ros import next_domain, probing

# Not `launch`: the repository's folder of that name imports as an empty package.
launch_testing = pytest.importorskip("launch_testing", reason="launch_testing is not installed")
launch = import_module("launch")
import_module("launch_testing.asserts")


def description_for(file, **arguments):
    os.environ["ROS_DOMAIN_ID"] = str(next_domain())
    source = launch.launch_description_sources.PythonLaunchDescriptionSource(
        str(ROOT / "launch" / file)
    )
    included = launch.actions.IncludeLaunchDescription(source, launch_arguments=arguments.items())
    return launch.LaunchDescription([included, launch_testing.actions.ReadyToTest()])


@contextmanager
def launched_probe():
    domain = int(os.environ["ROS_DOMAIN_ID"])
    with tempfile.TemporaryDirectory() as folder, probing(Path(folder), domain) as probe:
        yield probe
