"""Nodes as plain processes, for machines that have ROS but not `launch`."""

import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from .fleet import Bringup, parameter_file

PATIENCE = 10.0  # s for a node to end by itself, after it was asked to


def node_process(
    executable: str,
    parameters: Mapping[str, Any] | None = None,
    ros_arguments: Sequence[str] = (),
    output: IO[bytes] | None = None,
) -> AbstractContextManager[subprocess.Popen[bytes]]:
    """Run one of the package's nodes while the block lasts."""
    code = f"from euclid_planner.ros.nodes.{executable} import main; main()"

    def start(arguments: list[str]) -> subprocess.Popen[bytes]:
        command = [sys.executable, "-c", code, *arguments]
        return subprocess.Popen(command, stdout=output, stderr=output)

    return running(start, parameters, ros_arguments)


@contextmanager
def running(
    start: Callable[[list[str]], subprocess.Popen[bytes]],
    parameters: Mapping[str, Any] | None,
    ros_arguments: Sequence[str],
) -> Iterator[subprocess.Popen[bytes]]:
    """Call `start` with a node's command-line arguments, and end its process after the block."""
    with tempfile.TemporaryDirectory() as folder:
        arguments = ["--ros-args", *ros_arguments]
        if parameters:
            file = parameter_file(Path(folder, "node.yaml"), parameters)
            arguments += ["--params-file", str(file)]
        process = start(arguments)
        try:
            yield process
        finally:
            process.send_signal(signal.SIGINT)
            with suppress(subprocess.TimeoutExpired):
                process.wait(PATIENCE)
            process.kill()
            process.wait()


@contextmanager
def fleet_processes(
    fleet: Bringup, output: IO[bytes] | None = None
) -> Iterator[dict[str, subprocess.Popen[bytes]]]:
    """Run simulator, follower, and planner or coordinator, while the block lasts."""
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        yield {
            executable: stack.enter_context(node_process(executable, parameters, output=output))
            for executable, parameters in fleet.parameters(Path(folder)).items()
        }


def wait_for_any(processes: Mapping[str, subprocess.Popen[bytes]]) -> str:
    """Returns the name of the first process to end."""
    while True:
        for name, process in processes.items():
            if process.poll() is not None:
                return name
        time.sleep(0.2)
