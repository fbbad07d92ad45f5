"""Gazebo's topics from Python, through the program `gz_pipe.cpp`."""

import json
import os
import shlex
import shutil
import subprocess
from pathlib import Path
from threading import Thread

import numpy as np
import pytest


def built(folder):
    """Against the Gazebo whose `gz` is on the path. Skips the test if there is none."""
    missing = [tool for tool in ("gz", "c++", "pkg-config") if not shutil.which(tool)]
    if missing:
        pytest.skip(f"Gazebo's tests need {' and '.join(missing)}")
    libraries, program = Path(shutil.which("gz")).parents[1] / "lib", folder / "gz_pipe"
    paths = os.environ | {"PKG_CONFIG_PATH": str(libraries / "pkgconfig")}
    query = ["pkg-config", "--cflags", "--libs", "gz-transport13"]
    found = subprocess.run(query, env=paths, capture_output=True, text=True)
    if found.returncode:
        pytest.skip("the Gazebo that is installed is not Harmonic with its headers")
    flags = [*shlex.split(found.stdout), f"-Wl,-rpath,{libraries}"]
    subprocess.run(["c++", Path(__file__).with_suffix(".cpp"), "-o", program, *flags], check=True)
    return program


class GzPipe:
    """`readers` has a function for each topic that is read, and `writers` a type for the others."""

    def __init__(self, program, readers, writers):
        arguments = [*readers, *(f"{topic}@{kind}" for topic, kind in writers.items())]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self._process = subprocess.Popen([program, *arguments], text=True, **pipes)
        self._reader = Thread(target=self._read, args=[readers])
        self._reader.start()

    def _read(self, readers):
        for line in self._process.stdout:
            topic, text = line.split(" ", 1)
            readers[topic](json.loads(text))

    def publish(self, topic, message):
        print(topic, json.dumps(message), file=self._process.stdin, flush=True)

    def close(self):
        self._process.stdin.close()
        self._process.wait()
        self._reader.join()


def numbers(message, keys="xyz"):
    """Protocol buffers leave zeros out."""
    return np.array([message.get(key, 0) for key in keys], float)


def stamp_of(time):
    return int(time.get("sec", 0)), time.get("nsec", 0)
