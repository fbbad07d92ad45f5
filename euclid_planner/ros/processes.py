"""Nodes as plain processes, for machines that have ROS but not `launch`."""

import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import yaml

PATIENCE = 10.0  # s for a node to end by itself, after it was asked to


@contextmanager
def node_process(
    executable: str,
    parameters: Mapping[str, Any] | None = None,
    ros_arguments: Sequence[str] = (),
    output: IO[bytes] | None = None,
) -> Iterator[subprocess.Popen[bytes]]:
    """Run one of the package's nodes while the block lasts."""
    with tempfile.TemporaryDirectory() as folder:
        code = f"from euclid_planner.ros.{executable} import main; main()"
        command = [sys.executable, "-c", code, "--ros-args", *ros_arguments]
        if parameters:
            command += ["--params-file", str(parameter_file(Path(folder, "node.yaml"), parameters))]
        process = subprocess.Popen(command, stdout=output, stderr=output)
        try:
            yield process
        finally:
            process.send_signal(signal.SIGINT)
            with suppress(subprocess.TimeoutExpired):
                process.wait(PATIENCE)
            process.kill()
            process.wait()


class _Dumper(yaml.SafeDumper):
    """Quotes all text. ROS would read a robot called `y` or `no` as a truth value."""


_Dumper.add_representer(
    str, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, style='"')
)


def parameter_file(path: Path, parameters: Mapping[str, Any]) -> Path:
    document = {"/**": {"ros__parameters": dict(parameters)}}
    path.write_text(yaml.dump(document, Dumper=_Dumper, allow_unicode=True), encoding="utf-8")
    return path
