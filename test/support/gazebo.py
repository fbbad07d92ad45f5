"""A fleet in a real, headless Gazebo, on the files that the launch file would start it with."""

import os
import subprocess
import sys
import uuid
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import numpy as np
from ament_index_python import get_packages_with_prefixes
from scipy.spatial.distance import pdist

from euclid_planner.ros.bringup.gazebo import write_gazebo_files
from euclid_planner.ros.bringup.processes import running

from .gz_pipe import GzPipe, numbers, stamp_of
from .ros import PATIENCE

POSES = "/world/fleet/dynamic_pose/info"


class Witness:
    """Where Gazebo's physics has the robots. That passes through neither odometry nor bridge."""

    def __init__(self, program, mission):
        self._mission, self.frames = mission, []
        switches = {f"/model/{name}/enable": "gz.msgs.Boolean" for name in mission.names}
        self.pipe = GzPipe(program, {POSES: self._note}, switches)

    def _note(self, message):
        seconds, nanoseconds = stamp_of(message["header"]["stamp"])
        poses = {pose["name"]: pose for pose in message["pose"]}
        rows = []
        for name in self._mission.names:
            w, z = numbers(poses[name]["orientation"], "wz")
            rows.append([*numbers(poses[name]["position"]), 2 * np.arctan2(z, w)])
        self.frames.append((seconds + nanoseconds / 1e9, np.array(rows)))

    def hold(self, name, is_held=True):
        """Its drive stops, and obeys nothing."""
        self.pipe.publish(f"/model/{name}/enable", {"data": not is_held})

    @property
    def time(self):
        return self.frames[-1][0] if self.frames else 0.0

    @property
    def positions(self):
        return self.frames[-1][1][:, : self._mission.dimension]

    @property
    def yaws(self):
        return self.frames[-1][1][:, 3]

    def track(self):
        """Times (n,) and positions (n, k, d)."""
        times, poses = map(np.array, zip(*self.frames, strict=True))
        return times, poses[..., : self._mission.dimension]

    def least_gap(self):
        """Between two bodies, or a body and an obstacle, in m."""
        mission, positions = self._mission, self.track()[1]
        radius = mission.radius
        needed = (radius[:, None] + radius)[np.triu_indices(len(radius), 1)]
        gap = min((pdist(frame) - needed).min() for frame in positions)
        points = positions.reshape(-1, mission.dimension)
        away = mission.site.obstacle_index.nearest(points, 10)[0].reshape(len(positions), -1)
        return min(gap, (away - radius).min())


@contextmanager
def in_gazebo(probe, program, fleet, model=None):
    """Yields a `Witness`, once the nodes are ready and the world runs."""
    parameters = write_gazebo_files(fleet, probe.folder, model)
    bridge = probe.folder / "bridge.yaml"
    os.environ.update(GZ_IP="127.0.0.1", GZ_PARTITION=uuid.uuid4().hex)
    for node, values in parameters.items():
        probe.start(node, values)
    probe.until(lambda: "ready" in probe.log, PATIENCE)
    command = [sys.executable, "-m", "support.relay", program, bridge]
    if prefix := get_packages_with_prefixes().get("ros_gz_bridge"):
        command = [Path(prefix, "lib/ros_gz_bridge/parameter_bridge")]
        command += ["--ros-args", "-p", f"config_file:={bridge}"]
    with ExitStack() as stack:
        log = stack.enter_context((probe.folder / "nodes.log").open("ab"))
        settings = {"cwd": Path(__file__).parents[1], "stdout": log, "stderr": log}
        for one in (command, ["gz", "sim", "-r", "-s", probe.folder / "world.sdf"]):
            process = subprocess.Popen(one, **settings)
            stack.enter_context(running(lambda _, process=process: process, None, ()))
        witness = Witness(program, fleet.mission)
        stack.enter_context(closing(witness.pipe))
        probe.until(lambda: witness.time > 2)
        yield witness
    assert "[Err]" not in probe.log, probe.log
