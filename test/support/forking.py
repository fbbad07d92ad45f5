"""Nodes as processes that are forked from one that has the libraries and kernels loaded.

Loading them takes longer than most tests do. Each node still runs its own `main` and starts its
own DDS. The demo and `euclid-planner simulate` start theirs from nothing.
"""

import os
import signal
import sys
import tempfile
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from multiprocessing import forkserver, get_context
from pathlib import Path

import pytest

from euclid_planner.ros.bringup.fleet import parameter_file
from euclid_planner.ros.bringup.processes import PATIENCE


class ForkedNode:
    """With the members of `subprocess.Popen` that tests use."""

    def __init__(self, executable, ros_arguments, log):
        arguments = executable, ros_arguments, dict(os.environ), log
        self._process = _context().Process(target=_run, args=arguments)
        self._process.start()
        self.pid, self.kill = self._process.pid, self._process.kill

    def poll(self):
        return self._process.exitcode

    def wait(self, seconds=None):
        self._process.join(seconds)
        return self.poll()

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)


@contextmanager
def forked_node(executable, parameters, ros_arguments, log):
    """Run a node while the block lasts. What it prints is added to the file `log`."""
    with tempfile.TemporaryDirectory() as folder:
        if parameters:
            file = parameter_file(Path(folder, "node.yaml"), parameters)
            ros_arguments = [*ros_arguments, "--params-file", str(file)]
        node = ForkedNode(executable, ros_arguments, log)
        try:
            yield node
        finally:
            node.send_signal(signal.SIGINT)
            node.wait(PATIENCE)
            node.kill()
            node.wait()


@cache
def _context():
    forkserver.set_forkserver_preload([__name__, "support.preloaded"])
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(Path(__file__).parents[1]), prepend=os.pathsep)
        forkserver.ensure_running()
    return get_context("forkserver")


def _run(executable, ros_arguments, environment, log):
    with log.open("ab") as output:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(output.fileno(), stream.fileno())
    os.environ.clear()
    os.environ.update(environment)
    sys.argv = [executable, "--ros-args", *ros_arguments]
    import_module(f"euclid_planner.ros.nodes.{executable}").main()
