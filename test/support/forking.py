"""Nodes as processes that are forked from one that has the libraries and kernels loaded.

Loading them takes longer than most tests do. Each node still runs its own `main` and starts its
own DDS. The demo and `euclid-planner simulate` start theirs from nothing.
"""

import faulthandler
import os
import sys
from functools import cache
from importlib import import_module
from multiprocessing import forkserver, get_context
from pathlib import Path

import pytest


class ForkedNode:
    """With the members of `subprocess.Popen` that tests use. It prints to the file `log`."""

    def __init__(self, executable, log, arguments):
        job = executable, arguments, dict(os.environ), log
        self._process = _context().Process(target=_run, args=job)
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


@cache
def _context():
    forkserver.set_forkserver_preload([__name__, "support.preloaded"])
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(Path(__file__).parents[1]), prepend=os.pathsep)
        forkserver.ensure_running()
    return get_context("forkserver")


def _run(executable, arguments, environment, log):
    with log.open("ab") as output:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(output.fileno(), stream.fileno())
    faulthandler.enable()  # so that a crash shows in the log
    os.environ.clear()
    os.environ.update(environment)
    sys.argv = [executable, *arguments]
    import_module(f"euclid_planner.ros.nodes.{executable}").main()
