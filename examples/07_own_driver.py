"""A driver of its own, for robots that take a polyline and drive it at whatever pace they like.

docs/architecture.md explains it. Six robots cross a circle, and each dawdles at random. They always
keep to their polylines, never turn, and are never told to brake or to leave.
"""

import numpy as np
from scipy.spatial.distance import pdist

from euclid_planner import Coordinator
from euclid_planner.geometry.polylines import distances_along, interpolated
from euclid_planner.patterns import pattern_mission

PERIOD = 0.1  # s between two updates
LOOKAHEAD = 2.0  # m of path that a robot wants before it


class PathDriver:
    """Its command is the points by which a robot's polyline grows."""

    def __init__(self, traffic, latency):
        self.traffic = traffic

    def place(self, robot, position, heading):
        self.traffic.relocate(robot, position)

    def observe(self, moment, positions, headings):
        paths, progress = self.traffic.reservations.paths, self.traffic.reservations.progress
        is_through = np.isclose(positions, paths.on(paths.points, paths.released)).all(axis=1)
        self.traffic.sight(positions, obeys=np.ones(len(positions), bool), is_over=is_through)
        progress.place[:] = paths.on(paths.along, paths.first)
        progress.needed[:] = progress.place + LOOKAHEAD
        progress.bound[:] = paths.on(paths.along, paths.released)
        progress.until[:] = np.where(is_through, moment.time, moment.time + moment.period)

    def commands(self, moment):
        commands, faults = {}, {}
        for robot in range(len(self.traffic.fleet.names)):
            points, fault = self.traffic.release(robot)
            if fault:
                faults[robot] = fault
            elif len(points):
                commands[robot] = points
        return commands, faults

    def drive_on(self, robot):
        """They never brake."""


def driven(polyline, metres):
    """What is left of a robot's polyline."""
    marks = distances_along(polyline)
    return np.r_[interpolated(np.array([metres]), marks, polyline), polyline[marks > metres]]


mission, rng = pattern_mission("circle", 6), np.random.default_rng(0)
coordinator, polylines = Coordinator(mission, driver=PathDriver), {}
for name, start, goal in zip(mission.names, *mission.formations, strict=True):
    coordinator.send(name, [goal.tolist()])
    polylines[name] = start[None]

busy, closest = set(mission.names), np.inf
for time in np.arange(0, 120, PERIOD):
    positions = [polyline[0] for polyline in polylines.values()]
    update, closest = coordinator.update(time, positions), min(closest, pdist(positions).min())
    busy -= set(update.arrived)
    if not busy:
        print(f"all have arrived after {time:.1f} s, and none came closer than {closest:.3f} m")
        break
    for name, polyline in polylines.items():
        longer = np.vstack([polyline, *update.commands.get(name, [])])
        polylines[name] = driven(longer, rng.uniform(0, 1) * PERIOD)
