"""What every picture shows, as plain geometry with three coordinates."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._util.arrays import Floats, Ints
from .._util.colours import robot_colour
from .._util.wording import counted
from ..certificate import certify
from ..errors import CertificateError, InputError
from ..model.scenario import Scenario
from ..model.site.obstacles import Box, Cylinder, Obstacle, Sphere
from ..model.trajectory import Plan, Trajectory, check_playable
from .layout import Layout

AROUND = 2.5  # radii of free space around the fleet
NEARBY = 0.5  # of the fleet's extent: obstacles are shown up to this far from it
CYLINDER_SIDES = 16
MOST_NAMED = 24  # robots; more names would hide the picture
MOST_DWELLS = 40  # whose seconds are written out
YAW, PITCH = -0.5, 0.45  # rad, from which 3-D is first seen
_BOX_FACES = [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]]
_BOX_EDGES = [(a, b) for a, b in combinations(range(8), 2) if a ^ b in (1, 2, 4)]


def spatial(points: ArrayLike) -> Floats:
    """Points (..., d) with their coordinates cut or filled up to three."""
    points = np.asarray(points, float)[..., :3]
    return np.pad(points, [(0, 0)] * (points.ndim - 1) + [(0, 3 - points.shape[-1])])


def corners_of(low: Floats, high: Floats) -> Floats:
    return np.array(list(product(*zip(low, high, strict=True))))


def edges_of(low: Floats, high: Floats) -> Floats:
    """(12, 2, 3)"""
    return corners_of(low, high)[_BOX_EDGES]


def arrivals_of(plan: Plan, trajectory: Trajectory) -> Floats:
    """When a robot is on each waypoint, in s. A faulty plan's are put in order and in range."""
    times = plan.arrivals if trajectory.arrivals is None else trajectory.arrivals
    end = max(plan.duration, trajectory.times[-1])
    return np.sort(np.clip(np.nan_to_num(times), 0, end)) if len(times) else trajectory.times[-1:]


class Waypoints(NamedTuple):
    """Those that are drawn: all but the starts on which a robot neither dwells nor ends."""

    robots: Ints  # (w,) whose each is
    positions: Floats  # (w, 3)
    tolerances: Floats  # (w,) in m
    dwells: Floats  # (w,) in s
    yaws: Floats  # (w,) in rad, or NaN


@dataclass(frozen=True)
class Scene:
    mission: Scenario
    plan: Plan | None
    title: str
    is_implied: bool = False  # whether the mission was only read off the plan

    def __post_init__(self) -> None:
        if plan := self.plan:
            check_playable(plan)
            if (plan.names, plan.dimension) != (self.mission.names, self.mission.dimension):
                raise InputError("the plan has other robots or coordinates than the mission")

    @property
    def is_flat(self) -> bool:
        return self.mission.dimension == 2

    @cached_property
    def caption(self) -> str:
        mission, plan = self.mission, self.plan
        facts = [counted(len(mission.names), "robot"), str(mission.task)]
        if mission.robots.headway:
            facts.append(f"headway {mission.robots.headway:.4g} s")
        if plan is None:
            due = [f"due at {mission.task.times[-1]:.4g} s"] if mission.task.times else []
            return ", ".join([*facts, *due, "not planned"])
        verdict = "no mission given: not checked, and sizes are estimates"
        if not self.is_implied:
            try:
                certify(mission, plan)
            except CertificateError as error:
                verdict = f"NOT CERTIFIED: {error}"
            else:
                verdict = "; ".join(["certified", *plan.warnings])
        facts.append(f"{plan.duration:.4g} s")
        if np.isfinite(plan.flowtime_ratio):
            facts.append(f"flowtime ratio {plan.flowtime_ratio:.2f}")
        return ", ".join([*facts, verdict])

    @cached_property
    def duration(self) -> float:
        """When the last trajectory ends, in s."""
        assert self.plan
        return max(float(one.times[-1]) for one in self.plan.trajectories)

    @cached_property
    def arrivals(self) -> list[Floats]:
        """For each robot, when it is on each of its waypoints, in s."""
        assert self.plan
        own = (arrivals_of(self.plan, one) for one in self.plan.trajectories)
        return [np.minimum(times, self.duration) for times in own]

    @cached_property
    def colours(self) -> Floats:
        """(k, 3) pinned robots are dark."""
        colours = np.array([robot_colour(index) for index in range(len(self.mission.names))])
        return np.where(self.mission.robots.pinned[:, None], 0.25, colours)

    @cached_property
    def formations(self) -> Floats:
        """(n, k, d) with each point at the robot that takes it. A shorter errand is padded."""
        if self.plan is None or self.mission.task.is_independent:
            return self.mission.task.formations
        return self.plan.at(self.plan.arrivals)

    @cached_property
    def starts(self) -> Floats:
        """(k, 3)"""
        return spatial(self.plan.at(0.0) if self.plan else self.formations[0])

    @cached_property
    def waypoints(self) -> Waypoints:
        mission, shape = self.mission, self.formations.shape[:2]
        if shape == mission.task.formations.shape[:2]:
            counts = mission.task.counts
            tolerances = mission.task.acceptance_radii
            dwells = mission.task.rests
        else:  # a faulty plan, with another number of arrivals
            counts, tolerances, dwells = np.full(shape[1], shape[0]), *np.zeros((2, *shape))
        index = np.arange(shape[0])[:, None]
        drawn = np.nonzero((index < np.maximum(counts, 2)) & ((index > 0) | (dwells > 0)))
        positions = spatial(self.formations[drawn])
        return Waypoints(drawn[1], positions, tolerances[drawn], dwells[drawn], self._yaws[drawn])

    @cached_property
    def _yaws(self) -> Floats:
        """(n, k) those that are asked for, on `formations`."""
        yaws, taken = self.mission.task.headings, self.plan.assignment if self.plan else None
        if yaws.shape != self.formations.shape[:2]:
            return np.full(self.formations.shape[:2], np.nan)
        if taken is not None and taken.shape == yaws.shape:
            return np.take_along_axis(yaws, taken % yaws.shape[1], axis=1)
        return yaws

    def headings(self, time: float) -> Floats:
        """(k,) in rad, or NaN. Without a plan, they are those of the first waypoints."""
        if not self.plan:
            return self.mission.task.headings[0]
        curves = (one.heading for one in self.plan.trajectories)
        return np.array([curve.at(time)[0] if curve else np.nan for curve in curves])

    @property
    def dwell_labels(self) -> list[tuple[int, str]]:
        """Indices into `waypoints`, each with its text. There are none where they would crowd."""
        dwells = self.waypoints.dwells
        labels = [(int(index), f"{dwells[index]:.3g} s") for index in np.flatnonzero(dwells)]
        return labels if len(labels) <= MOST_DWELLS else []

    @cached_property
    def paths(self) -> list[Floats]:
        """(points, 3) for each robot. Without a plan they are straight, if it is known whose.

        Among lanes they are then left out, as they would look like ways to drive.
        """
        if self.plan:
            return [spatial(one.at(one.drawn_times())) for one in self.plan.trajectories]
        is_unknown = self.mission.task.assignment == "free" or bool(self.mission.site.lanes)
        counts = np.where(is_unknown, 1, self.mission.task.counts)
        return [spatial(self.formations[:count, robot]) for robot, count in enumerate(counts)]

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.mission)

    @property
    def label_positions(self) -> Floats:
        """(labels, 3) of the layout's labels."""
        positions = np.reshape([label.position for label in self.layout.labels], (-1, 3))
        positions[[label.is_zone for label in self.layout.labels], 2] = self.bounds[0, 2]
        return positions

    def on_floor(self, points: Floats) -> Floats:
        """Points (..., 2), on the floor of the picture."""
        return np.insert(points, 2, self.bounds[0, 2], axis=-1)

    @cached_property
    def bounds(self) -> Floats:
        """(2, 3) a box around the fleet's motion, the site's layout, and what is near them."""
        mission, (_, centres, tolerances, *_) = self.mission, self.waypoints
        offsets = np.outer(tolerances, [1, 1, not self.is_flat])
        points = np.concatenate([*self.paths, self.starts, centres - offsets, centres + offsets])
        floor = np.insert(self.layout.floor, 2, points[0, 2], axis=1)
        points = np.concatenate([points, self.layout.places, floor])
        low, high = points.min(axis=0), points.max(axis=0)
        extent = max((high - low).max(), mission.robots.radius.max()) or 1.0
        others = [spatial(corner) for corner in mission.site.solids.bounds()]
        others = [values[: len(mission.site.obstacles)] for values in others]
        if mission.site.keep_out:
            outlines = mission.site.keep_out.cells(2).outlines().reshape(-1, 2)
            others.append(np.insert(outlines, 2, low[2], axis=1))
        for _, corners in self.layout.tints:
            others.append(np.insert(corners, 2, low[2], axis=1))
        if box := mission.site.workspace:
            others.append(spatial([box.min, box.max]))
        if mission.site.map:
            others.append(np.c_[mission.site.map.corners, np.full(4, low[2])])
        things = np.concatenate(others)
        is_near = (things > low - NEARBY * extent) & (things < high + NEARBY * extent)
        things = np.where(is_near, things, low)
        around = AROUND * mission.robots.radius.max() + extent / 50
        bounds = np.array([np.vstack([low, things]).min(0), np.vstack([high, things]).max(0)])
        return bounds + np.outer([-around, around], [1, 1, not self.is_flat])

    @cached_property
    def faces(self) -> Floats:
        """(faces, 4, 3) of the obstacles that are not drawn as balls, cut off at the bounds."""
        faces = [self._faces(one) for one in self.mission.site.obstacles if not self._is_ball(one)]
        return np.concatenate([np.zeros((0, 4, 3)), *faces])

    @cached_property
    def keep_out(self) -> Floats:
        """(faces, 4, 3) of the areas to keep out of, on the floor of the picture."""
        mask = self.mission.site.keep_out
        return self.on_floor(mask.cells(2).outlines() if mask else np.zeros((0, 4, 2)))

    @cached_property
    def balls(self) -> Floats:
        """(balls, 4) centres and radii."""
        round_ones = (one for one in self.mission.site.obstacles if not isinstance(one, Box))
        balls = [[*spatial(one.center), one.radius] for one in round_ones if self._is_ball(one)]
        return np.reshape(balls, (-1, 4))

    @property
    def walls(self) -> Floats:
        """(edges, 2, 3) of the workspace."""
        box = self.mission.site.workspace
        return edges_of(spatial(box.min), spatial(box.max)) if box else np.zeros((0, 2, 3))

    @property
    def map_corners(self) -> Floats:
        """(4, 3) the map lies on the floor of the picture."""
        corners = self.mission.site.map.corners if self.mission.site.map else np.zeros((4, 2))
        return self.on_floor(corners)

    def _is_ball(self, obstacle: Obstacle) -> bool:
        return isinstance(obstacle, Sphere) or (self.is_flat and isinstance(obstacle, Cylinder))

    def _faces(self, obstacle: Obstacle) -> Floats:
        (low, high), floor, top = self.bounds, *self.bounds[:, 2]
        if isinstance(obstacle, Box):
            ends = spatial([obstacle.min, obstacle.max])
            if self.is_flat:
                return corners_of(*ends)[_BOX_FACES[-1:]]
            is_seen = (ends[0] <= high).all() and (ends[1] >= low).all()
            return corners_of(*np.clip(ends, low, high))[_BOX_FACES][: 6 * is_seen]
        angles = np.linspace(0, 2 * np.pi, CYLINDER_SIDES + 1)
        ring = np.add(obstacle.center, obstacle.radius * np.c_[np.cos(angles), np.sin(angles)])
        rims = [(ring[:-1], floor), (ring[1:], floor), (ring[1:], top), (ring[:-1], top)]
        sides = np.stack([np.insert(rim, 2, z, axis=1) for rim, z in rims], axis=1)
        half, lid = CYLINDER_SIDES // 2, sides[:, 3]
        return np.r_[sides, [lid[[i, i + 1, -i - 2, -i - 1]] for i in range(half - 1)]]
